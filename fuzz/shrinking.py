"""Make a failing case small and plain.

It works on the matrix, whichever strategy built it, and through the pool, so crashes and hangs shrink too.
"""

import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from random import Random

from fuzz.case import Case
from fuzz.findings import Finding
from fuzz.plan import Plan

_RANDOM_CUTS = 400


def shrink(
    finding: Finding,
    plan: Plan,
    examine: Callable[[Case], Finding | None],
    seconds: float,
    *,
    cuts_only: bool = False,
) -> tuple[Finding, bool]:
    """The simplest like finding that was reached, and whether the search for one ended in time."""
    deadline, tried = time.monotonic() + seconds, {repr(finding.case)}
    while True:
        for case in _cuts(finding.case) if cuts_only else _simpler(finding.case, plan):
            if time.monotonic() > deadline:
                return finding, False
            if repr(case) not in tried and _is_fair_to_ask(case):
                tried.add(repr(case))
                if (found := examine(case)) and found.is_like(finding):
                    finding = found
                    break
        else:
            return finding, True


def _is_fair_to_ask(case: Case) -> bool:
    """A target is promised that both costs occur."""
    return case.suite != "target" or len({cost for row in case.costs for cost in row}) > 1


def _simpler(case: Case, plan: Plan) -> Iterator[Case]:
    yield from _cuts(case)
    yield replace(case, weights=[])
    yield replace(case, weights=[min(weight, 2) for weight in case.weights])
    yield from (replace(case, conflicts=[c for c in case.conflicts if c != gone]) for gone in case.conflicts)
    yield from _smaller_numbers(case, plan)
    yield from _one_cell_harder(case)
    yield from _random_cuts(case)
    columns = list(zip(*case.costs, strict=True))
    yield case.restricted_to(list(range(case.n)), sorted(range(case.m), key=columns.__getitem__))


def _cuts(case: Case) -> Iterator[Case]:
    agents, chores = list(range(case.n)), list(range(case.m))
    yield from (case.restricted_to(agents, kept) for kept in _without_a_stretch(chores))
    yield from (case.restricted_to(kept, chores) for kept in _without_a_stretch(agents) if kept)


def _without_a_stretch(items: list[int]) -> Iterator[list[int]]:
    length = len(items)
    while length:
        yield from (items[:start] + items[start + length :] for start in range(0, len(items), length))
        length //= 2


def _random_cuts(case: Case) -> Iterator[Case]:
    """A failure often rests on a balance, which lasts only if several things go at once."""
    random = Random(0)
    for _ in range(_RANDOM_CUTS):
        n, m = max(1, case.n - random.randrange(3)), max(0, case.m - random.randint(1, case.n + 1))
        if (n, m) != (case.n, case.m):
            yield case.restricted_to(
                sorted(random.sample(range(case.n), n)), sorted(random.sample(range(case.m), m))
            )


def _smaller_numbers(case: Case, plan: Plan) -> Iterator[Case]:
    if not plan.target:
        yield replace(case, costs=[[cost // (math.gcd(*row) or 1) for cost in row] for row in case.costs])
    values = sorted({cost for row in case.costs for cost in row})
    if plan.k is None and len(values) == 2 and values[0]:
        for k in range(2, min(values[1], 7)):
            yield replace(case, costs=[[1 if cost == values[0] else k for cost in row] for row in case.costs])


def _one_cell_harder(case: Case) -> Iterator[Case]:
    for agent, row in enumerate(case.costs):
        for chore in range(case.m):
            harder = [*row[:chore], max(row), *row[chore + 1 :]]
            yield replace(case, costs=[*case.costs[:agent], harder, *case.costs[agent + 1 :]])
