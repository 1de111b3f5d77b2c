"""Piecewise Chebyshev polynomials. Their interface is in curves.pxd."""
