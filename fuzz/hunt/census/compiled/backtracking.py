"""A complete search for an allocation that meets the claim, among those that the board's takers allow."""

from typing import Annotated

from fuzz.hunt.census.compiled.board import (
    CAP,
    ENVY,
    NOBODY,
    Board,
    clear_totals,
    cost,
    credit,
    debit,
    load,
    may_take,
    shortfall,
    size,
)
from fuzz.hunt.census.compiled.jit import Integers, inner
from oracle.kernel.ranges import MOST_AGENTS, MOST_CHORES

HOLDS, FAILS, UNSETTLED = 0, 1, 2


class SearchPlan:
    """What the search works out before it starts: the order of the chores, and the symmetries."""

    # [agent]: the nearest earlier agent with the same costs and weight, or NOBODY.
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


@inner
def backtrack(board: Board, plan: SearchPlan, steps: int) -> int:
    """HOLDS, with the allocation on the board; FAILS; or UNSETTLED after `steps` steps."""
    _make_plan(board, plan)
    clear_totals(board)
    depth, agent, stop = 0, 0, board.work + steps
    while depth < board.chores:
        if agent < board.agents:
            if may_take(board, agent, plan.order[depth]) and not _twin_is_idle(board, plan, agent):
                board.work += 1
                credit(board, agent, plan.order[depth])
                if _can_be_completed(board, plan, depth + 1):
                    plan.choice[depth] = agent
                    depth += 1
                    agent = agent if depth < board.chores and _repeats_last_chore(plan, depth) else 0
                    continue
                debit(board, agent, plan.order[depth])
        elif depth == 0:
            return FAILS
        elif board.work > stop:
            return UNSETTLED
        else:
            depth -= 1
            agent = plan.choice[depth]
            debit(board, agent, plan.order[depth])
        agent += 1
    for place in range(depth):
        board.owner[plan.order[place]] = plan.choice[place]
    return HOLDS


@inner
def find_copies(board: Board, plan: SearchPlan) -> None:
    """Note the agents and the chores that are alike."""
    for agent in range(board.agents):
        plan.twin[agent] = NOBODY
        for earlier in range(agent):
            chore = 0
            while chore < board.chores and board.pattern[agent, chore] == board.pattern[earlier, chore]:
                chore += 1
            if chore == board.chores and board.weight[agent] == board.weight[earlier]:
                plan.twin[agent] = earlier
    for chore in range(board.chores):
        for earlier in range(chore + 1):
            agent = 0
            while agent < board.agents and board.pattern[agent, chore] == board.pattern[agent, earlier]:
                agent += 1
            if agent == board.agents:
                plan.original[chore] = earlier
                break


@inner
def outbids_twin(board: Board, plan: SearchPlan, agent: int) -> int:
    """By how many ranks the agent's bids lie above those of her earlier twin, or 0 if she has none."""
    twin, top = plan.twin[agent], board.grades - 1
    gap: int = 0 if twin == NOBODY else board.bid[agent, top] - board.bid[twin, top]
    return gap


@inner
def _make_plan(board: Board, plan: SearchPlan) -> None:
    """Order the chores for the board's takers, and sum up what is left at each depth."""
    board.work += board.chores
    for chore in range(board.chores):
        plan.urgency[chore] = _urgency(board, plan, chore)
        place = chore
        while place and plan.urgency[plan.order[place - 1]] < plan.urgency[chore]:
            plan.order[place] = plan.order[place - 1]
            place -= 1
        plan.order[place] = chore
    for depth in range(board.chores - 1, -1, -1):
        chore = plan.order[depth]
        for viewer in range(board.agents):
            value = cost(board, viewer, chore)
            plan.rest[depth, viewer] = plan.rest[depth + 1, viewer] + value
            for holder in range(board.agents):
                later = plan.supply[depth + 1, holder, viewer]
                plan.supply[depth, holder, viewer] = later + value * may_take(board, holder, chore)


@inner
def _urgency(board: Board, plan: SearchPlan, chore: int) -> int:
    """Chores with one taker come first, then dear ones, then those with few takers; copies stay together."""
    agents, chores = board.agents, board.chores
    takers = grade = 0
    for agent in range(agents):
        if may_take(board, agent, chore):
            takers += 1
            grade = max(grade, board.pattern[agent, chore])
    rank = board.grades if takers == 1 else grade
    urgency: int = (rank * agents - takers) * chores - plan.original[chore]
    return urgency


# Of the allocations that differ by exchanging twins or copies of a chore, the next two tests pass the one
# whose sequence of choices comes first in dictionary order.


@inner
def _twin_is_idle(board: Board, plan: SearchPlan, agent: int) -> bool:
    """Whether an earlier agent, alike in costs, weight and bids, holds nothing yet."""
    twin = plan.twin[agent]
    return bool(twin != NOBODY and outbids_twin(board, plan, agent) == 0 and size(board, twin) == 0)


@inner
def _repeats_last_chore(plan: SearchPlan, depth: int) -> bool:
    """Whether this depth's chore is a copy of the one before, and so goes to no earlier agent."""
    return bool(plan.original[plan.order[depth]] == plan.original[plan.order[depth - 1]])


@inner
def _can_be_completed(board: Board, plan: SearchPlan, depth: int) -> bool:
    """False if no way to give out the chores from `depth` on can meet the claim."""
    for demand in range(board.demands):
        for agent in range(board.agents):
            own = load(board, demand, agent)
            if board.bound[demand] == CAP:
                if own > board.cap[demand, agent]:
                    return False
            elif own and not _can_catch_up(board, plan, depth, demand, agent, own):
                return False
    return not board.balanced or _can_be_balanced(board, depth)


@inner
def _can_catch_up(board: Board, plan: SearchPlan, depth: int, demand: int, agent: int, own: int) -> bool:
    """Whether the chores that are left can make every bundle heavy enough for the agent's load."""
    envy, scale, total = board.bound[demand] == ENVY, board.right[demand, agent], 0
    for holder in range(board.agents):
        judge = agent if envy else holder
        gap = shortfall(board, demand, agent, own, holder, judge)
        if gap > plan.supply[depth, holder, judge] * scale:
            return False
        total += gap
    return bool(not envy or total <= plan.rest[depth, agent] * scale)


@inner
def _can_be_balanced(board: Board, depth: int) -> bool:
    least, missing = board.chores // board.agents, 0
    for agent in range(board.agents):
        if size(board, agent) > least + 1:
            return False
        missing += max(0, least - size(board, agent))
    return missing <= board.chores - depth
