"""The numerical kernels under the models. Each adapts to its tolerance, and warns if it cannot reach it."""

from overhaul.numerics._quadrature import Integral, integrate

__all__ = ["Integral", "integrate"]
