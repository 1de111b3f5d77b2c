"""The examples in the README, the manual and the docstrings."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from overhaul.cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
SOURCES = sorted((ROOT / "src").rglob("*.py"))


def having(text, paths):
    return [pytest.param(path, id=path.name) for path in paths if text in path.read_text(encoding="utf-8")]


@pytest.mark.parametrize("page", having(">>> ", PAGES))
def test_page(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = doctest.testfile(str(page), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize("source", having(">>> ", SOURCES))
def test_docstrings(source):
    result = doctest.testmod(importlib.import_module(".".join(source.relative_to(ROOT / "src").with_suffix("").parts)))
    assert result.attempted and not result.failed


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)


@pytest.fixture
def in_a_copy_of_the_examples(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.usefixtures("in_a_copy_of_the_examples")
@pytest.mark.parametrize("page", having("$ overhaul ", PAGES))
def test_commands_print_what_the_page_shows(page):
    sessions = re.findall(r"^\$ (overhaul .*)\n((?:(?!\$ ).*\n)*)", "".join(blocks(page, "console")), re.MULTILINE)
    assert sessions
    for command, shown in sessions:
        run = subprocess.run([sys.executable, "-m", *shlex.split(command)], capture_output=True, text=True, check=True)
        assert (run.stdout + run.stderr).split() == shown.split()


@pytest.mark.usefixtures("in_a_copy_of_the_examples")
@pytest.mark.parametrize("page", having("```sh\noverhaul ", PAGES))
def test_commands_without_their_output_succeed(page):
    for command in "".join(blocks(page, "sh")).splitlines():
        _, verb, file, *options = shlex.split(command)
        if not Path(file).exists():
            Path(file).write_text(*blocks(page, "csv"), encoding="utf-8")
        assert main([verb, file, *options]) == 0


def test_the_targets_and_extras_that_the_manual_names_exist():
    """These commands build the project or run these tests, so they cannot run here."""
    text = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    targets = re.findall(r"^([a-z]+):", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["optional-dependencies"]
    assert (
        {"demo", "test"} <= set(re.findall(r"(?:^|`)make ([a-z]+)(?=`|  | ARGS)", text, re.MULTILINE)) <= set(targets)
    )
    assert set(re.findall(r"pip install .\.\[(\w+)\]", text)) <= set(extras)
    # The name on PyPI is another project's.
    assert not re.search(r"pip install .?overhaul", text + "".join(path.read_text("utf-8") for path in SOURCES))
    assert all(f"`{extra}`" in text for extra in extras)


@pytest.mark.usefixtures("in_a_copy_of_the_examples")
def test_the_demo_succeeds():
    (command,) = re.findall(r"^demo:.*\n\t\S+ (.*)", (ROOT / "Makefile").read_text(encoding="utf-8"), re.MULTILINE)
    assert main(shlex.split(command)) == 0


@pytest.mark.usefixtures("in_a_copy_of_the_examples")
@pytest.mark.parametrize("page", having("```toml", PAGES))
def test_studies_solve(page):
    for study in blocks(page, "toml"):
        Path("study.toml").write_text(study, encoding="utf-8")
        assert main(["solve", "study.toml"]) == 0


@pytest.mark.parametrize("page", having("](", PAGES))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
