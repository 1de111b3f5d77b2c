"""A fitted life with its bounds, put into words for a person."""

import math
from collections.abc import Iterator, Sequence

from overhaul._files import figure, option
from overhaul._planning import Estimate, FittedLaw, Life, Ranking, family_name
from overhaul.cli._fit_result import Result
from overhaul.cli._law_report import Part, effect, law_lines, parts
from overhaul.cli._on_records import group_lines, records_lines
from overhaul.cli._output import printable
from overhaul.cli._report import Line, table
from overhaul.fitting import Records
from overhaul.fitting._internal import FORMS

_AS_GOOD, _CLEARLY_BETTER = 2, 6  # gaps in AIC
_HAVE_A_HINT = {"poor_fit", "groups_differ"}  # cautions that say better what to try next


def report(path: str, records: Records, results: Sequence[Result]) -> Iterator[Line]:
    yield from records_lines(path, records)
    for result in results:
        yield from group_lines(result, "No fit", _life(result))


def _life(result: Result) -> Iterator[Line]:
    life = result.life
    if life and life.fitted and life.ranking:
        yield from law_lines(result.records, life.fitted, is_brief=True)
        yield from _parameters(result, life, life.fitted)
        yield Line("B10 life", _age(result, life.b10, ", by which a tenth of units fail"), "bold")
        yield Line("Mean life", _age(result, life.mean), "bold")
        yield from _compared(result, life.fitted, life.ranking)
    elif life:
        yield from _bounds(result, life)


def _level(result: Result) -> str:
    return f"{100 * result.confidence:g}%"


def _number(value: float | None) -> str:
    return "no limit" if value == math.inf else "no lower limit" if value == -math.inf else figure(value or 0)


def _span(estimate: Estimate) -> str:
    return " to ".join(map(_number, estimate.interval)) if estimate.interval else "not computed"


def _with_unit(result: Result, value: float) -> str:
    return "infinite" if value == math.inf else f"{figure(value)} {result.records.time_unit or ''}".rstrip()


def _age(result: Result, estimate: Estimate, meaning: str = "") -> str:
    value, records = estimate.value or 0, result.records
    text = f"{_with_unit(result, value)} ({_level(result)} interval {_span(estimate)}){meaning}"
    if value > (oldest := records.time[records.count > 0].max()):
        text += f". That is beyond the oldest unit on record ({figure(oldest)}), so it rests on the law's form."
    return text


def _parameters(result: Result, life: Life, fitted: FittedLaw) -> Iterator[Line]:
    pieces = parts(fitted)
    titles = {name: f"{part.title} {short}".strip() for part in pieces for short, name in part.names.items()}
    titles |= {"weights.0": "Part 1 share"} if fitted.fit.family == "weibull_mixture" else {}
    titles |= {
        x.name: f"{x.mode} {x.name[len(x.mode) + bool(x.mode) :]} coefficient".strip() for x in fitted.coefficients
    }
    rows = [
        [printable(titles[name]), _number(each.value), "fixed" if name in fitted.fixed else _span(each)]
        for name, each in life.parameters.items()
    ]
    yield from table("Parameters", [["name", "estimate", f"{_level(result)} interval"], *rows], 1)
    for place, part in enumerate(pieces):
        yield Line(
            "" if place else "Shape", f"{part.title}: " * bool(part.title) + _meaning(result, life, fitted, part)
        )
    for place, each in enumerate(fitted.coefficients):
        value, interval = life.parameters[each.name]
        yield Line("" if place else "Effects", effect(each, value or 0, interval))


def _meaning(result: Result, life: Life, fitted: FittedLaw, part: Part) -> str:
    """How the failure rate goes with age."""
    if part.family == "exponential":
        return "This law assumes that the failure rate is the same at every age, so it cannot show wear-out."
    if part.family == "gompertz":
        return "This law assumes wear-out: its failure rate rises ever faster with age."
    if part.family == "lognormal":
        return "This law assumes that the failure rate rises to a peak, and then falls among the oldest units."
    shape, interval = life.parameters[part.names["shape"]]
    is_fixed = part.names["shape"] in fitted.fixed
    low, high = interval or ((shape or 0,) * 2 if is_fixed else (0, math.inf))
    start = "As fixed, the shape is" if is_fixed else "The shape is"
    if low > 1 and part.family == "loglogistic":
        text = f"{start} above 1, so the failure rate rises to a peak, and then falls among the oldest units."
    elif low > 1:
        text = f"{start} above 1, so the failure rate rises with age: units wear out."
    elif high < 1 or (high == 1 and part.family == "loglogistic"):
        text = f"{start} below 1, so the failure rate falls with age: failures come early, and not from wear."
    elif low == high:
        text = f"{start} 1, so the failure rate is the same at every age."
    else:
        text = "The records allow a shape of 1, so they cannot tell whether the failure rate rises or falls with age."
    if "location" in part.names:
        location = _with_unit(result, life.parameters[part.names["location"]].value or 0)
        text = f"Under this law no unit fails before {location}. From then on, {text[0].lower()}{text[1:]}"
    return text


def _compared(result: Result, fitted: FittedLaw, ranking: Ranking) -> Iterator[Line]:
    best, own = ranking.fits[0], fitted.fit
    rows = [[family_name(fit.family), f"{fit.aic:,.1f}", f"{fit.aic - best.aic:,.1f}"] for fit in ranking.fits]
    shown = "shown above" + ", with fixed values" * bool(fitted.fixed)
    remarks = [
        shown if fit is own else "lowest AIC" if fit is best else "about as good" * (fit.aic < best.aic + _AS_GOOD)
        for fit in ranking.fits
    ]
    yield from table("Compared", [["family", "AIC", "above lowest"], *rows], 1, ["", *remarks])
    if missing := [family_name(x) for x in ranking.missing if not (own.modes and FORMS[x].has_parts)]:
        yield Line("", f"No estimate: {', '.join(missing)}.")
    if own.aic > best.aic + _CLEARLY_BETTER and not {x.kind for x in result.cautions} & _HAVE_A_HINT:
        flags = option("family", best.family) + " without --fixed" * bool(fitted.fixed)
        yield Line("", f"The {family_name(best.family)} law fits clearly better. To see it, give {flags}.")


def _bounds(result: Result, life: Life) -> Iterator[Line]:
    shape = _number(life.parameters["shape"].value)
    yield Line(
        "Weibayes bound",
        f"No unit failed, so the records give only lower bounds. They hold with {_level(result)} confidence, if the "
        f"law is Weibull with a shape of {shape}.",
    )
    for label, each in ("Scale", life.parameters["scale"]), ("B10 life", life.b10), ("Mean life", life.mean):
        yield Line(label, f"at least {_with_unit(result, each.interval[0] if each.interval else 0)}", "bold")
