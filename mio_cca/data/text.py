"""From a file's bytes to its lines: compression, encoding and line ends."""

import bz2
import codecs
import gzip
import lzma
import re
import unicodedata
import zlib
from collections.abc import Callable
from pathlib import Path

from mio_cca.errors import InputError

_DECOMPRESSORS: dict[bytes, Callable[[bytes], bytes]] = {
    b"\x1f\x8b": gzip.decompress,
    b"BZh91AY": bz2.decompress,
    b"\xfd7zXZ": lzma.decompress,
}
_NOT_TEXT = {
    b"PK\x03\x04": "a workbook or a zip archive",
    b"\xd0\xcf\x11\xe0": "an Excel workbook",
    b"PAR1": "a Parquet file",
    b"\x93NUMPY": "a NumPy file",
}
# The UTF-32 marks come first, because one of them begins with a UTF-16 mark.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")


def read_lines(path: Path) -> tuple[list[str], list[str]]:
    """Return the lines of a text file, and remarks on anything that had to be guessed."""
    text, remarks = _decode(_read_bytes(path), path)
    if "\0" in text:
        raise InputError(f"{path} is not a text file. Save the table as CSV.")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).replace("\ufeff", "").replace("\u200b", "")
    text = text.removesuffix("\x1a")  # the end-of-file mark of DOS
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return text.split("\n"), remarks


def _read_bytes(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    for magic, decompress in _DECOMPRESSORS.items():
        if data.startswith(magic):
            try:
                data = decompress(data)
            except (OSError, EOFError, ValueError, zlib.error, lzma.LZMAError) as error:
                raise InputError(
                    f"{path} is compressed but damaged ({error}). Copy or compress it again."
                ) from None
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic):
            raise InputError(f"{path} is {what}, not a text table. Save the table as CSV.")
    return data


def _decode(data: bytes, path: Path) -> tuple[str, list[str]]:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            try:
                return data.decode(encoding), []
            except UnicodeDecodeError:
                raise InputError(
                    f"{path} is marked as {encoding.upper()} but is damaged. Save it again."
                ) from None
    if b"\0" in data[:4096]:
        for encoding in _WIDE_ENCODINGS:
            start = data[:4096].decode(encoding, errors="replace")
            # A table is mostly digits and separators, which only the right decoding shows.
            if "\0" not in start and 2 * sum(map(str.isascii, start)) > len(start):
                return data.decode(encoding, errors="replace"), []
    try:
        return data.decode("utf-8"), []
    except UnicodeDecodeError:
        text = data.decode("utf-8", errors="replace")
    # Text in a code page is seldom valid UTF-8, so mostly valid text is UTF-8 with damage.
    damaged = text.count("\ufffd")
    if text.startswith("\ufeff") or len(re.findall(r"[^\0-\x7f]", text)) > 4 * damaged:
        return text, ["bytes that are not UTF-8 shown as \ufffd"]
    encoding = _guess_code_page(data)
    remark = f"encoding guessed as {encoding} (if names look wrong, save the file as UTF-8)"
    return data.decode(encoding, errors="replace"), [remark]


def _guess_code_page(data: bytes) -> str:
    """Pick a legacy encoding. The choice can change names, but no digit or separator."""
    # Accents come in ones and twos, too few for a detector; other scripts come in runs.
    if not re.search(rb"[\x80-\xff]{3}", data):
        return "cp1252"
    from charset_normalizer import from_bytes

    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\xff]*", data[:1_000_000])
    match = from_bytes(
        b" ".join(words),
        cp_isolation=["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"],
    ).best()
    return match.encoding if match else "cp1252"
