"""A search's progress in a file, from which it resumes to the same result."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from bichores.cli.terminal import warn
from bichores.errors import InputError
from bichores.files.writing import write_whole
from fuzz.hunt.question import Question, checksum

FORMAT = "bichores hunt checkpoint"
VERSION = 2
_MOST_BYTES = 2**30


def write(path: Path, question: Question, layout: dict[str, Any], shards: int, tally: object) -> None:
    """The first `shards` shards are in the `tally`, when the range is cut as the `layout` says."""
    content = {"format": FORMAT, "version": VERSION, "search": _identity(question)}
    state = {"code": dict(question.code), "layout": layout, "shards": shards, "tally": tally}
    # The checksum is of what a reader will see, and JSON turns every key into text.
    content |= json.loads(json.dumps(state))
    write_whole(path, json.dumps({**content, "sha256": checksum(content)}) + "\n")


def read(path: Path, question: Question) -> dict[str, Any] | None:
    """What was written, or None if there is nothing to resume. Any other file is refused."""
    if (content := _content(path)) is None:
        return None
    if (version := content.get("version")) not in (1, VERSION):
        raise refusal(path, f"has version {version}, and this bichores reads 1 and {VERSION}")
    if content.pop("sha256", None) != checksum(content):
        raise refusal(path, "is damaged: its checksum is wrong")
    for key, ours in _identity(question).items():
        if (theirs := content["search"].get(key)) != ours:
            raise refusal(path, f"belongs to another search ({key}: {theirs or 'not given'})")
    if version == 1:
        return _migrated(path, content, dict(question.code))
    if changed := sorted(content["code"].items() ^ set(question.code)):
        raise refusal(path, f"belongs to another search: the module {changed[0][0]} has changed")
    return content


def refusal(path: Path, reason: str) -> InputError:
    """The error for a file that cannot be resumed."""
    return InputError(f"{path} {reason}.\nIt was left as it is. Give --checkpoint another file.")


def _identity(question: Question) -> dict[str, object]:
    return {
        "conjecture": question.name,
        "range": str(question),
        "--keep": question.keep,
        "--worst": question.worst_name,
        "--target": question.target,
        "--certificate": question.prove or None,
    }


def _migrated(path: Path, content: dict[str, Any], code: dict[str, str]) -> dict[str, Any]:
    """Version 1 is always a census, and has the checksum only of the file that defines the function."""
    known = content["search"]["module's checksum"]
    if known and known not in code.values():
        raise refusal(path, "belongs to another search: the conjecture's module has changed")
    if unknown := ", ".join(name for name, ours in code.items() if ours != known):
        doubt = f"{path} is of version 1, which cannot tell whether {unknown} changed."
        warn(f"{doubt} If so, delete it and hunt again.")
    return content | {"layout": {"shard_size": content["shard_size"]}}


def _content(path: Path) -> dict[str, Any] | None:
    try:
        if not path.exists():
            return None
        if not path.is_file() or path.stat().st_size > _MOST_BYTES:
            raise refusal(path, "is not a checkpoint")
        if not (data := path.read_bytes()):
            return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    with suppress(ValueError, RecursionError):
        content = json.loads(data)
        if isinstance(content, dict) and content.get("format") == FORMAT:
            return content
    raise refusal(path, "is damaged, or is not a checkpoint")
