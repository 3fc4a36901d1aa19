import pytest
from openpyxl import Workbook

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


@pytest.fixture
def workbook(tmp_path):
    def workbook(name="book.xlsx", **sheets):
        book = Workbook()
        book.remove(book.active)
        for title, rows in sheets.items():
            sheet = book.create_sheet(title)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / name)
        return tmp_path / name

    return workbook
