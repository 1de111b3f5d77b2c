"""A program that turns the workbook on its standard input into JSON.

A damaged workbook can make calamine abort or loop, so it runs in a process of its own, with limits on memory and
time. This file is run by its path and imports nothing of `overhaul`, so that it starts quickly.

Calamine gives an error cell, or a formula with no saved value, as an empty cell. An empty cell has a meaning (still in
service, or the study's value), so those cells are turned into text first.
"""

import contextlib
import datetime
import io
import json
import mmap
import re
import struct
import sys
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

LARGEST_UNPACKED = 500_000_000
MOST_CELLS = 10_000_000
MOST_MEMORY = 3_000_000_000
_BASE_MEMORY = 600_000_000

_DAY_ZERO, _MAC_DAY_ZERO = "1899-12-30", "1904-01-01"
_NO_VALUE = b"#UNCALCULATED"
_XLSX_ERROR = re.compile(rb""" t=(["'])e\1(?=[^<>]*>)""")
_XLSX_FORMULA = re.compile(
    rb"<(\w+:|)c( [^<>]*)?>\s*<\1f\b[^<>]*(?:/>|>[^<]*</\1f>)\s*(?:<\1v\s*/>|<\1v></\1v>)?\s*</\1c>"
)
_ODS_FORMULA = re.compile(rb"<table:table-cell( [^<>]*(?:table:formula=|value-type=\"error\")[^<>]*?)(/?)>")
_ODS_ERROR = re.compile(rb"\s*<text:p>(#[^<]{2,20}|Err:[0-9]+)</text:p>")
_ODS_DURATION = re.compile(r"PT(\d{1,9})H(\d\d?)M(\d\d?(?:\.\d+)?)S")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class RefusalError(Exception):
    """A message for the user."""


def _repack(data: bytes, notes: list[str]) -> tuple[bytes, str]:
    """An xlsx or ods file with its faulty cells as text, and the date that it numbers 0."""
    packed, day_zero = io.BytesIO(), _DAY_ZERO
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(packed, "w") as target:
        # No part is read past the size that it declares.
        if sum(part.file_size for part in source.infolist()) > LARGEST_UNPACKED:
            raise RefusalError(f"the workbook unpacks to more than {LARGEST_UNPACKED // 10**6} MB; save it as CSV")
        names = source.namelist()
        if not any(name.lower().endswith(("workbook.xml", "content.xml")) for name in names):
            raise RefusalError("this archive is not an xlsx or ods workbook; unpack it, or save it as one of those")
        for name in names:
            with source.open(name) as file:
                part = file.read(source.getinfo(name).file_size)
            if name == "content.xml":
                part = _ODS_FORMULA.sub(_ods_formula, part)
                if stated := re.search(rb'null-date [^<>]*date-value="(\d{4}-\d\d-\d\d)', part):
                    day_zero = stated[1].decode()
                if re.search(rb'number-rows-spanned="(?!1")', part):
                    notes.append("Cells merged across rows were read as empty below their first row.")
            elif name.lower().endswith("workbook.xml"):
                if re.search(rb"""\bdate1904\s*=\s*["'](?:1|true)""", part):
                    day_zero = _MAC_DAY_ZERO
            elif b"sheetData" in part:
                part = _XLSX_ERROR.sub(b' t="str"', part)
                if re.search(rb"f[ >/]", part):
                    part = _XLSX_FORMULA.sub(_xlsx_formula, part)
            target.writestr(name, part)
    return packed.getvalue(), day_zero


def _xlsx_formula(cell: re.Match[bytes]) -> bytes:
    prefix, attributes = cell[1], cell[2] or b""
    if b'"str"' in attributes:  # the saved value is empty text
        return cell[0]
    attributes = re.sub(rb' t="\w*"', b"", attributes)
    return b'<%bc%b t="str"><%bv>%b</%bv></%bc>' % (prefix, attributes, prefix, _NO_VALUE, prefix, prefix)


def _ods_formula(tag: re.Match[bytes]) -> bytes:
    error = None if tag[2] else _ODS_ERROR.match(tag.string, tag.end())
    if not error and b"office:value-type" in tag[1]:
        return tag[0]
    if not error and not tag[2] and tag.string.startswith(b"<text:p", tag.end()):  # the saved value is empty text
        return tag[0]
    attributes = re.sub(rb' office:[-\w]+="[^"]*"', b"", tag[1])
    text = error[1] if error else _NO_VALUE
    return b'<table:table-cell%b office:value-type="string" office:string-value="%b"%b>' % (attributes, text, tag[2])


