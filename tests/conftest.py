"""Tests get the library as its users do, unless they carry the mark `tabulated`."""

from collections import defaultdict
from itertools import count

import pytest

from overhaul.laws._scipy import twins


def pytest_addoption(parser):
    parser.addoption("--every", type=int, default=1, metavar="N", help="run the first case of each test, and every Nth")


def pytest_collection_modifyitems(config, items):
    places, kept, passed_over = defaultdict(count), [], []
    for item in items:
        place = next(places[item.nodeid.partition("[")[0]])
        (passed_over if place % max(config.getoption("every"), 1) else kept).append(item)
    config.hook.pytest_deselected(items=passed_over)
    items[:] = kept


def pytest_configure(config):
    config.addinivalue_line("markers", "tabulated: every SciPy law gets a table, even one with a built-in twin")


@pytest.fixture(autouse=True)
def _tabulate_if_marked(request):
    """SciPy's common laws have closed forms to test the tables against."""
    with pytest.MonkeyPatch.context() as patch:
        if request.node.get_closest_marker("tabulated"):
            patch.setattr(twins, "twin_columns", lambda name, law: None)
        yield
