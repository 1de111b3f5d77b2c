"""The highest interior maximum of a likelihood: where each form of law starts, and what it means if none is found."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from overhaul._core import Array
from overhaul._ext.fitting.maximum import Maximum
from overhaul.fitting._forms import FORMS
from overhaul.fitting._problem import MOST_PART_SHAPE, Problem
from overhaul.laws import Gompertz

_MOST_SCOUTED = 3000  # records on which the starts of two parts are followed; the best ends then get all the records
_FLAT = "the likelihood is too flat to fix the parameters"
_TIES_FIRST = ("count", "after", "entry", "time")  # keys of a sort that the order of the records does not sway
_LOCATIONS = np.linspace(-7, 12, 20)  # logits of the location's share of the first failure


class NoSummitError(Exception):
    """Its argument is the reason."""


def summit(problem: Problem) -> Array:
    """The point of the estimate."""
    plain = _plain_point(problem)
    if problem.form.has_parts:
        return _of_two_parts(problem, plain)
    if problem.form.joining == "located" and "location" not in problem.fixed:
        return _with_location(problem, plain)
    if problem.form.joining == "located":
        plain = _before_failures(problem, plain)
    elif problem.matrix.shape[1] and problem.is_free.all():
        plain = _with_effects(problem, plain)
    ending, point = _climb(problem, plain)
    if ending != "summit":
        raise NoSummitError(_runaway(problem, point))
    return point


def rivals(problem: Problem) -> list[Array]:
    """Every interior maximum that the starts of two parts lead to. Other forms are taken to have one."""
    return _two_part_summits(problem, _plain_point(problem))[0] if problem.form.has_parts else []


def _climb(problem: Problem, start: Array, held: tuple[int, ...] = ()) -> tuple[str, Array]:
    least = problem.least.copy()
    least[list(held)] = problem.most[list(held)]
    ending, point = problem.likelihood.climb(problem.held(start), least, problem.most)
    if ending == "summit" and not held and len(problem.free):
        # The likelihood hardly changes over a range in which the law changes out of all recognition.
        flattest = np.linalg.eigvalsh(problem.information(point)[1])[0]
        ending = ending if flattest > 1e-7 * min(1, problem.sample.failures) else "stalled"
    return ending, point


def _plain_point(problem: Problem) -> Array:
    """The fit of the family by itself, or failing that a guess; any other parameter is 0."""
    point, family = np.zeros(problem.likelihood.size), problem.form.family
    point[1] = np.log(problem.lifetimes["time"].max()) - problem.sample.log_reference
    if (maximum := Maximum(problem.sample, family._kind)).outcome == "found":
        with suppress(ValueError):
            _, shape, scale, _ = family(*maximum.estimate()[0])._columns()
            point[:2] = np.log(shape), np.log(scale) - problem.sample.log_reference
    held = problem.held(point)
    if held[0] != point[0] and not problem.form.has_parts:  # a narrow law must not overflow at the oldest unit
        point[1] = np.log(problem.lifetimes["time"].max()) - problem.sample.log_reference
    if held[1] != point[1]:
        point[0] = min(point[0], 0)
    return point


def _with_effects(problem: Problem, plain: Array) -> Array:
    """One step of Newton's method with the shape held, which halves the climb; a step in all of them overshoots."""
    _, gradient, hessian = problem.likelihood(plain)
    rest = problem.free[problem.free > 0]
    with suppress(np.linalg.LinAlgError):
        step = np.linalg.solve(-hessian[np.ix_(rest, rest)], gradient[rest])
        if step @ gradient[rest] > 0 and abs(step).max() * np.exp(plain[0]) < 1:  # the hazards change but little
            plain = plain.copy()
            plain[rest] += step
    return plain


def _runaway(problem: Problem, point: Array) -> str:
    """Why a climb ended as it did."""
    own = len(problem.form.parameters)
    coefficients = [each for each in problem.parameters[own:] if each.name not in problem.fixed]
    information = problem.information(point)[1]
    if abs(point[0]) > np.log(1e4) and problem.form.family is not Gompertz and 0 in problem.free and coefficients:
        return "the covariates foretell every failure exactly; there are too few failures for so many"
    if coefficients and np.isfinite(information).all():
        flattest = abs(np.linalg.eigh(information)[1][-len(coefficients) :, 0])
        if flattest.max() > 0.05:
            return (
                f"the effect of covariate {coefficients[int(flattest.argmax())].name!r} grows without limit, as it "
                "does if all the failures lie at one end of its range"
            )
    if 0 in problem.free and not problem.least[0] < point[0] < problem.most[0]:
        return "the likelihood keeps rising as the shape runs toward its limit"
    return _FLAT


