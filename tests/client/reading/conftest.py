import pytest

from coincide._source import Source


@pytest.fixture
def read(tmp_path, con):
    """read(text or bytes, name, **options) saves a file and opens it."""

    def save_and_open(content, name="data.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return Source(path, con, **options)

    return save_and_open


@pytest.fixture(autouse=True)
def quick_sources(monkeypatch, con):
    """The shared connection has the functions already, and loading them again would take most of the time."""
    monkeypatch.setattr("coincide._source.ensure_loaded", lambda given: given or con)


@pytest.fixture(params=["python", "duckdb"])
def either_reader(request, monkeypatch):
    """Run once as a small file is read, and once as a large one is."""
    if request.param == "duckdb":
        monkeypatch.setattr("coincide._reading.text.LARGE", 0)
