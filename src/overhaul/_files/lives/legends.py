"""The codes that a status header explains, as in "Status (0=failed, 1=censored)"."""

import re
import unicodedata
from functools import lru_cache

from overhaul._files.phrases import UNKNOWN, Meanings, status, terms

_CODE = r"(?<![\w.])(-?\d|[A-Za-z])(?![\w.])"
_NUMBER = r"(?<![\w.])(-?\d)(?![\w.])"
_TEXT = r"([^\W\d][^\d=:,;/|()\[\]]*)"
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
    text = unicodedata.normalize("NFKC", name[:200]).replace("−", "-")
    if not re.search(r"[\d=:]", text):
        return {}
    readings = []
    if listed := re.search(rf"{_NUMBER} ?/ ?{_NUMBER} ?[=:] ?{_TEXT}/ ?{_TEXT}", text):  # 0/1 = failed/censored
        return {listed[1]: _meaning(listed[3]), listed[2]: _meaning(listed[4])}
    for form, is_reversed in _FORMS if re.search(r"[=:(\[→]|\d.*\d", text) else ():
        pairs = (pair[::-1] if is_reversed else pair for pair in form.findall(text))
        readings.append({code(key): _meaning(said) for key, said in pairs})
    best = max(readings, key=lambda found: sum(map(bool, found.values())), default={})
    return best if any(best.values()) or "=" in text else {}


def _meaning(text: str) -> Meanings:
    """The words of a legend may run on from the header's: "Status failed=1"."""
    parts = re.sub(r"\b(?:and|und|et)\s*$", "", text).split()
    while len(parts) > 1 and not status(" ".join(parts)) and any("status" in term for term in terms(parts[0], "")):
        del parts[0]
    return status(" ".join(parts)) if parts else UNKNOWN
