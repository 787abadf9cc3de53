"""Getting a file's bytes as UTF-8 text or a workbook, parsing JSON, and putting its name on every error."""

import codecs
import json
import re
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.doubts import Notes
from bichores.files.options import Options
from bichores.model.exact import MAX_DIGITS, printable, quoted
from oracle.certificates import documents

Source = str | Path
"""A path, or "-" for standard input."""

WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "This is a compressed file. Unpack it first.",
    rb"%PDF-": "This is a PDF. Save the table as CSV or Excel.",
    rb"(?i)\s*<(\?xml|!doctype|html)": "This is a web page or XML. Save the table as CSV, .xlsx or .ods.",
}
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
_QUOTED_CELL = re.compile(rb'((?<![^\r\n,;\t|])"(?:[^"]++|"")*+")')
_LINE_END = re.compile(rb"\r\n?|\n")
_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_PIPED: ContextVar[dict[Source, bytes]] = ContextVar("piped")


@contextmanager
def pipes_kept(kept: dict[Source, bytes]) -> Iterator[None]:
    """Keep what comes through a pipe, so that it can be read again under other options."""
    token = _PIPED.set(kept)
    try:
        yield
    finally:
        _PIPED.reset(token)


@contextmanager
def errors_begin(words: str) -> Iterator[None]:
    """Begin the message of every `InputError` with these words, which say where the fault lies."""
    try:
        yield
    except InputError as error:
        error.args = (f"{words}{error}",)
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


def content_of(
    source: Source, options: Options, notes: Notes, limit: limits.Limit = limits.FILE_BYTES
) -> bytes:
    """A workbook's bytes, or text as UTF-8 whose lines end in a line feed."""
    kept = _PIPED.get({})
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


def parsed(data: bytes, parse_float: Callable[[str], object] = str) -> Any:
    """Parse JSON within the limits. By default a number with a point or an exponent stays as its text."""
    _enforce_nesting(data)
    try:
        return json.loads(
            data.decode(), parse_float=parse_float, parse_constant=parse_float, object_pairs_hook=_object
        )
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"A number has more than {MAX_DIGITS:,} digits, which is the limit.") from None


