"""The fairness notions. Each says that every agent's *load* is at most each of its *bounds*.

The load is the agent's own cost, less a chore that the name's ending allows it to drop. The family gives
the bounds: other bundles (ef), a share of all chores (prop), others' own costs (eq) or a partition (mms).
"""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from oracle.kernel.formulas import All, Any, Formula, Implies, Linear
from oracle.kernel.problems import View
from oracle.notions.claims import NOTIONS, Notion, register


class Fairness(Notion):
    """A notion of the form load <= bound. Fast paths recognise it by `family`, `drop` and `weighted`."""

    def __init__(self, family: str, drop: str, words: str, *, weighted: bool = False) -> None:
        self.family, self.drop = family, drop
        super().__init__(
            "w" * weighted + family + drop,
            words,
            self._define,
            title="Weighted " * weighted + (family + drop).upper(),
            rivals="partitions" if family == "mms" else None,
            weighted=weighted,
            symmetric=True,
            breakpoints=self._breakpoints,
        )

    def _define(self, p: View, partition: View | None = None) -> Formula:
        return All(All(self._load_is(p, i, self._within(p, i, partition or p)), agent=i) for i in p.agents)

    def _within(self, p: View, i: int, q: View) -> Callable[[Linear], Formula]:
        """The test of agent i's load against its bounds. `q` is the partition, for mms."""
        w = p.weights if self.weighted else [1] * p.n
        if self.family == "prop":
            share = p.cost(i, p.chores) * w[i] / sum(w)
            return lambda load: load <= share
        if self.family == "mms":
            parts = [p.cost(i, q.bundle(j)) * w[i] / w[j] for j in p.agents]
            return lambda load: Any(load <= part for part in parts)
        judges = p.agents if self.family == "eq" else [i] * p.n
        bounds = {j: p.cost(judges[j], p.bundle(j)) * w[i] / w[j] for j in p.agents if j != i}
        return lambda load: All(All(load <= bound, other=j) for j, bound in bounds.items())

    def _load_is(self, p: View, i: int, within: Callable[[Linear], Formula]) -> Iterator[Formula]:
        """Agent i's load passes the test: without some chore ("1"), any ("x"), or any that costs ("x+")."""
        own = p.own_cost(i)
        if not self.drop:
            yield within(own)
            return
        levels = [(p.holds(i, *chores), p.cost(i, chores[0]), chores[0]) for chores in p.levels(i)]
        cases = [(held, cost, All(within(own - cost), chore=chore)) for held, cost, chore in levels]
        dearest_first = sorted(cases, key=lambda case: -case[1].constant)
        if self.drop == "1":
            yield Any((All(held, passes) for held, _, passes in dearest_first), own <= 0)
        for held, cost, passes in cases if self.drop != "1" else ():
            yield Implies(held if self.drop == "x" else All(held, cost > 0), passes)
        if cases and not any(isinstance(held, bool) for held, _, _ in cases):
            # Whatever the agent holds, dropping its dearest cost is enough. Saying so helps every search.
            yield dearest_first[0][2]

    def _breakpoints(self, n: int, m: int, weights: Sequence[int] | None, beta: Fraction) -> set[Fraction]:
        w = weights if weights and self.weighted else [1] * n
        divisors = [sum(w)] if self.family == "prop" else w
        chores = m - 1 if self.drop and self.family != "prop" else m
        return {k for r in {Fraction(a, b) for a in w for b in divisors} for k in crossings(chores, beta * r)}


def crossings(chores: int, ratio: Fraction) -> set[Fraction]:
    """Each k > 1 at which a + bk = ratio * (c + dk), for two subsets of so many chores that cost 1 or k."""
    p, q = ratio.as_integer_ratio()
    gaps = [{p * c - q * a for a in range(size + 1) for c in range(size + 1)} for size in range(chores + 1)]
    pairs = {(top, -bottom) for size, tops in enumerate(gaps) for top in tops for bottom in gaps[-1 - size]}
    return {Fraction(top, bottom) for top, bottom in pairs if top * bottom > bottom * bottom > 0}


_BY_WEIGHT = "In proportion to the weights,"
register(
    Fairness("ef", "", "Nobody would rather have another's chores."),
    Fairness("ef", "1", "Any envy ends once the envious person drops their hardest chore."),
    Fairness("ef", "x", "Any envy ends once the envious person drops any one chore."),
    Fairness("ef", "x+", "Any envy ends once the envious person drops any one chore that is not free."),
    Fairness("prop", "", "Nobody has more than an equal share."),
    Fairness("prop", "1", "Without their hardest chore, nobody has more than an equal share."),
    Fairness("prop", "x", "Without any one of their chores, nobody has more than an equal share."),
    Fairness("prop", "x+", "Without any one chore that is not free, nobody has more than an equal share."),
    Fairness(
        "mms", "", "Nobody has more than the hardest bundle of the most even split that they could make."
    ),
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
    Notion(
        "balanced",
        "The numbers of chores in any two bundles differ by at most 1.",
        lambda p: All(All(p.size(i) <= p.size(j) + 1, agent=i, other=j) for i in p.agents for j in p.agents),
        title="Balanced",
        has_factor=False,
        symmetric=True,
        breakpoints=lambda *_: (),
    ),
)
FORMS: dict[Notion, tuple[str, str, bool]] = {
    notion: (notion.family, notion.drop, notion.weighted)
    for notion in NOTIONS.values()
    if isinstance(notion, Fairness)
}
"""The family, drop and weighting of each built-in fairness notion. Fast paths look a notion up here."""
