"""A complete search for an allocation that meets the claim, among those that the board's takers allow."""

from fuzz.hunt.census.compiled.board import NOBODY, Board, clear_totals, enter, excess, may_take, size
from fuzz.hunt.census.compiled.jit import inner, plain

HOLDS, FAILS, UNSETTLED = 0, 1, 2


@inner
def backtrack(board: Board, steps: int) -> int:
    """HOLDS, with the allocation on the board; FAILS; or UNSETTLED after `steps` steps.

    Of the allocations that differ by exchanging twins or copies of a chore, it tries only the one whose
    sequence of choices comes first in dictionary order: a twin waits until the earlier one holds a chore,
    and a copy goes to no earlier agent than the chore before it.
    """
    _order_chores(board)
    clear_totals(board)
    depth, agent, stop = 0, 0, board.work + steps
    while depth < board.chores:
        chore = board.order[depth]
        if agent < board.agents:
            if may_take(board, agent, chore) and not _twin_is_idle(board, agent):
                board.work += 1
                enter(board, agent, chore, plain(1))
                if excess(board, depth + 1, plain(0)) == 0:
                    board.choice[depth] = agent
                    depth += 1
                    if depth < board.chores and board.original[board.order[depth]] != board.original[chore]:
                        agent = 0
                    continue
                enter(board, agent, chore, plain(-1))
        elif depth == 0:
            return FAILS
        elif board.work > stop:
            return UNSETTLED
        else:
            depth -= 1
            agent = board.choice[depth]
            enter(board, agent, board.order[depth], plain(-1))
        agent += 1
    for place in range(depth):
        board.owner[board.order[place]] = board.choice[place]
    return HOLDS


@inner
def find_copies(board: Board) -> None:
    """Note the agents and the chores that are alike."""
    for agent in range(board.agents):
        board.twin[agent] = NOBODY
        for earlier in range(agent):
            chore = 0
            while chore < board.chores and board.pattern[agent, chore] == board.pattern[earlier, chore]:
                chore += 1
            if chore == board.chores and board.weight[agent] == board.weight[earlier]:
                board.twin[agent] = earlier
    for chore in range(board.chores):
        for earlier in range(chore + 1):
            agent = 0
            while agent < board.agents and board.pattern[agent, chore] == board.pattern[agent, earlier]:
                agent += 1
            if agent == board.agents:
                board.original[chore] = earlier
                break


@inner
def outbids_twin(board: Board, agent: int) -> int:
    """By how many ranks the agent's bids lie above those of her earlier twin, or 0 if she has none."""
    twin, top = board.twin[agent], board.grades - 1
    return 0 if twin == NOBODY else int(board.bid[agent, top] - board.bid[twin, top])


@inner
def _twin_is_idle(board: Board, agent: int) -> bool:
    """Whether an earlier agent, alike in costs, weight and bids, holds nothing yet."""
    twin = board.twin[agent]
    return bool(twin != NOBODY and outbids_twin(board, agent) == 0 and size(board, twin) == 0)


@inner
def _order_chores(board: Board) -> None:
    """Order the chores, and sum up what is left at each depth.

    Chores with one taker come first, then dear ones, then those with few takers. Copies stay together.
    """
    board.work += board.chores
    for chore in range(board.chores):
        takers = grade = 0
        for agent in range(board.agents):
            if may_take(board, agent, chore):
                takers += 1
                grade = max(grade, board.pattern[agent, chore])
        rank, place = board.grades if takers == 1 else grade, chore
        board.urgency[chore] = (rank * board.agents - takers) * board.chores - board.original[chore]
        while place and board.urgency[board.order[place - 1]] < board.urgency[chore]:
            board.order[place] = board.order[place - 1]
            place -= 1
        board.order[place] = chore
    for depth in range(board.chores - 1, -1, -1):
        chore = board.order[depth]
        for viewer in range(board.agents):
            cost = board.values[board.pattern[viewer, chore]]
            board.rest[depth, viewer] = board.rest[depth + 1, viewer] + cost
            for holder in range(board.agents):
                later = board.supply[depth + 1, holder, viewer]
                board.supply[depth, holder, viewer] = later + cost * may_take(board, holder, chore)
