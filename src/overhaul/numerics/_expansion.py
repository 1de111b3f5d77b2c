"""Sums of exponentials, and the partial fractions that give them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from overhaul._core import FINITE, TIME, Array, Numbers, warn_unless
from overhaul._ext.transforms import rational, residues
from overhaul.numerics._roots import all_roots, repeated_roots

_MOST_DEGREE = 500
_SAME_DECAY = 1e-9  # of the poles' size


@dataclass(frozen=True, eq=False, repr=False)
class Expansion:
    """A function of time that is a sum of exponential terms.

    `partial_fractions` and `ImperfectRepair.expansion` return it. For t >= 0,

        f(t) = constant + Σ residues[i] · t ** powers[i] · exp(poles[i] · t).

    Call it for values, and print it for the formula; `f"{expansion:.8g}"` chooses the digits.

    Complex poles come in conjugate pairs, and each pair makes a wave. A repeated pole is listed once for each power,
    and poles too close to tell apart in floating point are listed as one, with further powers. The slowest decay comes
    first. Decays that agree to nine digits go by rising frequency, then by power, and a pole above the real axis
    precedes its conjugate.

    Attributes
    ----------
    poles : ndarray of complex
        The rate in each term's exponent, per unit of time. A term dies away if the real part is negative.
    residues : ndarray of complex
        The coefficient of each term, in the unit of f over that of time to the term's power.
    powers : ndarray of int
        The power of t in each term.
    constant : float
        The steady availability, in a result of `ImperfectRepair.expansion`. `partial_fractions` leaves it at 0, and
        lists any constant as a term whose pole is 0.
    error : float
        An estimate of the largest absolute error, in the unit of f.
    """

    poles: NDArray[np.complex128]
    residues: NDArray[np.complex128]
    powers: NDArray[np.intp]
    constant: float
    error: float

    def __call__(self, t: ArrayLike) -> Numbers:
        """The value of the function at a time.

        Parameters
        ----------
        t : float or array_like
            The time, 0 or more, in the unit that the poles are rates of.

        Returns
        -------
        float or ndarray
            The value f(t).

        Raises
        ------
        ValueError
            If `t` is negative or NaN.
        """
        times = TIME.check("t", t)
        rows = np.column_stack([self.poles.real, self.poles.imag, self.residues.real, self.residues.imag, self.powers])
        values = self.constant + residues.evaluate(rows, np.minimum(np.atleast_1d(times), 1e300))
        return float(values[0]) if isinstance(times, float) else values

    def __format__(self, spec: str) -> str:
        spec = spec or ".5g"
        terms = [f"{self.constant:{spec}}"] if self.constant or not len(self.poles) else []
        for pole, residue, power in zip(self.poles, self.residues, self.powers, strict=True):
            if pole.imag < 0:
                continue
            factors = [f"{residue.real:{spec}}"]
            if pole.imag > 0:
                waves = [
                    f"{size:{spec}} {wave}({pole.imag:{spec}} t)"
                    for size, wave in ((2 * residue.real, "cos"), (-2 * residue.imag, "sin"))
                    if abs(size) >= 1e-13 * abs(residue)
                ]
                factors = waves if len(waves) == 1 else [f"({' + '.join(waves)})"]
            factors += ["t" if power == 1 else f"t^{power}"] if power else []
            factors += [f"exp({pole.real:{spec}} t)"] if abs(pole.real) > 1e-15 * abs(pole) else []
            terms.append(" ".join(factors))
        return " + ".join(terms).replace("+ -", "- ")

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return f"<Expansion {self}>"


def expansion_from(rows: Array, error: float, constant: float = 0.0) -> Expansion:
    """From a kernel's rows of pole, coefficient and power. The slowest terms come first, in exact conjugate pairs."""
    rows = rows[rows[:, 1] >= 0]
    rows = np.vstack([rows, rows[rows[:, 1] > 0] * [1, -1, 1, -1, 1]])
    rows = rows[np.argsort(-rows[:, 0])]
    # Real parts that are equal differ by rounding, which must not decide the order.
    size, rank = np.hypot(rows[:, 0], rows[:, 1]), np.zeros(len(rows))
    rank[1:] = np.cumsum(-np.diff(rows[:, 0]) > _SAME_DECAY * np.maximum(size[1:], size[:-1]))
    rows = rows[np.lexsort((-rows[:, 1], rows[:, 4], -rows[:, 0], abs(rows[:, 1]), rank))]
    parts: list[Any] = [rows[:, 0] + 1j * rows[:, 1], rows[:, 2] + 1j * rows[:, 3], rows[:, 4].astype(np.intp)]
    for part in parts:
        part.flags.writeable = False
    return Expansion(parts[0], parts[1], parts[2], constant, error)


