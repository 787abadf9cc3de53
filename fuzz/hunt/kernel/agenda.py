"""What an exhaustive search works out before it starts: the order of the chores, and the symmetries."""

from typing import Annotated

from fuzz.hunt.kernel.board import NOBODY, Board, cost, may_take
from fuzz.hunt.kernel.jit import Integers, compiled
from fuzz.hunt.space import MOST_AGENTS, MOST_CHORES


class Agenda:
    # [agent]: the nearest earlier agent with the same costs, or NOBODY.
    twin: Annotated[Integers, MOST_AGENTS]
    # [chore]: the first chore with the same costs, and how soon the chore should be given out.
    original: Annotated[Integers, MOST_CHORES]
    urgency: Annotated[Integers, MOST_CHORES]
    # [depth]: the chore to give out, and the agent who is being tried for it.
    order: Annotated[Integers, MOST_CHORES]
    choice: Annotated[Integers, MOST_CHORES]
    # [depth, viewer]: the cost to the viewer of the chores that are left.
    rest: Annotated[Integers, MOST_CHORES + 1, MOST_AGENTS]
    # [depth, holder, viewer]: the same for those that the holder may take.
    supply: Annotated[Integers, MOST_CHORES + 1, MOST_AGENTS, MOST_AGENTS]


@compiled
def find_copies(board: Board, agenda: Agenda) -> None:
    """Note the agents and the chores that are alike."""
    for agent in range(board.agents):
        agenda.twin[agent] = NOBODY
        for earlier in range(agent):
            if _same_agents(board, agent, earlier):
                agenda.twin[agent] = earlier
    for chore in range(board.chores):
        for earlier in range(chore + 1):
            if _same_chores(board, chore, earlier):
                agenda.original[chore] = earlier
                break


@compiled
def _same_agents(board: Board, one: int, other: int) -> bool:
    chore = 0
    while chore < board.chores and board.pattern[one, chore] == board.pattern[other, chore]:
        chore += 1
    return chore == board.chores


@compiled
def _same_chores(board: Board, one: int, other: int) -> bool:
    agent = 0
    while agent < board.agents and board.pattern[agent, one] == board.pattern[agent, other]:
        agent += 1
    return agent == board.agents


@compiled
def plan(board: Board, agenda: Agenda) -> None:
    """Order the chores for the board's takers, and sum up what is left at each depth."""
    board.work += board.chores
    for chore in range(board.chores):
        agenda.urgency[chore] = _urgency(board, agenda, chore)
        place = chore
        while place and agenda.urgency[agenda.order[place - 1]] < agenda.urgency[chore]:
            agenda.order[place] = agenda.order[place - 1]
            place -= 1
        agenda.order[place] = chore
    for depth in range(board.chores - 1, -1, -1):
        chore = agenda.order[depth]
        for viewer in range(board.agents):
            value = cost(board, viewer, chore)
            agenda.rest[depth, viewer] = agenda.rest[depth + 1, viewer] + value
            for holder in range(board.agents):
                later = agenda.supply[depth + 1, holder, viewer]
                agenda.supply[depth, holder, viewer] = later + value * may_take(board, holder, chore)


@compiled
def _urgency(board: Board, agenda: Agenda, chore: int) -> int:
    """Chores with one taker come first, then dear ones, then those with few takers; copies stay together."""
    agents, chores = board.agents, board.chores
    takers = grade = 0
    for agent in range(agents):
        if may_take(board, agent, chore):
            takers += 1
            grade = max(grade, board.pattern[agent, chore])
    rank = board.grades if takers == 1 else grade
    urgency: int = (rank * agents - takers) * chores - agenda.original[chore]
    return urgency
