"""Getting a file's bytes, telling its format, and putting its name on every error."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO, Literal, NamedTuple

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.decoding import as_utf8
from bichores.model.exact import printable

Source = str | Path
"""A path, or "-" for standard input."""

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "This is a compressed file. Unpack it first.",
    rb"%PDF-": "This is a PDF. Save the table as CSV or Excel.",
    rb"(?i)\s*<(\?xml|!doctype|html)": "This is a web page or XML. Save the table as CSV, .xlsx or .ods.",
}
_PREFLIB_FIELD = re.compile(rb"^\s*#\s*(DATA TYPE|NUMBER ALTERNATIVES|CATEGORY NAME \d+)\s*:", re.I | re.M)
_JSON_START = re.compile(rb'\s*(\{|\[\s*([\[\]{"]|[-\d][-\d\s,.]*(\]\s*)?\Z))')


class Content(NamedTuple):
    """A workbook's bytes, or text as UTF-8 whose lines end in a line feed."""

    format: Literal["workbook", "json", "preflib", "delimited"]
    data: bytes


@contextmanager
def errors_named(source: Source) -> Iterator[None]:
    name = "standard input" if source == "-" else printable(str(source))
    try:
        yield
    except InputError as error:
        joint = "," if str(error).startswith(("row ", "line ", "sheet ")) else ":"
        raise InputError(f"{name}{joint} {error}") from None
    except MemoryError:
        raise InputError(f"{name}: There is not enough memory to read this file.") from None


def content_of(source: Source, notes: list[str], limit: limits.Limit = limits.FILE_BYTES) -> Content:
    """The content decides the format, because names mislead and standard input has none."""
    data = _bytes_of(source, limit)
    if data.startswith(_WORKBOOK_MARKS):
        return Content("workbook", data)
    for mark, message in _OTHER_FORMATS.items():
        if re.match(mark, data[:1000]):
            raise InputError(message)
    data = as_utf8(data, notes)
    if data.startswith(b"```"):  # Pasted with its Markdown fence.
        data = b"\n" + data.partition(b"\n")[2].rstrip().removesuffix(b"```")
    if not data or data.isspace():
        raise InputError("The file is empty.")
    suffix, start = Path(source).suffix.lower(), data[:4000]
    if _JSON_START.match(start):
        return Content("json", data)
    if suffix == ".cat" or _PREFLIB_FIELD.search(start):
        return Content("preflib", data)
    return Content("json" if suffix == ".json" else "delimited", data)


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
