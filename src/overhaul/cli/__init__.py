"""The `overhaul` command."""

from overhaul.cli._main import main

__all__ = ["main"]
