"""Hypothesis strategies for instances and allocations, for use in anybody's tests.

An instance is a list of lists of ints, with a row for each agent. Uniformly random instances almost
never reach the hard branches of the algorithms, so these have structure, and hide it by shuffling.

>>> from hypothesis import given
>>> import bichores
>>> @given(instances(k=2))
... def test_efx(costs):
...     steer(costs)
...     assert bichores.solve(costs).efx_factor == 1
"""

from collections import Counter
from fractions import Fraction
from random import Random

from hypothesis import strategies as st
from hypothesis import target

from bichores.algorithms.lwz import lwz
from bichores.errors import InputError
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import exact
from bichores.model.instance import Instance
from fuzz.branches import branches_of, rarity
from fuzz.case import Matrix
from fuzz.patterns import patterns
from fuzz.plan import MAX_AGENTS, MAX_CHORES

__all__ = [
    "additive_instances",
    "allocations",
    "binary_instances",
    "conflicts",
    "instances",
    "steer",
    "weights",
]

_RATIOS = ["2", "3", "4", "3/2", "6", "5", "5/2", "20", "11/10", "7/2", "1000001/1000000", "1000000000"]


def instances(
    k: int | Fraction | float | str | None = None,
    *,
    max_agents: int = MAX_AGENTS,
    max_chores: int = MAX_CHORES,
) -> st.SearchStrategy[Matrix]:
    """Positive bivalued costs in which both values occur: q and p for k = p/q. Without `k`, it varies."""
    if k is not None and exact(k) <= 1:
        raise InputError(f"k must be above 1, not {k}.")
    ratios = st.sampled_from([exact(ratio) for ratio in (_RATIOS if k is None else [k])])
    return st.builds(
        lambda easy, ratio: [[ratio.denominator if e else ratio.numerator for e in row] for row in easy],
        patterns(max_agents, max_chores),
        ratios,
    )


def binary_instances(
    *, max_agents: int = MAX_AGENTS, max_chores: int = MAX_CHORES
) -> st.SearchStrategy[Matrix]:
    """Costs 0 and 1, both of which occur."""
    return patterns(max_agents, max_chores).map(lambda easy: [[int(not e) for e in row] for row in easy])


@st.composite
def additive_instances(draw: st.DrawFn, *, max_agents: int = 4, max_chores: int = 7) -> Matrix:
    """Any small non-negative costs, with many ties and zeros. There may be one agent, or no chores."""
    n = draw(st.integers(1, max_agents))
    cost = st.sampled_from(draw(st.lists(st.integers(0, 12), min_size=1, max_size=5, unique=True)))
    columns = draw(st.lists(st.lists(cost, min_size=n, max_size=n), max_size=max_chores))
    return [[column[agent] for column in columns] for agent in range(n)]


@st.composite
def allocations(draw: st.DrawFn, costs: Matrix) -> Matrix:
    """A bundle for each agent. Most chores go to a light agent who minds them least, for near misses."""
    agents = range(len(costs))
    bundles: Matrix = [[] for _ in agents]
    careless = draw(st.booleans())
    for chore, column in enumerate(zip(*costs, strict=True)):
        ranking = sorted(zip(column, map(len, bundles), agents, strict=True))
        rank = draw(st.integers(0, len(costs) - 1)) if careless or draw(st.integers(0, 4)) == 4 else 0
        bundles[ranking[rank][-1]].append(chore)
    return bundles


def weights(costs: Matrix) -> st.SearchStrategy[list[int]]:
    """A positive whole weight for each agent: a few part-timers, nearly equal shares, or far apart."""
    palettes = st.sampled_from([(1, 2), (2, 2, 2, 1), (4, 5), (9, 10, 11), (1, 2, 3, 5, 1000)])
    n = len(costs)
    return palettes.flatmap(lambda palette: st.lists(st.sampled_from(palette), min_size=n, max_size=n))


@st.composite
def conflicts(draw: st.DrawFn, costs: Matrix) -> list[tuple[int, int]]:
    """Conflicts of interest as (agent, chore), each a chore that the agent finds hardest."""
    hard = [(i, e) for i, row in enumerate(costs) for e, cost in enumerate(row) if cost == max(row)]
    count = draw(st.integers(0, len(hard)))
    return sorted(Random(draw(st.integers(0, 2**32))).sample(hard, count))


def steer(costs: Matrix) -> None:
    """Call this once in a test, and Hypothesis moves towards instances that are hard for market algorithms.

    The score that it passes to `hypothesis.target` counts the rare steps of the paper's algorithm.
    """
    counts: Counter[str] = Counter()
    if bivalued := bivalued_or_none(Instance(costs)):
        lwz(bivalued, lambda step: counts.update(branches_of(step)))
    target(rarity(counts), label="rare steps")
