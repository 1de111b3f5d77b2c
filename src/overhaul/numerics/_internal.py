"""What this package offers to the later ones, beyond its public names."""

from overhaul.numerics._expansion import expansion_from

__all__ = ["expansion_from"]
