"""The flags that say what wear readings mean, and what it costs to take them."""

import argparse
import math

from overhaul._files import money, money_rate, quote
from overhaul.cli._output import typed

OF_WEAR = ("failure_level", "new_level", "process", "visit_cost", "down_cost_rate")
NEEDED = {"failure_level": "the reading at which a unit fails", "visit_cost": "the cost of inspecting a unit once"}
"""What a plan cannot do without."""


def add_wear_options(parser: argparse.ArgumentParser, with_costs: bool) -> None:
    needs = " A plan needs the first two." * with_costs
    add = parser.add_argument_group("wear readings", f"These go with --kind readings.{needs}").add_argument
    add("--failure-level", metavar="L", type=typed(_level), help=NEEDED["failure_level"])
    if with_costs:
        add("--visit-cost", metavar="V", type=typed(money), help=NEEDED["visit_cost"])
        add(
            "--down-cost-rate",
            metavar="D",
            type=typed(money_rate),
            help="if only a visit finds a failure, its cost while it lasts, such as 500/day",
        )
    add("--new-level", metavar="N", type=typed(_level), help="the reading of a new unit (default: that at age 0)")
    add(
        "--process",
        choices=["gamma", "shocks", "state"],
        type=str.lower,
        help="wear is steady on average (gamma, the default), comes in steps, or has a rate that depends on the level",
    )


def _level(text: str) -> float:
    try:
        if math.isfinite(level := float(text.removesuffix("%"))):
            return level
    except ValueError:
        pass
    raise ValueError(f"must be a plain number in the unit of the readings, such as 2.5, not {quote(text)}")
