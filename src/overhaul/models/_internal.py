"""What this package offers to the later ones, beyond its public names."""

from overhaul.models._model import Model
from overhaul.models._rules import Choice, DurationRule, LawRule, is_law, median

__all__ = ["Choice", "DurationRule", "LawRule", "Model", "is_law", "median"]
