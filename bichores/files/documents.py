"""Parsing JSON from anybody: within limits, with no float and no key lost."""

import json
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.model.exact import MAX_DIGITS, quoted

VERSION = 1
_ALL_BUT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))


def parsed(data: bytes, parse_float: Callable[[str], object] = str) -> Any:
    """By default a number with a point or an exponent stays as its text, and so does NaN."""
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


def require_known_version(document: dict[str, Any]) -> None:
    if (version := document.get("version", VERSION)) not in (VERSION, str(VERSION), f"{VERSION}.0"):
        raise InputError(
            f"The file has version {quoted(version)}, and this bichores reads version {VERSION}. Upgrade it."
        )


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
