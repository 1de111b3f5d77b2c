"""`overhaul solve --table`: read a chunk, solve it, write it, and keep none of it."""

import argparse
import re
import sys
from collections import Counter
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from overhaul._core import counted
from overhaul._ext.runtime.cells import joined
from overhaul._files import Chunk, open_table
from overhaul.cli._output import complain, destination, output_format
from overhaul.cli._progress import progress_bar
from overhaul.cli._record_options import file_options
from overhaul.cli._writers import CsvWriter, JsonWriter, Output, table_writer
from overhaul.studies._internal import Batch, Layout, Results, Study, lay_out, read_words, solver, synonym

if TYPE_CHECKING:
    from overhaul.cli._workbook_studies import SheetWriter

_ROWS = 16_384
_ROWS_A_TASK = 2_048
_FAILURES = ("invalid", "not_converged")
_TOTAL = re.compile(r"\0 *(?:grand |sub-?)?totals?:? *\0", re.IGNORECASE)


def solve_table(study: Study, arguments: argparse.Namespace) -> int:
    savings = None
    if arguments.plot is not None:
        from overhaul.plots._internal import Tally

        if study.model._chooses:
            raise ValueError(f"--plot shows a fleet's savings, but {study.model.__name__} has no baseline to save on")
        savings = Tally()
    words = study.columns
    statuses: Counter[str] = Counter()
    first_failure = total_note = ""
    with open_table(
        arguments.table, expected=list(words), also=partial(_is_setting, study, words), **file_options(arguments)
    ) as table:
        try:
            layout = lay_out(study, table.header, arguments.keep)
        except ValueError as error:
            raise ValueError(f"{arguments.table}: {error}") from None
        inputs = [layout.renamed.get(index, title) for index, title in enumerate(table.header)]
        chunks = table.chunks(_ROWS if arguments.scheduler is None else _ROWS_A_TASK)
        jobs = ((_batch(chunk, layout, words), (chunk, table.progress())) for chunk in chunks)
        with (
            solver(study, arguments.scheduler, complain) as solve,
            _writing(study, arguments, inputs, layout.outputs) as (writer, is_terminal),
            progress_bar(shown=sys.stderr.isatty() and not is_terminal) as advance,
        ):
            for batch, (chunk, share), results in solve(jobs):
                failure = _name_lines(results, chunk)
                first_failure, total_note = first_failure or failure, total_note or _note_total(chunk)
                numbers = {index: batch.cells[name] for name, index in layout.used.items() if not words[name]}
                outputs: list[Output] = [*results.numbers.values(), results.status.cells(), results.message.cells()]
                writer.write(chunk.columns, numbers, outputs)
                statuses.update(results.status.counts())
                if savings is not None:
                    solved = ~results.status.among(_FAILURES)
                    savings.add(
                        results.numbers["value"][solved], results.numbers["baseline"][solved], study.model._maximises
                    )
                advance(f"{statuses.total():,} rows", share)
            notes = list(filter(None, (*table.notes, *layout.notes, total_note)))
            if isinstance(writer, CsvWriter | JsonWriter):
                writer.close()
            else:
                writer.summarise((arguments.study, arguments.table), notes, statuses, first_failure)
    for note in notes:
        complain(f"note: {note}")
    if first_failure or arguments.output:
        counts = "".join(f", {count:,} {status}" for status, count in statuses.most_common())
        complain(
            counted(statuses.total(), "row") + counts + (first_failure and f"; the first to fail: {first_failure}")
        )
    if savings is not None:
        from overhaul.cli._figures import save_savings_figure

        save_savings_figure(arguments.plot, savings)
    return 1 if first_failure else 0


@contextmanager
def _writing(
    study: Study, arguments: argparse.Namespace, inputs: list[str], outputs: list[str]
) -> Iterator[tuple["CsvWriter | JsonWriter | SheetWriter", bool]]:
    """A writer of rows, and whether they go to a terminal."""
    if (form := output_format(arguments)) == "xlsx":
        from overhaul.cli._workbook import workbook
        from overhaul.cli._workbook_studies import SheetWriter

        with workbook(arguments.output) as book:
            yield SheetWriter(book, study, inputs, outputs), False
    else:
        with destination(arguments.output) as file:
            yield table_writer(form, file, inputs + outputs), file.isatty()


def _is_setting(study: Study, names: Collection[str], title: str) -> bool:
    found = synonym(study, title, names)
    return found is not None and found.is_sure


def _batch(chunk: Chunk, layout: Layout, words: dict[str, tuple[str, ...]]) -> Batch:
    cells, faults = {}, dict(chunk.ragged)
    for name, index in layout.used.items():
        if words[name]:
            cells[name], bad = read_words(name, words[name], chunk.columns[index])
        else:
            cells[name], bad = chunk.numbers(index, is_money="cost" in name and ".at." not in name)
        faults = bad | faults
    return Batch(len(chunk), cells, faults)


def _note_total(chunk: Chunk) -> str:
    """A row of sums is still solved, since an asset could have that name."""
    labels = joined(chunk.columns[0])
    if "total" not in labels.lower() or not (match := _TOTAL.search(labels)):
        return ""
    row = min(labels.count("\0", 0, match.start()), len(chunk) - 1)
    return f"{chunk.place} {chunk.lines[row]} looks like a total, but was taken for an asset"


def _name_lines(results: Results, chunk: Chunk) -> str:
    """Put the line of the file into each failed row's message, and return the first."""
    failed, message, opening = results.status.among(_FAILURES), results.message, f"{chunk.place} "
    if not failed.any():
        return ""
    rows = np.flatnonzero(failed & ~message.among({text for text in message.texts if text.startswith(opening)}))
    lines, texts = chunk.lines, message.texts
    pairs = zip(rows.tolist(), message.places[rows].tolist(), strict=True)
    message.put_each(rows, [f"{opening}{lines[row]}: {texts[place]}" for row, place in pairs])
    return message.texts[int(message.places[failed.argmax()])]
