"""The kinds of records that `--kind` chooses among, and the flags that belong to each."""

import argparse
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from overhaul._files import LogError, again_with, command_line, option, read_log, read_readings, spelled_for
from overhaul.cli._record_options import KINDS, read, reader_options
from overhaul.cli._wear_options import NEEDED, OF_WEAR

Run = Callable[[argparse.Namespace], int]
_MODULES = {"repairs": "overhaul.cli._on_logs", "readings": "overhaul.cli._on_readings"}
"""Each has a function for each command, and is imported only when it is asked for."""
_READERS: dict[str, Callable[..., object]] = {"repairs": read_log, "readings": read_readings}
_OF_COMMANDS = {
    **dict.fromkeys(("discount_rate", "at"), ("lives",)),
    **dict.fromkeys(("family", "fixed"), ("lives", "repairs")),
    "overhaul_cost": ("repairs",),
    **dict.fromkeys(OF_WEAR, ("readings",)),
}


def add_kind_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--kind",
        choices=["lives", *_MODULES],
        type=str.lower,
        metavar="KIND",
        help="for other files: 'repairs' for a log of work on the same units, or 'readings' for measurements of their "
        "wear; 'lives' reads each row as a life, whatever it looks like",
    )


def by_kind(parser: argparse.ArgumentParser, command: str, on_lives: Run) -> Run:
    def run(arguments: argparse.Namespace) -> int:
        kind = arguments.kind or "lives"
        if misplaced := _misplaced(parser, arguments, kind):
            name, kinds = misplaced
            if arguments.kind:
                raise ValueError(f"{option(name)} does not apply to --kind {kind}; leave it out")
            kinds = [each for each in kinds if not _misplaced(parser, arguments, each)] or kinds
            kind = kinds[0] if len(kinds) == 1 else _looks_like(arguments)
            with spelled_for("command", [*command_line(), "--kind", kind]):
                raise ValueError(f"{option(name)} is for --kind {kind}; {_again(arguments, kind)}")
        if kind == "lives":
            with _offering_another_kind(parser, arguments):
                return on_lives(arguments)
        code: int = getattr(import_module(_MODULES[kind]), command)(arguments)
        return code

    return run


def _misplaced(parser: argparse.ArgumentParser, arguments: argparse.Namespace, kind: str) -> Any:
    """The first option that was given and does not apply, with the kinds to which it does."""
    for name, kinds in (KINDS | _OF_COMMANDS).items():
        is_typed = kind == "readings" and option(name) in command_line()
        if kind not in kinds and (is_typed or getattr(arguments, name, None) != parser.get_default(name)):
            return name, kinds
    return None


def _looks_like(arguments: argparse.Namespace) -> str:
    """The kind to offer, where the flags would suit a log and readings alike."""
    try:
        if os.path.isfile(arguments.records):
            read(arguments.records, arguments, None)
    except ValueError as error:
        return error.kind if isinstance(error, LogError) else "repairs"
    return "repairs"


def lacking(arguments: argparse.Namespace) -> str:
    """The flags that a plan from readings still needs, each with its meaning."""
    is_plan = hasattr(arguments, "visit_cost")
    missing = [name for name in NEEDED if is_plan and getattr(arguments, name) is None]
    return " and ".join(f"{option(name)} ({NEEDED[name]})" for name in missing)


def _again(arguments: argparse.Namespace, kind: str) -> str:
    more = lacking(arguments) if kind == "readings" else ""
    return f"add {more} to this command, and " * bool(more) + again_with()


@contextmanager
def _offering_another_kind(parser: argparse.ArgumentParser, arguments: argparse.Namespace) -> Iterator[None]:
    """Try the file as what it looks like, so that the command in the hint is one that reads it."""
    try:
        yield
    except LogError as error:
        kind, start = error.kind, "To read it as " + ("a log" if error.kind == "repairs" else "readings")
        more = ["--kind", kind, *(["--unit-column", error.unit_column] if error.unit_column else [])]
        with spelled_for("command", [*command_line(), *more]):
            hint = f"{start}, {_again(arguments, kind)}"
            if misplaced := _misplaced(parser, arguments, kind):
                hint = f"{start}, give --kind {kind}, and leave out {option(misplaced[0])}"
            elif why := _obstacle(arguments, kind, error.unit_column):
                hint = f"With --kind {kind}, {why}"
                hint += f". Once that is mended, {_again(arguments, kind)}" * ("run: " not in why)
        raise ValueError(f"{error}. {hint}") from None


def _obstacle(arguments: argparse.Namespace, kind: str, unit_column: str | None) -> str:
    if not os.path.isfile(arguments.records):  # a pipe cannot be read again
        return ""
    keywords = reader_options(arguments, kind)
    keywords["unit_column"] = [unit_column] if unit_column else []
    try:
        _READERS[kind](arguments.records, **keywords)
    except ValueError as error:
        return str(error).removeprefix(f"{arguments.records}: ")
    return ""
