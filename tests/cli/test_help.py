"""What a newcomer sees first."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from overhaul.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
COMMANDS = ["plan", "fit", "forecast", "solve"]


@pytest.fixture
def printed(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def run(*words):
        assert main(words) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("words", [[], *([command] for command in COMMANDS)])
def test_help_is_short_and_starts_with_an_example_that_runs(words, printed, tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    shutil.copy(EXAMPLES / "pumps.csv", tmp_path)
    monkeypatch.chdir(tmp_path)
    lines = printed(*words, "--help").splitlines()
    (example,) = [line for line in lines[:10] if line.startswith("  overhaul ")]
    assert len(lines) <= 50
    assert printed(*shlex.split(example)[1:])


@pytest.mark.parametrize("command", COMMANDS)
def test_help_names_every_option_that_the_full_help_explains(command, printed):
    explained = set(re.findall(r"(?m)^  (--[a-z-]+)", printed(command, "--help-all")))
    short = printed(command, "--help")
    assert {"--sheet", "--json"} <= explained <= set(short.split())
    assert "--sheet NAME" not in short


def test_no_command_lists_them_and_fails(capsys):
    assert main([]) == 2
    assert re.findall(r"(?m)^    ([a-z]+) ", capsys.readouterr().err) == COMMANDS


@pytest.mark.parametrize(
    ("command", "name", "hint"), [("solve", "pumps.csv", "overhaul plan"), ("fit", "pumps.toml", "overhaul solve")]
)
def test_a_file_for_another_command_gets_a_hint(command, name, hint, capsys):
    assert main([command, str(EXAMPLES / name)]) == 2
    assert hint in capsys.readouterr().err