def _highest(problem: Problem, points: list[Array]) -> Array | None:
    return max(points, key=lambda point: problem.likelihood(point)[0], default=None)


def _with_location(problem: Problem, plain: Array) -> Array:
    """The profile of the location is walked toward the first failure, and each turn of it is climbed."""
    point = plain.copy()
    point[2] = -np.inf
    ending, point = _climb(problem, point, (2,))
    if ending != "summit":
        raise NoSummitError(_runaway(problem, point))
    level, found, last, slopes = problem.likelihood(point)[0], [], point, [0.0]
    for share in _LOCATIONS:
        start = last.copy()
        start[2] = _first_failure(problem, last) - np.log1p(np.exp(-share))
        ending, point = _climb(problem, start, (2,))
        if ending != "summit":
            break
        slopes.append(problem.likelihood(point)[1][2])
        # Covariates move the first failure as they go, so the walk may end short of a turn.
        is_ahead = problem.matrix.shape[1] and share in _LOCATIONS[7:14:3] and slopes[-1] > 0
        if slopes[-2] > 0 >= slopes[-1] or is_ahead:
            starts = (point,) if is_ahead else (last, point)
            found += [end for ending, end in (_climb(problem, at) for at in starts) if ending == "summit"]
        last = point
    if (best := _highest(problem, found)) is not None and problem.likelihood(best)[0] > level:
        return best
    if len(slopes) > 1 and slopes[1] <= 0:
        raise NoSummitError("they show no age before which nothing fails, so fit the weibull law")
    raise NoSummitError(
        "the likelihood keeps rising as the location nears the first failure; fix the location, or fit the weibull law"
    )


def _before_failures(problem: Problem, plain: Array) -> Array:
    """A start at which a fixed location lies before every failure. Covariates are led there by stages."""
    point = problem.held(plain)
    if not problem.matrix.shape[1]:
        if problem.fixed["location"] < problem.first_age:
            return point
        raise NoSummitError("the fixed location must lie before the first failure")
    target, point[2] = point[2], -np.inf
    for _ in range(50):
        ending, point = problem.likelihood.climb(point, problem.least, problem.most)
        if ending != "summit" and point[2] == -np.inf:
            raise NoSummitError(_runaway(problem, point))
        if target < (first := _first_failure(problem, point)) - 1e-9:
            return point
        if ending != "summit":
            break
        point[2] = np.logaddexp(point[2] + np.log(0.1), first + np.log(0.9))
    raise NoSummitError("the fixed location must lie before the first failure, at the means of the covariates")


def _first_failure(problem: Problem, point: Array) -> float:
    given = problem.lifetimes
    counts = (given["failed"] == 1) & (given["count"] > 0)
    ages = np.log(given["time"][counts]) - problem.matrix[counts] @ point[3:]
    return float(ages.min()) - problem.sample.log_reference


def _of_two_parts(problem: Problem, plain: Array) -> Array:
    found, level = _two_part_summits(problem, plain)
    if (best := _highest(problem, found)) is None or not problem.likelihood(best)[0] > level:
        raise NoSummitError(
            "from every start the two parts merge, one vanishes, or one narrows to a spike with a shape above "
            f"{MOST_PART_SHAPE:g}; the records do not show two parts, so fit the weibull law"
        )
    return best


def _two_part_summits(problem: Problem, plain: Array) -> tuple[list[Array], float]:
    """The distinct maxima, and the log-likelihood of one part alone, which an estimate must pass."""
    own = len(problem.form.parameters)
    single = Problem(FORMS["weibull"], problem.terms, problem.lifetimes, problem.matrix, problem.fixed, problem.sample)
    alone = single.held(np.append(plain[:2], plain[own:]))
    if problem.matrix.shape[1]:
        ending, point = _climb(single, alone)
        alone = point if ending == "summit" else alone
        plain = np.concatenate([alone[:2], plain[2:own], alone[2:]])
    level = single.likelihood(alone)[0] if problem.is_free[:own].all() else -np.inf
    scout = _thinned(problem)
    shift = np.zeros(len(plain))
    shift[[1, 3]] = scout.sample.log_reference - problem.sample.log_reference
    ends = [_climb(scout, start - shift) for start in _two_part_starts(problem, plain)]
    found = [_in_order(problem, point + shift) for ending, point in ends if ending == "summit"]
    if scout is not problem:
        # What a few records cannot tell apart, all of them may.
        found += [point + shift for ending, point in ends[:2] if not found and np.isfinite(point).all()]
        best = sorted(_distinct(found), key=lambda point: -scout.likelihood(point - shift)[0])[:3]
        found = [_in_order(problem, end) for ending, end in (_climb(problem, at) for at in best) if ending == "summit"]
    return _distinct(found), level


