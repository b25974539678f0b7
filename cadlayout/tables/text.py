"""Text files in whatever encoding they were saved in."""

import codecs
import re
import unicodedata
from itertools import islice
from pathlib import Path

from charset_normalizer import from_bytes

from cadlayout.model import InputError
from cadlayout.tables.limits import check_bytes

# UTF-32 comes first, since its mark begins like that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_END_OF_FILE = "\x1a\x00"
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}")
_CODE_PAGES = ["cp1250", "cp1251", "cp1252", "cp1253", "cp932", "cp949", "cp950", "gb18030"]
_FOREIGN_RUN = re.compile(rb"[\x80-\xff][^\n\r]{0,200}")
_MOST_SAMPLES = 2000
_USUAL_SHARE = 0.85
_USUAL_SYLLABLE = re.compile(
    "[\u1100-\u1112][\u1161\u1162\u1165-\u1167\u1169\u116a\u116d\u116e\u116f\u1172\u1173\u1175]"
    "[\u11a8\u11ab\u11af\u11b7\u11b8\u11bc]?"
)
# Punctuation, kana and the most used characters: the first level of GB 2312, JIS X 0208 and Big5.
_USUAL_LETTERS = {
    "cp949": re.compile(rb"[\xb0-\xc8][\xa1-\xfe]"),
    "gb18030": re.compile(rb"[\xa1\xa3\xb0-\xd7][\xa1-\xfe]"),
    "cp932": re.compile(rb"[\x81-\x83\x88-\x98][\x40-\xfc]"),
    "cp950": re.compile(rb"[\xa1\xa4-\xc6][\x40-\xfe]"),
}
_AS_WESTERN = "cadlayout.western"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Reads a byte that does not fit the file's encoding as a Western European letter."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_AS_WESTERN, _as_western)


def read_bytes(path: Path) -> bytes:
    try:
        check_bytes(path, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"{path}: cannot be read ({error.strerror}). Check the path, and close it in other programs."
        ) from error


def read_text(path: Path, warnings: list[str]) -> str:
    """The file's text, with plain line ends. An encoding that had to be guessed adds to `warnings`."""
    data = read_bytes(path)
    if data.startswith(WORKBOOK_MARKS):
        raise InputError(f"{path}: this is a workbook or an archive, not text. Save it as plain text.")
    unreadable = InputError(f"{path}: this is not readable text. Save it as UTF-8.")
    encoding = _unicode_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != "utf-8":
            raise unreadable from error
        encoding = _code_page(data)
        text = data.removeprefix(codecs.BOM_UTF8).decode(encoding, errors=_AS_WESTERN)
        warnings.append(
            f"{path.name} is not clean UTF-8 and was read as {encoding}. Check the accents in names."
        )
    text = text.replace("\ufeff", "").rstrip(_END_OF_FILE)
    if "\x00" in text:
        raise unreadable
    for line_end in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(line_end, "\n")
    return unicodedata.normalize("NFC", text)


def _unicode_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[::2].count(0), data[1::2].count(0)
    if max(even, odd) > len(data) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def _code_page(whole: bytes) -> str:
    data = b"\n".join(run[0] for run in islice(_FOREIGN_RUN.finditer(whole), _MOST_SAMPLES))
    salvaged = data.decode("utf-8", errors="replace")
    broken = salvaged.count("\N{REPLACEMENT CHARACTER}")
    if sum(not letter.isascii() for letter in salvaged) - broken > broken:
        return "utf-8"
    # Detection goes astray on a few lone accents, which are most often Western European.
    if not _FOREIGN_WORD.search(data):
        return "cp1252"
    if usual := _by_usual_letters(data):
        return usual
    match = from_bytes(data, cp_isolation=_CODE_PAGES).best()
    return match.encoding if match else "cp1252"


def _by_usual_letters(data: bytes) -> str | None:
    """A few names are too little for detection, but read in the wrong code page they are rare letters."""
    for encoding in _USUAL_LETTERS:
        letters = {letter for letter in data.decode(encoding, "replace") if not letter.isascii()}
        if sum(_is_usual(letter, encoding) for letter in letters) >= _USUAL_SHARE * len(letters):
            return encoding
    return None


def _is_usual(letter: str, encoding: str) -> bool:
    # Korean shares its bytes with Chinese, so only its commonest vowels and endings count.
    if encoding == "cp949" and not _USUAL_SYLLABLE.fullmatch(unicodedata.normalize("NFD", letter)):
        return False
    return bool(_USUAL_LETTERS[encoding].fullmatch(letter.encode(encoding, "ignore")))
