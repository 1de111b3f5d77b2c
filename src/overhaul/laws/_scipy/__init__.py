"""The adapters that let the kernels use any continuous SciPy law, as a built-in twin or as a table."""
