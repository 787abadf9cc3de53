"""The efficiency notions. Each says that no rival allocation `q` is better than the allocation `p`."""

from functools import partial

from oracle.errors import TooLarge
from oracle.kernel.claims import Notion
from oracle.kernel.formulas import All, Any, AtLeast, Formula
from oracle.kernel.problems import View
from oracle.notions.breakpoints import no_breakpoints, of_own_costs, of_totals
from oracle.notions.parsing import register

MOST_AGENTS_FOR_LEXIMIN = 40  # Its formula grows with the cube of their number.


def _total_is_no_higher(p: View, q: View) -> Formula:
    return sum(map(p.own_cost, p.agents)) <= sum(map(q.own_cost, q.agents))


def _is_not_dominated(p: View, q: View) -> Formula:
    """Somebody is worse off under the rival, or else nobody is better off, since the total is no lower."""
    return Any((p.own_cost(i) < q.own_cost(i) for i in p.agents), _total_is_no_higher(p, q))


def _greatest_is_no_higher(p: View, q: View) -> Formula:
    ours, theirs = list(map(p.own_cost, p.agents)), list(map(q.own_cost, q.agents))
    return All(Any(x <= y for y in theirs) for x in ours)


def _sorted_costs_are_no_higher(p: View, q: View) -> Formula:
    """At the first rank where the sorted costs differ, ours is the lower.

    Our r-th greatest cost is at most theirs just when r of their costs each cover n - r + 1 of ours.
    """
    if p.n > MOST_AGENTS_FOR_LEXIMIN:
        raise TooLarge(f"leximin is limited to {MOST_AGENTS_FOR_LEXIMIN} agents, and there are {p.n:,}")
    ours, theirs = list(map(p.own_cost, p.agents)), list(map(q.own_cost, q.agents))
    below: list[list[Formula]] = [[x < y for x in ours] for y in theirs]
    at_most: list[list[Formula]] = [[x <= y for x in ours] for y in theirs]
    rest: Formula = True
    for rank in range(p.n, 0, -1):
        lower, no_higher = (
            AtLeast(rank, [AtLeast(p.n - rank + 1, row) for row in rows]) for rows in (below, at_most)
        )
        rest = All(no_higher, Any(lower, rest))
    return rest


# With a common k, an allocation is PO, or fPO, just when no trading cycle has more gainers than losers.
# So those two do not depend on k.
_unbeaten = partial(Notion, rivals="allocations", symmetric=True, breakpoints=of_own_costs)
_undominated = partial(_unbeaten, define=_is_not_dominated, has_factor=False, breakpoints=no_breakpoints)
_NO_TRADE = "No trade helps somebody without hurting somebody else"

PO = _undominated("po", f"{_NO_TRADE}.", title="Pareto optimal", rivals="trades")
FPO = _undominated(
    "fpo", f"{_NO_TRADE}, even if chores may be split.", title="fPO", rivals="fractional trades"
)
BY_PRICES = (PO, FPO)
"""The notions that prices prove."""

register(
    *BY_PRICES,
    _unbeaten(
        "utilitarian",
        "No allocation has a lower total cost.",
        _total_is_no_higher,
        title="Utilitarian",
        breakpoints=of_totals,
    ),
    _unbeaten(
        "egalitarian", "No allocation has a lower greatest cost.", _greatest_is_no_higher, title="Egalitarian"
    ),
    _unbeaten(
        "leximin",
        "No allocation has a lower greatest cost, then a lower second greatest, and so on.",
        _sorted_costs_are_no_higher,
        title="Leximin",
        has_factor=False,
    ),
)
