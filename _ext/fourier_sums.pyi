"""Sums of draws as Fourier series. Their interface is in fourier_sums.pxd."""
