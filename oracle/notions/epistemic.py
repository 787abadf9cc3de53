"""The notions under which each agent needs just one allocation, its witness, in which it has no envy.

In an *epistemic* notion the agent keeps its bundle there. For a *minimum fair share*, its bundle there is
at least as hard as the one that it has.
"""

from functools import partial

from oracle.kernel.claims import Notion, ThereIs
from oracle.kernel.formulas import All, Exactly, Formula
from oracle.kernel.problems import View
from oracle.notions.breakpoints import of_subsets
from oracle.notions.fairness import DROPS, Drop, envy
from oracle.notions.parsing import register


def epistemic(drop: Drop, p: View, q: View, i: int) -> Formula:
    """Agent i has the same bundle in q, and there it has no envy after the drop."""
    same = p.same_bundle(i, q)
    if same is False:
        return False
    return All(same, drop(p, i, envy(q, i, [1] * p.n)), agent=i)


def minimum_share(drop: Drop, p: View, q: View, i: int) -> Formula:
    """Agent i's cost is at most what it has in q, and there it has no envy after the drop."""
    is_fair = drop(q, i, envy(q, i, [1] * p.n))
    return All(p.own_cost(i) <= q.own_cost(i), Exactly(is_fair), agent=i)


NO_ENVY = {
    "": "they would envy nobody",
    "1": "any envy of theirs would end once they dropped their hardest chore",
    "x": "any envy of theirs would end once they dropped any one chore",
}
"""For each ending, how it is for a person who passes."""

_notion = partial(Notion, quantifier=ThereIs(partitions=True), symmetric=True, breakpoints=of_subsets)

EPISTEMIC = {
    _notion(
        f"eef{ending}",
        f"For each person, the others' chores could be dealt out so that {passing}.",
        partial(epistemic, DROPS[ending]),
        title=f"EEF{ending.upper()}",
    ): ending
    for ending, passing in NO_ENVY.items()
}
MINIMUM_SHARES = {
    _notion(
        name,
        f"Nobody has more than the most that they could have in an allocation where {NO_ENVY[ending]}.",
        partial(minimum_share, DROPS[ending]),
        title=name.upper(),
    ): ending
    for name, ending in {"mefs": "", "m1s": "1", "mxs": "x"}.items()
}
ENDINGS = EPISTEMIC | MINIMUM_SHARES
"""The built-in notions of this module, each with the ending of the envy notion that it relaxes."""

register(*ENDINGS)
