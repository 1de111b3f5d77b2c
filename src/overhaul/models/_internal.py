"""What this package offers to the later ones, beyond its public names."""

from typing import TYPE_CHECKING

from overhaul._core import on_demand
from overhaul.models._model import Model

if TYPE_CHECKING:
    from overhaul.models._sensitivity import inputs_of

__all__ = ["Model", "inputs_of"]
__getattr__ = on_demand(globals(), "_sensitivity")
