"""The log-likelihood of a sample. Its interface is in log_likelihood.pxd."""
