"""A study applied to every row of a pandas or Dask frame. Neither library is imported until its frame is given."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from math import nan
from numbers import Real
from typing import Any

import numpy as np

from overhaul._core import Array, describe, thread_count
from overhaul._files import is_frame
from overhaul.studies._batch import Batch, read_words, solve_batch
from overhaul.studies._columns import Layout, lay_out
from overhaul.studies._names import column_names
from overhaul.studies._study import Study, load_study


def optimize_table(
    study: Mapping[str, Any] | str | os.PathLike[str],
    table: Any,
    *,
    keep: Iterable[str] = (),
    workers: int | None = None,
) -> Any:
    """Solve a study for each row of a table, whose columns override it by dotted name, such as "life.shape".

    Returns a new frame, with the table's index and columns, followed by the policy variables, `value`, `baseline`,
    `status` and `message`. A bad row has the status "invalid", and the others are solved. A missing value takes the
    study's. A column that has the name of a result gets the prefix "input_".

    Parameters
    ----------
    study
        A dict with the keys of a study file, or the path of one.
    table
        A pandas frame, or a Dask frame, for which the result is lazy and is computed by partition.
    keep
        Columns to pass through, although their names are those of settings, or nearly so.
    workers
        The number of threads: by default all cores for pandas, and one for each partition for Dask.

    Raises
    ------
    ValueError
        If the study is invalid, a setting is given nowhere, or a column's name is nearly that of a setting.

    Examples
    --------
    >>> import pandas as pd
    >>> study = {"model": "MinimalRepair", "life": {"family": "weibull", "shape": 2}, "preventive_cost": 1}
    >>> fleet = pd.DataFrame({"life.scale": [1000, 600, -1], "repair_cost": [4, 9, 4]})
    >>> optimize_table(study, fleet)[["interval", "status"]]
       interval   status
    0     500.0  optimal
    1     200.0  optimal
    2       NaN  invalid
    """
    lazy = is_frame(table, "dask.dataframe")
    if not lazy and not is_frame(table):
        raise ValueError(f"table must be a pandas or Dask DataFrame, got {type(table).__name__}")
    if workers is None:
        workers = 1 if lazy else -1
    thread_count(workers)
    loaded = load_study(study)
    solve = _FrameSolver(loaded, lay_out(loaded, [str(title) for title in table.columns], keep), workers)
    return table.map_partitions(solve, meta=solve(table._meta)) if lazy else solve(table)


class _FrameSolver:
    """A callable that Dask can pickle, and that it does not take apart as it does dataclasses and dicts."""

    def __init__(self, study: Study, layout: Layout, workers: int) -> None:
        self.study, self.layout, self.workers = study, layout, workers

    def __call__(self, frame: Any) -> Any:
        import pandas as pd

        words = column_names(self.study.model)
        cells: dict[str, Array] = {}
        faults: dict[int, str] = {}
        for name, index in self.layout.used.items():
            column = frame.iloc[:, index]
            if words[name]:
                cells[name], bad = read_words(name, words[name], list(map(str, _objects(column))))
            else:
                cells[name], bad = _numbers(name, column)
            faults = bad | faults
        # Before pandas 3 a shallow copy shares its data, so that a change to the result would reach the caller's frame.
        result = frame.copy(deep=int(pd.__version__.partition(".")[0]) < 3)
        if self.layout.renamed:
            result.columns = [self.layout.renamed.get(index, title) for index, title in enumerate(frame.columns)]
        solved = solve_batch(self.study, Batch(len(frame), cells, faults), self.workers)
        for name, values in solved.numbers.items():
            result[name] = values
        for name, texts in (("status", solved.status), ("message", solved.message)):
            result[name] = pd.Series(texts.objects(), dtype=str).array
        return result


def _objects(column: Any) -> list[Any]:
    """The cells, with an empty text for each that is missing."""
    return ["" if missing else cell for cell, missing in zip(column.tolist(), column.isna().tolist(), strict=True)]


def _numbers(name: str, column: Any) -> tuple[Array, dict[int, str]]:
    if column.dtype.kind in "iuf":
        return column.to_numpy(dtype=float, na_value=nan), {}
    cells = _objects(column)
    values = np.fromiter(map(_number, cells), float, len(cells))
    blank = np.flatnonzero(np.isnan(values)).tolist()
    return values, {
        row: f"{name} must be a number, got {describe(cells[row])}"
        for row in blank
        if not isinstance(cells[row], str) or cells[row].strip()
    }


def _number(cell: Any) -> float:
    if isinstance(cell, bool) or not isinstance(cell, str | Real | Decimal):
        return nan
    try:
        return float(cell)
    except (ValueError, OverflowError):
        return nan
