"""The kernels of the maintenance models."""
