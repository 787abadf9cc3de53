"""A census's progress in a file, from which it resumes to the same result."""

import hashlib
import inspect
import json
import math
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any

from bichores.errors import InputError
from bichores.files.writing import write_whole
from fuzz.hunt.conjectures import CONJECTURES
from fuzz.hunt.search import Search
from fuzz.hunt.tally import Finding, Tally
from fuzz.loading import load

FORMAT = "bichores hunt checkpoint"
VERSION = 1  # It also stands for the order of `census.shards` and of the palettes.
_MOST_BYTES = 256 * 2**20


@dataclass(frozen=True)
class Progress:
    """The first `shards` shards are in the tally, when the census is cut at `shard_size`."""

    shard_size: int
    shards: int = 0
    tally: Tally = field(default_factory=Tally)


class Checkpoint:
    def __init__(self, path: Path, search: Search) -> None:
        self.path = path
        self._identity = _identity(search)

    def write(self, progress: Progress) -> None:
        content = {
            "format": FORMAT,
            "version": VERSION,
            "search": self._identity,
            "shard_size": progress.shard_size,
            "shards": progress.shards,
            "tally": _tally_json(progress.tally),
        }
        write_whole(self.path, json.dumps({**content, "sha256": _digest(content)}) + "\n")

    def read(self) -> Progress | None:
        """None if there is nothing to resume. A file that is not this search's checkpoint is refused."""
        content = self._content()
        if content is None:
            return None
        if content.get("version") != VERSION:
            raise self._refusal(f"has version {content.get('version')}, and this bichores reads {VERSION}")
        if content.pop("sha256", None) != _digest(content):
            raise self._refusal("is damaged: its checksum is wrong")
        try:
            stored = content["search"]
            if stored != self._identity:
                other = next(f"{key}: {stored[key]}" for key in stored if stored[key] != self._identity[key])
                raise self._refusal(f"belongs to another search ({other})")
            return Progress(content["shard_size"], content["shards"], _tally_from(content["tally"]))
        except (LookupError, TypeError, StopIteration):
            raise self._refusal("is damaged: a part is missing") from None

    def _content(self) -> dict[str, Any] | None:
        try:
            if self.path.exists() and (not self.path.is_file() or self.path.stat().st_size > _MOST_BYTES):
                raise self._refusal("is not a checkpoint")
            data = self.path.read_bytes()
        except FileNotFoundError:
            return None
        except OSError as error:
            raise InputError(f"Cannot read {self.path}: {error.strerror}.") from None
        if not data:
            return None
        with suppress(ValueError, RecursionError):
            content = json.loads(data)
            if isinstance(content, dict) and content.get("format") == FORMAT:
                return content
        raise self._refusal("is damaged, or is not a checkpoint")

    def _refusal(self, reason: str) -> InputError:
        return InputError(f"{self.path} {reason}.\nIt was left as it is. Give --checkpoint another file.")


def _identity(search: Search) -> dict[str, object]:
    code = None if search.name in CONJECTURES else _module_digest(search.name)
    return {"conjecture": search.name, "range": str(search), "--keep": search.keep, "module's checksum": code}


def _module_digest(reference: str) -> str | None:
    """A conjecture whose file was edited is another conjecture."""
    try:
        return _digest(Path(inspect.getfile(inspect.unwrap(load(reference)))).read_bytes().hex())[:16]
    except (TypeError, OSError):
        return None


def _digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def _tally_json(tally: Tally) -> dict[str, object]:
    def findings(kept: tuple[Finding, ...]) -> list[object]:
        return [{**vars(finding), "factor": finding.factor and str(finding.factor)} for finding in kept]

    return {name: findings(part) if isinstance(part, tuple) else part for name, part in vars(tally).items()}


def _tally_from(stored: dict[str, Any]) -> Tally:
    def finding(entry: dict[str, Any]) -> Finding:
        factor = entry["factor"] and (math.inf if entry["factor"] == "inf" else Fraction(entry["factor"]))
        return Finding(tuple(map(tuple, entry["pattern"])), tuple(entry["palettes"]), factor)

    return Tally(
        Counter(stored["examined"]),
        Counter(stored["refuting"]),
        tuple(map(finding, stored["counterexamples"])),
        stored["undecided_count"],
        tuple(map(finding, stored["undecided"])),
        tuple(map(finding, stored["worst"])),
    )
