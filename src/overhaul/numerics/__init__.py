"""The numerical kernels under the models. Each adapts to its tolerance, and warns if it cannot reach it."""

from overhaul.numerics._quadrature import Integral, integrate
from overhaul.numerics._renewal import convolution_cdf, renewal_function
from overhaul.numerics._volterra import KernelSolution, VolterraSolution, iterated_kernel, resolvent, solve_volterra

__all__ = [
    "Integral",
    "KernelSolution",
    "VolterraSolution",
    "convolution_cdf",
    "integrate",
    "iterated_kernel",
    "renewal_function",
    "resolvent",
    "solve_volterra",
]
