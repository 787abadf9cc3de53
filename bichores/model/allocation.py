"""Allocations: by position inside, by name at the edges."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, permutations
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.model.constraints import Flags, row_in_words
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.model.names import Name, distinct_positions, has_names, is_frame, positions
from oracle.kernel.problems import Problem

Bundles = list[list[int]]
"""For each agent, the positions of its chores."""


class Transfer(NamedTuple):
    """One chore changes hands. All three are positions."""

    chore: int
    giver: int
    taker: int


def named_bundles(instance: Instance, bundles: Bundles) -> dict[Name, tuple[Name, ...]]:
    if isinstance(instance.chores, range):  # Looking each one up would slow a large `solve` by 4%.
        return dict(zip(instance.agents, map(tuple, bundles), strict=True))
    name = instance.chores.__getitem__
    return {agent: tuple(map(name, bundle)) for agent, bundle in zip(instance.agents, bundles, strict=True)}


def holders_of(instance: Instance, bundles: Bundles) -> list[list[int]]:
    """For each chore, the positions of the agents who hold it."""
    holders: list[list[int]] = [[] for _ in range(instance.m)]
    for agent, bundle in enumerate(bundles):
        for chore in bundle:
            holders[chore].append(agent)
    return holders


def read_plan(instance: Instance, plan: Any, what: str) -> list[tuple[Name, list[Name]]]:
    """Read `{agent: chores}`, a pandas Series of it, a DataFrame, or one list of chores for each agent.

    Each agent comes with its chores, as they were named. They need not be in the instance.
    """
    if is_frame(plan):
        plan = _from_frame(instance, plan)
    if not has_names(plan, instance.agents):
        rows = _listed(plan, f"The {what} must be {{agent: [chore, ...]}} or a list of lists")
        if len(rows) != instance.n:
            raise InputError(f"The {what} has {len(rows)} bundles for {instance.n} agents.")
        plan = dict(zip(instance.agents, rows, strict=True))
    distinct_positions(plan.keys(), list(plan.keys()), "agent")  # A Series may list somebody twice.
    demand = "The bundle of agent {} must be a list of chores"
    return [(agent, _listed(row, demand.format(quoted(agent)))) for agent, row in plan.items()]


def indexed_bundles(instance: Instance, allocation: Any) -> Bundles:
    """Read what `read_plan` does, which must pass `require_complete`. Chores may be given by position."""
    plan, bundles = read_plan(instance, allocation, "allocation"), [list[int]() for _ in instance.agents]
    agents = positions((agent for agent, _ in plan), instance.agents, "agent")
    chores = iter(_chore_positions(instance, [chore for _, row in plan for chore in row]))
    for agent, (_, row) in zip(agents, plan, strict=True):
        bundles[agent] = sorted(next(chores) for _ in row)
    require_complete(instance, bundles)
    return bundles


def is_complete(instance: Instance, bundles: Bundles) -> bool:
    """Whether each agent has a bundle, and the bundles hold each chore as often as it has copies."""
    chores = np.fromiter(chain.from_iterable(bundles), np.intp)
    if len(bundles) != instance.n or ((chores < 0) | (chores >= instance.m)).any():
        return False
    return bool((np.bincount(chores, minlength=instance.m) == (instance.copies or 1)).all())


def require_complete(instance: Instance, bundles: Bundles) -> None:
    """Raise `InputError` unless every chore is in exactly one bundle.

    Under constraints, this asks only that no bundle holds a chore twice. A wrong number of holders is then
    one of the `broken_constraints`.
    """
    holders, remedy = holders_of(instance, bundles), "Give each chore to one agent."
    for chore, agents in zip(instance.chores, holders, strict=True):
        if len(agents) > 1 and not instance.constrained:
            first, second = (quoted(instance.agents[agent]) for agent in agents[:2])
            raise InputError(f"Chore {quoted(chore)} is given twice: to {first} and to {second}. {remedy}")
        if len(set(agents)) < len(agents):
            agent = quoted(instance.agents[max(agents, key=agents.count)])
            remedy = "Its copies must go to different agents."
            raise InputError(f"Chore {quoted(chore)} is given to {agent} more than once. {remedy}")
    if not instance.constrained and (missing := holders.count([])):
        others = f" (and {missing - 1} more)" if missing > 1 else ""
        first = quoted(instance.chores[holders.index([])])
        raise InputError(f"Chore {first}{others} is missing from the allocation. {remedy}")


def broken_constraints(instance: Instance, bundles: Bundles) -> list[str]:
    """One sentence for each constraint that the bundles break."""
    cells = ((agent, chore) for agent, bundle in enumerate(bundles) for chore in bundle)
    problem = Problem(instance.matrix, (), instance.rows_on(cells))  # type: ignore[arg-type]
    broken = problem.broken(bundles)
    return [f"{row_in_words(row, instance.agents, instance.chores, found)}." for row, found in broken]


def count_conflicts(conflicts: Flags, bundles: Sequence[Sequence[int]]) -> int:
    return sum(int(conflicts[agent, list(bundle)].sum()) for agent, bundle in enumerate(bundles))


def transfers_between(
    before: Sequence[Iterable[int]], after: Sequence[Iterable[int]]
) -> tuple[Transfer, ...]:
    """The transfers that turn one allocation into the other, in the order of the chores."""
    givers, takers = defaultdict(list), defaultdict(list)
    for agent, (old, new) in enumerate(zip(map(set, before), map(set, after), strict=True)):
        for chore in old - new:
            givers[chore].append(agent)
        for chore in new - old:
            takers[chore].append(agent)
    return tuple(
        Transfer(chore, *pair)
        for chore in sorted(givers)
        for pair in zip(givers[chore], takers[chore], strict=True)
    )


def traded(bundles: Bundles, transfers: Sequence[Transfer]) -> Bundles:
    """The bundles after these transfers."""
    after = [list(bundle) for bundle in bundles]
    for chore, _, taker in transfers:
        after[taker].append(chore)
    for chore, giver, _ in transfers:
        after[giver].remove(chore)
    return list(map(sorted, after))


def _from_frame(instance: Instance, frame: Any) -> dict[Name, list[Name]]:
    """A DataFrame with an agent and a chore on each line, or with a mark for each agent and chore.

    Names are compared as text, because `read_instance` makes text of the numbers in a frame.
    """
    agents, chores = set(map(str, instance.agents)), set(map(str, instance.chores))
    if set(map(str, frame)) == chores and frame.isin([0, 1]).all(axis=None):
        pairs = [(agent, chore) for agent, row in frame.iterrows() for chore in row.index[row == 1]]
    else:
        texts = {column: set(map(str, frame[column].dropna())) for column in frame}
        fits = [(a, c) for a, c in permutations(texts, 2) if texts[a] <= agents and texts[c] <= chores]
        if {"agent", "chore"} <= texts.keys():
            fits = [("agent", "chore")]
        if len(fits) != 1:
            raise InputError('It is not clear who has what. Name two of the columns "agent" and "chore".')
        pairs = frame[list(fits[0])].dropna().itertuples(index=False)  # A line with a blank assigns nothing.
    bundles = defaultdict(list)
    for agent, chore in pairs:
        bundles[agent].append(chore)
    return bundles


def _listed(value: Any, demand: str) -> list[Any]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        raise InputError(f"{demand}, not {quoted(value)}.")
    return list(value)


def _chore_positions(instance: Instance, chores: list[Any]) -> list[int]:
    try:
        return positions(chores, instance.chores, "chore")
    except InputError:
        numbers = all(isinstance(chore, Integral) and not isinstance(chore, bool) for chore in chores)
        # Where chores have numbers for names, only a complete list of positions is beyond doubt.
        numbered = any(str(name).isdigit() for name in instance.chores)
        in_range = numbers and all(0 <= chore < instance.m for chore in chores)
        if in_range and (not numbered or len(set(chores)) == instance.m):
            return [int(chore) for chore in chores]
        raise
