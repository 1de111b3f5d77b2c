"""Cells to dates."""

import re


def looks_like_date(cell: str) -> bool:
    return bool(re.match(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}", cell))
