"""Arguments to a subcommand, and every failure to a message and an exit code.

A subcommand is a module with `add_parser(subparsers)`, whose parser sets `run`: a function from the parsed
arguments to the exit code. Only the one that is asked for is imported.
"""

from __future__ import annotations

import argparse
import errno
import gc
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module

from overhaul import __version__
from overhaul._files import spelled_for
from overhaul.cli._help import Parser, described
from overhaul.cli._output import complain

_COMMANDS = ("plan", "fit", "forecast", "solve")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the `overhaul` command.

    A failure is not raised. It becomes a message on the standard error stream, and an exit code.

    Parameters
    ----------
    argv : sequence of str, optional
        The arguments that follow the program's name. By default they are those of this process.

    Returns
    -------
    int
        The exit code. It is 0 on success, 1 if part of the work failed, 2 for bad input, 70 for a fault in `overhaul`
        itself, 130 after Ctrl-C, and 141 if the reader of the output has gone.
    """
    if argv is None:  # the process is ours, so spare the collector from searching every module, now and at exit
        gc.freeze()
        argv = sys.argv[1:]
    try:
        arguments = _parser(argv).parse_args(argv)
        with spelled_for("command", argv):
            code: int = arguments.run(arguments)
        sys.stdout.flush()
        return code
    except SystemExit as stop:  # from argparse, which has printed the help or the error
        return 2 if stop.code else 0
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        if _is_closed_pipe(error):
            with suppress(OSError, ValueError):  # keep Python from complaining when it flushes at exit
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141
        complain(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        complain(str(error))
    except MemoryError:
        complain("there is not enough memory for this input")
    except Exception as error:
        complain(f"internal error, please report it: {error!r}")
        return 70
    return 2


def _is_closed_pipe(error: OSError) -> bool:
    """Whether the reader has gone, as `head` does. Windows calls that an invalid argument."""
    return isinstance(error, BrokenPipeError) or (error.errno == errno.EINVAL and error.filename is None)


def _parser(argv: Sequence[str]) -> argparse.ArgumentParser:
    parser = Parser(
        prog="overhaul",
        description=described(
            "When to inspect, repair or replace equipment. Start with a file of failure records and two costs:",
            "plan pumps.csv --preventive-cost 1200 --failure-cost 9000",
        ),
        epilog="For the options of a command, run: overhaul COMMAND --help",
    )
    parser.add_argument("--version", action="version", version=f"overhaul {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for command in argv[:1] if argv and argv[0] in _COMMANDS else _COMMANDS:
        import_module(f"overhaul.cli._{command}").add_parser(subparsers)
        subparsers.choices[command].offer_full_help()
    if not argv:
        parser.exit(2, f"{parser.format_help()}\noverhaul: error: the following arguments are required: COMMAND\n")
    return parser
