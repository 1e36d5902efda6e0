import re
from importlib import metadata, resources

import growing_squares as gs
from growing_squares._native import lib


def test_the_package_is_typed_and_has_the_version_of_its_library():
    assert resources.files(gs).joinpath("py.typed").is_file()
    assert gs.__version__ == metadata.version("growing-squares")


def test_only_what_the_header_declares_is_called(root):
    header = (root / "include" / "gsq.h").read_text()
    sources = "".join(file.read_text() for file in resources.files(gs).iterdir() if file.name.endswith(".py"))
    used = set(re.findall(r"\b_?lib\.(\w+)", sources))
    assert len(used) > 50
    assert used <= set(re.findall(r"\w+", header)) & set(dir(lib))


def test_every_flag_of_a_cluster_has_a_boolean():
    flags = {name: getattr(lib, name) for name in dir(lib) if name.startswith("GSQ_CLUSTER_")}
    assert flags == {
        "GSQ_CLUSTER_NEVER_SPLITS": 1,
        "GSQ_CLUSTER_BELOW_MIN_COUNT": 2,
        "GSQ_CLUSTER_DISPLACED": 4,
    }


def test_the_manuals_examples_run(root, tmp_path, monkeypatch):
    (tmp_path / "data").symlink_to(root / "data")
    monkeypatch.chdir(tmp_path)
    examples = re.findall(r"```python\n(.*?)```", (root / "docs" / "python.md").read_text("utf-8"), re.DOTALL)
    assert examples
    exec("\n".join(examples), {})
