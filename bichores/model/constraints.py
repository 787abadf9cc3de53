"""The rules of `oracle.rules` in a user's names: reading their settings, and the words for their rows."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.model.exact import exact, quoted
from bichores.model.names import Name, distinct_positions, listing, one_each, person, positions, task
from oracle.kernel.formulas import Number
from oracle.kernel.problems import Row
from oracle.rules import RULES, Layout, Rule, in_words, read_number

Flags = NDArray[np.bool_]
"""One row for each agent and one column for each chore."""


class Infeasible(InputError):
    """No allocation meets all the constraints. The message gives the reason."""


def read_setting(rule: Rule, given: Any, agents: Sequence[Name], chores: Sequence[Name]) -> Any:
    """A rule's setting by position. Pairs become `Flags`."""
    if rule.layout is Layout.PAIRS:
        return read_flags(given, agents, chores, rule.title)
    if rule.layout is Layout.GROUPS:
        groups = _lists(given, f"`{rule.key}` must be a list of groups, each a list of chores.")
        return [distinct_positions(group, chores, "chore") for group in groups]
    names, kind = (agents, "agent") if rule.layout is Layout.PER_AGENT else (chores, "chore")
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [_number(rule, given, f"`{rule.key}`")] * len(names)
    # A load limit is always a number. For any other rule, an agent who is left out has no limit.
    defaults = {"min_load": 0, "max_load": len(chores), "hours": None}
    default = defaults.get(rule.key, None if rule.layout is Layout.PER_AGENT else rule.least)
    values = one_each(given, names, kind, f"`{rule.key}` value", default)
    lacking = [task(name) for name, value in zip(names, values, strict=True) if value is None]
    if lacking and rule.key == "hours":
        raise InputError(f"`hours` has no number for {listing(lacking)}. Give one for each chore, even if 0.")
    return [
        default if value is default else _number(rule, value, f"`{rule.key}` for {kind} {quoted(name)}")
        for name, value in zip(names, values, strict=True)
    ]


def read_flags(given: Any, agents: Sequence[Name], chores: Sequence[Name], what: str) -> Flags | None:
    """Read (agent, chore) pairs, a Boolean array or a Boolean DataFrame. None stands for no pair at all."""
    if given is None:
        return None
    shape = len(agents), len(chores)
    if isinstance(given, np.ndarray) and given.dtype == bool:
        if given.shape != shape:
            raise InputError(f"The {what} have shape {given.shape}, but the costs {shape}.")
        return given if given.any() else None
    flags = np.zeros(shape, bool)
    if hasattr(given, "columns") and all(kind.kind == "b" for kind in given.dtypes):
        if given.isna().any(axis=None):
            raise InputError(f"The table of {what} has an empty cell. Fill it with True or False.")
        rows = distinct_positions(given.index, agents, "agent")
        flags[np.ix_(rows, distinct_positions(given.columns, chores, "chore"))] = given.to_numpy(bool)
    else:
        pairs = _lists(given, f"{what.capitalize()} must be (agent, chore) pairs, or a Boolean array.", 2)
        rows = positions((agent for agent, _ in pairs), agents, "agent")
        flags[rows, positions((chore for _, chore in pairs), chores, "chore")] = True
    return flags if flags.any() else None


def refuse_contradictions(rows: Iterable[Row], agents: Sequence[Name], chores: Sequence[Name]) -> None:
    """Raise `Infeasible` where two rows about one sum cannot both hold, or a chore needs too many people.

    Whether all the rules can be kept together is a harder question, which `solve` answers.
    """
    about_one_sum = defaultdict(list)
    for row in rows:
        if row.agent is not None:
            about_one_sum[row.agent, row.amounts is None, frozenset((row.amounts or {}).items())].append(row)
        elif row.least > len(agents):
            raise Infeasible(
                f"{task(chores[min(row.amounts or ())])} needs {row.least:,} different people, "
                f"but the instance has only {len(agents):,}. Ask for fewer copies."
            )
    for low, high in (pair for alike in about_one_sum.values() for pair in permutations(alike, 2)):
        if high.most is not None and low.least > high.most:
            said = (
                f"the {RULES[row.rule].title} say that {row_in_words(row, agents, chores)}"
                for row in (low, high)
            )
            raise Infeasible(f"Two rules cannot both be kept: {', and '.join(said)}. Change one of them.")


def row_in_words(
    row: Row, agents: Sequence[Name], chores: Sequence[Name], found: Number | None = None
) -> str:
    """What the row demands, or with the sum that was `found`, how it is broken."""
    agent = "" if row.agent is None else person(agents[row.agent])
    return in_words(row, agent, listing([task(chores[chore]) for chore in row.amounts or ()]), found)


def _lists(given: Any, complaint: str, length: int | None = None) -> list[list[Name]]:
    try:
        items = list(given)
        lists = [list(item) for item in items if not isinstance(item, str)]
    except TypeError:
        raise InputError(complaint) from None
    if len(lists) < len(items) or (length and any(len(item) != length for item in lists)):
        raise InputError(complaint)
    return lists


def _number(rule: Rule, value: object, place: str) -> Number | None:
    try:
        return read_number(rule, value if type(value) is int else exact(value))
    except ValueError:
        kind = "whole number" if rule.whole else "number"
        raise InputError(f"{place} must be a {kind}, {rule.least} or more, not {quoted(value)}.") from None
