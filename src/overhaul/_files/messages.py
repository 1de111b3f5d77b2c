"""Wording shared by the readers' messages, which serve both Python and the command line."""

from collections.abc import Sequence


def option(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')} ({keyword}= in Python)"


def quote(text: str) -> str:
    """Text from a file, shortened, with its control characters spelled out."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listing(texts: Sequence[str]) -> str:
    return ", ".join(map(quote, texts[:12])) + (", ..." if len(texts) > 12 else "")


def counted(number: float, noun: str) -> str:
    return f"{number:,.0f} {noun}{'' if number == 1 else 's'}"
