"""The examples in the README, the manual and the docstrings."""

import doctest
import importlib
from pathlib import Path

import pytest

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