def _xls_stream(data: bytes) -> bytes:
    """The workbook's records, from the compound file that holds them."""

    def integers(raw: bytes) -> list[int]:
        return [value for (value,) in struct.iter_unpack("<i", raw[: len(raw) // 4 * 4])]

    def follow(store: bytes, size: int, links: list[int], at: int) -> bytes:
        parts: list[bytes] = []
        while at >= 0:
            if len(parts) * size > len(store):
                raise ValueError("a chain of sectors loops")
            parts.append(store[at * size : (at + 1) * size])
            at = links[at]
        return b"".join(parts)

    size = {9: 512, 12: 4096}[data[30]]
    body = data[size:]
    directory_at, _, cutoff, small_links_at, _, index_at, index_sectors = integers(data[48:76])
    index = integers(data[76:512])
    for _ in range(min(index_sectors, len(body) // size)):
        *more, index_at = integers(body[index_at * size : (index_at + 1) * size])
        index += more
    links = integers(b"".join(body[at * size : (at + 1) * size] for at in index[: len(body) // size] if at >= 0))
    directory = follow(body, size, links, directory_at)
    entries = {
        name.decode("utf-16-le", "replace").split("\0")[0].lower(): (at, length)
        for name, at, length in struct.iter_unpack("<64s52xiI4x", directory)
    }
    if "encryptedpackage" in entries:
        raise RefusalError("the workbook has a password; save a copy without one")
    at, length = entries.get("workbook") or entries["book"]
    if length >= cutoff:
        return follow(body, size, links, at)[:length]
    small = follow(body, size, links, struct.unpack_from("<i", directory, 116)[0])
    return follow(small, 64, integers(follow(body, size, links, small_links_at)), at)[:length]


def _xls_records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """The records of the part that begins here, with those of any chart inside it."""
    depth = 0
    while at + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, at)
        depth += (kind == 0x809) - (kind == 0x0A)
        if depth <= 0:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + length]
        at += 4 + length


def _xls_errors(stream: bytes, sheet: int) -> Iterator[tuple[int, int, str]]:
    starts = [struct.unpack_from("<I", record)[0] for kind, record in _xls_records(stream, 0) if kind == 0x85]
    for kind, record in _xls_records(stream, starts[sheet]):
        if kind == 0x205 and record[7]:  # a constant
            code = record[6]
        elif kind == 0x06 and record[6] == 2 and record[12:14] == b"\xff\xff":  # the result of a formula
            code = record[8]
        else:
            continue
        row, column = struct.unpack_from("<HH", record)
        yield row, column, _XLS_ERRORS.get(code, "#ERROR")


def _plain(value: Any) -> str | float:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, str) and (span := _ODS_DURATION.fullmatch(value)):
        value = datetime.timedelta(hours=int(span[1]), minutes=int(span[2]), seconds=float(span[3]))
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return value if isinstance(value, int) else str(value)


def _cells(book: Any, index: int, stream: bytes | None) -> dict[str, Any]:
    sheet = book.get_sheet_by_index(index)
    top, left = sheet.start or (0, 0)
    if sheet.height * sheet.width > MOST_CELLS:
        raise RefusalError(
            f"sheet {sheet.name!r} spans {sheet.height:,} rows and {sheet.width:,} columns, "
            f"more than {MOST_CELLS:,} cells; clear stray cells, or save it as CSV"
        )
    rows = sheet.to_python()
    for row in rows:
        row[:] = [
            cell if type(cell) is float or (type(cell) is str and cell[:2] != "PT") else _plain(cell) for cell in row
        ]
    for row, column, text in _xls_errors(stream, index) if stream else ():
        rows[row - top][column - left] = text
    merged = [
        (first - top, last - top, column - left)
        for (first, column), (last, _) in getattr(sheet, "merged_cell_ranges", None) or ()
        if top <= first < min(last, top + len(rows)) and 0 <= column - left < sheet.width
    ]
    return {"name": sheet.name, "first_line": top + 1, "rows": rows, "merged": merged}


def _held_memory() -> int:
    """A fork starts with all of its parent's."""
    with contextlib.suppress(OSError, ValueError), open("/proc/self/statm") as file:
        return int(file.read().split()[0]) * mmap.PAGESIZE
    return 0


def _limit_memory(size: int) -> None:
    with contextlib.suppress(ImportError, ValueError, OSError):  # not every system has these limits
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (size, size))


def _read(data: bytes, wanted: list[str], limit: Callable[[int], None]) -> dict[str, Any]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    notes: list[str] = []
    stream = None if data.startswith(b"PK") else _xls_stream(data)
    if stream is None:
        data, day_zero = _repack(data, notes)
    else:
        day_zero = _MAC_DAY_ZERO if (0x22, b"\1\0") in _xls_records(stream, 0) else _DAY_ZERO
    # Calamine fills the whole rectangle between a sheet's cells. For a small file with one far cell, fail at once.
    limit(min(_BASE_MEMORY + 30 * len(data), MOST_MEMORY))
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = book.sheet_names
    if not wanted:
        shown = (SheetTypeEnum.WorkSheet, SheetVisibleEnum.Visible)
        chosen = [i for i, sheet in enumerate(book.sheets_metadata) if (sheet.typ, sheet.visible) == shown]
    else:
        found = [_find_sheet(names, name) for name in wanted]
        if None in found:
            return {"names": names, "absent": wanted[found.index(None)]}
        chosen = [index for index in dict.fromkeys(found) if index is not None]
    sheets = [_cells(book, index, stream) for index in chosen]
    return {"names": names, "notes": notes, "day_zero": day_zero, "sheets": sheets}


def _find_sheet(names: list[str], wanted: str) -> int | None:
    found = (
        [i for i, name in enumerate(names) if name == wanted]
        or [i for i, name in enumerate(names) if name.strip().casefold() == wanted.strip().casefold()]
        or [i for i in range(len(names)) if str(i + 1) == wanted]
    )
    return found[0] if found else None


def answer(request: bytes, is_apart: bool = True) -> bytes:
    """The request is a line of JSON and then the workbook. Limits are set only in a process of its own."""
    line, _, data = request.partition(b"\n")
    sys.path[:], wanted = json.loads(line)
    held = _held_memory()

    def limit(size: int) -> None:
        if is_apart:
            _limit_memory(held + size)

    limit(MOST_MEMORY)
    try:
        reply = _read(data, wanted, limit)
    except RefusalError as error:
        reply = {"refusal": str(error)}
    except ImportError as error:
        reply = {"refusal": f"reading a workbook needs python-calamine ({error})"}
    return json.dumps(reply).encode()


if __name__ == "__main__":
    sys.stdout.buffer.write(answer(sys.stdin.buffer.read()))
