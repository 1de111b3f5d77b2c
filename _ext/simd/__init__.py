"""Vector loops and Chebyshev panels, in C, compiled once for each instruction set."""
