import pytest

from overhaul.data import read_records


@pytest.fixture
def read(tmp_path):
    """Read records from text or bytes. In a text of one line, bars stand for the ends of lines."""

    def read(content, **options):
        if isinstance(content, str):
            content = (content if "\n" in content or "\r" in content else content.replace("|", "\n")).encode()
        (path := tmp_path / "records.csv").write_bytes(content)
        return read_records(path, **options)

    return read
