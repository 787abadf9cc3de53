"""The fairness notions. Each says that every agent's *load* is at most each of its *bounds*.

The load is the agent's own cost, less a chore that the name's ending allows it to drop. The family gives
the bounds: other bundles (ef), a share of all chores (prop), others' own costs (eq) or a partition (mms).
"""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

from oracle.errors import BadInput
from oracle.kernel.claims import Notion
from oracle.kernel.formulas import All, Any, Formula, Implies, Linear
from oracle.kernel.problems import View
from oracle.notions import breakpoints
from oracle.notions.parsing import NOTIONS, register

Test = Callable[[Linear], Formula]
"""Whether a load is within one agent's bounds."""

Family = Callable[[View, int, Sequence[int]], Test]
Drop = Callable[[View, int, Test], Formula]
"""Whether an agent passes a test, after dropping what it may."""


def envy(p: View, i: int, w: Sequence[int]) -> Test:
    """The load is at most what each other bundle would cost agent i."""
    bounds = {j: p.cost(i, p.bundle(j)) * w[i] / w[j] for j in p.agents if j != i}
    return lambda load: All(All(load <= bound, other=j) for j, bound in bounds.items())


def equitability(p: View, i: int, w: Sequence[int]) -> Test:
    """The load is at most each other agent's own cost."""
    bounds = {j: p.own_cost(j) * w[i] / w[j] for j in p.agents if j != i}
    return lambda load: All(All(load <= bound, other=j) for j, bound in bounds.items())


def proportionality(p: View, i: int, w: Sequence[int]) -> Test:
    """The load is at most agent i's share of what all the chores would cost it."""
    share = p.cost(i, p.chores) * w[i] / sum(w)
    return lambda load: load <= share


def maximin(partition: View, i: int, w: Sequence[int]) -> Test:
    """The load is at most what some bundle of the partition would cost agent i."""
    parts = [partition.cost(i, partition.bundle(j)) * w[i] / w[j] for j in partition.agents]
    return lambda load: Any(load <= part for part in parts)


def whole_bundle(p: View, i: int, passes: Test) -> Formula:
    """Agent i's own cost passes the test."""
    return passes(p.own_cost(i))


def without_some(p: View, i: int, passes: Test) -> Formula:
    """Agent i passes without some chore that it holds, or has no cost at all."""
    return Any((All(held, rest) for held, _, rest in _drops(p, i, passes)), p.own_cost(i) <= 0)


def without_any(p: View, i: int, passes: Test) -> Formula:
    """Agent i passes without any one chore that it holds."""
    return All(Implies(held, rest) for held, _, rest in _drops(p, i, passes))


def without_any_that_costs(p: View, i: int, passes: Test) -> Formula:
    """Agent i passes without any one chore that it holds and that is not free."""
    return All(Implies(All(held, cost > 0), rest) for held, cost, rest in _drops(p, i, passes))


def _drops(p: View, i: int, passes: Test) -> Iterator[tuple[Formula, Linear, Formula]]:
    """For each cost of a chore: whether agent i holds such a chore, the cost, and whether the rest passes."""
    own = p.own_cost(i)
    for chores in sorted(p.levels(i), key=lambda chores: -p.cost(i, chores[0]).constant):
        cost = p.cost(i, chores[0])
        yield p.holds(i, *chores), cost, All(passes(own - cost), chore=chores[0])


def fair(family: Family, drop: Drop, weighted: bool, p: View, partition: View | None = None) -> Formula:
    """Every agent's load, after the drop, passes the family's test."""
    w = p.weights if weighted else [1] * p.n
    return All(All(drop(p, i, family(partition or p, i, w)), agent=i) for i in p.agents)


def balanced(p: View) -> Formula:
    """Nobody has two chores more than anybody."""
    return All(All(p.size(i) <= p.size(j) + 1, agent=i, other=j) for i in p.agents for j in p.agents)


