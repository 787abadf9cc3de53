"""The maximin shares within a pair of agents, and within any group.

A rival q splits the chores of one group anew: that of the agents whose bundles differ between p and q. An
agent outside the group has its own bundle in q, which is no easier than itself.
"""

from functools import partial

from oracle.kernel.claims import ForAll, Notion
from oracle.kernel.formulas import All, Any, AtLeast, Formula, Not
from oracle.kernel.problems import View
from oracle.notions.breakpoints import of_subsets
from oracle.notions.parsing import register


def groupwise(p: View, q: View) -> Formula:
    """Each agent's cost is at most what one of the group's new bundles would cost it."""
    return _within_shares(p, q, _group(p, q))


def pairwise_only(p: View, q: View) -> Formula:
    """The same, unless the group has three agents or more."""
    group = _group(p, q)
    if sum(differs is True for differs in group.values()) >= 3:
        return True
    return Any(_within_shares(p, q, group), AtLeast(3, list(group.values())))


def _group(p: View, q: View) -> dict[int, Formula]:
    """For each agent whose bundle may differ, the formula that says that it does."""
    differences = {j: Not(p.same_bundle(j, q)) for j in p.agents}
    return {j: differs for j, differs in differences.items() if differs is not False}


def _within_shares(p: View, q: View, group: dict[int, Formula]) -> Formula:
    def passes(i: int) -> Formula:
        load = p.own_cost(i)
        others = (All(group[j], load <= q.cost(i, q.bundle(j))) for j in group if j != i)
        return Any(load <= q.own_cost(i), others, agent=i)

    return All(map(passes, group))


_notion = partial(
    Notion, quantifier=ForAll(partitions=True, trades=True), symmetric=True, breakpoints=of_subsets
)
PMMS = _notion(
    "pmms",
    "Nobody has more than the harder bundle of the most even split of their own and one other's chores.",
    pairwise_only,
    title="PMMS",
)
GMMS = _notion(
    "gmms",
    "Within any group, nobody has more than the hardest bundle of the most even split of its chores.",
    groupwise,
    title="GMMS",
)
register(PMMS, GMMS)
