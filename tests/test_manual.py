"""The examples in the README, the manual and the docstrings."""

import ast
import doctest
import importlib
import os
import pkgutil
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

import overhaul
from overhaul.cli import main

ROOT = Path(__file__).parent.parent
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
SOURCES = sorted((ROOT / "src").rglob("*.py"))


def having(text, paths):
    return [pytest.param(path, id=path.name) for path in paths if text in path.read_text(encoding="utf-8")]


def fences(page):
    """The language, the title and the text of each fenced block."""
    pattern = r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```'
    return re.findall(pattern, page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


def blocks(page, language):
    return [text for kind, _, text in fences(page) if kind == language]


@pytest.fixture
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def beside_the_files_of_the_page(page, in_a_copy_of_the_examples):
    """A block with a title is a file: one for the reader to save, or the start of one in examples/."""
    for _, title, text in fences(page):
        if title.startswith("examples/"):
            assert Path(title).read_text(encoding="utf-8").startswith(text)
        elif title:
            Path(title).write_text(text, encoding="utf-8")


@pytest.mark.usefixtures("beside_the_files_of_the_page")
@pytest.mark.parametrize("page", having(">>> ", PAGES))
def test_page(page):
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("source", having(">>> ", SOURCES))
def test_docstrings(source):
    """They are found in the source, since doctest passes over a class that is published under another path."""
    module = importlib.import_module(".".join(source.relative_to(ROOT / "src").with_suffix("").parts))
    runner = doctest.DocTestRunner()
    for node in ast.walk(ast.parse(source.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and (text := ast.get_docstring(node)):
            runner.run(doctest.DocTestParser().get_doctest(text, vars(module), source.name, str(source), 0))
    assert runner.tries and not runner.failures


@pytest.mark.usefixtures("beside_the_files_of_the_page")
@pytest.mark.parametrize("page", having("$ overhaul ", PAGES))
def test_commands_print_what_the_page_shows(page):
    commands = re.findall(r"^\$ (overhaul .*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert commands
    for command, shown in commands:
        command = [sys.executable, "-X", "utf8", "-m", *shlex.split(command)]
        run = subprocess.run(command, capture_output=True, encoding="utf-8", check=True)
        assert (run.stdout + run.stderr).replace(os.sep, "/").split() == shown.replace(os.sep, "/").split()


@pytest.mark.usefixtures("beside_the_files_of_the_page")
@pytest.mark.parametrize("page", having("```sh\noverhaul ", PAGES))
def test_commands_without_their_output_succeed(page):
    for command in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(command)
        assert program == "overhaul" and main(arguments) == 0


@pytest.mark.usefixtures("beside_the_files_of_the_page")
@pytest.mark.parametrize("page", [DOCS / "profiling.md"])
def test_the_scripts_that_are_profiled(page, monkeypatch):
    """With three assets in place of each fleet, and one call in place of each benchmark."""
    monkeypatch.syspath_prepend(Path.cwd())
    tests = []
    for _, title, text in fences(page):
        if title:
            names = {"__name__": "__main__"}
            exec(re.sub(r"1500, [\d_]+", "1500, 3", text), names)
            tests += [test for name, test in names.items() if name.startswith("test_")]
    assert tests
    for test in tests:
        test(lambda call: call())


@pytest.mark.parametrize("page", having("```", PAGES))
def test_no_example_escapes_these_tests(page):
    for language, title, text in fences(page):
        if page.name == "compiled.md" and (title or language == "console"):
            continue  # tests/embedding/test_native_hosts.py builds and runs these
        if language == "pycon":
            assert text.startswith(">>> ")
        elif language == "console":
            # tests/embedding/test_example.py runs the script.
            assert all(re.match(r"overhaul |python examples/budget.py$", x) for x in re.findall(r"(?m)^\$ (.*)", text))
        elif language == "sh":
            assert text.startswith("overhaul ") or not re.search(r"(?m)^overhaul ", text)
        elif language == "csv":
            assert title
        elif language == "python":
            assert title and page.name == "profiling.md"
        else:
            assert language in ("toml", "text")


def test_the_targets_and_extras_that_the_manual_names_exist():
    """These commands build the project or run these tests, so they cannot run here."""
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    targets = re.findall(r"^(\w+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    assert {"demo", "test"} <= set(re.findall(r"(?:^|`)make (\w+)(?=`|  | ARGS)", text, re.MULTILINE)) <= set(targets)
    assert set(re.findall(r"pip install .\.\[(\w+)\]", text)) <= set(extras)
    # The name on PyPI is another project's.
    assert not re.search(r"pip install .?overhaul", text + "".join(path.read_text("utf-8") for path in SOURCES))
    assert all(f"`{extra}`" in text for extra in extras)


@pytest.mark.usefixtures("in_a_copy_of_the_examples")
def test_the_demo_succeeds():
    (command,) = re.findall(r"^demo:.*\n\t\S+ (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    assert main(shlex.split(command)) == 0


@pytest.mark.usefixtures("beside_the_files_of_the_page")
@pytest.mark.parametrize("page", having("```toml", PAGES))
def test_studies_solve(page):
    for study in blocks(page, "toml"):
        Path("study.toml").write_text(study, encoding="utf-8")
        assert main(["solve", "study.toml"]) == 0


@pytest.mark.parametrize("page", having("](", PAGES))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_script_draws_exactly_the_pictures_that_the_pages_show(tmp_path):
    def pictures_in(folder):
        return {path.relative_to(folder) for path in folder.rglob("*.png")}

    shown = {
        (page.parent / target).resolve().relative_to(DOCS.resolve())
        for page in PAGES
        for target in re.findall(r"!\[[^]]+\]\(([^)]+)\)", page.read_text(encoding="utf-8"))
    }
    subprocess.run([sys.executable, "-W", "error", DOCS / "pictures" / "draw.py", tmp_path], check=True)
    assert pictures_in(tmp_path) == shown == pictures_in(DOCS)


def test_the_reference_has_every_public_name_and_no_private_one():
    paths = re.findall(r"(?m)^::: (\S+)", "".join(page.read_text(encoding="utf-8") for page in PAGES))
    assert not [path for path in paths if "._" in path]
    documented = [pkgutil.resolve_name(path) for path in paths]
    documented += [getattr(each, name) for each in documented for name in getattr(each, "__all__", ())]
    assert [name for name in overhaul.__all__ if getattr(overhaul, name) not in documented] == []
