"""Volterra equations of the second kind, with kernels given as functions."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from overhaul._core import (
    FINITE,
    TOLERANCE,
    Array,
    Domain,
    Numbers,
    common_shape,
    inner_points,
    require,
    shapes_of,
    vectorised,
    warn_unless,
)
from overhaul._ext.equations.smooth_kernels import SmoothKernel
from overhaul._ext.equations.solutions import SolvedFunction
from overhaul._ext.equations.user_kernels import Solution

Kernel: TypeAlias = Callable[[Array, Array], ArrayLike]
_Solver: TypeAlias = Callable[[float, float, float], Solution]

_ITERATIONS = Domain("a whole number from 1 to 200", 1.0, 200.0, whole=True)
# The widest panel, as a share of the range. The last may be a tenth wider, and no two nodes are more than 0.105 of a
# panel apart, so every stretch of a hundredth of the range holds one.
_WIDEST = 1 / 12


@dataclass(frozen=True)
class _Problem:
    kernel: Callable[..., Array]
    a: float
    b: float
    breakpoints: Array
    rtol: float
    singular: bool

    @classmethod
    def pose(cls, kernel: Kernel, a: float, b: float, breakpoints: ArrayLike, rtol: float) -> _Problem:
        a, b = FINITE.check_scalar("a", a), FINITE.check_scalar("b", b)
        require(0 < b - a < np.inf, "b", "above a", b)
        # A kernel is singular on the diagonal if it still changes much between two points that are next to it.
        x = a + (b - a) * np.array([0.11, 0.37, 0.62, 0.93])
        gap = max(abs(a), abs(b)) * 2.0**-40
        call = vectorised("kernel", kernel)
        near, nearer, far = [call(x, np.maximum(x - gap * step, a)) for step in (1, 1 / 16, 2**20)]
        singular = abs(nearer - near) > np.maximum(1e-6 * abs(far), 1e-4 * abs(near - far))
        points = inner_points(breakpoints, a, b)
        return cls(call, a, b, points, TOLERANCE.check_scalar("rtol", rtol), bool(singular.any()))

    def check(self, name: str, x: ArrayLike) -> Numbers:
        return Domain(f"between a = {self.a!r} and b = {self.b!r}", self.a, self.b).check(name, x)

    def solve(
        self, start: float, forcing: Callable[[Array], Array], what: str, applications: int | None = None
    ) -> tuple[SolvedFunction, float]:
        """u = forcing + K u on [start, b]; or, given `applications`, K applied so many times to the forcing."""
        if applications is None and self._smooth and (solution := self._smooth.solve(start, forcing, self.rtol)):
            return solution, solution.error
        return self._verified(self._solver(start, forcing, applications), what)

    @cached_property
    def _smooth(self) -> SmoothKernel | None:
        if self.singular or len(self.breakpoints) or max(abs(self.a), abs(self.b)) > 10 * (self.b - self.a):
            return None
        return SmoothKernel(self.kernel, self.a, self.b)

    def _solver(self, start: float, forcing: Callable[[Array], Array], applications: int | None) -> _Solver:
        points = self.breakpoints[self.breakpoints > start].tolist()

        def solve(rtol: float, diagonal: float, first_step: float) -> Solution:
            steps = first_step * (self.b - start), _WIDEST * (self.b - self.a)
            settings = start, self.b, points, rtol, diagonal if self.singular else 0.0, *steps
            solution = Solution(self.kernel if applications is None else None, forcing, None, *settings)
            for _ in range(applications or 0):
                solution = Solution(self.kernel, None, solution, *settings)
            return solution

        return solve

    def _verified(self, solve: _Solver, what: str) -> tuple[Solution, float]:
        """Solve on two meshes. Their difference shows how the equation amplifies errors, which no panel can tell."""
        tolerance = max(1e-3 * self.rtol, 2e-14)
        solution, rough = solve(tolerance, 2.0**-30, 0.08), solve(10 * tolerance, 2.0**-28, 0.05)
        mesh = solution.mesh()
        # Narrow panels lie on a jump or a singularity, where there is nothing to compare.
        wide = np.diff(mesh) > 1e-6 * (mesh[-1] - mesh[0])
        x = (mesh[:-1, None] + np.diff(mesh)[:, None] * np.array([0.13, 0.41, 0.77, 0.999]))[wide].ravel()
        values = solution(x)
        size = float(np.max(abs(values)))
        error = 4 * float(np.max(abs(values - rough(x)))) + (3 * solution.error + 2 * tolerance) * size
        # Far from 0, floats place x too coarsely for a steep solution.
        rises = abs(np.diff(values.reshape(-1, 4)) / np.diff(x.reshape(-1, 4)))
        error += float(np.max(rises.max(axis=1) * np.spacing(abs(x[::4]))))
        if not error <= self.rtol * size:
            warn_unless(False, what, self.rtol, why=self._advice(error / size if size else np.inf))
        return solution, error

    def _advice(self, reached: float) -> str:
        looser = f"loosen rtol to {2 * reached:.1g}" if reached < 0.05 else "shorten [a, b]"
        if min(abs(self.a), abs(self.b)) > 10 * (self.b - self.a):
            return f"floats are too coarse so far from 0; shift x and y so that a is 0, or {looser}"
        if self.singular:
            return f"floats cannot resolve the kernel's singularity on the diagonal; {looser}"
        return (
            "the equation amplifies rounding, or a function is too steep for floats; remove any singularity by a "
            f"change of variable, or {looser}"
        )


class VolterraSolution:
    """The function u(x) that `solve_volterra` returns. Call it for its values between a and b.

    Attributes
    ----------
    error : float
        An estimate of the largest absolute error, in the unit of u.
    """

    def __init__(self, problem: _Problem, solution: SolvedFunction, error: float) -> None:
        self._problem, self._solution = problem, solution
        self.error = error

    def __repr__(self) -> str:
        return f"<VolterraSolution on [{self._problem.a:g}, {self._problem.b:g}], error {self.error:.1g}>"

    def __call__(self, x: ArrayLike) -> Numbers:
        """The value of the solution at a point.

        Parameters
        ----------
        x : float or array_like
            The point, between `a` and `b` and in their unit.

        Returns
        -------
        float or ndarray
            The value u(x), in the unit of the forcing.

        Raises
        ------
        ValueError
            If `x` is not between `a` and `b`.
        """
        points = np.asarray(self._problem.check("x", x))
        values = self._solution(points.ravel()).reshape(points.shape)
        return values if values.ndim else float(values)


class KernelSolution:
    """The function of x and y that `resolvent` and `iterated_kernel` return. Call it for its values.

    It is solved along x, once for each y that is asked for, so many different y take longer than many x.

    Attributes
    ----------
    error : float
        An estimate of the largest absolute error, in the function's own unit. It covers the y asked for so far and
        three that are solved at the start, so it can grow with use.
    """

    def __init__(self, problem: _Problem, applications: int | None, what: str) -> None:
        self._problem, self._applications, self._what = problem, applications, what
        self._column = lru_cache(maxsize=1024)(self._solve)
        self.error = 0.0
        for share in (0.0, 0.25, 0.625):
            self._column(problem.a + share * (problem.b - problem.a))

    def __repr__(self) -> str:
        return f"<KernelSolution on [{self._problem.a:g}, {self._problem.b:g}], error {self.error:.1g}>"

    def _solve(self, y: float) -> SolvedFunction:
        problem = self._problem
        above = np.nextafter(y, np.inf)
        solution, error = problem.solve(
            y, lambda x: problem.kernel(np.maximum(x, above), np.full_like(x, y)), self._what, self._applications
        )
        self.error = max(self.error, error)
        return solution

    def __call__(self, x: ArrayLike, y: ArrayLike) -> Numbers:
        """The value of the function at a pair of points.

        Parameters
        ----------
        x : float or array_like
            The later point, between `a` and `b` and in their unit.
        y : float or array_like
            The earlier point, in the same range.

        Returns
        -------
        float or ndarray
            The value, which is 0 for y > x.

        Raises
        ------
        ValueError
            If `x` or `y` is not between `a` and `b`, they do not broadcast together, or the solution for a new y meets
            a limit of `solve_volterra`.

        Warns
        -----
        AccuracyWarning
            If the error for a new y may be above what `rtol` allows.
        """
        given = {"x": self._problem.check("x", x), "y": self._problem.check("y", y)}
        shape = common_shape(shapes_of(given))
        xs, ys = (np.broadcast_to(points, shape).ravel() for points in given.values())
        values = np.zeros(len(xs))
        # On the diagonal, and for the first iterate, nothing is added to the kernel itself.
        bare = np.flatnonzero(ys <= xs if self._applications == 0 else (ys == xs) & (self._applications is None))
        if len(bare):
            values[bare] = self._problem.kernel(xs[bare], ys[bare])
        below = np.flatnonzero((ys < xs) & (self._applications != 0))
        below = below[np.argsort(ys[below])]
        for group in np.split(below, np.flatnonzero(np.diff(ys[below])) + 1) if len(below) else ():
            values[group] = self._column(float(ys[group[0]]))(xs[group])
        return values.reshape(shape) if shape else float(values[0])


def solve_volterra(
    kernel: Kernel,
    forcing: Callable[[Array], ArrayLike],
    a: float,
    b: float,
    *,
    breakpoints: ArrayLike = (),
    rtol: float = 1e-9,
) -> VolterraSolution:
    """Solve an equation in which a function depends on its own earlier values.

        u(x) = forcing(x) + ∫ₐˣ kernel(x, y) u(y) dy,   for x from a to b.

    This is a Volterra equation of the second kind, of which the renewal equation is an example. The kernel says how
    much the value at y adds to that at x.

    A step, peak or band in x, y or x - y is sure to be seen if it is as wide as a hundredth of b - a. A narrower one
    can be missed without a warning, unless it is among the `breakpoints`.

    Parameters
    ----------
    kernel : callable
        The function K(x, y), per unit of y. It is called with two arrays, and only for y <= x. It may have an
        integrable power or logarithmic singularity where y = x.
    forcing : callable
        The part of u that does not depend on its earlier values, in the unit of u. It is called with an array, and
        returns a value for each element, or one number if it is constant.
    a : float
        The start of the range, in the unit of x and y. It is finite.
    b : float
        The end of the range, in the same unit. It is finite and above `a`.
    breakpoints : array_like, optional
        The values of x or y at which either function jumps, bends or peaks. Other jumps and bends are found, with more
        work.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the largest absolute value of u.

    Returns
    -------
    VolterraSolution
        The function u, which you can call anywhere from `a` to `b`.

    Raises
    ------
    ValueError
        If an argument is out of its range, a function returns NaN or infinity, the kernel is not integrable, or the
        solution overflows or needs more than 1,500 polynomial pieces or 50 million values of the kernel.

    Warns
    -----
    AccuracyWarning
        If the error may be above what `rtol` allows.

    Examples
    --------
    >>> u = solve_volterra(lambda x, y: x - y, lambda x: 1, 0, 2)
    >>> round(u(1), 9)  # cosh 1
    1.543080635
    """
    problem = _Problem.pose(kernel, a, b, breakpoints, rtol)
    return VolterraSolution(problem, *problem.solve(problem.a, vectorised("forcing", forcing), "solve_volterra"))


def resolvent(kernel: Kernel, a: float, b: float, *, breakpoints: ArrayLike = (), rtol: float = 1e-9) -> KernelSolution:
    """The function that solves the equation of `solve_volterra` for every forcing at once.

    The resolvent is the sum of the iterated kernels. With it, the solution for any forcing g is

        u(x) = g(x) + ∫ₐˣ K*(x, y) g(y) dy.

    Parameters
    ----------
    kernel : callable
        The function K(x, y), per unit of y. It is called with two arrays, and only for y <= x. It may have an
        integrable power or logarithmic singularity where y = x.
    a : float
        The start of the range, in the unit of x and y. It is finite.
    b : float
        The end of the range, in the same unit. It is finite and above `a`.
    breakpoints : array_like, optional
        The values of x or y at which the kernel jumps, bends or peaks. Other jumps and bends are found, with more work.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the largest absolute value over x, for each y.

    Returns
    -------
    KernelSolution
        The resolvent `K*(x, y)`, in the unit of the kernel, which you can call anywhere from `a` to `b`.

    Raises
    ------
    ValueError
        If an argument is out of its range, a function returns NaN or infinity, the kernel is not integrable, or the
        solution overflows or needs more than 1,500 polynomial pieces or 50 million values of the kernel.

    Warns
    -----
    AccuracyWarning
        If the error may be above what `rtol` allows.
    """
    return KernelSolution(_Problem.pose(kernel, a, b, breakpoints, rtol), None, "resolvent")


def iterated_kernel(
    kernel: Kernel, n: int, a: float, b: float, *, breakpoints: ArrayLike = (), rtol: float = 1e-9
) -> KernelSolution:
    """The effect of the point y on the point x through exactly n steps of a kernel.

        K⁽¹⁾ = K,   K⁽ⁿ⁺¹⁾(x, y) = ∫ K(x, z) K⁽ⁿ⁾(z, y) dz, over z from y to x.

    Parameters
    ----------
    kernel : callable
        The function K(x, y), per unit of y. It is called with two arrays, and only for y <= x. It may have an
        integrable power or logarithmic singularity where y = x.
    n : int
        The number of steps, from 1 to 200.
    a : float
        The start of the range, in the unit of x and y. It is finite.
    b : float
        The end of the range, in the same unit. It is finite and above `a`.
    breakpoints : array_like, optional
        The values of x or y at which the kernel jumps, bends or peaks. Other jumps and bends are found, with more work.
    rtol : float, default 1e-9
        The error allowed, from 1e-14 to 0.1, as a share of the largest absolute value over x, for each y.

    Returns
    -------
    KernelSolution
        The function K⁽ⁿ⁾(x, y), in the unit of the kernel, which you can call anywhere from `a` to `b`.

    Raises
    ------
    ValueError
        If an argument is out of its range, a function returns NaN or infinity, the kernel is not integrable, or the
        solution overflows or needs more than 1,500 polynomial pieces or 50 million values of the kernel.

    Warns
    -----
    AccuracyWarning
        If the error may be above what `rtol` allows.
    """
    applications = int(_ITERATIONS.check_scalar("n", n)) - 1
    return KernelSolution(_Problem.pose(kernel, a, b, breakpoints, rtol), applications, "iterated_kernel")
