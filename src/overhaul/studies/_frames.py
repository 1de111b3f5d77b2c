"""A study applied to every row of a pandas or Dask frame. Neither library is imported until its frame is given."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from math import nan
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul._core import Array, describe, thread_count
from overhaul._files import is_frame

if TYPE_CHECKING:
    from overhaul.studies._columns import Layout
    from overhaul.studies._study import Study


def optimize_table(
    study: Mapping[str, Any] | str | os.PathLike[str],
    table: Any,
    *,
    keep: Iterable[str] = (),
    workers: int | None = None,
) -> Any:
    """Solve a study for each row of a table, whose columns override it by dotted name, such as "life.shape".

    A study names a model and gives its arguments. A missing value in the table takes the study's. Units are never
    converted, so the study and the table must share theirs.

    Parameters
    ----------
    study : dict or str or os.PathLike
        A dict with the keys of a study file, or the path of such a file. Where a dict needs a law, it may hold a
        built-in law, a continuous SciPy law or a `Fit`.
    table : pandas or Dask DataFrame
        The assets, with a row for each. For a Dask frame nothing is solved until you compute the result.
    keep : list of str, optional
        The columns to pass through, although their names are those of settings, or nearly so.
    workers : int, optional
        The number of threads, or -1 for one on each core. By default all cores are used for pandas, and one thread for
        each partition for Dask.

    Returns
    -------
    pandas or Dask DataFrame
        A new frame with the table's index and columns, followed by the policy variables, `value`, `baseline`, `status`
        and `message`. All but the last are as in `Optimum`, except that a standby study gives the mean utility as its
        `value`, and NaN as its `baseline`. A bad row has the status "invalid" and the reason in `message`, and the
        others are solved. A column that has the name of a result gets the prefix "input_".

    Raises
    ------
    ValueError
        If `table` is not a frame, the study or `workers` is invalid, a setting is given nowhere, or a column's name is
        nearly that of a setting.
    OSError
        If the study's file cannot be opened.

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
    from overhaul.studies._columns import lay_out
    from overhaul.studies._study import load_study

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

        from overhaul.studies._batch import Batch, read_words, solve_batch

        words = self.study.columns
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
