"""Global search in one variable. Its interface is in search.pxd."""
