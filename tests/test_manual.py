"""The examples in the README, the manual and the docstrings."""

import doctest
import importlib
import re
import shlex
import shutil
import subprocess
import sys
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
@pytest.mark.parametrize("page", having("```toml", PAGES))
def test_studies_solve(page):
    for study in blocks(page, "toml"):
        Path("study.toml").write_text(study, encoding="utf-8")
        assert main(["solve", "study.toml"]) == 0


@pytest.mark.parametrize("page", having("](", PAGES))
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
