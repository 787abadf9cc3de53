"""Who finds which chore easy: the structure behind the bivalued strategies."""

from random import Random

from hypothesis import strategies as st

Pattern = list[list[bool]]
Columns = tuple[int, list[int]]
"""The number of agents, and for each chore the agents who find it easy, as bits."""


@st.composite
def _chore_types(draw, max_agents, max_chores):
    n = draw(st.integers(1, max_agents))
    types = draw(st.lists(st.tuples(st.integers(0, 2**n - 1), st.integers(1, 5)), min_size=1, max_size=8))
    return n, [easy for easy, copies in types for _ in range(copies)]


@st.composite
def _private_blocks(draw, max_agents, max_chores):
    blocks = draw(st.lists(st.integers(2, 9), min_size=1, max_size=4))
    others = draw(st.integers(1, 5))
    columns = [1 << owner for owner, size in enumerate(blocks) for _ in range(size)]
    rest = draw(st.lists(st.integers(0, 2**others - 1), min_size=1, max_size=6))
    return len(blocks) + others, columns + [r << len(blocks) for r in rest]


@st.composite
def patterns(draw, max_agents, max_chores):
    n, columns = draw(
        st.one_of(_chore_types(max_agents, max_chores), _private_blocks(max_agents, max_chores))
    )
    random = Random(draw(st.integers(0, 2**32)))
    agents = random.sample(range(n), n)[:max_agents]
    random.shuffle(columns)
    easy = [[bool(c >> i & 1) for c in columns[:max_chores]] for i in agents]
    return easy
