"""The kinds of records that `--kind` chooses among, and the flags that belong to each."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from overhaul._files import LogError, again_with, command_line, option, read_log, spelled_for
from overhaul.cli._record_options import KINDS, log_options

Run = Callable[[argparse.Namespace], int]
_MODULES = {"repairs": "overhaul.cli._on_logs"}
"""Each has a function for each command, and is imported only when it is asked for."""
_OF_COMMANDS = {"discount_rate": ["lives"], "at": ["lives"], "overhaul_cost": ["repairs"]}


def by_kind(parser: argparse.ArgumentParser, command: str, on_lives: Run) -> Run:
    def run(arguments: argparse.Namespace) -> int:
        kind = arguments.kind or "lives"
        if misplaced := _misplaced(parser, arguments, kind):
            name, kinds = misplaced
            if arguments.kind:
                raise ValueError(f"{option(name)} does not apply to --kind {kind}; leave it out")
            raise ValueError(f"{option(name)} is for --kind {kinds[0]}; {again_with(option('kind', kinds[0]))}")
        if kind == "lives":
            with _offering_a_log(parser, arguments):
                return on_lives(arguments)
        code: int = getattr(import_module(_MODULES[kind]), command)(arguments)
        return code

    return run


def _misplaced(parser: argparse.ArgumentParser, arguments: argparse.Namespace, kind: str) -> Any:
    """The first option that was given and does not apply, with the kinds to which it does."""
    for name, kinds in (KINDS | _OF_COMMANDS).items():
        if kind not in kinds and getattr(arguments, name, None) != parser.get_default(name):
            return name, kinds
    return None


@contextmanager
def _offering_a_log(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> Iterator[None]:
    """Try the file as a log, so that the command in the hint is one that reads it."""
    try:
        yield
    except LogError as error:
        more = ["--kind", "repairs", *(["--unit-column", error.unit_column] if error.unit_column else [])]
        with spelled_for("command", [*command_line(), *more]):
            hint = f"To read it as a log, {again_with()}"
            if misplaced := _misplaced(parser, arguments, "repairs"):
                hint = f"To read it as a log, give --kind repairs, and leave out {option(misplaced[0])}"
            elif why := _obstacle(arguments, error.unit_column):
                hint = f"With --kind repairs, {why}" + f". Once that is mended, {again_with()}" * ("run: " not in why)
        raise ValueError(f"{error}. {hint}") from None


def _obstacle(arguments: argparse.Namespace, unit_column: str | None) -> str:
    if not os.path.isfile(arguments.records):  # a pipe cannot be read again
        return ""
    keywords = log_options(arguments)
    keywords["unit_column"] = [unit_column] if unit_column else []
    try:
        read_log(arguments.records, **keywords)
    except ValueError as error:
        return str(error).removeprefix(f"{arguments.records}: ")
    return ""
