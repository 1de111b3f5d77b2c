"""The best short NumPy and SciPy programs that we could write for the kernels and the fit.

Keyword arguments are resolutions. Each default is the coarsest that reaches 1e-9 on every input that jobs.py draws.
"""

import numpy as np
from scipy import special
from scipy.linalg import blas, lapack

from rules import gauss, horner, interpolate, points, running_integral, triangle


def weibull_fit(time, failed, entry, *, steps=2):
    """Halley's method on the profile score of the shape, from the middle of the shapes drawn."""
    logs = np.log(np.concatenate([time, entry]))
    failures = np.count_nonzero(failed)
    mean_log = logs[: len(time)] @ failed / failures
    logs -= mean_log
    powers = np.empty((4, len(logs)))
    powers[0, : len(time)], powers[0, len(time) :] = 1, -1
    for n in range(3):
        np.multiply(powers[n], logs, out=powers[n + 1])
    k = 3.5
    for _ in range(steps):
        total, a, b, c = (powers @ np.exp(k * logs)).tolist()
        mean, variance = a / total, b / total - (a / total) ** 2
        skew = c / total - 3 * mean * variance - mean**3
        score, slope, bend = mean - 1 / k, variance + 1 / k**2, skew - 2 / k**3
        step = -score / (slope - score * bend / (2 * slope))
        k += step
    total += step * (a + step * (b + step * c / 3) / 2)
    return k, np.exp(mean_log) * (total / failures) ** (1 / k)


def regression(time, failed, entry, loads, *, steps=4):
    """Newton's method on the profile of the shape and the effects on the hazard, from the middle shape."""
    rows = np.empty((4, 2, len(time)))
    rows[0], rows[1:] = np.log([time, entry]), loads.T[:, None]
    rows -= (rows[:, 0] @ failed / np.count_nonzero(failed))[:, None, None]
    rows, x = rows.reshape(4, -1), np.array([2.2, 0, 0, 0])
    for _ in range(steps):
        weights = np.exp(x @ rows)
        weights[len(time) :] *= -1
        weighted = rows * (weights / weights.sum())
        score = weighted.sum(axis=1)
        information = weighted @ rows.T - np.outer(score, score)
        score[0] -= 1 / x[0]
        information[0, 0] += 1 / x[0] ** 2
        x -= lapack.dgesv(information, score)[2]
    return x[0], -x[1:] / x[0]


def cycles(unit, time, event):
    """For rows in order: each one's cycle between overhauls, the ages in it that bound its spell, and the failures."""
    failed, is_new = event == "failure", np.append(True, unit[1:] != unit[:-1])
    before = np.append(0, time[:-1]) * ~is_new
    is_first = is_new | np.append(True, ~failed[:-1])
    cycle = is_first.cumsum() - 1
    origin = before[is_first][cycle]
    return cycle, before - origin, time - origin, failed


def repair_effect(unit, time, event, *, steps=5):
    """Newton's method on the profile of the shape and the effect, from the middle of those drawn.

    It takes the rows to be in order, and looks for no second maximum.
    """
    _, start, end, failed = cycles(unit, time, event)
    past = np.concatenate([start, start[start > 0]])
    run, sign = np.zeros(len(past)), np.full(len(past), -1.0)
    run[: len(end)], sign[: len(end)] = end - start, 1
    where, k, q = np.flatnonzero(failed), 2.5, 0.45
    n = len(where)
    for _ in range(steps):
        age = q * past + run
        x, y = np.log(age), past / age
        weights = sign * np.exp(k * x)
        rows, at = np.array([x, y]), y[where]
        weighted = rows * (weights / weights.sum())
        (a, b), ((aa, ab), (_, bb)), pull = weighted.sum(axis=1).tolist(), (weighted @ rows.T).tolist(), at.sum() / n
        by_k, by_q = 1 / k + x[where].sum() / n - a, (k - 1) * pull - k * b
        kk, kq = 1 / k**2 + aa - a * a, b + k * (ab - a * b) - pull
        qq = (k - 1) * (at @ at / n + k * bb) - (k * b) ** 2
        size = kk * qq - kq * kq
        k, q = k + (qq * by_k - kq * by_q) / size, max(q + (kk * by_q - kq * by_k) / size, q / 2)
    return k, (sign @ (q * past + run) ** k / n) ** (1 / k), 1 - q


