"""Parsing JSON within the limits, with no number passing through a float."""

import json
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.options import Options
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, errors_begin, errors_named
from bichores.model.exact import MAX_DIGITS, parse_number, quoted
from oracle.certificates.documents import FORMAT, VERSION

_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def read_json(source: Source) -> Any:
    """Read any JSON. A number with a point or an exponent becomes a `Decimal`."""
    with errors_named(source):
        data = content_of(source, Options({}), [], limits.CERTIFICATE_BYTES)
        if data.startswith(WORKBOOK_MARKS):
            raise InputError("This is a workbook or an archive, not JSON.")
        return parsed(data, _decimal)


def parsed(data: bytes, number: Callable[[str], object] = str) -> Any:
    """By default a number with a point or an exponent stays as its text."""
    _enforce_nesting(data)
    try:
        return json.loads(data.decode(), parse_float=number, parse_constant=number, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: {_cause(error)}") from None
    except InputError:
        raise
    except ValueError:
        raise InputError(f"A number has more than {MAX_DIGITS:,} digits, which is the limit.") from None


def is_certificate(document: Any) -> bool:
    return isinstance(document, dict) and document.get("format") == FORMAT


def known_version(document: dict[str, Any], newest: int = 1, default: int = 1) -> int:
    """A certificate can stand for an instance or an allocation, but its versions are its own."""
    newest, version = VERSION if is_certificate(document) else newest, document.get("version", default)
    for known in range(1, newest + 1):
        if version in (known, str(known), f"{known}.0"):
            return known
    raise InputError(f"The file has version {quoted(version)}. Upgrade bichores, which reads up to {newest}.")


@lru_cache(maxsize=1024)
def _decimal(text: str) -> Decimal:
    with errors_begin("", "."):
        parse_number(text)
    return Decimal(text)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(found := dict(pairs)) < len(pairs):
        key, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"The key {quoted(key)} stands twice in one object. Delete or rename one.")
    return found


def _cause(error: json.JSONDecodeError) -> str:
    if not (rest := error.doc[error.pos :].lstrip()):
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
