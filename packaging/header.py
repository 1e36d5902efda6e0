"""Arranges cbindgen's output by topic: header.py < by-kind.h > gsq.h

cbindgen lists all constants, then all types, then all functions. This puts them in the order of their source in
src/ffi, moves each type ahead of its first use, and closes up the comments.
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

FFI = Path(__file__).resolve().parent.parent / "src/ffi"
TOPICS = {
    "Maps: building, saving and opening": ["map"],
    "Queries, which every kind of map answers": ["query"],
    "Live maps": ["live"],
    "The kinetic engine": ["kinetic"],
    "Dominance links": ["dominance"],
    "Statuses, limits and the version": [
        "status",
        "columns",
        "allocator",
        "options",
        "law",
        "version",
        "wasm",
    ],
}
FIRST_ITEM = "#define GSQ_NO_ROW SIZE_MAX\n"
OPEN_C = '#ifdef __cplusplus\nextern "C" {\n#endif // __cplusplus\n'
CLOSE_C = '#ifdef __cplusplus\n}  // extern "C"\n'
COMMENT = re.compile(r"( *)/\*\*\n(.*?)\n *\*/", re.DOTALL)
ITEM = re.compile(
    r"(?:#if .*?\n)?(?:/\*\*.*?\*/\n)?"
    r"(?:#define [^\n]*|typedef struct \w+ \{.*?\n\} \w+;|(?:typedef|GSQ_API)[^;]*;)(?:\n#endif)?",
    re.DOTALL,
)


def declared(module: Path) -> Iterator[str]:
    """The public names of a module and of those that it declares, in order."""
    source = (module / "mod.rs" if module.is_dir() else module.with_suffix(".rs")).read_text()
    for kind, name in re.findall(
        r"^(?:pub\S* )?(?:unsafe )?(?:extern \S+ )?(mod|fn|struct|const|type) (\w+)", source, re.MULTILINE
    ):
        yield from declared(module / name) if kind == "mod" else [name]


def names_in(item: str) -> list[str]:
    return re.findall(r"\b(?:gsq|GSQ(?!_API))_\w+", COMMENT.sub("", item))


def name_of(item: str) -> str:
    """A function or a pointer to one is named before its parameters, and any other type at its end."""
    code = COMMENT.sub("", item)
    name = re.search(r"#define (\w+)|\} (\w+);$", code) or re.search(r"(gsq_\w+)\)?\(|(\w+);", code)
    assert name, item
    return name[1] or name[2]


def closed_up(comment: re.Match[str]) -> str:
    return f"{comment[1]}/**{comment[2].lstrip().removeprefix('*')} */"


def arranged(items: dict[str, str]) -> Iterator[str]:
    constants: dict[str, list[str]] = {name: [] for name in items}
    last_type = ""
    # The constants that follow an integer type in the source are its values, and stay with it.
    # The statuses are too many to stand before the first function.
    for name in (
        name for modules in TOPICS.values() for module in modules for name in declared(FFI / module)
    ):
        if name.startswith("gsq_"):
            last_type = name if re.search(r"^typedef u?int32_t", items.get(name, ""), re.MULTILINE) else ""
        elif last_type not in ("", "gsq_status"):
            constants[last_type].append(name)

    def with_needs(name: str) -> Iterator[str]:
        if item := items.pop(name, None):
            for needed in names_in(item):
                yield from with_needs(needed)
            yield item + ("\n" if "#define" in item else "\n\n")
            for value in constants[name]:
                yield from with_needs(value)

    for title, modules in TOPICS.items():
        yield f"\n/* {f' {title} '.center(104, '=')} */\n\n"
        for name in (name for module in modules for name in declared(FFI / module)):
            yield from with_needs(name)
    if items:
        sys.exit(f"no topic has {', '.join(items)}")


def main() -> None:
    preamble, rest = sys.stdin.read().split(FIRST_ITEM)
    body, ending = rest.replace(OPEN_C, "").split(CLOSE_C)
    if left := ITEM.sub("", body).strip():
        sys.exit(f"cannot arrange: {left}")
    items = {name_of(item): item for item in ITEM.findall(body)}
    header = f"{preamble}{FIRST_ITEM}\n{OPEN_C}{''.join(arranged(items))}{CLOSE_C}{ending}"
    header = re.sub(r"(\n#define [^\n]*\n)(?=/\*\*(?:(?!\*/).)*\*/\n[^#])", r"\1\n", header, flags=re.DOTALL)
    print(COMMENT.sub(closed_up, header).replace("\n\n\n", "\n\n"), end="")


if __name__ == "__main__":
    main()
