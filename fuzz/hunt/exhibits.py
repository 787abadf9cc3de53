"""Findings as people meet them: with real costs, the k at which they hold, and a file."""

import hashlib
import json
import re
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from pathlib import Path

from bichores.errors import InputError
from bichores.files.writing import instance_json, write_whole
from fuzz.hunt.intervals import Interval, merged
from fuzz.hunt.palettes import Costs
from fuzz.hunt.search import Search
from fuzz.hunt.tally import Finding
from oracle.definitions import Factor


@dataclass(frozen=True)
class Exhibit:
    """`costs` are those at `k`, the plainest ratio in the `intervals`. Other costs than two have neither."""

    costs: Costs
    k: Fraction | None
    intervals: tuple[Interval, ...]
    factor: Factor | None = None
    file: Path | None = None

    @classmethod
    def of(cls, search: Search, finding: Finding) -> "Exhibit":
        palettes = [search.palettes[number] for number in finding.palettes]
        plainest = min(palettes, key=lambda palette: palette.values)
        intervals = merged(palette.covers for palette in palettes if palette.covers)
        return cls(plainest.costs(finding.pattern), plainest.k, tuple(intervals), finding.factor)

    def saved(self, folder: Path, conjecture: str) -> "Exhibit":
        """Write an instance file, named after its content. A file with other content is never replaced."""
        text = instance_json(self.costs, conjecture=conjecture)
        checksum = hashlib.sha256(json.dumps(self.costs).encode()).hexdigest()[:8]
        stem = f"{re.sub(r'[:.]', '-', conjecture)[-80:]}-{len(self.costs)}x{len(self.costs[0])}-{checksum}"
        paths = (folder / f"{stem}{f'-{copy}' if copy > 1 else ''}.json" for copy in count(1))
        try:
            folder.mkdir(parents=True, exist_ok=True)
            path = next(path for path in paths if _is_free_for(path, text.encode()))
        except OSError as error:
            raise InputError(f"Cannot save in the folder {folder}: {error.strerror}.") from None
        if not path.exists():
            write_whole(path, text)
        return replace(self, file=path)


def _is_free_for(path: Path, data: bytes) -> bool:
    if not (path.exists() or path.is_symlink()):
        return True
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data