def renewal_collocation(shape, scale, t, *, nodes=40, inner=24):
    """Chebyshev collocation for M(t) / t^shape, which keeps the relative accuracy near 0. The shape must be whole."""
    span = t[-1] / scale
    x, s = span * points(nodes)[0], gauss(inner)[0]
    z = x**shape
    kernel = np.exp(np.multiply.outer(z, -((1 - s) ** shape)))
    kernel *= (1 - s) ** (shape - 1) * s**shape
    matrix = (kernel[:, None] @ triangle(nodes, inner))[:, 0] * (-span * shape * z / x)[:, None]
    matrix.flat[:: nodes + 1] += 1
    return interpolate(lapack.dgesv(matrix, -np.expm1(-z) / z)[2], t / t[-1]) * (t / scale) ** shape


def renewal_series(shape, scale, t, *, terms=22):
    """The power series of Smith and Leadbetter, whose coefficients solve a triangular Toeplitz system."""
    n = np.arange(terms + 1.0)
    gamma = special.gamma(n * shape + 1)
    moments = gamma / special.gamma(n + 1)
    series = blas.dtbsv(terms - 1, np.tile(moments[:-1], (terms, 1)).T, moments[1:], lower=1) / gamma[1:]
    z = (t / scale) ** shape
    return z * horner(series, -z)


def convolution_cdf(shape, scale, n, t, *, period=28, terms=20, nodes=24, tail=24):
    """A Fourier series, with the characteristic function from a Gauss rule."""
    x, w = gauss(nodes, 3)
    z = tail * x**shape
    mass = w * z / x * np.exp(-z)
    waves = np.empty((terms, nodes), complex)
    waves[:] = np.exp(x * (-2j * np.pi / period * tail ** (1 / shape)))
    series = (waves.cumprod(axis=0) @ (mass / mass.sum())) ** n / (np.pi * np.arange(1, terms + 1))
    turns = t / (scale * period)
    wave = np.exp(2j * np.pi * turns)
    return turns + (wave * horner(series, wave)).imag - series.imag.sum()


def solve_volterra(kernel, forcing, end, x, *, nodes=38):
    """Nyström's method with Chebyshev's integration matrix. It needs a kernel that is smooth across the diagonal."""
    y = end * points(nodes)[0]
    matrix = -end * running_integral(nodes) * kernel(y[:, None], y)
    matrix.flat[:: nodes + 1] += 1
    return interpolate(lapack.dgesv(matrix, forcing(y))[2], x / end)


def resolvent(kernel, end, x, y, *, nodes=22):
    """Nyström's method as above on [y, end], for every y in one batch."""
    y = y[:, None]
    z = y + (end - y) * points(nodes)[0]
    matrix = kernel(z[:, :, None], z[:, None]) * running_integral(nodes)
    matrix *= (y - end)[..., None]
    matrix += np.eye(nodes)
    values = np.linalg.solve(matrix, kernel(z, y)[..., None])[..., 0]
    return interpolate(values, np.maximum(x - y, 0) / (end - y)) * (x >= y)


def integrate(f, limits, *, nodes=3, first=5):
    """A Gauss rule on each gap between the sorted limits, a graded one from 0 to the first, and a running sum."""
    order = limits.argsort()
    edges = limits[order]
    gaps = edges[1:] - edges[:-1]
    (s, w), (head, weights) = gauss(nodes), gauss(first, 2)
    pieces, areas = np.empty((2, len(limits)))
    pieces[0] = edges[0] * (weights @ f(edges[0] * head))
    pieces[1:] = gaps * (w @ f(edges[:-1] + s[:, None] * gaps))
    areas[order] = pieces.cumsum()
    return areas


def partial_fractions(numerator, denominator):
    """The eigenvalues of the companion matrix, and the residues N(p) / D′(p). The poles must be simple."""
    degree = len(denominator) - 1
    companion = np.eye(degree, k=-1)
    companion[0] = denominator[1:] / -denominator[0]
    real, imaginary = lapack.dgeev(companion, compute_vl=0, compute_vr=0)[:2]
    poles, exponents = real + 1j * imaginary, np.arange(degree - 1, -1, -1)
    powers = poles[:, None] ** exponents
    return poles, powers[:, -len(numerator) :] @ numerator / (powers @ (denominator[:-1] * (exponents + 1)))
