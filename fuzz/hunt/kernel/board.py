"""One instance and an allocation of it that is being worked on."""

from typing import Annotated

from fuzz.hunt.kernel.jit import Integers, compiled
from fuzz.hunt.space import MOST_AGENTS, MOST_CHORES, MOST_GRADES

NOBODY = -1


class Board:
    agents: int
    chores: int
    grades: int
    # The EFX factor that is asked for.
    numerator: int
    denominator: int
    # The agents at the higher price level, as bits.
    raised: int
    # The steps taken so far.
    work: int
    # [agent, chore]: the grade of the cost, and [grade]: the cost itself, rising.
    pattern: Annotated[Integers, MOST_AGENTS, MOST_CHORES]
    values: Annotated[Integers, MOST_GRADES]
    # [chore]: the agents who may hold it, as bits, and the one who does.
    takers: Annotated[Integers, MOST_CHORES]
    owner: Annotated[Integers, MOST_CHORES]
    # [holder, viewer]: what the holder's bundle would cost the viewer.
    seen: Annotated[Integers, MOST_AGENTS, MOST_AGENTS]
    # [agent, grade]: how many chores she holds that are of that grade to her.
    held: Annotated[Integers, MOST_AGENTS, MOST_GRADES]


@compiled
def cost(board: Board, agent: int, chore: int) -> int:
    value: int = board.values[board.pattern[agent, chore]]
    return value


@compiled
def may_take(board: Board, agent: int, chore: int) -> bool:
    return bool(board.takers[chore] >> agent & 1)


@compiled
def credit(board: Board, agent: int, chore: int) -> None:
    """Enter a chore in the agent's totals."""
    for viewer in range(board.agents):
        board.seen[agent, viewer] += cost(board, viewer, chore)
    board.held[agent, board.pattern[agent, chore]] += 1


@compiled
def debit(board: Board, agent: int, chore: int) -> None:
    """Strike a chore from the agent's totals."""
    for viewer in range(board.agents):
        board.seen[agent, viewer] -= cost(board, viewer, chore)
    board.held[agent, board.pattern[agent, chore]] -= 1


@compiled
def move(board: Board, chore: int, taker: int) -> None:
    debit(board, board.owner[chore], chore)
    credit(board, taker, chore)
    board.owner[chore] = taker


@compiled
def clear_totals(board: Board) -> None:
    for agent in range(board.agents):
        for viewer in range(board.agents):
            board.seen[agent, viewer] = 0
        for grade in range(board.grades):
            board.held[agent, grade] = 0


@compiled
def burden(board: Board, agent: int) -> int:
    """What the agent's bundle costs her without its cheapest chore. More chores never lower it."""
    cheapest = 0
    for grade in range(board.grades - 1, -1, -1):
        cheapest = board.values[grade] if board.held[agent, grade] else cheapest
    own: int = board.seen[agent, agent]
    return own - cheapest


@compiled
def total_envy(board: Board) -> int:
    """By how much burdens exceed other bundles, in all. It is 0 when the allocation is within the factor."""
    total = 0
    for viewer in range(board.agents):
        own = burden(board, viewer) * board.denominator
        for holder in range(board.agents):
            total += max(0, own - board.seen[holder, viewer] * board.numerator)
    return total


@compiled
def set_values(board: Board, values: Integers) -> None:
    for grade in range(board.grades):
        board.values[grade] = values[grade]


@compiled
def is_witness(board: Board, values: Integers) -> bool:
    """Recount the allocation from its owners alone, at these cost values, and test all that is asked."""
    set_values(board, values)
    clear_totals(board)
    for chore in range(board.chores):
        if not may_take(board, board.owner[chore], chore):
            return False
        credit(board, board.owner[chore], chore)
    return total_envy(board) == 0
