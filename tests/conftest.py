"""Tests get the library as its users do, unless they carry the mark `tabulated`."""

import pytest

from overhaul.laws._scipy import twins


def pytest_configure(config):
    config.addinivalue_line("markers", "tabulated: every SciPy law gets a table, even one with a built-in twin")


@pytest.fixture(autouse=True)
def _tabulate_if_marked(request):
    """SciPy's common laws have closed forms to test the tables against."""
    with pytest.MonkeyPatch.context() as patch:
        if request.node.get_closest_marker("tabulated"):
            patch.setattr(twins, "twin_columns", lambda name, law: None)
        yield
