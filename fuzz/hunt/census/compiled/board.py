"""One instance, one claim, and an allocation that is being worked on.

Every fairness notion here says that an agent's *load*, her own cost less a chore that she may drop, is at
most a bound. Taking another chore never lowers a load, which is what lets a search cut branches off.
"""

from typing import Annotated

from fuzz.hunt.census.compiled.jit import Integers, inner, plain
from fuzz.hunt.question import MOST_VALUES
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES

NOBODY = -1
MOST_DEMANDS = 8

# What a load is compared with: a fixed cap, each bundle at her own costs, or each bundle at its holder's.
CAP, ENVY, EQUITY = 0, 1, 2
# Which chore an agent may drop.
NOTHING, DEAREST, CHEAPEST, CHEAPEST_POSITIVE = 0, 1, 2, 3


class Board:
    """The fields of the record that every inner function takes."""

    agents: int
    chores: int
    grades: int
    # The steps taken so far.
    work: int
    # [agent, chore]: the grade of the cost, and [grade]: the cost itself, rising.
    pattern: Annotated[Integers, MOST_AGENTS, MOST_CHORES]
    values: Annotated[Integers, MOST_VALUES]
    weight: Annotated[Integers, MOST_AGENTS]

    # The claim. A load must be at most its `cap`, or else load * left[holder] + strict must be at most
    # right[agent] times each holder's bundle. Factors and weights are multiplied into `left` and `right`.
    demands: int
    bound: Annotated[Integers, MOST_DEMANDS]
    drop: Annotated[Integers, MOST_DEMANDS]
    strict: Annotated[Integers, MOST_DEMANDS]
    cap: Annotated[Integers, MOST_DEMANDS, MOST_AGENTS]
    left: Annotated[Integers, MOST_DEMANDS, MOST_AGENTS]
    right: Annotated[Integers, MOST_DEMANDS, MOST_AGENTS]
    # Whether the bundles must have the same number of chores, give or take one.
    balanced: int

    # [agent, grade]: the rank of the price at which she would take a chore of that grade.
    bid: Annotated[Integers, MOST_AGENTS, MOST_VALUES]
    # [chore]: the agents with the lowest bid, as bits, and the one who holds it.
    takers: Annotated[Integers, MOST_CHORES]
    owner: Annotated[Integers, MOST_CHORES]
    # The takers of the chores before this one are up to date. Neighbours in a census differ only at the end.
    first_stale: int
    # [holder, viewer]: what the holder's bundle would cost the viewer.
    seen: Annotated[Integers, MOST_AGENTS, MOST_AGENTS]
    # [agent, grade]: how many chores she holds that are of that grade to her.
    held: Annotated[Integers, MOST_AGENTS, MOST_VALUES]


@inner
def cost(board: Board, agent: int, chore: int) -> int:
    value: int = board.values[board.pattern[agent, chore]]
    return value


@inner
def may_take(board: Board, agent: int, chore: int) -> bool:
    return bool(board.takers[chore] >> agent & 1)


@inner
def set_takers(board: Board) -> None:
    """Allow each chore only to the agents with the lowest bid. Every such allocation is fPO."""
    for chore in range(board.first_stale, board.chores):
        price, takers = board.bid[0, board.pattern[0, chore]], 1
        for agent in range(1, board.agents):
            bid = board.bid[agent, board.pattern[agent, chore]]
            takers = (0 if bid < price else takers) | (bid <= price) << agent
            price = min(price, bid)
        board.takers[chore] = takers
    board.first_stale = board.chores


@inner
def credit(board: Board, agent: int, chore: int) -> None:
    """Enter a chore in the agent's totals."""
    for viewer in range(board.agents):
        board.seen[agent, viewer] += cost(board, viewer, chore)
    board.held[agent, board.pattern[agent, chore]] += 1


@inner
def debit(board: Board, agent: int, chore: int) -> None:
    """Strike a chore from the agent's totals."""
    for viewer in range(board.agents):
        board.seen[agent, viewer] -= cost(board, viewer, chore)
    board.held[agent, board.pattern[agent, chore]] -= 1


@inner
def move(board: Board, chore: int, taker: int) -> None:
    debit(board, board.owner[chore], chore)
    credit(board, taker, chore)
    board.owner[chore] = taker


@inner
def clear_totals(board: Board) -> None:
    for agent in range(board.agents):
        for viewer in range(board.agents):
            board.seen[agent, viewer] = 0
        for grade in range(board.grades):
            board.held[agent, grade] = 0


@inner
def size(board: Board, agent: int) -> int:
    """How many chores the agent holds."""
    chores = 0
    for grade in range(board.grades):
        chores += board.held[agent, grade]
    return chores


@inner
def load(board: Board, demand: int, agent: int) -> int:
    """What the agent's bundle costs her without the chore that the demand lets her drop."""
    drop, dropped = board.drop[demand], 0
    if drop == DEAREST:
        for grade in range(board.grades):
            dropped = board.values[grade] if board.held[agent, grade] else dropped
    elif drop != NOTHING:
        free = drop == CHEAPEST_POSITIVE and board.values[0] == 0
        for grade in range(board.grades - 1, 0 if free else -1, -1):
            dropped = board.values[grade] if board.held[agent, grade] else dropped
    own: int = board.seen[agent, agent]
    return own - dropped


@inner
def shortfall(board: Board, demand: int, agent: int, own: int, holder: int, judge: int) -> int:
    """By how much the holder's bundle, at the judge's costs, is too light for the agent's load `own`."""
    needed = own * board.left[demand, holder] + board.strict[demand]
    gap: int = max(0, needed - board.seen[holder, judge] * board.right[demand, agent])
    return gap


@inner
def excess(board: Board, enough: int) -> int:
    """How far the allocation is from meeting the claim, or 0 if it does. The sum stops once past `enough`."""
    total = 0
    for demand in range(board.demands):
        bound = board.bound[demand]
        for agent in range(board.agents):
            own = load(board, demand, agent)
            if bound == CAP:
                total += max(0, own - board.cap[demand, agent])
            elif own:
                for holder in range(board.agents):
                    total += shortfall(board, demand, agent, own, holder, agent if bound == ENVY else holder)
            if total > enough:
                return total
    if board.balanced:
        least = board.chores // board.agents
        for agent in range(board.agents):
            total += max(0, least - size(board, agent), size(board, agent) - least - 1)
    return total


@inner
def is_witness(board: Board) -> bool:
    """Recount the allocation from its owners alone, and test all that is asked."""
    clear_totals(board)
    for chore in range(board.chores):
        if not may_take(board, board.owner[chore], chore):
            return False
        credit(board, board.owner[chore], chore)
    return excess(board, plain(0)) == 0
