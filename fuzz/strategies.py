"""Hypothesis strategies for instances and allocations, for use in anybody's tests.

An instance is a list of lists of ints, with a row for each agent. Uniformly random instances almost
never reach the hard branches of the algorithms, so these have structure, and hide it by shuffling.
`max_agents` and `max_chores` limit the size, and a strategy that takes `costs` draws for that instance.

>>> from hypothesis import given
>>> import bichores
>>> @given(instances(k=2))
... def test_efx(costs):
...     steer(costs)
...     assert bichores.solve(costs).efx_factor == 1
"""

from collections import Counter
from fractions import Fraction
from functools import cache
from random import Random

from hypothesis import strategies as st
from hypothesis import target

from bichores.algorithms.lwz import lwz
from bichores.errors import InputError
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import exact
from bichores.model.instance import Instance
from fuzz.campaign.plan import MAX_AGENTS, MAX_CHORES
from fuzz.harness.findings import Matrix
from fuzz.invariants.runs import branches_of, rarity

__all__ = [
    "additive_instances",
    "allocations",
    "binary_instances",
    "conflicts",
    "instances",
    "steer",
    "weights",
]

Pattern = list[list[bool]]
"""Who finds which chore easy."""
Outline = tuple[int, list[int]]
"""The number of agents, and for each chore the agents who find it easy, as bits."""

_SEEDS = st.integers(0, 2**16 - 1)
_RATIOS = "2 3 4 3/2 6 5 5/2 20 11/10 7/2 1000001/1000000 1000000000"
RATIOS = st.sampled_from(_RATIOS.split()).map(Fraction)  # Values of k, the plainest first.


def instances(
    k: int | Fraction | float | str | None = None,
    *,
    max_agents: int = MAX_AGENTS,
    max_chores: int = MAX_CHORES,
) -> st.SearchStrategy[Matrix]:
    """Positive bivalued costs in which both values occur: q and p for k = p/q. Without `k`, it varies."""
    if k is not None and exact(k) <= 1:
        raise InputError(f"k must be above 1, not {k}.")
    return st.builds(
        lambda easy, ratio: [[ratio.denominator if e else ratio.numerator for e in row] for row in easy],
        patterns(max_agents, max_chores),
        RATIOS if k is None else st.just(exact(k)),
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
    families = st.sampled_from([(1, 2), (2, 2, 2, 1), (4, 5), (9, 10, 11), (1, 2, 3, 5, 1000)])
    n = len(costs)
    return families.flatmap(lambda family: st.lists(st.sampled_from(family), min_size=n, max_size=n))


@st.composite
def conflicts(draw: st.DrawFn, costs: Matrix) -> list[tuple[int, int]]:
    """Conflicts of interest as (agent, chore), each a chore that the agent finds hardest."""
    hard = hardest_cells(costs)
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


def hardest_cells(costs: Matrix) -> list[tuple[int, int]]:
    """Each agent with each chore that it finds hardest, which is where a conflict of interest may lie."""
    return [(i, e) for i, row in enumerate(costs) for e, cost in enumerate(row) if cost == max(row)]


@cache
def patterns(max_agents: int, max_chores: int) -> st.SearchStrategy[Pattern]:
    """Who finds which chore easy. Some cell is easy and some cell is hard."""
    if max_agents < 1 or max_chores < 2:
        raise InputError("Two costs need max_agents of at least 1 and max_chores of at least 2.")
    types, blocks = _chore_types(max_agents, max_chores), _private_blocks(max_agents, max_chores)
    # `one_of` would merge the two that are equal, and blocks deserve the larger share.
    outlines = st.sampled_from([types, blocks, blocks]).flatmap(lambda family: family)
    return _disguised(outlines, max_agents, max_chores)


@st.composite
def _chore_types(draw: st.DrawFn, max_agents: int, max_chores: int) -> Outline:
    """A few types of chore, each with its multiplicity. Some are hard for everybody."""
    n = draw(st.integers(1, max_agents))
    chore_type = st.tuples(st.just(0) | st.integers(0, 2**n - 1), st.integers(1, 1 + max_chores // 10))
    types = draw(st.lists(chore_type, min_size=1, max_size=max_chores))
    return n, [easy_for for easy_for, copies in types for _ in range(copies)]


@st.composite
def _private_blocks(draw: st.DrawFn, max_agents: int, max_chores: int) -> Outline:
    """Owners with a block of easy chores each, and outsiders with few, so that most chores must move.

    Blocks of nearly one size make owners take turns as the big earner, and tie as the least.
    """
    owners = draw(_mostly_large(2 * max_agents // 3))
    outsiders = draw(st.integers(1, max(1, max_agents - owners)))
    size = draw(_mostly_large(min(9, max_chores // (owners + 1))))
    columns = [1 << owner for owner in range(owners) for _ in range(size + draw(st.integers(0, 2)))]
    # Each outsider has an easy chore, or else its row would be rescaled to all easy.
    everybody = 2**outsiders - 1
    if draw(st.booleans()):
        scarce = [everybody] * draw(st.integers(1, 3 * outsiders))
    else:
        scarce = [1 << outsider for outsider in range(outsiders)]
        scarce += draw(st.lists(st.integers(1, everybody), max_size=2 * outsiders))
    columns += [easy_for << owners for easy_for in scarce]
    return owners + outsiders, columns + [0] * draw(st.integers(0, 3))


@st.composite
def _disguised(
    draw: st.DrawFn, outlines: st.SearchStrategy[Outline], max_agents: int, max_chores: int
) -> Pattern:
    """Add twins, flip a few cells, and shuffle. One seed does it all, and 0 leaves the order as it is."""
    n, columns = draw(outlines)
    twins, flips = draw(st.sampled_from([(0, 0), (0, 0), (1, 0), (0, 1), (1, 1), (2, 1), (0, 3), (3, 2)]))
    random = Random(seed := draw(_SEEDS))
    if seed:
        random.shuffle(columns)
    rows = [[bool(easy_for >> agent & 1) for easy_for in columns[:max_chores]] for agent in range(n)]
    rows += [list(random.choice(rows)) for _ in range(twins)]
    rows = rows[:max_agents]
    for row in (random.choice(rows[-twins:]) for _ in range(flips)):
        row[random.randrange(len(row))] ^= True
    if seed:
        random.shuffle(rows)
    if len(rows) == len(rows[0]) == 1:
        return [[True, False]]
    if len({easy for row in rows for easy in row}) == 1:  # Both values must occur.
        rows[0][0] ^= True
    return rows


@cache
def _mostly_large(most: int) -> st.SearchStrategy[int]:
    """From 1 up, each number as likely as it is large."""
    return st.sampled_from([number for number in range(1, most + 1) for _ in range(number)] or [1])
