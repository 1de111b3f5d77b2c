"""Reasons to distrust the wear that was fitted to readings, or the plan that rests on it."""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import bdtrc

from overhaul._core import counted
from overhaul._files import Doubt, Readings, again_with, command_line, figure, option, per_unit, quote
from overhaul._planning.repair_cautions import chance
from overhaul._planning.wear_fits import Wearing
from overhaul._planning.wear_plans import WearPlan
from overhaul.fitting import fit_wear
from overhaul.fitting._internal import paths_curve

_RARE = 0.01
_FEW_CHANGES, _VERY_FEW_CHANGES = 10, 5
_CURVED, _GRAVELY_FASTER, _GRAVELY_SLOWER = 1.15, 1.25, 2  # of the paces in the two halves of the units' records
_SEEN, _HARDLY_SEEN = 2 / 3, 1 / 3  # of the way from new to failure
_UNLIKE, _GRAVELY_UNLIKE = 0.1, 0.25  # of the same
_SPREAD, _NEARLY_ALL = 0.05, 0.9  # and so are these
_MORE = 1.5  # times the failures that the fit expects
_COARSE = 0.25  # of the distance from the limit to the failure level


def wearing_cautions(wearing: Wearing) -> Iterator[Doubt]:
    readings = wearing.readings
    yield from readings.doubts
    yield from _curving(wearing)
    yield from _needless_states(wearing)
    if p_value := wearing.differs:
        yield _differing(wearing, p_value)
    if (changes := len(readings.level) - readings.units) < _FEW_CHANGES:
        few = f"only {counted(changes, 'change')} between readings"
        yield Doubt(
            "few_readings", f"With {few}, the fit is rough.", f"it rests on {few}" * (changes < _VERY_FEW_CHANGES)
        )
    elif readings.units - len(wearing.fit.lone_units) == 1:
        yield Doubt("few_readings", "The fit rests on one unit, so it cannot show how much others may differ.")
    if wearing.scale.failure is not None and wearing.scale.new is not None:
        yield from _levels(wearing)


def _halves(readings: Readings) -> tuple[float, float]:
    """The mean pace of wear in the first half of each unit's record, and in the second."""
    first, last = readings.ends
    first, last = first[last - first > 1], last[last - first > 1]
    ends = first, (first + last) // 2, last
    level, time = (np.diff([values[rows].sum() for rows in ends]) for values in (readings.level, readings.time))
    early, late = np.sign(readings.change) * level / time
    return float(early), float(late)


def _curving(wearing: Wearing) -> Iterator[Doubt]:
    curving, process = paths_curve(wearing.fit), wearing.fit.process
    if curving.chance >= _RARE:
        return
    way = "speeds up" if curving.speeds_up else "slows down"
    if process == "state":
        yield Doubt(
            "curving",
            f"Wear {way} as units age, beyond what their level explains (p {chance(curving.chance)}). No model here "
            "has that, so look at the plot, and take the remaining lives as rough.",
        )
        return
    early, late = _halves(wearing.readings)
    if max(early, late) < _CURVED * min(early, late):
        return
    is_grave = late > _GRAVELY_FASTER * early or early > _GRAVELY_SLOWER * late
    cure = 'Use model = "StateDependentWear", whose rate depends on the level.'
    if command_line():
        more = f"add {option('failure_level')} to this command, and " * (wearing.scale.failure is None)
        cure = f"For a rate that depends on the level, {more}{again_with(option('process', 'state'))}"
    yield Doubt(
        "curving",
        f"Wear {way}, but this process has one mean rate: it is {figure(early)} {per_unit(wearing.readings.time_unit)} "
        f"in the first half of the units' records, and {figure(late)} in the second (p {chance(curving.chance)}). So "
        f"worn units have {'less' if curving.speeds_up else 'more'} time left than it says. {cure}",
        f"wear {way}, which the fitted process does not" * is_grave,
    )


def _needless_states(wearing: Wearing) -> Iterator[Doubt]:
    """Luck, or units that differ, can make a rate seem to depend on the level."""
    readings = wearing.readings
    if wearing.fit.process != "state":
        return
    try:
        if paths_curve(fit_wear(readings.unit, readings.time, readings.level)).chance < _RARE:
            return
    except ValueError:  # the wear is too even for a gamma process
        return
    cure = f"For steady wear, {again_with(option('process', 'gamma'))}" if command_line() else 'Try "MeasuredWear".'
    text = "No clear curve shows in the units' paths, so any change of the fitted rate with the level may be luck."
    yield Doubt("no_curve", f"{text} {cure}")


