"""Instances of fairpyx and Spliddit, whose numbers are valuations: a higher one is more welcome.

fairpyx's JSON has the arguments of its `Instance` as keys. Spliddit's text has the numbers of agents and
items, a row of points for each agent, and a line with the number of units of each item.
"""

import re
from typing import Any

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.doubts import GOODS, Choice, Doubt
from bichores.files.formats import instances
from bichores.files.meanings import Meanings
from bichores.files.options import Options
from bichores.files.raw_table import BLANK
from bichores.model.constraints import read_flags
from bichores.model.exact import quoted, shown

_RULES = {"agent_capacities": "max_load", "item_capacities": "copies", "agent_entitlements": "weights"}
_KEYS = "valuations", "agents", "items", "agent_conflicts", "item_conflicts", *_RULES


def from_spliddit(data: bytes, suffix: str) -> dict[str, Any] | None:
    """The file as fairpyx would hold it, or None if it is something else."""
    if not (sizes := re.match(rb"\s*(\d{1,7})[ \t]+(\d{1,7})[ \t]*\n(\s*\n)?", data)):
        return None
    n, m = int(sizes[1]), int(sizes[2])
    if m == 2 and not sizes[3] and suffix != ".instance":  # It is a matrix with two columns.
        return None
    rows = [line.split() for line in data[sizes.end() :].decode().splitlines() if line.strip()]
    if len(rows) not in (n, n + 1) or any(len(row) != m for row in rows):
        if suffix == ".instance":
            raise InputError(f"line 1: The sizes are {n:,} and {m:,}, which the lines below do not fit.")
        return None
    if any(units != "1" for row in rows[n:] for units in row):
        raise InputError("The last line gives some item several units. Write a column for each unit.")
    return {"valuations": rows[:n]}


def read(document: dict[str, Any], options: Options) -> Answers:
    """Valuations of 0 or less are negated costs. An entry that is left out is 0, as it is in fairpyx."""
    for key in sorted(key for key in document.keys() - {*_KEYS} if document[key]):
        raise InputError(f"The key {quoted(key)} is unknown. The keys are {', '.join(_KEYS)}.")
    fields = {"agents": document.get("agents"), "chores": document.get("items")}
    answers = instances.read(fields | {"costs": document["valuations"]}, options)
    answers.unsaid, answers.better = "0", None
    settings = {ours: document[key] for key, ours in _RULES.items() if document.get(key) is not None}
    copies = settings.get("copies")
    if isinstance(copies, list) and len(copies) == len(answers.names[1]):
        copies = dict(zip(answers.names[1], copies, strict=True))
    if isinstance(copies, dict) and (unused := [str(item) for item in copies if copies[item] == 0]):
        answers.leave_out(unused, "a capacity of 0", "chore")
        settings["copies"] = {item: count for item, count in copies.items() if count}
    kept, answers.settings = set(map(str, answers.names[1])), settings
    barred = [pair for pair in _pairs(document, "agent_conflicts") if str(pair[1]) in kept]
    answers.mark("conflicts", read_flags(barred, *answers.names, "agent_conflicts"))
    if apart := [pair for pair in _pairs(document, "item_conflicts") if set(map(str, pair)) <= kept]:
        settings["apart"] = apart
    if options.better or options.easy or options.costs:
        return answers
    numbers = Meanings(answers, options).numbers
    if any(number > 0 for number in numbers.values()):
        raise Doubt(
            f'The "valuations" are above 0, as those of goods are. {GOODS}',
            Choice("All are chores, and those valued higher are more welcome.", better="higher"),
            Choice("All are chores, and the numbers are their costs.", better="lower"),
        )
    for code, number in numbers.items():
        answers.words[code] = shown(-number) if code > BLANK else ""
    answers.better = "lower"
    answers.notes.append("Each cost is minus the valuation.")
    return answers


def _pairs(document: dict[str, Any], key: str) -> list[list[Any]]:
    held = document.get(key) or {}
    if not isinstance(held, dict) or not all(isinstance(names, list) for names in held.values()):
        raise InputError(f'"{key}" must be {{name: [item, ...]}}.')
    return [[name, item] for name, items in held.items() for item in items]
