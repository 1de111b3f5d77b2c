"""The numerical kernels under the models. Each adapts to its tolerance, and warns if it cannot reach it."""

from overhaul.numerics._expansion import Expansion, partial_fractions
from overhaul.numerics._laplace import invert_laplace
from overhaul.numerics._quadrature import Integral, integrate
from overhaul.numerics._renewal import convolution_cdf, renewal_function
from overhaul.numerics._volterra import KernelSolution, VolterraSolution, iterated_kernel, resolvent, solve_volterra

__all__ = [
    "Expansion",
    "Integral",
    "KernelSolution",
    "VolterraSolution",
    "convolution_cdf",
    "integrate",
    "invert_laplace",
    "iterated_kernel",
    "partial_fractions",
    "renewal_function",
    "resolvent",
    "solve_volterra",
]
