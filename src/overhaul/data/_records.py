"""Stored pickles name this path."""

from overhaul.fitting import Records

__all__ = ["Records"]
