"""Age replacement for the Weibull law. Its interface is in weibull_age.pxd."""
