"""How a law, built in or from SciPy, or a fixed amount becomes columns of a fleet."""

from typing import TYPE_CHECKING, Any

import numpy as np

from overhaul._core import NON_NEGATIVE, Array, Domain, Fleet, Numbers, as_numbers, describe, quietly
from overhaul._ext.curves import law_methods
from overhaul._ext.laws.law import FIXED
from overhaul._ext.laws.tables import Tables
from overhaul.laws._law import Law

# The adapters are imported at the first SciPy law, since they bring in scipy.linalg.
if TYPE_CHECKING:
    from overhaul.laws._scipy.source import Source


def as_law(value: Any) -> Any:
    """Anything that has a `distribution`, such as a fit, stands for it."""
    stood_for = getattr(value, "distribution", None)
    return stood_for if _has_cdf(stood_for) and not _has_cdf(value) else value


def _has_cdf(value: Any) -> bool:
    return callable(getattr(value, "cdf", None))


def is_law(value: Any) -> bool:
    """Whether a value is meant as a law, be it a suitable one or not."""
    return _has_cdf(as_law(value))


def median(law: Any) -> Any:
    """Of a law or a fixed amount. None is no amount at all. A user's own SciPy law may have no working `ppf`."""
    if isinstance(law, Law):
        return law.ppf(0.5)
    if not is_law(law):
        return np.asarray(0.0 if law is None else law, float)
    fleet = Fleet()
    join_law(fleet, "law", law)
    return fleet.run(law_methods.apply_each, ("method", law_methods.METHODS["ppf"]), ("q", 0.5))[0]


def fixed_columns(amount: Numbers) -> tuple[Numbers, ...]:
    return FIXED, 0.0, 0.0, amount


def join_law(fleet: Fleet, name: str, value: Any, amounts: Domain | None = None) -> Any:
    """Append a law to a fleet, and return what to keep of it. A bare number is a fixed amount, if it has a range."""
    if amounts is None or is_law(value):
        value = as_law(value)
        fleet.add(name, *law_columns(fleet, name, value))
        return value
    try:
        amount = as_numbers(name, value)
    except ValueError:
        raise ValueError(
            f"{name} must be a law such as overhaul.Weibull, a continuous SciPy law or a number, got {describe(value)}"
        ) from None
    amount = amounts.check(name, amount, copy=True)
    fleet.add(name, *fixed_columns(amount))
    return amount


def exponential_stages(name: str, law: Any) -> Numbers:
    """How many of them a law or a fixed amount is the sum of; infinite if it is no such sum."""
    fleet = Fleet()
    join_law(fleet, name, law, NON_NEGATIVE)
    return fleet.run(law_methods.stages)[0]


def law_columns(fleet: Fleet, name: str, law: Any) -> tuple[Numbers, ...]:
    """A law's kind, shape, scale and shift. A SciPy law's tables join the resources of the fleet."""
    if isinstance(law, Law):
        return law._join(fleet)
    from overhaul.laws._scipy.opening import open_scipy_law
    from overhaul.laws._scipy.twins import twin_columns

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
    return -1 - fleet.add_resource(tables), *(column if column.ndim else float(column) for column in columns)


def _tabulate(name: str, source: "Source") -> tuple[Tables, Array, Array]:
    """The tables of z = (x - start) / width for the laws of the source, with start and width."""
    from overhaul.laws._scipy.blends import blend
    from overhaul.laws._scipy.tables import describe_tables, mesh

    blends, places, width = blend(source)
    start, tables, alone = source.low.copy(), [], np.flatnonzero(places[:, 0] >= 0)
    if len(alone):
        sampler, panels = mesh(name, source.relatives(source.shapes[alone]) if blends else source)
        places[alone, 0], start[alone], width[alone] = np.arange(len(alone)), sampler.start, sampler.width
        tables = describe_tables(sampler, panels)
    return Tables(tables, blends, places), start, width
