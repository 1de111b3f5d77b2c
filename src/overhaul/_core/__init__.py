"""What every layer shares: checks on arguments, fleets, threads, warnings of accuracy and results."""

from overhaul._core.accuracy import AccuracyWarning, collected_misses, warn, warn_unless
from overhaul._core.callables import inner_points, noted, vectorised
from overhaul._core.checks import (
    FINITE,
    MONEY,
    NON_NEGATIVE,
    NUMBER,
    POSITIVE,
    POSITIVE_AGE,
    PROBABILITY,
    TIME,
    TOLERANCE,
    Array,
    Cap,
    Domain,
    Numbers,
    as_generator,
    as_numbers,
    common_shape,
    counted,
    describe,
    one_of,
    require,
    shapes_of,
)
from overhaul._core.fleet import Fleet
from overhaul._core.frozen import Frozen, Money, NonNegative, Positive, rebuild
from overhaul._core.paths import get_include, on_demand, published_in
from overhaul._core.quiet import quietly
from overhaul._core.results import Estimate, Optimum
from overhaul._core.rules import Rule
from overhaul._core.tabular import Table, Tabular, listed
from overhaul._core.threads import thread_count

__all__ = [
    "FINITE",
    "MONEY",
    "NON_NEGATIVE",
    "NUMBER",
    "POSITIVE",
    "POSITIVE_AGE",
    "PROBABILITY",
    "TIME",
    "TOLERANCE",
    "AccuracyWarning",
    "Array",
    "Cap",
    "Domain",
    "Estimate",
    "Fleet",
    "Frozen",
    "Money",
    "NonNegative",
    "Numbers",
    "Optimum",
    "Positive",
    "Rule",
    "Table",
    "Tabular",
    "as_generator",
    "as_numbers",
    "collected_misses",
    "common_shape",
    "counted",
    "describe",
    "get_include",
    "inner_points",
    "listed",
    "noted",
    "on_demand",
    "one_of",
    "published_in",
    "quietly",
    "rebuild",
    "require",
    "shapes_of",
    "thread_count",
    "vectorised",
    "warn",
    "warn_unless",
]
