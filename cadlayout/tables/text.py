"""Text files in whatever encoding they were saved in."""

import codecs
import re
import unicodedata
from pathlib import Path

from charset_normalizer import from_bytes

from cadlayout.model import InputError

# UTF-32 comes first, since its mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_END_OF_FILE = "\x1a\x00"
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}")
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "cp949", "cp950", "gb18030"]


def read_text(path: Path, warnings: list[str]) -> str:
    """The file's text, with plain line ends. An encoding that had to be guessed adds to `warnings`."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the path.") from error
    if data.startswith(_WORKBOOK_MARKS):
        raise InputError(f"{path}: this is a workbook or an archive, not text. Save it as CSV.")
    unreadable = InputError(f"{path}: this is not readable text. Save it as UTF-8.")
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise unreadable from error
        encoding = _code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors="replace")
        warnings.append(
            f"{path.name} is not clean UTF-8 and was read as {encoding}. Check the accents in names."
        )
    text = text.replace("\ufeff", "").rstrip(_END_OF_FILE)
    if "\x00" in text:
        raise unreadable
    return unicodedata.normalize("NFC", re.sub(r"\r*\n|\r", "\n", text))


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(data: bytes) -> str:
    salvaged = data.decode("utf-8", errors="replace")
    broken = salvaged.count("\N{REPLACEMENT CHARACTER}")
    if sum(not letter.isascii() for letter in salvaged) - broken > broken:
        return "utf-8"
    # Detection goes astray on a few lone accents, which are most often Western European.
    match = _FOREIGN_WORD.search(data) and from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1252"
