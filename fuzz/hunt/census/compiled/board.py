"""One instance, one claim, and an allocation that is being worked on.

Every fairness notion here says that an agent's *load*, her own cost less a chore that she may drop, is at
most a bound. Taking another chore never lowers a load, which is what lets a search cut branches off.
"""

from typing import Annotated

from fuzz.hunt.census.compiled.jit import Integers, inner
from fuzz.hunt.question import MOST_VALUES
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES

NOBODY = -1
MOST_DEMANDS = 8

# What a load is compared with: a fixed cap, each bundle at her own costs, or each bundle at its holder's.
CAP, ENVY, EQUITY = 0, 1, 2
# Which chore an agent may drop, and the ending of a notion's name that says so.
NOTHING, DEAREST, CHEAPEST, CHEAPEST_POSITIVE = range(4)
ENDINGS = "", "1", "x", "x+"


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

    # For backtracking. [agent]: the nearest earlier agent with the same costs and weight, or NOBODY.
    twin: Annotated[Integers, MOST_AGENTS]
    # [chore]: the first chore with the same costs, and how soon the chore should be given out.
    original: Annotated[Integers, MOST_CHORES]
    urgency: Annotated[Integers, MOST_CHORES]
    # [depth]: the chore to give out, and the agent who is being tried for it.
    order: Annotated[Integers, MOST_CHORES]
    choice: Annotated[Integers, MOST_CHORES]
    # [depth, viewer]: the cost to the viewer of the chores that are left. None is left at the last depth.
    rest: Annotated[Integers, MOST_CHORES + 1, MOST_AGENTS]
    # [depth, holder, viewer]: the same for those that the holder may take.
    supply: Annotated[Integers, MOST_CHORES + 1, MOST_AGENTS, MOST_AGENTS]


@inner
def may_take(board: Board, agent: int, chore: int) -> bool:
    return bool(board.takers[chore] >> agent & 1)


@inner
def enter(board: Board, agent: int, chore: int, sign: int) -> None:
    """Enter a chore in the agent's totals, or with the sign -1 strike it out."""
    for viewer in range(board.agents):
        board.seen[agent, viewer] += sign * board.values[board.pattern[viewer, chore]]
    board.held[agent, board.pattern[agent, chore]] += sign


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
def excess(board: Board, depth: int, enough: int) -> int:
    """How far from the claim the allocation must end, if the chores from `depth` on are still to give out.

    With none left, it is 0 just if the claim is met. The sum stops once it is past `enough`.
    """
    total = 0
    for demand in range(board.demands):
        for agent in range(board.agents):
            load = _load(board, demand, agent)
            if board.bound[demand] == CAP:
                total += max(0, load - board.cap[demand, agent])
            elif load:
                total += _shortfall(board, depth, demand, agent, load)
            if total > enough:
                return total
    if board.balanced:
        least, missing = board.chores // board.agents, 0
        for agent in range(board.agents):
            total += max(0, size(board, agent) - least - 1)
            missing += max(0, least - size(board, agent))
        total += max(0, missing - (board.chores - depth))
    return total


@inner
def _load(board: Board, demand: int, agent: int) -> int:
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
def _shortfall(board: Board, depth: int, demand: int, agent: int, load: int) -> int:
    """At least how much too light the bundles stay for the agent's load, with all chores that are left."""
    envy, scale = board.bound[demand] == ENVY, board.right[demand, agent]
    gaps = 0
    for holder in range(board.agents):
        judge = agent if envy else holder
        gap = load * board.left[demand, holder] + board.strict[demand] - board.seen[holder, judge] * scale
        gaps += max(0, gap)
        if depth < board.chores and gap > board.supply[depth, holder, judge] * scale:
            return 1
    return max(0, gaps - board.rest[depth, agent] * scale) if envy or depth == board.chores else 0
