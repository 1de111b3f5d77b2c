"""What this package offers to the later ones, beyond its public names."""

from overhaul.models._model import Model

__all__ = ["Model"]
