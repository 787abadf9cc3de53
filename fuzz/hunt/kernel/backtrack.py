"""A complete search for an allocation within an EFX factor, among those that the board's takers allow."""

from fuzz.hunt.kernel.agenda import Agenda, plan
from fuzz.hunt.kernel.board import NOBODY, Board, burden, clear_totals, credit, debit, may_take
from fuzz.hunt.kernel.jit import compiled, plain

FOUND, ABSENT, UNSETTLED = 0, 1, 2


@compiled
def backtrack(board: Board, agenda: Agenda, steps: int) -> int:
    """FOUND, with the allocation on the board; ABSENT; or UNSETTLED after `steps` steps."""
    plan(board, agenda)
    clear_totals(board)
    depth, agent, stop = plain(0), plain(0), board.work + steps
    while depth < board.chores:
        if agent < board.agents:
            if may_take(board, agent, agenda.order[depth]) and not _twin_is_idle(board, agenda, agent):
                board.work += 1
                credit(board, agent, agenda.order[depth])
                if _can_be_completed(board, agenda, depth + 1):
                    agenda.choice[depth] = agent
                    depth += 1
                    agent = agent if depth < board.chores and _repeats_last_chore(agenda, depth) else 0
                    continue
                debit(board, agent, agenda.order[depth])
        elif depth == 0:
            return ABSENT
        elif board.work > stop:
            return UNSETTLED
        else:
            depth -= 1
            agent = agenda.choice[depth]
            debit(board, agent, agenda.order[depth])
        agent += 1
    for place in range(depth):
        board.owner[agenda.order[place]] = agenda.choice[place]
    return FOUND


# Of the allocations that differ by exchanging twins or copies of a chore, the next two tests pass the one
# whose sequence of choices comes first in dictionary order.


@compiled
def _twin_is_idle(board: Board, agenda: Agenda, agent: int) -> bool:
    """Whether an earlier agent, alike in costs and in price level, holds nothing yet."""
    twin = agenda.twin[agent]
    if twin == NOBODY or board.raised >> twin & 1 != board.raised >> agent & 1:
        return False
    chores = 0
    for grade in range(board.grades):
        chores += board.held[twin, grade]
    return chores == 0


@compiled
def _repeats_last_chore(agenda: Agenda, depth: int) -> bool:
    """Whether this depth's chore is a copy of the one before, and so goes to no earlier agent."""
    return bool(agenda.original[agenda.order[depth]] == agenda.original[agenda.order[depth - 1]])


@compiled
def _can_be_completed(board: Board, agenda: Agenda, depth: int) -> bool:
    """False if the chores from `depth` on cannot lift every bundle to where nobody envies it too much."""
    for viewer in range(board.agents):
        floor = -(-burden(board, viewer) * board.denominator // board.numerator)
        total = 0
        for holder in range(board.agents):
            shortfall = max(0, floor - board.seen[holder, viewer])
            if shortfall > agenda.supply[depth, holder, viewer]:
                return False
            total += shortfall
        if total > agenda.rest[depth, viewer]:
            return False
    return True