def _polynomial(name: str, coefficients: ArrayLike) -> Array:
    array = np.atleast_1d(FINITE.check(name, coefficients))
    if array.ndim != 1 or not 0 < len(array) <= _MOST_DEGREE + 1:
        raise ValueError(f"{name} must be a list of 1 to {_MOST_DEGREE + 1} coefficients, got shape {array.shape}")
    return np.array(array[np.argmax(array != 0) :] if array.any() else array[:0])


def partial_fractions(numerator: ArrayLike, denominator: ArrayLike) -> Expansion:
    """The function of time whose Laplace transform is the ratio of two polynomials, as a formula.

    Parameters
    ----------
    numerator : array_like
        The real coefficients of the upper polynomial, with the highest power first. Its degree must be below that of
        `denominator`.
    denominator : array_like
        The real coefficients of the lower polynomial, with the highest power first. Its degree is at most 500.

    Returns
    -------
    Expansion
        The function, which you can call and print. Poles that cancel against zeros are left out.

    Raises
    ------
    ValueError
        If either is not a list of 1 to 501 finite numbers, `denominator` is zero, or `numerator` does not have the
        lower degree.

    Warns
    -----
    AccuracyWarning
        If the terms cancel each other so far that the error may be above 1e-9 of the function's size.

    Examples
    --------
    >>> print(partial_fractions([1], [1, 2, 1]))
    1 t exp(-1 t)
    """
    top, bottom = _polynomial("numerator", numerator), _polynomial("denominator", denominator)
    if not len(bottom):
        raise ValueError("denominator must not be zero")
    if len(top) >= len(bottom):
        raise ValueError("numerator must have a lower degree than denominator, or the inverse holds an impulse")
    if not len(top):
        return expansion_from(np.empty((0, 5)), 0.0)
    with np.errstate(over="ignore"):
        FINITE.check("denominator, divided by its first coefficient,", bottom / bottom[0])
    expansion, size = _expand(top, bottom, all_roots(bottom))
    if not expansion.error <= 1e-12 * size and (roots := repeated_roots(bottom)) is not None:
        expansion, size = min((expansion, size), _expand(top, bottom, roots), key=lambda found: found[0].error)
    if not expansion.error <= 1e-9 * size:
        why = (
            f"its poles are so many or so close that the terms cancel, and may be off by {expansion.error:.1g}; for "
            "values, give invert_laplace the transform as a product of its factors"
        )
        warn_unless(False, "partial_fractions", why=why)
    return expansion


def _geometric(low: float, high: float, count: int) -> Array:
    """As `np.geomspace`, which takes longer than the expansion does."""
    return np.asarray(np.exp(np.log(low) + np.arange(count) * ((np.log(high) - np.log(low)) / (count - 1))))


def _expand(top: Array, bottom: Array, roots: NDArray[np.complex128]) -> tuple[Expansion, float]:
    """The expansion, and the size of its function."""
    expansion = expansion_from(*rational.expand_ratio(top, bottom, roots.view(float)))
    sizes = abs(roots[roots != 0]) if roots.any() else np.ones(1)
    times = _geometric(0.01 / sizes.max(), len(roots) / sizes.min(), 200)
    decays = -expansion.poles.real
    if (decays > _SAME_DECAY * abs(expansion.poles)).all() and len(decays):  # a wave may swell long after it starts
        times = np.append(times, _geometric(0.1, len(roots), 50) / decays.min())
    return expansion, float(np.max(abs(expansion(times))))
