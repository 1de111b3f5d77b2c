"""SciPy's common laws have closed forms to test the tables against, so here they are not replaced by their twins."""

import pytest

from overhaul.numerics import _binding, _twins


@pytest.fixture(autouse=True, scope="session")
def _tabulate_every_scipy_law():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_binding, "twin_columns", lambda name, law: None)
        yield


@pytest.fixture
def twins(monkeypatch):
    """Replace them, as the library does."""
    monkeypatch.setattr(_binding, "twin_columns", _twins.twin_columns)
