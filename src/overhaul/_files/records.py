"""Reading failure records from a file or a frame."""

from __future__ import annotations

import os
from collections.abc import Iterable
from datetime import date
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from overhaul._core import describe
from overhaul._files import dates
from overhaul._files.frames import is_frame
from overhaul._files.messages import option
from overhaul._files.source import naming, open_source
from overhaul._files.units import given_unit
from overhaul.fitting import Records

if TYPE_CHECKING:
    import pandas


def read_records(
    path: str | os.PathLike[str] | pandas.DataFrame,
    *,
    time_column: str | None = None,
    failed_column: str | None = None,
    censored_column: str | None = None,
    entry_column: str | None = None,
    count_column: str | None = None,
    after_column: str | None = None,
    installed_column: str | None = None,
    removed_column: str | None = None,
    group_column: str | None = None,
    ignore_columns: Iterable[str] = (),
    failed_values: Iterable[str] = (),
    all_failed: bool = False,
    as_of: str | date | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | Iterable[str | int] | None = None,
    left_values: Iterable[str] = (),
    time_unit: str | None = None,
    kind: str | None = None,
    skip_bad_rows: bool = False,
    mode_column: str | None = None,
    covariate_columns: Iterable[str] = (),
) -> Records:
    """Read failure records from delimited text, a workbook (xlsx, xls or ods), a Parquet file or a pandas frame.

    The encoding, delimiter, decimal mark, header and columns are found from the file, so most files need only `path`.
    `Records.notes` lists what was assumed. To name a column yourself, give its header or its number, counted from 1. A
    suspension is a unit that was still working when last seen.

    Parameters
    ----------
    path : str or os.PathLike or pandas.DataFrame
        The file or the frame to read. A file's format is found from its content, whatever its name.
    time_column : str or int, optional
        The column of ages at failure or suspension, in any one unit of time.
    failed_column : str or int, optional
        The column of statuses, if yes, true and 1 mean a failure.
    censored_column : str or int, optional
        The column of statuses, if yes, true and 1 mean a suspension.
    entry_column : str or int, optional
        The column of ages at which units came under observation, in the unit of the other ages.
    count_column : str or int, optional
        The column with the number of units that each row stands for.
    after_column : str or int, optional
        The column with the last age at which a unit that was found failed was known to work, in the unit of the other
        ages.
    installed_column : str or int, optional
        The column of dates of installation, in place of ages. The ages are then in days, or in years if only years are
        given, unless `time_unit` says otherwise.
    removed_column : str or int, optional
        The column of dates of failure or removal, which goes with `installed_column`.
    group_column : str or int, optional
        The column of labels for `Records.groups`. Case and spacing do not tell groups apart.
    ignore_columns : list of str, optional
        The columns to leave out, whatever their headers suggest.
    failed_values : list of str, optional
        The statuses that mean a failure. Every other one is then a suspension, unless it is in `left_values`.
    all_failed : bool, default False
        Whether every row is a failure, and no column gives a status. With dates, every removal is one.
    as_of : str or datetime.date, optional
        The date when the records end, such as "2024-12-31", for units with no date of removal.
    date_order : str, optional
        It is "dmy", "mdy" or "ymd", and says how to read a date such as 03/04/2020.
    decimal : str, optional
        The decimal mark, "." or ",".
    encoding : str, optional
        The encoding of a text file. It may be any that Python knows, such as "cp949".
    sheet : str or int or list, optional
        The sheet of a workbook, by its name or its number, counted from 1, or a list of sheets to read together.
    left_values : list of str, optional
        The statuses that mean a unit was found failed, at some unknown earlier age.
    time_unit : str, optional
        The unit of the ages, such as "hours", where the file does not give it. Ages from dates are converted to it.
    kind : str, optional
        Give "lives" to read each row as a life from new, although the file looks like a repair log or the like.
    skip_bad_rows : bool, default False
        Whether to leave out the rows that cannot be read. `Records.skipped` and the notes say which they were.
    mode_column : str or int, optional
        The column that says how each unit failed. It may be the column of statuses, with a word such as "suspended" or
        an empty cell for each suspension. Case and spacing do not tell modes apart.
    covariate_columns : list of str, optional
        The columns that may explain the lives, such as a load or a site. Each holds numbers in one unit, or labels,
        and has a value in every row.

    Returns
    -------
    Records
        The ages, statuses and counts, ready for `Records.fit`.

    Raises
    ------
    ValueError
        If an argument is invalid, or the file is damaged, is ambiguous, has a bad cell or does not hold lives. The
        message names the place and the way out. Also if the file is Parquet and pyarrow is not installed.
    OSError
        If the file cannot be opened.
    """
    from overhaul._files.headers import recognized
    from overhaul._files.lives.options import Options
    from overhaul._files.lives.sheets import read_source

    given = {
        "time": time_column,
        "failed": failed_column,
        "censored": censored_column,
        "entry": entry_column,
        "count": count_column,
        "after": after_column,
        "installed": installed_column,
        "removed": removed_column,
        "group": group_column,
        "mode": mode_column,
    }
    check_arguments(path, date_order, time_unit)
    if kind not in (None, "lives"):
        raise ValueError(f"kind must be 'lives', not {describe(kind)}")
    options = Options(
        named={role: str(name) for role, name in given.items() if name is not None},
        covariates=as_texts(() if covariate_columns is None else covariate_columns),
        ignored=as_texts(ignore_columns),
        failed_values=as_texts(failed_values),
        left_values=as_texts(left_values),
        all_failed=all_failed,
        are_lives=kind == "lives",
        as_of=None if as_of is None else dates.one_date("as_of", as_of, date_order),
        date_order=date_order,
        decimal=decimal,
        time_unit=None if time_unit is None else given_unit(time_unit),
        skip_bad_rows=skip_bad_rows,
    )
    if all_failed and (options.failed_values or options.left_values or options.named.keys() & {"failed", "censored"}):
        raise ValueError(f"{option('all_failed', True)} cannot be given with a status column or failed values")

    notes: list[str] = []
    known = partial(recognized, named=[*options.named.values(), *options.covariates])
    sheets = [] if sheet is None else as_texts(sheet)
    with naming(path), open_source(path, known, notes, sheets=sheets, encoding=encoding, decimal=decimal) as source:
        found = read_source(source, options, bool(sheets), notes)
    unit = None if found.unit is None else str(found.unit)
    return Records(
        time=found.arrays["time"],
        failed=found.failed,
        entry=found.arrays["entry"],
        count=found.arrays["count"],
        after=found.arrays["after"],
        group=None if found.group is None else np.array(found.group, dtype=object),
        columns=found.sources,
        unit=unit if found.is_dated else None,
        time_unit=unit,
        notes=(*notes, *(doubt.text for doubt in found.doubts)),
        skipped=tuple(found.skipped),
        mode=None if found.modes is None else np.array(found.modes, dtype=object),
        covariates=found.covariates,
        _measures=tuple(found.measures.items()),
        _origins=tuple(found.origins),
        _doubts=tuple((doubt.kind, doubt.text, doubt.gravely) for doubt in found.doubts),
        _factors=tuple((name, np.array(cells, dtype=object)) for name, cells in found.factors.items()),
    )


def check_arguments(path: object, date_order: str | None, time_unit: str | None) -> None:
    if not isinstance(path, str | bytes | os.PathLike) and not is_frame(path):
        raise ValueError(f"path must be the path of a file, or a pandas DataFrame, got {describe(path)}")
    if date_order is not None and date_order not in dates.ORDERS:
        raise ValueError(f"date_order must be 'dmy', 'mdy' or 'ymd', not {date_order!r}")
    if time_unit is not None and not (isinstance(time_unit, str) and time_unit.strip()[:1].isalnum()):
        raise ValueError(f"{option('time_unit')} must be a unit such as hours or cycles, not {describe(time_unit)}")


def as_texts(values: object) -> list[str]:
    return list(map(str, values)) if isinstance(values, Iterable) and not isinstance(values, str) else [str(values)]
