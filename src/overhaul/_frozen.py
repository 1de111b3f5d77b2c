"""Stored pickles of laws and models name this path."""

from overhaul._core import rebuild as _rebuild

__all__ = ["_rebuild"]
