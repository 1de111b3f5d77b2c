"""What this package offers to the later ones, beyond its public names."""

from overhaul.plots._axes import require_matplotlib, spell
from overhaul.plots._objective import draw_objective
from overhaul.plots._periods import draw_periods
from overhaul.plots._savings import Tally

__all__ = ["Tally", "draw_objective", "draw_periods", "require_matplotlib", "spell"]
