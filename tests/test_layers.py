"""The layout: a package uses only those before it, and only through their faces."""

import ast
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
SOURCE, CORE = ROOT / "src" / "overhaul", ROOT / "_ext"
PACKAGES = [
    "_core",
    "laws",
    "numerics",
    "fitting",
    "service",
    "models",
    "_files",
    "_planning",
    "studies",
    "plots",
    "cli",
    "data",
]
LAYERS = ["simd", "runtime", "laws", "curves", "equations", "transforms", "fitting", "models", "service", "native"]


def imported(text):
    """The dotted name of each thing that Python source takes from the project, wherever the import stands."""
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name + ".*" for alias in node.names if alias.name.split(".")[0] == "overhaul")
        elif isinstance(node, ast.ImportFrom) and (node.level or node.module.split(".")[0] == "overhaul"):
            yield from (f"{'.' * node.level}{node.module or ''}.{alias.name}" for alias in node.names)


def python_faults(package, text):
    for name in imported(text):
        _, target, *rest = name.split(".")
        if name.startswith("."):
            yield f"{name} is relative"
        elif target in ("_ext", package) or (name, package) == ("overhaul.__version__", "cli"):
            continue
        elif target not in PACKAGES[: PACKAGES.index(package)]:
            yield f"{name} runs upward"
        elif rest[:-1] not in ([], ["_internal"]) or list((SOURCE / target).glob(f"{rest[-1]}.py" if rest else "-")):
            yield f"{name} passes by the face of {target}"


def core_faults(layer, text):
    names = re.findall(r"^\s*(?:from|c?import) +(\.[\w.]*|overhaul[\w.]*)", text, re.MULTILINE)
    headers = re.findall(r'(?:#include|extern from) "([^"]*/[^"]*)"', text)
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    yield from (name for name in names if not any(f"{name}.".startswith(f"overhaul._ext.{x}.") for x in allowed))
    yield from (header for header in headers if header.split("/")[0] not in allowed)


@pytest.mark.parametrize("package", PACKAGES)
def test_python_imports_run_downward(package):
    for path in (SOURCE / package).rglob("*.py"):
        assert list(python_faults(package, path.read_text("utf-8"))) == [], path


@pytest.mark.parametrize("layer", LAYERS)
def test_cimports_and_includes_run_downward(layer):
    for path in (CORE / layer).rglob("*"):
        if path.suffix in (".pyx", ".pxd", ".c", ".h"):
            assert list(core_faults(layer, path.read_text("utf-8"))) == [], path


@pytest.mark.parametrize(
    "line",
    [
        "from overhaul.models import AgeReplacement",
        "from overhaul import models",
        "import overhaul.cli",
        "import overhaul",
        "def late():\n    from overhaul.plots import savings",
        "from overhaul.laws._families import Weibull",
        "from overhaul.laws import _families",
        "from ..models import AgeReplacement",
    ],
)
def test_a_wrong_import_is_seen(line):
    assert list(python_faults("fitting", line))


@pytest.mark.parametrize(
    "line",
    [
        "from overhaul._ext.curves.search cimport minimize",
        "cimport overhaul._ext.models.wear_law",
        "from overhaul._ext cimport curves",
        "from overhaul.laws import Weibull",
        '#include "models/ages.h"',
    ],
)
def test_a_wrong_cimport_is_seen(line):
    assert list(core_faults("laws", line))


@pytest.mark.parametrize(("root", "names"), [(SOURCE, PACKAGES), (CORE, LAYERS)])
def test_every_package_has_a_place_and_says_what_it_is_for(root, names):
    assert {path.parent.name for path in root.glob("*/*.py")} == set(names)
    assert all(ast.get_docstring(ast.parse(path.read_text("utf-8"))) for path in root.rglob("__init__.py"))


def test_the_build_lists_every_source():
    listed = set(re.findall(r"'([\w/.]+)'", (CORE / "meson.build").read_text("utf-8")))
    for path in CORE.glob("*/*"):
        if path.suffix in (".pyx", ".pxd", ".c"):
            in_a_module = path.suffix != ".c" and path.with_suffix(".pyx").exists()
            assert (path.stem if in_a_module else path.relative_to(CORE).as_posix()) in listed
    packages = {path.parent.relative_to(SOURCE).as_posix() for path in SOURCE.glob("*/**/__init__.py")}
    assert packages <= set(re.findall(r"'([\w/]+)'", (ROOT / "meson.build").read_text("utf-8")))