def _distinct(points: list[Array]) -> list[Array]:
    return list({tuple(np.round(point[:4], 3)): point for point in points}.values())


def _thinned(problem: Problem) -> Problem:
    """A like problem on fewer records: even steps through the failures and the suspensions, each in order of age."""
    given = problem.lifetimes
    if len(given["time"]) <= _MOST_SCOUTED:
        return problem
    rows, counts = [], []
    for kind in (0, 1):
        own = np.flatnonzero((given["failed"] == kind) & (given["count"] > 0))
        own = own[np.lexsort([*problem.matrix[own].T, *(given[name][own] for name in _TIES_FIRST)])]
        if len(own):
            sums, steps = np.cumsum(given["count"][own]), _MOST_SCOUTED // 2
            chosen, times = np.unique(
                own[np.searchsorted(sums, (np.arange(steps) + 0.5) * sums[-1] / steps)], return_counts=True
            )
            rows.append(chosen)
            counts.append(times * sums[-1] / steps)
    kept = np.concatenate(rows)
    fewer = {name: column[kept] for name, column in given.items()} | {"count": np.concatenate(counts)}
    return Problem(problem.form, problem.terms, fewer, problem.matrix[kept], problem.fixed)


def _two_part_starts(problem: Problem, plain: Array) -> Iterator[Array]:
    """A wide part with a narrow one; then the failures before an age, with those after it."""
    given, (shape, scale) = problem.lifetimes, plain[:2]
    counts = (given["failed"] == 1) & (given["count"] > 0)
    coefficients = plain[len(problem.form.parameters) :]
    ages = np.log(given["time"][counts]) - problem.matrix[counts] @ coefficients - problem.sample.log_reference
    order = np.lexsort([given["count"][counts], ages])
    ages, weights = ages[order], given["count"][counts][order]
    below = (np.cumsum(weights) - weights / 2) / weights.sum()
    starts = [(shape - gap, scale + gap, shape + gap, scale, 0.0) for gap in (0.5, 1.0)]
    for share in (0.1, 0.25, 0.5, 0.75, 0.9):
        if 0 < (split := int(np.searchsorted(below, share))) < len(ages):
            early, late = _by_moments(ages[:split], weights[:split]), _by_moments(ages[split:], weights[split:])
            failed = -np.expm1(-np.exp(np.clip(np.exp(shape) * (ages[split] - scale), -30, 1)))
            odds = float(np.log(failed / (1 - failed)))
            if problem.form.joining == "competing":  # the early part has brought only so many failures by then
                early = early[0], ages[split] - odds / np.exp(early[0])
            starts += [(*early, *late, odds), (*early, shape, scale, odds), (shape, scale, *late, odds)]
    for start in starts:
        for parts in (start[:4], (*start[2:4], *start[:2]))[: 1 + bool(problem.fixed)]:
            point = plain.copy()
            point[:4] = parts
            point[[0, 2]] = np.clip(point[[0, 2]], np.log(0.1), np.log(MOST_PART_SHAPE / 4))
            if problem.form.joining == "mixed":
                point[4] = start[4] if parts == start[:4] else -start[4]
            yield point


def _by_moments(ages: Array, weights: Array) -> tuple[float, float]:
    """The logarithms of the shape and the scale of a Weibull law, from those of some failures."""
    mean = np.average(ages, weights=weights)
    shape = np.pi / np.sqrt(6 * np.average((ages - mean) ** 2, weights=weights) + 0.05)
    return float(np.log(shape)), float(mean + np.euler_gamma / shape)


def _in_order(problem: Problem, point: Array) -> Array:
    """A mixture's parts by scale, and competing parts by shape, unless the user has named one by fixing it."""
    key = int(problem.form.joining == "mixed")
    if point[key] <= point[2 + key] or not problem.is_free[: len(problem.form.parameters)].all():
        return point
    swapped = point.copy()
    swapped[:4] = point[[2, 3, 0, 1]]
    swapped[4 : 4 + key] *= -1
    return swapped