def is_certificate(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == documents.FORMAT


def require_known_version(document: dict[str, Any], newest: int = 1) -> None:
    """A certificate can stand for an instance or an allocation, but its versions are its own."""
    newest = documents.VERSION if is_certificate(document) else newest
    version = document.get("version", 1)
    if not any(version in (known, str(known), f"{known}.0") for known in range(1, newest + 1)):
        raise InputError(
            f"The file has version {quoted(version)}, and this bichores reads up to version {newest}. "
            "Upgrade it."
        )


def _bytes_of(source: Source, limit: limits.Limit) -> bytes:
    try:
        if source == "-":
            if sys.stdin is None:
                raise InputError("It is closed. Give a file's name instead.")
            return _read(sys.stdin.buffer, 0, limit)
        size = Path(source).stat().st_size
        limit.enforce(size)
        with Path(source).open("rb") as file:
            return _read(file, size, limit)
    except FileNotFoundError:
        raise InputError("There is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(f"It cannot be read: {error.strerror or error}.") from None


def _read(file: BinaryIO, expected: int, limit: limits.Limit) -> bytes:
    """A pipe has no size, so it is measured as it comes."""
    parts, total = [], 0
    while part := file.read(max(expected - total, 1 << 20)):
        parts.append(part)
        total += len(part)
        limit.enforce(total)
    return b"".join(parts)


def _as_utf8(data: bytes, options: Options, notes: Notes) -> bytes:
    if encoding := options.encoding or _wide_encoding(data):
        try:
            data = data.decode(encoding).encode()
        except LookupError:
            raise InputError(f"There is no encoding {quoted(encoding)}. Name one such as gbk.") from None
        except UnicodeError:
            raise InputError(
                f"The text is cut short, damaged, or not {printable(encoding)}. Save it again, as UTF-8."
            ) from None
    data = data.rstrip(b"\0\x1a")
    if b"\0" in data:
        raise InputError("This is not text or a workbook. Save the table as CSV, Excel, ODS or JSON.")
    while data.startswith(codecs.BOM_UTF8):
        data = data.removeprefix(codecs.BOM_UTF8)
    if not data.isascii():
        try:
            data.decode()
        except UnicodeError:
            return _from_legacy(data, options, notes).encode()
    return data


def _with_line_feeds(data: bytes) -> bytes:
    """End each line with a line feed. Quoted cells keep mixed line ends, which may tell names apart."""
    if b"\r" not in data:
        return data
    lone_return = re.search(rb"\r(?!\n)", data)
    if b'"' in data and (lone_return or re.search(rb"\n(?<!\r\n)", data)):
        parts = _QUOTED_CELL.split(data)
        if len(set(_LINE_END.findall(b"".join(parts[1::2])))) > 1:
            parts[::2] = [_LINE_END.sub(b"\n", part) for part in parts[::2]]
            return b"".join(parts)
    if lone_return:
        return data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.replace(b"\r", b"")  # Several times faster than replacing two bytes.


def _from_legacy(data: bytes, options: Options, notes: Notes) -> str:
    text = data.decode(errors="surrogateescape")
    valid = data.decode(errors="ignore")
    if len(valid) - len(valid.encode("ascii", "ignore")) >= len(text) - len(valid):
        how = "is UTF-8 only in part, and the rest was read as Windows-1252"
        text = text.translate({0xDC00 + b: bytes([b]).decode("cp1252", "replace") for b in range(128, 256)})
    else:
        page = _code_page(data)
        how = f"is not UTF-8, and was read as {_WESTERN.get(page, page)}"
        text = data.decode(page, "replace")
    notes.append(
        f"The text {how}. If a name looks wrong, name the encoding with {options.spell('encoding')}."
    )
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
    """Guess the encoding. Tables have too few letters for statistics, so Western ones are tried first."""
    start = max(0, next(re.finditer(rb"[\x80-\xff]", data)).start() - 100)
    sample = data[start : start + _SAMPLE]
    oddities = {page: _oddities(sample.decode(page, "replace")) for page in _WESTERN}
    western = min(oddities, key=oddities.__getitem__)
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


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"The key {quoted(key)} stands twice in one object. Delete or rename one.")
    return found


def _cause(error: json.JSONDecodeError) -> str:
    rest = error.doc[error.pos :].lstrip()
    if not rest:
        return "The JSON ends too soon. The file may be cut short."
    if rest.startswith(("//", "/*", "#")):
        return "JSON has no comments. Delete this one."
    if rest.lstrip(", \n\t")[:1] in "]}" and error.doc[: error.pos + 1].rstrip("]} \n\t").endswith(","):
        return "JSON allows no comma before a closing bracket. Delete it."
    return f"This is not valid JSON ({error.msg.removesuffix(' at').lower()}). Correct {quoted(rest[:20])}."


def _enforce_nesting(data: bytes) -> None:
    limits.JSON_CONTAINERS.enforce(data.count(b"[") + data.count(b"{"))
    if b"\\" in data:
        data = data.replace(b"\\\\", b"").replace(b'\\"', b"")
    marks = np.frombuffer(data.translate(None, _ALL_BUT_STRUCTURE), np.uint8)
    is_quote = marks == ord('"')
    brackets = marks[~(np.logical_xor.accumulate(is_quote) | is_quote)][: 2 * limits.JSON_CONTAINERS.most]
    steps = np.where((brackets == ord("[")) | (brackets == ord("{")), np.int8(1), np.int8(-1))
    depth = int(steps.cumsum(dtype=np.int32).max(initial=0))
    limits.JSON_DEPTH.enforce(depth, "No instance, allocation or certificate is that deep.")
