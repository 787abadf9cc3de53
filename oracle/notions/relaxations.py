"""Two more ways to relax envy-freeness: to drop several chores, and to hand one to the envied agent."""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import combinations_with_replacement

from oracle.errors import TooLarge
from oracle.kernel.claims import BUILT_IN, Notion
from oracle.kernel.formulas import All, Any, Formula, Implies, Linear, combination
from oracle.kernel.problems import View
from oracle.notions.breakpoints import of_subsets
from oracle.notions.fairness import Test, envy
from oracle.notions.parsing import NUMBERED, register

MOST_WAYS_TO_DROP = 100_000

DROPPED: dict[Notion, int] = {}
"""How many chores each notion such as `ef2` drops, once it has been asked for."""


def up_to_several(dropped: int, p: View) -> Formula:
    """Nobody has envy without so many of their dearest chores."""
    return All(All(_without_dearest(dropped, p, i, envy(p, i, [1] * p.n)), agent=i) for i in p.agents)


def _without_dearest(dropped: int, p: View, i: int, passes: Test) -> Formula:
    """With unknown costs, it is enough to pass without some chores. Known costs allow a shorter formula.

    Cap every cost at t, and take t off for each chore to be dropped. That leaves at most the load, and
    just the load if t is the cost of the last chore dropped.
    """
    levels = [(p.cost(i, chores[0]), p.count(i, *chores)) for chores in p.levels(i)]
    if any(cost.terms for cost, _ in levels):
        return Any(passes(p.own_cost(i) - saved) for saved in _savings(dropped, levels))
    known = [(cost.constant, held) for cost, held in levels]
    loads = [combination((min(cost, cap), held) for cost, held in known) - dropped * cap for cap, _ in known]
    if not any(held.terms for _, held in known):
        loads = sorted(loads, key=lambda load: load.constant)[-1:]
    return All(map(passes, loads))


def _savings(dropped: int, levels: list[tuple[Linear, Linear]]) -> Iterator[Linear]:
    """The cost of each choice of so many chores from a known bundle, or of all that it has."""
    counts = [int(held.constant) for _, held in levels]
    dropped = min(dropped, sum(counts))
    if math.comb(len(levels) + dropped - 1, dropped) > MOST_WAYS_TO_DROP:
        raise TooLarge(f"there are too many ways to drop {dropped} chores of unknown costs")
    for chosen in combinations_with_replacement(range(len(levels)), dropped):
        if all(chosen.count(level) <= counts[level] for level in chosen):
            yield combination((1, levels[level][0]) for level in chosen)


@cache
def envy_free_up_to(dropped: int) -> Notion:
    """The notion `ef2`, `ef3` and so on. There is one of each, so that it is built in by identity."""
    notion = Notion(
        f"ef{dropped}",
        f"Any envy ends once the envious person drops their {dropped} hardest chores.",
        partial(up_to_several, dropped),
        title=f"EF{dropped}",
        symmetric=True,
        breakpoints=of_subsets,
    )
    BUILT_IN.add(notion)
    DROPPED[notion] = dropped
    return notion


def up_to_any_transfer(p: View) -> Formula:
    """Nobody has envy once any one of their chores has gone to the other agent."""

    def passes(i: int) -> Iterator[Formula]:
        own, bounds = p.own_cost(i), {j: p.cost(i, p.bundle(j)) for j in p.agents if j != i}
        for chores in p.levels(i):
            cost = p.cost(i, chores[0])
            comparisons = (All(own - cost <= bound + cost, other=j) for j, bound in bounds.items())
            yield Implies(p.holds(i, *chores), All(comparisons, chore=chores[0]))

    return All(All(passes(i), agent=i) for i in p.agents)


TEFX = Notion(
    "tefx",
    "Any envy ends once the envious person hands any one chore to the other.",
    up_to_any_transfer,
    title="tEFX",
    symmetric=True,
    breakpoints=of_subsets,
)
NUMBERED["ef"] = envy_free_up_to
register(envy_free_up_to(2), envy_free_up_to(3), TEFX)
