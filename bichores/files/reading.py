"""Reading instances, allocations and numbers from files."""

import csv
import json
import sys
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files.formulas import from_text
from bichores.model.allocation import Bundles, indexed_bundles
from bichores.model.exact import exact
from bichores.model.instance import Instance
from bichores.model.names import Name

Source = str | Path


class Reading(NamedTuple):
    instance: Instance
    easy: str | None
    notes: tuple[str, ...]


def read_instance(
    source: Source,
    *,
    k: Any = None,
    low: Any = None,
    sheet: str | None = None,
    transpose: bool = False,
) -> Reading:
    text = _text(source)
    if text.startswith("#"):
        lines = text.splitlines()
        names = [line.partition(": ")[2] for line in lines if line.startswith("# ALTERNATIVE NAME")]
        costs: list[Any] = []
        conflicts = []
        for line in lines:
            if line[:1].isdigit():
                count, _, rest = line.partition(":")
                groups = json.loads(f"[{rest.replace('{', '[').replace('}', ']')}]")
                groups = [group if isinstance(group, list) else [group] for group in groups]
                omitted = set(range(1, len(names) + 1)).difference(*groups)
                for _copy in range(int(count)):
                    costs.append([1 if j + 1 in groups[0] else exact(k or 2) for j in range(len(names))])
                    conflicts += [(f"voter {len(costs)}", names[j - 1]) for j in omitted]
        voters = [f"voter {i + 1}" for i in range(len(costs))]
        return Reading(Instance(costs, agents=voters, chores=names, conflicts=conflicts), '"Yes"', ())
    if text.lstrip()[:1] in ("{", "["):
        found = json.loads(text, parse_float=Decimal)
        if isinstance(found, dict) and "costs" in found:
            given = {key: found.get(key) for key in ("agents", "chores", "conflicts")}
            return Reading(Instance(found["costs"], **given), None, ())
        return Reading(Instance(found), None, ())
    header, *rows = csv.reader(text.splitlines())
    return Reading(Instance([r[1:] for r in rows], agents=[r[0] for r in rows], chores=header[1:]), None, ())


def read_allocation(source: Source, instance: Instance) -> Bundles:
    text = _text(source)
    if text.lstrip()[:1] in ("{", "["):
        found = json.loads(text)
        return indexed_bundles(instance, found["bundles"] if "bundles" in found else found)
    bundles: dict[str, list[str]] = {}
    for agent, chore, *_ in list(csv.reader(text.splitlines()))[1:]:
        bundles.setdefault(from_text(agent), []).extend([from_text(chore)] if chore else [])
    return indexed_bundles(instance, bundles)


def read_json(source: Source) -> Any:
    return json.loads(_text(source), parse_float=Decimal)


def read_numbers(
    text_or_path: Source, names: Sequence[Name], default: int | Fraction | None = None
) -> list[Fraction]:
    return [exact(part) for part in str(text_or_path).split(",")]


def _text(source: Source) -> str:
    try:
        return (sys.stdin.buffer.read() if source == "-" else Path(source).read_bytes()).decode("utf-8-sig")
    except OSError as error:
        raise InputError(f"Cannot read {source}: {error.strerror}.") from None
