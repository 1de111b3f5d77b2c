"""The collocation solver for Volterra equations. Its interface is in volterra.pxd."""
