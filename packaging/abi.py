"""Compares include/gsq.h with the record of the C interface, abi.txt, which may only grow.

The record has one fact a line: a constant, a type, a signature, a field, or the size of a struct that cannot
grow. Offsets and sizes are those of 64-bit platforms; the types and the order of the fields fix the others.
"""

import argparse
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from pycparser import c_ast, c_generator, c_parser

ROOT = Path(__file__).resolve().parent.parent
COMPILER = shlex.split(os.environ.get("CC", "cc"))
# The header's standard types, which pycparser needs to know by name only.
STANDARD_TYPES = ["size_t", "ptrdiff_t", *(f"{u}int{bits}_t" for u in ("", "u") for bits in (8, 16, 32, 64))]


def run(*command: str, text: str = "") -> str:
    """Returns a command's output, and ends the program if it fails."""
    done = subprocess.run(command, input=text, stdout=subprocess.PIPE, text=True, check=False)
    if done.returncode:
        sys.exit(f"{command[0]} failed")
    return done.stdout


def declarations(header: str) -> list[c_ast.Node]:
    """The header's declarations, those for WebAssembly alone included."""
    own = re.sub(r"^#include.*", "", header, flags=re.MULTILINE)
    prelude = "".join(f"typedef int {name};" for name in STANDARD_TYPES)
    source = run(*COMPILER, "-E", "-P", "-D__wasm32__", "-U__GNUC__", "-x", "c", "-", text=prelude + own)
    return list(c_parser.CParser().parse(source).ext[len(STANDARD_TYPES) :])


def spell(node: c_ast.Node) -> str:
    return str(c_generator.CGenerator().visit(node)).replace("struct ", "")


def fields_of(node: c_ast.Node) -> list[c_ast.Node]:
    """The fields, if the node defines a struct."""
    inner = getattr(node.type, "type", None) if isinstance(node, c_ast.Typedef) else None
    return list(inner.decls or []) if isinstance(inner, c_ast.Struct) else []


def grows(fields: list[c_ast.Node]) -> bool:
    return bool(fields[0].name == "struct_size")


def layouts(header: str, structs: dict[str, list[c_ast.Node]]) -> list[str]:
    """Asks the compiler where each field lies."""
    lines = []
    for name, fields in structs.items():
        if not grows(fields):
            lines.append(f'printf("struct {name} has {len(fields)} fields in %zu bytes\\n", sizeof({name}));')
        for place, field in enumerate(fields, 1):
            fact = f"struct {name} field {place:02} at %zu: {spell(field)}"
            lines.append(f'printf("{fact}\\n", offsetof({name}, {field.name}));')
    source = f"{header}\n#include <stdio.h>\nint main(void) {{ {' '.join(lines)} return 0; }}"
    with tempfile.TemporaryDirectory() as folder:
        run(*COMPILER, "-x", "c", "-", "-o", f"{folder}/layouts", text=source)
        return run(f"{folder}/layouts").splitlines()


def check_room_to_grow(header: str, structs: dict[str, list[c_ast.Node]]) -> None:
    """A struct can grow only if no other holds it, and if a new field cannot land in its old padding."""
    source = header
    for name, fields in structs.items():
        if not grows(fields):
            continue
        for outer, held in structs.items():
            if any(re.match(rf"(const )?{name} \w", spell(field)) for field in held):
                sys.exit(f"{name} cannot grow, because {outer} holds it")
        end = f"offsetof({name}, {fields[-1].name}) + sizeof((({name} *)0)->{fields[-1].name})"
        source += f'_Static_assert({end} == sizeof({name}), "{name} ends in padding");\n'
    # The last of these lays structs out as Arm and WebAssembly do.
    for model in (["-m64"], ["-m32"], ["-m32", "-malign-double"]):
        run(*COMPILER, *model, "-ffreestanding", "-fsyntax-only", "-x", "c", "-", text=source)


def facts(header: str) -> Iterator[str]:
    for name, value in re.findall(r"^#define (GSQ_\w+) +(.+)", header, flags=re.MULTILINE):
        if name not in ("GSQ_VERSION", "GSQ_API"):
            yield f"constant {name} = {value}"
    structs = {}
    for node in declarations(header):
        if fields := fields_of(node):
            structs[node.name] = fields
        elif isinstance(node, c_ast.Typedef):
            yield f"type {node.name}: {spell(node)}"
        else:
            yield f"function {node.name}: {spell(node)}"
    check_room_to_grow(header, structs)
    yield from layouts(header, structs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--update", action="store_true", help="add what is new to the record")
    parser.add_argument("--header", type=Path, default=ROOT / "include/gsq.h")
    parser.add_argument("--record", type=Path, default=ROOT / "packaging/abi.txt")
    arguments = parser.parse_args()

    present = set(facts(arguments.header.read_text()))
    recorded = set(arguments.record.read_text().splitlines())
    if lost := recorded - present:
        sys.exit("\n  ".join(["The header breaks what was promised:", *sorted(lost)]))
    if arguments.update:
        arguments.record.write_text("".join(f"{fact}\n" for fact in sorted(present)))
    elif new := present - recorded:
        sys.exit("\n  ".join(["Not yet in the record; `make abi` adds them for ever:", *sorted(new)]))


if __name__ == "__main__":
    main()
