"""Builds the library with cargo, and has cffi read its header. Nothing is compiled against Python."""

import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from cffi import FFI
from setuptools import Distribution, setup
from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py
from setuptools.command.sdist import sdist

HERE = Path(__file__).resolve().parent
# A source distribution carries the crate inside it, and a checkout has it two folders up.
BUNDLED = "crate"
CRATE = HERE / BUNDLED if (HERE / BUNDLED).is_dir() else HERE.parent.parent
PACKAGE = "growing_squares"


def crate_version() -> str:
    versions = re.findall(r'^version = "(.+)"', (CRATE / "Cargo.toml").read_text("utf-8"), re.MULTILINE)
    return str(versions[0])


def cargo(command: str, *arguments: str) -> str:
    program = shutil.which(os.environ.get("CARGO", "cargo"))
    if program is None:
        raise SystemExit("growing-squares is built with Rust, and cargo is not on the PATH")
    line = [program, command, "--locked", "--package", "gsq", *arguments]
    return subprocess.run(line, cwd=CRATE, stdout=subprocess.PIPE, encoding="utf-8", check=True).stdout


def build_library() -> Path:
    choices = ["--lib", "--crate-type=cdylib", "--profile=c", "--features=capi,threads"]
    output = cargo("rustc", *choices, "--message-format=json-render-diagnostics")
    messages = [json.loads(line) for line in output.splitlines()]
    files = [Path(name) for message in messages for name in message.get("filenames", [])]
    return [file for file in files if file.suffix in (".so", ".dylib", ".dll")][-1]


def declarations(header: str) -> str:
    """The header without the preprocessor's part, of which cffi reads only whole-number constants."""
    for_others = r"^#if(def __cplusplus| defined\(__wasm32__\))$.*?^#endif"
    header = re.sub(for_others, "", header, flags=re.MULTILINE | re.DOTALL)
    return re.sub(r"^#(?!define \w+ -?\d+$).*|^GSQ_API\b", "", header, flags=re.MULTILINE)


class BuildWithLibrary(build_py):
    def run(self) -> None:
        super().run()
        package = (HERE / "src" if self.editable_mode else Path(self.build_lib)) / PACKAGE
        library = build_library()
        # Writing over a library that is loaded would crash the process that has it.
        (package / library.name).unlink(missing_ok=True)
        shutil.copy(library, package)
        ffi = FFI()
        ffi.cdef(declarations((CRATE / "include" / "gsq.h").read_text("utf-8")))
        ffi.set_source(f"{PACKAGE}._header", None)
        ffi.emit_python_code(str(package / "_header.py"))


class SourceWithCrate(sdist):
    def make_release_tree(self, base_dir: str, files: list[str]) -> None:
        super().make_release_tree(base_dir, files)
        name = f"gsq-{crate_version()}"
        with tempfile.TemporaryDirectory() as folder:
            cargo("package", "--quiet", "--no-verify", "--allow-dirty", "--target-dir", folder)
            shutil.unpack_archive(Path(folder, "package", f"{name}.crate"), folder, "gztar")
            # Without the archive's fixed dates, by which cargo could take an earlier build for fresh.
            shutil.copytree(Path(folder, name), Path(base_dir, BUNDLED), copy_function=shutil.copy)
        # Cargo would otherwise look for a workspace in the folders around the place of unpacking.
        with Path(base_dir, BUNDLED, "Cargo.toml").open("a", encoding="utf-8") as manifest:
            manifest.write("\n[workspace]\n")


class WheelForAnyPython(bdist_wheel):
    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]


class PlatformDistribution(Distribution):
    def has_ext_modules(self) -> bool:
        return True


setup(
    version=crate_version(),
    distclass=PlatformDistribution,
    cmdclass={"build_py": BuildWithLibrary, "sdist": SourceWithCrate, "bdist_wheel": WheelForAnyPython},
)
