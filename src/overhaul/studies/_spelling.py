"""What to say of a word that is not among the options."""

import difflib
from collections.abc import Iterable
from typing import Any

from overhaul._core import describe


def nearest(word: str, options: Iterable[str], cutoff: float = 0.5) -> str | None:
    folded = {option.casefold(): option for option in options}
    matches = difflib.get_close_matches(word[:100].casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def unknown(what: str, word: Any, options: Iterable[str]) -> ValueError:
    """The error for a word that is not among the options, with the nearest one that is."""
    options = list(options)
    match = nearest(word, options) if isinstance(word, str) else None
    advice = f"did you mean {match!r}?" if match else f"the choices are {', '.join(options)}"
    return ValueError(f"unknown {what} {describe(word)}; {advice}")
