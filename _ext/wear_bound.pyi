"""The bound of the wear model. Its interface is in wear_bound.pxd."""
