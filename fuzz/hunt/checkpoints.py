"""A search's progress in a file, from which it resumes to the same result."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from bichores.cli.terminal import warn
from bichores.errors import InputError
from bichores.files.writing import write_whole
from fuzz.hunt.question import Question, checksum

FORMAT = "bichores hunt checkpoint"
VERSION = 2
_MOST_BYTES = 2**30


class Stored(NamedTuple):
    """The first `shards` shards are in the `tally`, when the range is cut as the `layout` says."""

    layout: dict[str, Any]
    shards: int
    tally: Any


class Checkpoint:
    """The file at `path`, for one question."""

    def __init__(self, path: Path, question: Question) -> None:
        self._path, self._code = path, dict(question.code)
        self._identity = {
            "conjecture": question.name,
            "range": str(question),
            "--keep": question.keep,
            "--worst": question.worst_name,
            "--target": question.target,
            "--certificate": question.prove or None,
        }

    def write(self, layout: dict[str, Any], shards: int, tally: object) -> None:
        """Replace the file in one step."""
        content = {"format": FORMAT, "version": VERSION, "search": self._identity, "code": self._code}
        # The checksum is of what a reader will see, and JSON turns every key into text.
        content |= json.loads(json.dumps(Stored(layout, shards, tally)._asdict()))
        write_whole(self._path, json.dumps({**content, "sha256": checksum(content)}) + "\n")

    def read(self) -> Stored | None:
        """None if there is nothing to resume. A file that is not this question's checkpoint is refused."""
        content = self._content()
        if content is None:
            return None
        if (version := content.get("version")) not in (1, VERSION):
            raise self.refusal(f"has version {version}, and this bichores reads 1 and {VERSION}")
        if content.pop("sha256", None) != checksum(content):
            raise self.refusal("is damaged: its checksum is wrong")
        try:
            for key, ours in self._identity.items():
                if (theirs := content["search"].get(key)) != ours:
                    raise self.refusal(f"belongs to another search ({key}: {theirs or 'not given'})")
            if version == 1:
                content = self._migrated(content)
            if changed := sorted(content["code"].items() ^ self._code.items()):
                raise self.refusal(f"belongs to another search: the module {changed[0][0]} has changed")
            return Stored(content["layout"], content["shards"], content["tally"])
        except (LookupError, TypeError, AttributeError):
            raise self.refusal("is damaged: a part is missing") from None

    def refusal(self, reason: str) -> InputError:
        """The error for a file that cannot be resumed."""
        return InputError(f"{self._path} {reason}.\nIt was left as it is. Give --checkpoint another file.")

    def _migrated(self, content: dict[str, Any]) -> dict[str, Any]:
        """Version 1 is always a census, and has the checksum only of the file that defines the function."""
        known = content["search"]["module's checksum"]
        if known and known not in self._code.values():
            raise self.refusal("belongs to another search: the conjecture's module has changed")
        if unknown := [name for name, ours in self._code.items() if ours != known]:
            warn(
                f"{self._path} is of version 1, which cannot tell whether {', '.join(unknown)} changed. "
                "If so, delete it and hunt again."
            )
        return content | {"code": self._code, "layout": {"shard_size": content["shard_size"]}}

    def _content(self) -> dict[str, Any] | None:
        try:
            if self._path.exists() and (not self._path.is_file() or self._path.stat().st_size > _MOST_BYTES):
                raise self.refusal("is not a checkpoint")
            data = self._path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"Cannot read {self._path}: {error.strerror}.") from None
        if not data:
            return None
        with suppress(ValueError, RecursionError):
            content = json.loads(data)
            if isinstance(content, dict) and content.get("format") == FORMAT:
                return content
        raise self.refusal("is damaged, or is not a checkpoint")
