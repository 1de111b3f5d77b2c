"""Looking text up in the vocabulary."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, lru_cache

from overhaul._files.cells import words
from overhaul._files.vocabulary import WORDS

Meanings = frozenset[str]
UNKNOWN: Meanings = frozenset()

_LONGEST_PHRASE = 5
_LONGEST_WORD = 40
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LANGUAGE = re.compile(r"\b(?:en|de|fr|es|ko):")
_BRACKETS = re.compile(r"\(([^)]*)\)|\[([^]]*)\]")
_PARTICLES = frozenset({"not", "filler", "plural", "censored", "yes and no"})
_UNKNOWN = re.compile(r"\?+|#(?:N/?[AV]|[A-ZÀ-Ü¡¿/0]{3,}[!?])|<NA>")
_DASHES = re.compile(r"[-‐‑‒–—―−_./\s]*")


def _entries(text: str) -> Iterator[str]:
    return filter(None, map(str.strip, _LANGUAGE.sub(",", text).replace("\n", ",").split(",")))


def _phrases(entry: str) -> list[str]:
    """An entry, with its umlauts as they are and written out."""
    return [words(entry)] if entry.isascii() else [words(entry), words(entry.translate(_UMLAUTS))]


@cache
def _index(section: str) -> dict[str, Meanings]:
    """The phrases of one section of the vocabulary. That of headers takes in units and scales, and marks plurals."""
    sections = ("status ", "event ", "cell ", "month ", "setting ")
    found: dict[str, set[str]] = {}
    for meaning, text in WORDS.items():
        belongs = meaning.startswith(section) if section else not meaning.startswith(sections)
        for entry in _entries(text) if belongs or not section else ():
            stem, _, ending = entry.rstrip(")").partition("(")
            plurals = _phrases(stem + ending) if ending else []
            for phrase in _phrases(stem) + plurals if belongs else ():
                found.setdefault(phrase, set()).add(meaning.removeprefix(section))
            for phrase in () if section else plurals:
                found.setdefault(phrase, set()).add("plural")
    return {phrase: frozenset(meanings) for phrase, meanings in found.items() if meanings != {"plural"}}


def meanings(section: str, text: str) -> Meanings:
    """What the whole of a text means in one section, such as "cell"."""
    return _index(section + " ").get(words(text), UNKNOWN) if len(text) <= _LONGEST_WORD else UNKNOWN


def spellings(meaning: str) -> list[str]:
    section, _, name = meaning.partition(" ")
    return [phrase for phrase, found in _index(section + " ").items() if name in found]


def is_missing(cell: str) -> bool:
    """Whether a cell is empty, or holds dashes, "n/a" or the like. A spreadsheet's error is not missing."""
    return bool(_DASHES.fullmatch(cell)) or (cell[0].isalpha() and "missing" in meanings("cell", cell))


def is_unknown(cell: str) -> bool:
    """Whether a cell is missing, or holds a question mark or a spreadsheet's error in place of a label."""
    return is_missing(cell) or bool(_UNKNOWN.fullmatch(cell))


def means_none(cell: str) -> bool:
    """Whether a missing cell says "none", which among labels such as those of coatings is one more."""
    return "none" in meanings("cell", cell)


def terms(text: str, *sections: str) -> list[Meanings]:
    """The meanings of each phrase in a text, taking the longest first. An unknown word has none."""
    indexes = [_index(section and section + " ") for section in sections]

    def look_up(phrase: str) -> Meanings:
        return UNKNOWN.union(*(index.get(phrase, UNKNOWN) for index in indexes))

    def compound(word: str, whole: bool) -> list[Meanings] | None:
        """Only words that are known in all their parts are split, so "message" holds no age."""
        shortest = 3 if word.isascii() else 1
        for size in range(len(word) - whole, shortest - 1, -1):
            if head := look_up(word[:size]):
                if not (rest := word[size:]):
                    return [head]
                if (tail := compound(rest, False)) or (rest[0] == "s" and (tail := compound(rest[1:], False))):
                    return [head, *tail]
        return None

    parts, found = words(text).split(), []
    while parts:
        for size in range(min(len(parts), _LONGEST_PHRASE), 0, -1):
            if known := look_up(" ".join(parts[:size])):
                found.append(known)
                break
        else:
            size, word = 1, parts[0]
            if word[0] == "k" and any(name.startswith("unit ") for name in look_up(word[1:])) and word != "ks":
                found += [look_up("k"), look_up(word[1:])]
            else:
                found += (len(word) <= _LONGEST_WORD and compound(word, True)) or [UNKNOWN]
        del parts[:size]
    return found


@lru_cache(maxsize=4096)
def status(cell: str) -> Meanings:
    """What a cell says of a unit, in the meanings of the section "status": "still running", "not failed"."""
    if len(cell) > _LONGEST_WORD or re.search(r"[?#\d]", cell):
        return UNKNOWN
    bare = _BRACKETS.sub("", cell)  # "failed (seal)"
    for text in (cell, cell if cell.isascii() else cell.replace(" ", "")):
        if whole := meanings("status", text) - _PARTICLES:
            return whole
    if bare != cell and (whole := meanings("status", bare) - _PARTICLES) and not any(terms(cell, "status")[1:]):
        return whole
    found = terms(cell, "status")
    said = {name for term in found if term.isdisjoint(("filler", "not")) for name in term} - _PARTICLES
    censored = any("censored" in term for term in found)
    if censored or "failed" in said:  # "left censored", "interval failure"
        said = said & {"left", "interval", "right" if censored else "exact"} or said
    if any("not" in term for term in found):
        opposites = {"failed": "running", "preventive": "corrective", "running": "exact" if censored else ""}
        said = {opposites.get(name, "") for name in said}
    if said == {"failed", "corrective"} or said == {"running", "preventive"}:
        said -= {"failed", "running"}
    return frozenset(said) if all(found) and len(said) == 1 and all(said) else UNKNOWN


@dataclass(frozen=True)
class Header:
    """A column's name, as the meanings of its words."""

    terms: tuple[Meanings, ...]
    """Those outside brackets. Any unit also means "unit", and any scale "scale"."""
    asides: tuple[str, ...]
    """The texts in brackets."""

    def has(self, *wanted: str) -> bool:
        return any(not term.isdisjoint(wanted) for term in self.terms)

    def only(self, *allowed: str) -> bool:
        """Whether every word has one of these meanings, or is a filler."""
        return bool(self.terms) and all(not term.isdisjoint((*allowed, "filler")) for term in self.terms)

    def is_just(self, *wanted: str, beside: tuple[str, ...] = ()) -> bool:
        return self.has(*wanted) and self.only(*wanted, *beside)


@lru_cache(maxsize=4096)
def _header(name: str, sections: tuple[str, ...]) -> Header:
    asides = tuple(round_ or square for round_, square in _BRACKETS.findall(name))
    bare = re.sub(r"#|\b[nN]\s?[°º]", " no ", _BRACKETS.sub(" ", name))
    bare = re.sub(r"(?<=[a-z]{2})(?=[A-Z]+\b)|(?<=[^\W\d])(?=\d)", " ", bare)  # HoursL, time2
    found = terms(bare, *sections)
    for place, term in enumerate(found):
        # Within a name, "d", "y" and "operation" are more often other words than units.
        is_unit = len(found) == 1 or ("use" not in term and ("filler" not in term or place == len(found) - 1))
        found[place] |= {name.split()[0] for name in term if name.startswith(("scale ", "unit ")[: 1 + is_unit])}
    return Header(tuple(found), asides)


def header(name: str, *more_sections: str) -> Header:
    return _header(name[:200], ("", *more_sections))
