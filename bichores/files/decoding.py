"""Turning text in any encoding, with any line ends, into UTF-8."""

import codecs
import re

from bichores.errors import InputError

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp1250": "Windows-1250", "cp850": "DOS 850"}
_USUAL_SIGNS = "€£°«»\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u2026"
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp874"]
_SAMPLE = 1 << 16


def as_utf8(data: bytes, notes: list[str]) -> bytes:
    if encoding := _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except UnicodeError:
            raise InputError("The text is cut short or damaged. Save it again, as UTF-8.") from None
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError("This is not text or a workbook. Save the table as CSV, Excel, ODS or JSON.")
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    if not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            data = _from_legacy(data, notes).encode()
    if b"\r" in data and re.search(rb"\r(?!\n)", data):
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\r", b"")  # Several times faster than replacing two bytes.


def _from_legacy(data: bytes, notes: list[str]) -> str:
    text = data.decode(errors="surrogateescape")
    valid = data.decode(errors="ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) >= len(text) - len(valid):
        how = "is UTF-8 only in part, and the rest was read as Windows-1252"
        text = text.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    else:
        page = _code_page(data)
        how = f"is not UTF-8, and was read as {_WESTERN.get(page, page)}"
        text = data.decode(page, "replace")
    notes.append(f"The text {how}. If a name looks wrong, save the file as UTF-8.")
    return text


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark, or else by the zero bytes in the digits and separators."""
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(min(len(data), 2000) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """A table has too few letters for statistics, so a Western page that spells sound words comes first."""
    start = max(0, next(re.finditer(rb"[\x80-\xff]", data)).start() - 100)
    sample = data[start : start + _SAMPLE]
    oddities = {page: _oddities(sample.decode(page, "replace")) for page in _WESTERN}
    western = min(oddities, key=oddities.__getitem__)
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return western
    from charset_normalizer import from_bytes

    guess = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_OTHER_PAGES, threshold=0.5).best()
    return guess.encoding if guess else western


def _oddities(text: str) -> int:
    """How many characters are rare signs, or capitals after a small letter, or punctuation in a word."""
    count = 0
    for match in re.finditer(r"[^\x00-\x7f]", text):
        sign, before, after = match[0], text[match.start() - 1], text[match.end() : match.end() + 1]
        if sign.isalpha():
            count += sign.isupper() and before.islower()
        else:
            in_a_word = before.isalpha() and after.isalpha() and sign not in "\xa0\u2019\u2013\u2014"
            count += in_a_word or sign not in _USUAL_SIGNS
    return count
