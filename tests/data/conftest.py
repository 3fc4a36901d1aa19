import pytest

from mio_cca.data import store


@pytest.fixture(autouse=True)
def no_downloads(monkeypatch, tmp_path):
    """Keep every test from the real address and from the user's cache."""
    monkeypatch.setattr(store, "DOWNLOADS", {})
    monkeypatch.setattr(store, "cache", lambda: tmp_path / "cache")


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
