"""The flags that tell `read_records` what a file does not."""

import argparse
from typing import Any

from overhaul.data import Records, read_records

_COLUMNS = {
    "time_column": "the age at failure, or when last seen working",
    "failed_column": "the status, where 1 or yes is a failure",
    "censored_column": "the status, where 1 or yes is a suspension",
    "entry_column": "the age at which observation began",
    "count_column": "the number of units in each row",
    "after_column": "the last age at which a unit found failed was known to work",
}
_OPTIONS: dict[str, dict[str, Any]] = {
    **{keyword: {"metavar": "COLUMN", "help": text} for keyword, text in _COLUMNS.items()},
    "ignore_columns": {"metavar": "COLUMN", "nargs": "+", "action": "extend", "help": "columns to leave out"},
    "failed_values": {
        "metavar": "VALUE",
        "nargs": "+",
        "action": "extend",
        "help": "the statuses that mean a failure; all others are suspensions",
    },
    "all_failed": {"action": "store_true", "help": "every row is a failure"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "the decimal mark: . or ,"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp949"},
}


def add_record_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group(
        "reading the records", "Needed only where the file is ambiguous. A COLUMN is a header, or a number from 1."
    )
    for keyword, settings in _OPTIONS.items():
        group.add_argument("--" + keyword.replace("_", "-"), **settings)


def read(path: str, arguments: argparse.Namespace, group_column: str | None) -> Records:
    given = {keyword: value for keyword in _OPTIONS if (value := getattr(arguments, keyword)) is not None}
    return read_records(path, group_column=group_column, **given)
