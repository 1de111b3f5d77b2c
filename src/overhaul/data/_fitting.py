"""Stored pickles name this path."""

from overhaul.fitting import Fit

__all__ = ["Fit"]
