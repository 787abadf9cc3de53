"""Who finds which chore easy: the structure behind the bivalued strategies."""

from functools import cache
from random import Random

from hypothesis import strategies as st

from bichores.errors import InputError

Pattern = list[list[bool]]
Outline = tuple[int, list[int]]
"""The number of agents, and for each chore the agents who find it easy, as bits."""

_SEEDS = st.integers(0, 2**16 - 1)


@cache
def patterns(max_agents: int, max_chores: int) -> st.SearchStrategy[Pattern]:
    """Some cell is easy and some cell is hard."""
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
    return _with_both_values(rows)


@cache
def _mostly_large(most: int) -> st.SearchStrategy[int]:
    """From 1 up, each number as likely as it is large."""
    return st.sampled_from([number for number in range(1, most + 1) for _ in range(number)] or [1])


def _with_both_values(rows: Pattern) -> Pattern:
    if len(rows) == len(rows[0]) == 1:
        return [[True, False]]
    if len({easy for row in rows for easy in row}) == 1:
        rows[0][0] ^= True
    return rows
