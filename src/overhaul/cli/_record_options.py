"""The flags that tell the reader what a file does not."""

import argparse
from typing import Any

from overhaul._files import AGES, read_records
from overhaul.cli._output import hinting
from overhaul.fitting import Records

_COLUMNS = {
    "time_column": "the age at failure, or when last seen working",
    "failed_column": "the status, where 1 or yes is a failure",
    "censored_column": "the status, where 1 or yes is a suspension",
    "entry_column": "the age at which observation began",
    "count_column": "the number of units in each row",
    "after_column": "the last age at which a unit found failed was known to work",
    "installed_column": "the date of installation, in place of an age",
    "removed_column": "the date of removal, empty for a unit still in service",
    "mode_column": "the way in which each unit failed, which may be the status column",
}
_OPTIONS: dict[str, dict[str, Any]] = {
    **{keyword: {"metavar": "COLUMN", "help": text} for keyword, text in _COLUMNS.items()},
    "covariate": {
        "dest": "covariate_columns",
        "metavar": "COLUMN",
        "action": "append",
        "help": "a column of numbers or labels that may explain the lives, such as a load; repeat it for several",
    },
    "ignore_columns": {"metavar": "COLUMN", "nargs": "+", "action": "extend", "help": "columns to leave out"},
    "failed_values": {
        "metavar": "VALUE",
        "nargs": "+",
        "action": "extend",
        "help": "the statuses that mean a failure; among lives, all others are suspensions",
    },
    "left_values": {
        "metavar": "VALUE",
        "nargs": "+",
        "action": "extend",
        "help": "the statuses that mean a unit was found failed, at an unknown earlier age",
    },
    "all_failed": {"action": "store_true", "help": "every row is a failure; with dates, every removal"},
    "as_of": {"metavar": "DATE", "help": "the date when the records end, for units still in service"},
    "date_order": {"choices": ["dmy", "mdy", "ymd"], "type": str.lower, "help": "for dates such as 03/04/2020"},
    "time_unit": {"metavar": "UNIT", "help": "the unit of the ages, such as hours, where the file does not give it"},
    "skip_bad_rows": {"action": "store_true", "help": "leave out the rows that cannot be read, and say which"},
}
_EVENTS = {
    "overhaul_values": "an overhaul",
    "replaced_values": "that a new unit took the place of the old",
    "end_values": "the end of a unit's record",
    "start_values": "the start of a unit's record, at some age",
    "new_values": "a unit's commissioning",
    "other_values": "work that changes nothing, such as an inspection",
}
_TRACK_OPTIONS: dict[str, dict[str, Any]] = {
    "unit_column": {
        "metavar": "COLUMN",
        "action": "append",
        "help": "the name of the unit; repeat it if that takes several",
    },
    "ages": {"choices": AGES, "type": str.lower, "help": "whether ages run on from new, or are times between rows"},
    "new_on": {"metavar": "DATE", "help": "the date when the units were new, for those that have none of their own"},
}
_LOG_OPTIONS: dict[str, dict[str, Any]] = {
    "event_column": {"metavar": "COLUMN", "help": "what happened in each row"},
    **{
        keyword: {"metavar": "VALUE", "nargs": "+", "action": "extend", "help": f"the events that mean {text}"}
        for keyword, text in _EVENTS.items()
    },
    "watched_from": {"metavar": "DATE", "help": "the date when the log was begun, if units are older"},
}
_READING_OPTIONS: dict[str, dict[str, Any]] = {
    "level_column": {
        "metavar": "COLUMN",
        "action": "append",
        "help": "the level that was read; repeat it if each of several columns is a unit",
    },
    "renewals": {"action": "store_true", "help": "a reading that steps far back is the first of a new unit"},
}
_OF_LIVES = ("censored_column", "after_column", "mode_column", "covariate_columns", "left_values")
_OF_FAILURES = (
    "failed_column",
    "entry_column",
    "count_column",
    "removed_column",
    "failed_values",
    "all_failed",
    "as_of",
)
KINDS = {
    **dict.fromkeys(_OF_LIVES, ("lives",)),
    **dict.fromkeys(_OF_FAILURES, ("lives", "repairs")),
    **dict.fromkeys(_LOG_OPTIONS, ("repairs",)),
    **dict.fromkeys(_READING_OPTIONS, ("readings",)),
    **dict.fromkeys(_TRACK_OPTIONS, ("repairs", "readings")),
}
"""The kinds of records to which an option applies, if that is not all."""
_FILE_GROUP = "reading the file", "Needed only where a guess is not enough."
_FILE_OPTIONS: dict[str, dict[str, Any]] = {
    "sheet": {"metavar": "NAME", "help": "the sheet of a workbook, by name or by number from 1"},
    "encoding": {"metavar": "NAME", "help": "the text encoding, such as cp949"},
    "decimal": {"choices": [".", ","], "metavar": "MARK", "help": "the decimal mark: . or ,"},
}


def add_records_argument(parser: argparse.ArgumentParser) -> None:
    text = "a CSV or other text file, a workbook or a Parquet file, with each unit's age and whether it failed"
    parser.add_argument("records", metavar="RECORDS", help=text)


def add_file_options(parser: argparse.ArgumentParser) -> None:
    _add(parser, *_FILE_GROUP, _FILE_OPTIONS)


def file_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Keywords for `open_table` or `read_records`."""
    return _given(arguments, _FILE_OPTIONS)


def add_record_options(parser: argparse.ArgumentParser, only_lives: bool = False) -> None:
    description = (
        "Needed only where the file is ambiguous. A COLUMN is a header, or a number\n"
        "from 1. A suspension is a unit that had not failed when last seen."
    )
    _add(parser, "reading the records", description, _OPTIONS)
    if not only_lives:
        _add(parser, "reading a log or readings", "These go with --kind repairs or --kind readings.", _TRACK_OPTIONS)
        _add(parser, "reading a repair log", "These go with --kind repairs.", _LOG_OPTIONS)
        _add(parser, "reading wear readings", "These go with --kind readings.", _READING_OPTIONS)
    sheets = {"action": "append", "help": "the sheet of a workbook, by name or by number from 1; repeat it for several"}
    _add(parser, *_FILE_GROUP, _FILE_OPTIONS | {"sheet": _FILE_OPTIONS["sheet"] | sheets})


def read(path: str, arguments: argparse.Namespace, group_column: str | None) -> Records:
    keywords = _given(arguments, _OPTIONS | _FILE_OPTIONS)
    with hinting(path, (".toml",), "This looks like a study, which overhaul solve takes"):
        return read_records(path, group_column=group_column, kind=arguments.kind, **keywords)


def reader_options(arguments: argparse.Namespace, kind: str) -> dict[str, Any]:
    """Keywords for `read_log` or `read_readings`."""
    given = _given(arguments, _OPTIONS | _TRACK_OPTIONS | _LOG_OPTIONS | _READING_OPTIONS | _FILE_OPTIONS)
    return {key: x for key, x in given.items() if kind in KINDS.get(key, (kind,))} | {"group_column": arguments.by}


def _add(parser: argparse.ArgumentParser, title: str, description: str, options: dict[str, dict[str, Any]]) -> None:
    group = parser.add_argument_group(title, description)
    for keyword, settings in options.items():
        group.add_argument("--" + keyword.replace("_", "-"), **settings)


def _given(arguments: argparse.Namespace, options: dict[str, dict[str, Any]]) -> dict[str, Any]:
    keywords = [settings.get("dest", name) for name, settings in options.items()]
    return {keyword: value for keyword in keywords if (value := getattr(arguments, keyword)) is not None}
