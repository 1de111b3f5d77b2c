"""The path under which `Piecewise` is pickled. Its source is with the laws, since a fit of wear makes one."""

from overhaul.laws._internal import Piecewise

__all__ = ["Piecewise"]
