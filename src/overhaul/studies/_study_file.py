"""From a study file to the plain data in it."""

import codecs
import os
import re
import tomllib
from typing import Any

from overhaul._files import quote

MOST_BYTES = 1 << 20

# tomllib takes quadratic time and memory in the number of parts of one dotted key.
_ENDLESS_KEY = re.compile(r"""(?:\.[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+){32}""")
_HINTS = {
    r"[“”‘’]": "use straight quotes",
    r'"[^"]*\\': "write a path with / or between single quotes",
    r"=\s*[-+]?\d+[, ]\d": "write numbers with a decimal point and no thousands separator",
    r"=\s*[-+]?\.\d": "write a 0 before the decimal point",
    r"=\s*(?!inf\b|true\b|false\b)[A-Za-z]": "put words between quotes, and write infinity as inf",
}


def read_toml(path: str | os.PathLike[str]) -> dict[str, Any]:
    with open(path, "rb") as file:
        data = file.read(MOST_BYTES + 1)
    if len(data) > MOST_BYTES:
        raise ValueError(f"a study may have at most {MOST_BYTES:,} bytes; a fleet belongs in a table")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    # A comment may be in any code page. In a value, a replaced character matches no word, column or file.
    text = re.sub(r"\r\n?", "\n", data.decode("utf-16" if wide else "utf-8-sig", errors="replace"))
    if "\0" in text:
        raise ValueError("this is not a study: a study is TOML text, saved as UTF-8")
    if _ENDLESS_KEY.search(text):
        raise ValueError("a key has too many dotted parts")
    try:
        return tomllib.loads(text.replace("\u00a0=", " =").replace("=\u00a0", "= "))
    except RecursionError:
        raise ValueError("lists or tables are nested too deeply") from None
    except ValueError as error:
        raise ValueError(f"not valid TOML: {str(error)[:200]}{_context(text, str(error))}") from None


def _context(text: str, error: str) -> str:
    """The line that an error of tomllib points at, and the likely cure."""
    place = re.search(r"\(at line (\d+),[^()]*\)$", error)
    line = text.split("\n")[int(place[1]) - 1 if place else -1].strip()[:200]
    hint = next((f"; {hint}" for pattern, hint in _HINTS.items() if re.search(pattern, line)), "")
    return f" in {quote(line)}{hint}" if line else ""
