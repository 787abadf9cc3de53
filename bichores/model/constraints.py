"""What an assignment must respect: copies, load limits, pins and conflicts of interest."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.model.exact import exact, quoted
from bichores.model.names import Name, counted, distinct_positions, one_each, person, positions, task

if TYPE_CHECKING:
    from bichores.model.instance import Instance

Flags = NDArray[np.bool_]
"""One row for each agent and one column for each chore."""


class Infeasible(InputError):
    """No allocation meets all the constraints. The message gives the reason."""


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
        pairs = _pairs(given, what)
        rows = positions((agent for agent, _ in pairs), agents, "agent")
        flags[rows, positions((chore for _, chore in pairs), chores, "chore")] = True
    return flags if flags.any() else None


def read_counts(
    given: Any, names: Sequence[Name], kind: str, what: str, *, default: int, least: int = 0
) -> list[int] | None:
    """Read one whole number for all, a list, or a mapping whose missing names get `default`."""
    if given is None:
        return None
    if isinstance(given, str) or not isinstance(given, Iterable):
        return [_count(given, f"`{what}`", least)] * len(names)
    values = one_each(given, names, kind, f"`{what}` value", default)
    return [
        _count(value, f"`{what}` for {kind} {quoted(name)}", least)
        for name, value in zip(names, values, strict=True)
    ]


def refuse_contradictions(instance: Instance) -> None:
    """Raise `Infeasible` where two statements about one agent or one chore cannot both hold.

    Whether all the constraints can be met together is a harder question, which `solve` answers.
    """
    agents, chores = instance.agents, instance.chores
    for chore, copies in zip(chores, instance.copies or (), strict=False):
        if copies > instance.n:
            raise Infeasible(
                f"{task(chore)} needs {copies:,} different people, but the instance has only {instance.n:,}. "
                "Ask for fewer copies."
            )
    for agent, least, most in zip(agents, instance.min_load or (), instance.max_load or (), strict=False):
        if least > most:
            raise Infeasible(
                f"{person(agent)} is to have at least {counted(least, 'chore')} and at most {most:,}. "
                "Lower the minimum load or raise the maximum."
            )
    if instance.pinned is not None and instance.conflicts is not None:
        for row, column in np.argwhere(instance.pinned & instance.conflicts).tolist():
            raise Infeasible(
                f"{task(chores[column])} is pinned to {person(agents[row])}, who has a conflict with it. "
                "Remove the pin or the conflict."
            )


def count_conflicts(conflicts: Flags, bundles: Sequence[Sequence[int]]) -> int:
    return sum(int(conflicts[agent, list(bundle)].sum()) for agent, bundle in enumerate(bundles))


def broken_constraints(instance: Instance, bundles: Sequence[Sequence[int]]) -> list[str]:
    """One sentence for each constraint that the bundles, given by position, break."""
    return [*_wrong_copies(instance, bundles), *_broken_by_agents(instance, bundles)]


def _wrong_copies(instance: Instance, bundles: Sequence[Sequence[int]]) -> Iterator[str]:
    holders = Counter(chore for bundle in bundles for chore in set(bundle))
    for chore, needed in enumerate(instance.copies or [1] * instance.m):
        if holders[chore] != needed:
            people = "1 person" if needed == 1 else f"{needed:,} people"
            yield f"{task(instance.chores[chore])} needs {people}, but has {holders[chore]:,}."


def _broken_by_agents(instance: Instance, bundles: Sequence[Sequence[int]]) -> Iterator[str]:
    chores = instance.chores
    for agent, bundle in enumerate(bundles):
        name, held = person(instance.agents[agent]), Counter(bundle)
        has = f"{name} has {counted(len(bundle), 'chore')}"
        yield from (f"{name} has {task(chores[e])} {times} times." for e, times in held.items() if times > 1)
        if instance.min_load and len(bundle) < instance.min_load[agent]:
            yield f"{has}, but must have at least {instance.min_load[agent]:,}."
        if instance.max_load and len(bundle) > instance.max_load[agent]:
            yield f"{has}, but may have at most {instance.max_load[agent]:,}."
        if instance.pinned is not None:
            missing = (chore for chore in instance.pinned[agent].nonzero()[0].tolist() if chore not in held)
            yield from (f"{task(chores[e])} is pinned to {name}, who does not have it." for e in missing)
        if instance.conflicts is not None:
            barred = (chore for chore in held if instance.conflicts[agent, chore])
            yield from (f"{name} has {task(chores[e])}, which is a conflict of interest." for e in barred)


def _pairs(given: Any, what: str) -> list[tuple[Name, Name]]:
    try:
        listed = list(given)
        if not any(isinstance(pair, str) for pair in listed):
            return [(agent, chore) for agent, chore in listed]
    except (TypeError, ValueError):
        pass
    raise InputError(f"{what.capitalize()} must be (agent, chore) pairs, or a Boolean array.")


def _count(value: object, place: str, least: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool) and int(value) >= least:
        return int(value)
    try:
        if (number := exact(value)).denominator == 1 and number >= least:
            return int(number)
    except InputError:
        pass
    raise InputError(f"{place} must be a whole number, {least} or more, not {quoted(value)}.")
