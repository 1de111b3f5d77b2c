"""The codes that a status header explains, as in "Status (0=failed, 1=censored)"."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from overhaul._files.cells import Column
from overhaul._files.phrases import UNKNOWN, Meanings, status, terms

_CODE = r"(?<![\w.])(-?\d|[A-Za-z])(?![\w.])"
_NUMBER = r"(?<![\w.])(-?\d)(?![\w.])"
_TEXT = r"([^\W\d][^\d=:,;/|()\[\]]*)"
_BIT = re.compile(r"\+?([01])(?:[.,]0*)?(?:e[-+]?0+)?")
_FORMS = (
    (re.compile(rf"{_CODE} ?(?:=>?|->|→|:) ?{_TEXT}(?![^\W\d]| ?[=:])"), False),
    (re.compile(rf"{_TEXT}(?:[=:]|[(\[](?= ?-?\w ?[)\]])) ?{_CODE}(?! ?[=/])"), True),
    (re.compile(rf"{_NUMBER}(?: ?[-–]| (?:if|for|when|means|is|wenn|si)\b)? ?{_TEXT}"), False),
    (re.compile(rf"{_TEXT}[- ]{_NUMBER}"), True),
)


def code(cell: str) -> str:
    """One spelling for 1, 1.0 and +1, and for a letter in either case."""
    return re.sub(r"(?<=\d)[.,]0*$|^\+(?=\d)", "", unicodedata.normalize("NFKC", cell).strip().casefold())


def explains_codes(line: str) -> bool:
    """Whether a line outside the table is a legend, and not a title such as "Line 1 running hours"."""
    known = {said for said in legend(line).values() if said}
    return len(known) > 1 or (bool(known) and "=" in line)


def speaks_of_codes(name: str) -> bool:
    """Whether a header has words about 0 or 1, understood or not. "(0/1)" says nothing."""
    return bool(re.search(r"(?<![\w.])[01](?![\w.])", re.sub(r"[01] ?(?:[/,-]|or) ?[01]", "", name)))


@lru_cache(maxsize=1024)
def legend(name: str) -> dict[str, Meanings]:
    """What each code means. One that is explained in unknown words has no meanings."""
    return {key: status(text) if text else UNKNOWN for key, text in _explained(name, status).items()}


def explanations(column: Column, is_known: Callable[[str], object]) -> dict[str, str]:
    """The words that a legend gives for each code of a column, for a reader that knows more than statuses."""
    return next(filter(None, (_explained(text, is_known) for text in (column.name, column.unit, column.legend))), {})


def _explained(name: str, is_known: Callable[[str], object]) -> dict[str, str]:
    def trimmed(text: str) -> str:
        """The words of a legend may run on from the header's: "Status failed=1"."""
        parts = re.sub(r"\b(?:and|und|et)\s*$", "", text).split()
        while len(parts) > 1 and not is_known(" ".join(parts)) and any("status" in x for x in terms(parts[0], "")):
            del parts[0]
        return " ".join(parts)

    def known(found: dict[str, str]) -> int:
        return sum(bool(text and is_known(text)) for text in found.values())

    text = unicodedata.normalize("NFKC", name[:200]).replace("−", "-")
    if not re.search(r"[\d=:]", text):
        return {}
    readings = []
    if listed := re.search(rf"{_NUMBER} ?/ ?{_NUMBER} ?[=:] ?{_TEXT}/ ?{_TEXT}", text):  # 0/1 = failed/censored
        return {listed[1]: trimmed(listed[3]), listed[2]: trimmed(listed[4])}
    for form, is_reversed in _FORMS if re.search(r"[=:(\[→]|\d.*\d", text) else ():
        pairs = (pair[::-1] if is_reversed else pair for pair in form.findall(text))
        readings.append({code(key): trimmed(said) for key, said in pairs})
    best = max(readings, key=known, default={})
    return best if known(best) or "=" in text else {}


def answer(cell: str) -> bool | None:
    """The meaning of yes, no, true, false, 1 or 0. None for any other text."""
    if bit := _BIT.fullmatch(cell.casefold()):
        return bit[1] == "1"
    return True if "yes" in status(cell) else False if "no" in status(cell) else None


def legend_of(column: Column) -> dict[str, Meanings]:
    return legend(column.name) or legend(column.unit) or legend(column.legend)
