"""Piecewise polynomials, quadrature, search and survival integrals."""
