"""How a law, built in or from SciPy, becomes columns of a fleet."""

from typing import Any

from overhaul._checks import Numbers
from overhaul._ext.laws import KINDS
from overhaul._fleet import Fleet
from overhaul.laws import Law
from overhaul.numerics._scipy_laws import open_scipy_law
from overhaul.numerics._tables import tabulate
from overhaul.numerics._twins import twin_columns


def law_columns(fleet: Fleet, name: str, law: Any) -> tuple[Numbers, ...]:
    """A law's kind, shape, scale and shift. A SciPy law's tables join the resources of the fleet."""
    if isinstance(law, Law):
        return law._columns()
    if twin := twin_columns(name, law):
        return twin
    source = open_scipy_law(name, law)
    tables, start, width = tabulate(name, source)
    columns = (
        source.index.astype(float),
        source.scale * width[source.index],
        source.loc + source.scale * start[source.index],
    )
    return KINDS["table"] + fleet.add_resource(tables), *(
        column if column.ndim else float(column) for column in columns
    )