def _differing(wearing: Wearing, p_value: float) -> Doubt:
    readings, (units, change, time) = wearing.readings, wearing.totals()
    pace = change.sum() / time.sum()
    fastest = int(np.argmax((change - pace * time) / np.sqrt(time)))
    name, times = quote(readings.names[units[fastest]]), change[fastest] / time[fastest] / pace
    example = f" Unit {name} wears {times:.2g} times as fast as the mean."
    return Doubt(
        "units_differ",
        f"Some units wear faster than others, beyond what this process allows (p {chance(p_value)})."
        f"{example * (wearing.fit.process != 'state')} The process is for an average unit, so fast ones will fail "
        "more often than it says. Look for a cause, such as the batch or the duty, and fit each kind by itself.",
    )


def _levels(wearing: Wearing) -> Iterator[Doubt]:
    readings, scale = wearing.readings, wearing.scale
    left = scale.left(readings.level) / scale.reach
    if (seen := 1 - left.min()) < _SEEN:
        yield Doubt(
            "beyond_records",
            f"No reading is past {scale.level(left.min() * scale.reach):g}, which is {max(seen, 0):.0%} of the way "
            "from new to failure. The rest assumes that wear goes no faster, so fit again as units wear further.",
            "no unit has been seen to wear a third of the way to failure" * bool(seen < _HARDLY_SEEN),
        )
    elif wearing.fit.process == "state" and seen < _NEARLY_ALL:
        yield Doubt(
            "beyond_records",
            f"No reading is past {scale.level(left.min() * scale.reach):g}, so from there to failure the rate was "
            "taken to stay as it was last seen. If wear speeds up on that stretch, as a crack's does, units fail "
            "sooner than this says, and the limit is too late.",
        )
    if np.mean(left <= 0) > 0.5:
        text = f"Most readings are past the failure level. Check that {option('failure_level')} is in their unit."
        yield Doubt("levels_unsure", text, "most readings are past the failure level")
    fresh, scatter = readings.when_new, wearing.fit.scatter or 0.0
    spread = math.sqrt(max(np.var(fresh) - scatter**2, 0)) / scale.reach if scale.source and len(fresh) else 0.0
    if scale.is_inferred:
        yield Doubt(
            "levels_unsure",
            f"No reading is known to be of a new unit, so its level was taken as {scale.new:g}, {scale.source}. The "
            f"cost and the life of a new unit rest on that. To confirm or change it, give {option('new_level')}.",
        )
    elif spread > _SPREAD:
        yield Doubt(
            "levels_unsure",
            f"The readings at age 0 differ by about {spread:.0%} of the way to failure, but every new unit is taken to "
            f"start at {scale.new:g}. If the times count from a first survey, and not from new, give "
            f"{option('new_level')}.",
            "the level of a new unit is in doubt" * (spread > _GRAVELY_UNLIKE),
        )
    elif not scale.source and np.mean(left > 1 + _UNLIKE) > 0.05:
        text = (
            f"Readings such as {scale.level(left.max() * scale.reach):g} show less wear than a new unit, at "
            f"{scale.new:g}. Check {option('new_level')}."
        )
        yield Doubt(
            "levels_unsure", text, "the level of a new unit is in doubt" * bool(left.max() > 1 + _GRAVELY_UNLIKE)
        )


def _contradicted(plan: WearPlan) -> Iterator[Doubt]:
    if plan.breakdown is None or not (tried := plan.tried()) or not tried.failures:
        return
    expected = min(plan.breakdown["failures"], 1)
    if bdtrc(tried.failures - 1, tried.units, expected) < _RARE and tried.failures > _MORE * expected * tried.units:
        who = f"{tried.failures:,} of the {counted(tried.units, 'unit')} in the file"
        safer = plan.safer and plan.safer.tried()
        yield Doubt(
            "more_failures",
            f"Under the best policy, {who} would have failed, where the fit expects {expected * tried.units:.2g}."
            + (f" Under the safer plan, {safer.failures or 'none'} would have." if safer else ""),
            f"the best policy would have let {who} fail",
        )


def wear_plan_cautions(plan: WearPlan) -> list[Doubt]:
    found, scatter = list(wearing_cautions(plan.wearing)), plan.wearing.fit.scatter
    if plan.replaces == "none" and plan.costs.down is not None and plan.best.status != "not_converged":
        found.append(
            Doubt(
                "left_down",
                "With no visits, a failed unit is never found, and stays down for ever. That is cheapest only because "
                f"a unit that is down costs {figure(plan.costs.down)} {per_unit(plan.wearing.readings.time_unit)}, "
                f"less than it takes to keep one working. Check {option('down_cost_rate')}, or leave it out if "
                "failures show themselves.",
                "it leaves failed units down for ever",
            )
        )
    found += _contradicted(plan)
    if plan.replaces == "worn" and scatter and scatter > _COARSE * plan.margin:
        found.append(
            Doubt(
                "coarse_gauge",
                f"The plan takes each reading as exact, but the gauge errs by about {scatter:.2g}, and the limit is "
                f"only {plan.margin:.2g} from the failure level. Repeat any reading that is near the limit.",
            )
        )
    return found
