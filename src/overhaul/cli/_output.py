"""Where results go, and in what form: shared by the subcommands."""

import argparse
import io
import json
import math
import os
import secrets
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, TextIO

_WORKBOOKS = (".xlsm", ".xlsb", ".xltx", ".xls", ".ods", ".numbers")
_BINARY = (".parquet", ".pq", ".feather", ".pdf", ".png", ".svg", ".doc", ".docx", ".odt", ".zip", ".gz")


def typed(read: Callable[[str], object]) -> Callable[[str], object]:
    """The type of an option, from a function that reads it. Argparse shows the message of no error but its own."""

    def checked(text: str) -> object:
        try:
            return read(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


@contextmanager
def hinting(path: str, suffixes: tuple[str, ...], hint: str) -> Iterator[None]:
    """If a file with one of these suffixes is refused, it was probably meant for another command."""
    try:
        yield
    except ValueError as error:
        if not path.lower().endswith(suffixes):
            raise
        raise ValueError(f"{error}. {hint}") from None


def add_output_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="write JSON, in which an infinite value is null")
    group.add_argument(
        "--output", metavar="FILE", help="write to FILE: a workbook, JSON, CSV or the report, by its suffix"
    )


def output_format(arguments: argparse.Namespace) -> str:
    """One of "json", "csv", "tsv", "xlsx", or "" for the command's usual output."""
    suffix = os.path.splitext(arguments.output or "")[1].lower()
    if suffix in _WORKBOOKS or suffix in _BINARY:
        what = "workbook" if suffix in _WORKBOOKS else "file"
        raise ValueError(f"--output cannot write a {suffix} {what}; name a .xlsx, .csv, .tsv, .json or .txt file")
    if suffix == ".xlsx" and arguments.json:
        raise ValueError("--json cannot write a .xlsx workbook; leave it out, or name a .json file")
    return "json" if arguments.json else suffix[1:] if suffix in (".json", ".csv", ".tsv", ".xlsx") else ""


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a file cannot send commands to a terminal."""
    return "".join(char if char.isprintable() or char == "\u00a0" else repr(char)[1:-1] for char in text)


def complain(message: str) -> None:
    print(f"overhaul: {printable(message)}", file=sys.stderr)


def refuse_overwriting(output: str | None, source: str) -> None:
    if output and os.path.isfile(output) and os.path.samefile(output, source):
        raise ValueError(f"--output would replace the input, {source}")


@contextmanager
def destination(output: str | None) -> Iterator[TextIO]:
    """Standard output, or a temporary file that takes the place of `output` if the block succeeds."""
    if output is None:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")
        yield sys.stdout
    elif os.path.exists(output) and not os.path.isfile(output):  # a device or a pipe must not be replaced
        with open(output, "w", encoding="utf-8", newline="") as file:
            yield file
    else:
        with _replacing(output, partial(open, mode="x", encoding="utf-8", newline="")) as replacement:
            yield replacement


@contextmanager
def binary_destination(output: str) -> Iterator[BinaryIO]:
    """The same for a workbook, which Windows locks while a spreadsheet shows it."""
    if os.path.exists(output) and not os.path.isfile(output):
        with open(output, "wb") as file:
            yield file
        return
    try:
        with _replacing(output, partial(open, mode="xb")) as replacement:
            yield replacement
    except PermissionError as error:
        hint = "; if it is open in a spreadsheet, close it" * os.path.exists(output)
        raise PermissionError(error.errno, f"{error.strerror}{hint}", output) from None


@contextmanager
def _replacing(output: str, create: Callable[[Path], Any]) -> Iterator[Any]:
    target = Path(os.path.realpath(output))
    temporary = target.with_name(f".overhaul-{secrets.token_hex(6)}.tmp")
    try:
        with create(temporary) as file:
            if target.exists():
                shutil.copymode(target, temporary)
            yield file
            file.flush()
            os.fsync(file.fileno())
        os.replace(temporary, target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, output) from None
    finally:
        if temporary.exists():
            temporary.unlink()


def write_json(value: Any, file: TextIO) -> None:
    print(json.dumps(_finite(value), indent=2, allow_nan=False), file=file)


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
