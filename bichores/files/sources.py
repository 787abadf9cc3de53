"""Getting a file's bytes as UTF-8 text or a workbook, and putting its name on every error."""

import codecs
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from pathlib import Path

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.doubts import Notes
from bichores.files.options import Options
from bichores.model.exact import printable, quoted

Source = str | Path
"""A path, or "-" for standard input."""
PIPED: ContextVar[dict[Source, bytes]] = ContextVar("piped")
"""What has come through pipes during one reading, so that it can be read again under other options."""

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "This is a compressed file. Unpack it first.",
    rb"%PDF-": "This is a PDF. Save the table as CSV or Excel.",
    rb"(?i)\s*<(\?xml|!doctype|html)": "This is a web page or XML. Save the table as CSV, .xlsx or .ods.",
}
_WESTERN = {"cp1252": "Windows-1252", "mac_roman": "Mac Roman", "cp1250": "Windows-1250", "cp850": "DOS 850"}
_USUAL_SIGNS = "€£°«»\xa0\u2013\u2014\u2018\u2019\u201c\u201d\u2026"
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "cp949", "cp950", "cp874"]
_SAMPLE = 1 << 16


@contextmanager
def errors_begin(words: str, ending: str = "") -> Iterator[None]:
    """Begin the message of every `InputError` with these words, which say where the fault lies."""
    try:
        yield
    except InputError as error:
        error.args = (f"{words}{error}{ending}",)
        raise


@contextmanager
def errors_named(source: Source, sheet: str = "") -> Iterator[None]:
    """Begin the message of every `InputError` with the file's name, and the sheet's if one is given."""
    try:
        yield
    except InputError as error:
        error.args = (named(str(error), source, sheet),)
        raise
    except MemoryError:
        raise InputError(named("There is not enough memory to read this file.", source, sheet)) from None


def named(message: str, source: Source, sheet: str = "") -> str:
    name = "standard input" if source == "-" else printable(str(source))
    name += f", sheet {quoted(sheet)}" if sheet else ""
    return f"{name}{',' if message.startswith(('row ', 'line ')) else ':'} {message}"


def content_of(source: Source, options: Options, notes: Notes, limit: limits.Limit) -> bytes:
    """A workbook's bytes, or text as UTF-8 whose lines end in a line feed."""
    kept = PIPED.get({})
    data = kept[source] if source in kept else _bytes_of(source, limit)
    if not Path(source).is_file():
        kept[source] = data
    if data.startswith(WORKBOOK_MARKS):
        return data
    for mark, message in _OTHER_FORMATS.items():
        if re.match(mark, data[:1000]):
            raise InputError(message)
    data = _with_line_feeds(_as_utf8(data, options, notes))
    if data.startswith(b"```"):  # Pasted with its Markdown fence.
        data = b"\n" + data.partition(b"\n")[2].rstrip().removesuffix(b"```")
    if not data or data.isspace():
        raise InputError("The file is empty.")
    return data


def _bytes_of(source: Source, limit: limits.Limit) -> bytes:
    if source == "-" and sys.stdin is None:
        raise InputError("It is closed. Give a file's name instead.")
    parts, total = [], 0
    try:
        limit.enforce(size := 0 if source == "-" else Path(source).stat().st_size)
        with nullcontext(sys.stdin.buffer) if source == "-" else Path(source).open("rb") as file:
            while part := file.read(max(size - total, 1 << 20)):  # A pipe is measured as it comes.
                parts.append(part)
                limit.enforce(total := total + len(part))
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror or error}.") from None
    return b"".join(parts)


def _as_utf8(data: bytes, options: Options, notes: Notes) -> bytes:
    if encoding := options.encoding or _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"There is no encoding {quoted(encoding)}. Name one such as gbk.") from None
        except UnicodeError:
            cause = f"The text is cut short, damaged, or not {printable(encoding)}."
            raise InputError(f"{cause} Save it again, as UTF-8.") from None
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError("This is not text or a workbook. Save the table as CSV, Excel, ODS or JSON.")
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    if data.isascii():
        return data
    text, valid = data.decode(errors="surrogateescape"), data.decode(errors="ignore")
    if len(valid) == len(text):
        return data
    if len(valid) - len(valid.encode("ascii", "ignore")) >= len(text) - len(valid):
        how = "is UTF-8 only in part, and the rest was read as Windows-1252"
        text = text.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    else:
        text = data.decode(page := _code_page(data), "replace")
        how = f"is not UTF-8, and was read as {_WESTERN.get(page, page)}"
    notes.append(f"The text {how}. If a name looks wrong, correct that with {options.spell('encoding')}.")
    return text.encode()


def _with_line_feeds(data: bytes) -> bytes:
    """End each line with a line feed. Quoted cells keep mixed line ends, which may tell names apart."""
    if b"\r" not in data:
        return data
    lone_return = re.search(rb"\r(?!\n)", data)
    if b'"' in data and (lone_return or re.search(rb"\n(?<!\r\n)", data)):
        parts = re.split(rb'((?<![^\r\n,;\t|])"(?:[^"]++|"")*+")', data)
        if len(set(re.findall(rb"\r\n?|\n", b"".join(parts[1::2])))) > 1:
            parts[::2] = [re.sub(rb"\r\n?", b"\n", part) for part in parts[::2]]
            return b"".join(parts)
    if lone_return:
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\r", b"")  # Several times faster than replacing two bytes.


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32, by its mark, or else by the zero bytes in the digits and separators."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # One of these begins as UTF-16's does.
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = data[:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > max(min(len(data), 2000) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _code_page(data: bytes) -> str:
    """Guess the encoding. Tables have too few letters for statistics, so Western ones are tried first."""
    start = max(0, next(re.finditer(rb"[\x80-\xff]", data)).start() - 100)
    sample = data[start : start + _SAMPLE]
    western = min(_WESTERN, key=lambda page: _oddities(sample.decode(page, "replace")))
    if not re.search(rb"[\x80-\xff]{4}", sample):
        return western
    from charset_normalizer import from_bytes

    guess = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_OTHER_PAGES, threshold=0.5).best()
    if guess and guess.encoding == "cp949" and re.search("[\u4e00-\u9fff]", str(guess)):
        return "gb18030"  # Chinese decodes as Korean too, but with ideographs among the syllables.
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
