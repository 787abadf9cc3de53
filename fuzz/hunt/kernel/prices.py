"""Who may hold which chore, so that every allocation is Pareto optimal.

With costs {1, k}, an allocation is PO exactly if each agent has a price level, a power of k, such that every
chore is with an agent for whom level times cost is least: it lies along an MPB edge. An agent two levels
above another could hold nothing, and may as well be one level above. So it is enough to try each set of
agents as the raised ones. With other costs only the empty set is tried, which gives some PO allocations.
"""

from fuzz.hunt.kernel.board import Board
from fuzz.hunt.kernel.jit import compiled

NO_PRICES = -1
"""In place of a set of raised agents: anybody may hold anything."""


@compiled
def set_takers(board: Board) -> None:
    """Allow just the MPB edges at the board's price levels."""
    agents, chores, raised = board.agents, board.chores, board.raised
    for chore in range(chores):
        price, takers = board.grades, 0
        for agent in range(agents):
            price = min(price, board.pattern[agent, chore] + (raised >> agent & 1))
        for agent in range(agents):
            takers |= (board.pattern[agent, chore] + (raised >> agent & 1) == price) << agent
        board.takers[chore] = (1 << agents) - 1 if raised == NO_PRICES else takers
