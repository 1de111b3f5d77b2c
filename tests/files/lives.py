"""Lives in a form that does not depend on how a file wrote them. All the records here are invented."""

from collections import Counter
from math import inf, isnan

SIX = Counter([(410, 410), (730, 730), (900, inf), (1150, 1150), (1320, 1320), (1600, inf)])
ALL_FAILED = Counter((low, low) for low, _ in SIX)
FINDINGS = Counter({(0, 500): 3, (500, 1000): 9, (1000, 1500): 17, (1500, inf): 21})


def lives(records):
    """How many units failed between each pair of ages. Late entry is a third number."""
    found = Counter()
    rows = (getattr(records, name).tolist() for name in ("time", "failed", "after", "count", "entry"))
    for time, failed, after, count, entry in zip(*rows, strict=True):
        ends = (time, inf) if not failed else (time if isnan(after) else after, time)
        found[(*ends, entry) if entry else ends] += count
    return +found


def six(header, failed="{},F", running="{},S", extra=""):
    """The six lives under a header, with a pattern for each kind of row: {0} is the age and {1} the row's number."""
    rows = ((failed if high < inf else running).format(low, row) for row, (low, high) in enumerate(SIX, 1))
    return "|".join([header, *rows]) + extra
