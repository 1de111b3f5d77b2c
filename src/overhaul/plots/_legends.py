"""The words in the legends of the plots of fits."""

from collections.abc import Mapping
from typing import Any

from overhaul.fitting import Fit, RepairFit, WearFit
from overhaul.plots._axes import number, spell
from overhaul.plots._series import Series

_NAMES = {"weibull3": "Weibull", "weibull_mixture": "Weibull mixture", "weibull_competing": "Competing Weibulls"}
_LONGEST_LABEL = 30
_MOST_COVARIATES = 4


def points(series: Series, fit: Fit) -> str:
    label = f"{'all ' * bool(fit.modes)}records ({'product-limit' if series.is_exact else 'Turnbull'} estimate)"
    if series.left_out:
        label += f",\nwithout {number(series.left_out)} failed at ages with too few observed"
    return label


def line(series: Series, fit: Fit) -> str:
    return "all modes together" if fit.modes else f"{_family(series)}: {_parameters(series, fit)}"


def mode(series: Series, fit: Fit, start: float) -> str:
    label = f"mode {_plain(series.mode)}, {_family(series)}: {_parameters(series, fit)}"
    return label + f", of units that reach age {number(series.start)}" * (series.start != start)


def band(confidence: float, method: str) -> str:
    return f"{100 * confidence:g}% pointwise band ({'Wald' if method == 'wald' else 'likelihood ratio'})"


def title(fit: Fit, at: Mapping[str, Any], modes: int) -> str | None:
    """What was done to the ages, and whether some modes are not drawn."""
    lines = []
    if terms := fit._basis.terms:
        columns = {term.column: term for term in terms}
        given = [_value(name, at[name], columns[name].level is None) for name in columns if name in at]
        rest = [term for name, term in columns.items() if name not in at]
        means = [
            _plain(term.column) + f"\N{NO-BREAK SPACE}({number(term.mean)})" * (term.level is None) for term in rest
        ]
        if len(means) > _MOST_COVARIATES:
            means = [f"{len(means)} covariates"]
        given += [f"the mean{'s' * (len(rest) > 1)} of {', '.join(means)}"] * bool(means)
        lines.append(f"ages moved by the fit to {', '.join(given)}")
    if modes < len(fit.modes):
        lines.append(f"the {modes} of {len(fit.modes)} modes with the most failures are drawn")
    return "\n".join(lines) or None


def process(fit: RepairFit) -> str:
    """An effect is named only if the log has the work to which it applies."""
    shown = ["life_ratio"] if fit.life_ratio else ["repair_effect", *["overhaul_effect"] * bool(fit.overhauls)]
    law = {name: value for name, value in fit.parameters.items() if name not in shown}
    effects = (spell({name: getattr(fit, name)}) + " (fixed)" * (name not in fit.parameters) for name in shown)
    return f"{fit.family.capitalize()}: {spell(law)}, {', '.join(effects)}"


def wear(fit: WearFit) -> str:
    if fit.process == "gamma":
        return f"median of gamma wear: {spell(fit.parameters)}"
    if fit.process == "shocks":
        return f"median of shocks: {spell({'rate': fit.wear.rate, 'mean_damage': fit.wear.damage.mean()})}"
    first, last = number(fit.wear.values[-1]), number(fit.wear.values[0])
    return f"median of wear by state: rate {first}" + f" at first, {last} at last" * (len(fit.parameters) > 1)


def _value(name: str, value: Any, is_number: bool) -> str:
    return f"{_plain(name)} {number(float(value)) if is_number else _plain(value)}"


def _family(series: Series) -> str:
    return _NAMES.get(series.family, series.family.capitalize())


def _parameters(series: Series, fit: Fit) -> str:
    law: Any = series.law
    prefix = "" if series.mode is None else f"{series.mode}."

    def spelled(part: Any, prefix: str) -> str:
        values = part._parameters()
        return ", ".join(spell({name: values[name]}) + mark(prefix + name) for name in values)

    def mark(name: str) -> str:
        return " (fixed)" * (name in fit._basis.fixed)

    if not hasattr(law, "laws"):
        return spelled(law, prefix)
    parts = [spelled(part, f"laws.{place}.") for place, part in enumerate(law.laws)]
    if series.family == "weibull_mixture":
        shares = (f"{100 * weight:.3g}%{mark('weights.0')}" for weight in law.weights)
        parts = [f"{share} with {part}" for share, part in zip(shares, parts, strict=True)]
    return ";\n".join(parts)


def _plain(label: Any) -> str:
    """A user's label on one short line, which Matplotlib does not take for a formula."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(label))
    return (text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…").replace("$", r"\$")
