"""A failing case as an instance file. What only the fuzzer needs stands under the key "fuzz"."""

import shlex
from hashlib import sha256
from pathlib import Path
from typing import Any

from bichores.errors import InputError
from bichores.files.reading import read_instance, read_json
from bichores.files.writing import instance_json, write_whole
from bichores.model.bivalued import as_bivalued
from fuzz.case import Case
from fuzz.findings import Finding
from fuzz.plan import Plan

VERSION = 1
_SUITES = ("paper", "solve", "check", "oracle", "target")


def save(finding: Finding, folder: Path) -> Path:
    """The name depends on the content, so no other failure is overwritten."""
    case = finding.case
    note = {"version": VERSION, "invariant": finding.invariant, "suite": case.suite, "seed": case.seed}
    note |= {key: value for key, value in (("weights", case.weights), ("owners", case.owners)) if value}
    text = instance_json(case.costs, fuzz=note, **({"conflicts": case.conflicts} if case.conflicts else {}))
    path = folder / f"{finding.invariant}-{sha256(text.encode()).hexdigest()[:8]}.json"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    write_whole(path, text)
    return path


def replay_command(path: Path, plan: Plan) -> str:
    """The file never names the code to run, so that opening a stranger's file imports nothing."""
    options = {
        "--replay": str(path),
        "--target": plan.target,
        "--claims": str(plan.claims),
        "--mutant": plan.mutant,
    }
    words = [word for option, value in options.items() if value for word in (option, value)]
    return shlex.join(["bichores", "fuzz", *words])


def read_cases(path: Path, plan: Plan) -> list[Case]:
    """The saved case, or for any other instance file, a case for each suite that needs only costs."""
    instance = read_instance(path).instance
    flags = [] if instance.conflicts is None else zip(*instance.conflicts.nonzero(), strict=True)
    costs, conflicts = instance.tolist(), [(int(agent), int(chore)) for agent, chore in flags]
    note = _note(path, instance.n, instance.m)
    if plan.target:
        return [Case("target", costs, seed=note.get("seed", 0))]
    if note.get("suite") == "target":
        raise InputError(f"{path} is the failure of a target. Name it with --target, and add its --claims.")
    if note.get("suite") not in ("check", "oracle"):
        as_bivalued(instance)
    if not note:
        return [Case("paper", costs), Case("solve", costs, conflicts=conflicts)]
    return [Case(note["suite"], costs, note["weights"], conflicts, note["owners"], note["seed"])]


def _note(path: Path, n: int, m: int) -> dict[str, Any]:
    document = read_json(path) if path.suffix.lower() == ".json" else None
    if not isinstance(document, dict) or "costs" not in document or "fuzz" not in document:
        return {}
    note: dict[str, Any] = {"weights": [], "owners": [], "seed": 0}
    note |= document["fuzz"] if isinstance(document["fuzz"], dict) else {}
    if note.get("version") != VERSION:
        raise InputError(
            f'{path}: "fuzz" has version {note.get("version")}, and this bichores reads {VERSION}.'
        )
    allocated = note.get("suite") in ("check", "oracle")
    soundness = {
        "suite": note.get("suite") in _SUITES,
        "seed": _are_integers([note["seed"]], 1, 0),
        "weights": note["weights"] == []
        or (note.get("suite") != "paper" and _are_integers(note["weights"], n, 1)),
        "owners": _are_integers(note["owners"], m * allocated, 0) and max(note["owners"], default=0) < n,
    }
    if damaged := [key for key, sound in soundness.items() if not sound]:
        raise InputError(
            f'{path}: "{damaged[0]}" under "fuzz" is damaged. Delete "fuzz" to replay the costs alone.'
        )
    return note


def _are_integers(values: object, count: int, least: int) -> bool:
    return (
        isinstance(values, list)
        and len(values) == count
        and all(type(v) is int and v >= least for v in values)
    )
