import pytest

from workbench.io import read


@pytest.fixture
def read_text(tmp_path):
    """Write text to a file and open it."""

    def write_and_read(text, saved_as="utf-8", **settings):
        path = tmp_path / "signal.csv"
        path.write_bytes(text.encode(saved_as))
        return read(path, **settings)

    return write_and_read
