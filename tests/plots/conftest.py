import pytest
from matplotlib.figure import Figure


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.fixture
def legend(ax):
    return lambda: [text.get_text() for text in ax.get_legend().get_texts()]
