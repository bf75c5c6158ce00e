import pytest

from coincide._input.source import Source


@pytest.fixture
def read(tmp_path):
    """read(text or bytes, name, **options) saves a file and opens it."""

    def save_and_open(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Source(path, **options)

    return save_and_open


@pytest.fixture(params=["python", "duckdb"])
def either_reader(request, monkeypatch):
    """Run once as a small file is read, and once as a large one is."""
    if request.param == "duckdb":
        monkeypatch.setattr("coincide._input.reading.text.LARGE", 0)
