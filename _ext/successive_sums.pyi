"""The laws of sums of draws. Their interface is in sums.pxd."""
