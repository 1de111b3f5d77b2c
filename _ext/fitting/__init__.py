"""Likelihoods and their maxima."""
