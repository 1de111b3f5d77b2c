"""How a law, built in or from SciPy, becomes columns of a fleet."""

from typing import Any

import numpy as np

from overhaul._core import Array, Fleet, Numbers
from overhaul._ext.laws.laws import KINDS
from overhaul._ext.laws.tables import Tables
from overhaul.laws._families import Law
from overhaul.laws._scipy.blends import blend
from overhaul.laws._scipy.opening import open_scipy_law
from overhaul.laws._scipy.quiet import quietly
from overhaul.laws._scipy.source import Source
from overhaul.laws._scipy.tables import describe, mesh
from overhaul.laws._scipy.twins import twin_columns


def law_columns(fleet: Fleet, name: str, law: Any) -> tuple[Numbers, ...]:
    """A law's kind, shape, scale and shift. A SciPy law's tables join the resources of the fleet."""
    if isinstance(law, Law):
        return law._columns()
    if twin := twin_columns(name, law):
        return twin
    try:
        with quietly():
            source = open_scipy_law(name, law)
            tables, start, width = _tabulate(name, source)
    except Exception as error:
        if not str(error).startswith(name):
            error.add_note(f"This arose while sampling the law given as {name}. Its methods must take arrays.")
        raise
    columns = (
        source.index.astype(float),
        source.scale * width[source.index],
        np.maximum(source.loc + source.scale * start[source.index], 0),  # a start at 0 may be rounded below it
    )
    return KINDS["table"] + fleet.add_resource(tables), *(
        column if column.ndim else float(column) for column in columns
    )


def _tabulate(name: str, source: Source) -> tuple[Tables, Array, Array]:
    """The tables of z = (x - start) / width for the laws of the source, with start and width."""
    blends, places, width = blend(source)
    start, tables, alone = source.low.copy(), [], np.flatnonzero(places[:, 0] >= 0)
    if len(alone):
        sampler, panels = mesh(name, source.relatives(source.shapes[alone]) if blends else source)
        places[alone, 0], start[alone], width[alone] = np.arange(len(alone)), sampler.start, sampler.width
        tables = describe(sampler, panels)
    return Tables(tables, blends, places), start, width
