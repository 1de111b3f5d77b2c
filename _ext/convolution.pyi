"""Convolutions of curves. Their interface is in convolution.pxd."""