FAMILIES = {"ef": envy, "prop": proportionality, "eq": equitability, "mms": maximin}
DROPS = {"": whole_bundle, "1": without_some, "x": without_any, "x+": without_any_that_costs}


class Form(NamedTuple):
    """The parts of a fairness notion's name, such as ("ef", "1", True) for `wef1`."""

    family: str
    drop: str
    weighted: bool


class Fairness(Notion):
    """The notion of one family ("ef", "prop", "eq" or "mms") and one ending ("", "1", "x" or "x+")."""

    def __init__(self, family: str, drop: str, words: str, *, weighted: bool = False) -> None:
        if family not in FAMILIES or drop not in DROPS:
            raise BadInput(f"Fairness takes a family of {list(FAMILIES)} and an ending of {list(DROPS)}")
        self.family, self.drop = family, drop
        super().__init__(
            ("w" if weighted else "") + family + drop,
            words,
            self._define,
            title=("Weighted " if weighted else "") + (family + drop).upper(),
            rivals="partitions" if family == "mms" else None,
            weighted=weighted,
            symmetric=True,
            breakpoints=partial(breakpoints.of_fairness, family, drop, weighted),
        )

    def _define(self, p: View, partition: View | None = None) -> Formula:
        return fair(FAMILIES[self.family], DROPS[self.drop], self.weighted, p, partition)


_BY_WEIGHT = "In proportion to the weights,"
_MAXIMIN = "Nobody has more than the hardest bundle of the most even split that they could make."
_MEMBERS = (
    Fairness("ef", "", "Nobody would rather have another's chores."),
    Fairness("ef", "1", "Any envy ends once the envious person drops their hardest chore."),
    Fairness("ef", "x", "Any envy ends once the envious person drops any one chore."),
    Fairness("ef", "x+", "Any envy ends once the envious person drops any one chore that is not free."),
    Fairness("prop", "", "Nobody has more than an equal share."),
    Fairness("prop", "1", "Without their hardest chore, nobody has more than an equal share."),
    Fairness("prop", "x", "Without any one of their chores, nobody has more than an equal share."),
    Fairness("prop", "x+", "Without any one chore that is not free, nobody has more than an equal share."),
    Fairness("mms", "", _MAXIMIN),
    Fairness("eq", "", "Everybody has the same cost."),
    Fairness("eq", "1", "Without their hardest chore, nobody has a higher cost than anybody."),
    Fairness("eq", "x", "Without any one of their chores, nobody has a higher cost than anybody."),
    Fairness("ef", "", f"{_BY_WEIGHT} nobody would rather have another's chores.", weighted=True),
    Fairness("ef", "1", f"{_BY_WEIGHT} any envy ends once the hardest chore is dropped.", weighted=True),
    Fairness("ef", "x", f"{_BY_WEIGHT} any envy ends once any one chore is dropped.", weighted=True),
    Fairness("prop", "", f"{_BY_WEIGHT} nobody has more than their share.", weighted=True),
    Fairness(
        "prop", "1", f"{_BY_WEIGHT} nobody is over their share without their hardest chore.", weighted=True
    ),
    Fairness("prop", "x", f"{_BY_WEIGHT} nobody is over their share without any one chore.", weighted=True),
    Fairness("mms", "", f"{_BY_WEIGHT} nobody has more than their maximin share.", weighted=True),
)
FORMS: dict[Notion, Form] = {one: Form(one.family, one.drop, one.weighted) for one in _MEMBERS}
"""The built-in notions of this module, by identity. A fast path may serve only those that it finds here."""

ENVY = {notion: (form.drop, form.weighted) for notion, form in FORMS.items() if form.family == "ef"}
"""Those whose factor the kernel adds up directly, each with the arguments of `envy_factor`."""

register(
    *_MEMBERS,
    Notion(
        "balanced",
        "The numbers of chores in any two bundles differ by at most 1.",
        balanced,
        title="Balanced",
        has_factor=False,
        symmetric=True,
        breakpoints=breakpoints.no_breakpoints,
    ),
)
EFX = NOTIONS["efx"]
