"""Decide whether instances have an allocation that meets a claim: by quick repairs, then by backtracking.

An allocation is fPO exactly when each agent has a price level such that every chore is with an agent whose
*bid*, level times cost, is least. So the search fixes the bids and looks only among those allocations.
"""

from typing import NamedTuple

from fuzz.hunt.census.compiled.backtracking import (
    FAILS,
    HOLDS,
    UNSETTLED,
    backtrack,
    find_copies,
    outbids_twin,
)
from fuzz.hunt.census.compiled.board import Board, clear_totals, enter, excess, may_take
from fuzz.hunt.census.compiled.jit import Bytes, Integers, Loop, inner, plain

_FIRST_REPAIR, _FIRST_BACKTRACK = 100, 200
_UPHILL_ONCE_IN = 32
_NO_LIMIT, _LOW_BITS = 2**63 - 1, 2**32 - 1


class PatternBatch(NamedTuple):
    """Instances of one size, and room for the answers. An instance is a pattern at a value set of values."""

    patterns: Bytes  # [pattern, agent, chore]
    value_sets: Integers  # [value set, grade]: cost values, in the order of their k
    caps: Integers  # [value set, demand, row]: for the demands that have caps, which come first
    rows: Integers  # [pattern, agent]: her row in `caps`, if there are any
    convex: int  # whether the k at which an allocation meets the claim form one interval
    bids: Integers  # [set, agent, grade]: the bids to try. If it is empty, they are those of `_set_bids`.
    most_work: int  # the steps that one verdict may take
    verdicts: Bytes  # [pattern, value set]: UNSETTLED to begin with
    efforts: Integers  # [pattern]: the steps that it took


@Loop
def decide_batch(board: Board, batch: PatternBatch, start: int) -> int:
    """Decide the patterns from `start` on, and say where to go on: long work pauses to let Ctrl-C in."""
    pause = board.work + batch.most_work
    _set_bids(board, batch.bids, plain(0))
    for index in range(start, len(batch.patterns)):
        for agent in range(board.agents):
            for chore in range(board.chores):
                if board.pattern[agent, chore] != batch.patterns[index, agent, chore]:
                    board.pattern[agent, chore] = batch.patterns[index, agent, chore]
                    board.first_stale = min(board.first_stale, chore)
        before, first = board.work, plain(0)
        while first < len(batch.value_sets):
            _set_values(board, batch, index, first)
            verdict = _decide(board, batch.bids, batch.most_work)
            if verdict == UNSETTLED:
                break
            stop = _end_of_witness(board, batch, index, first) if verdict == HOLDS else first + 1
            for settled in range(first, stop):
                batch.verdicts[index, settled] = verdict
            first = max(stop, first + 1)
        batch.efforts[index] = board.work - before
        if board.work > pause:
            return index + 1
    return len(batch.patterns)


@inner
def _set_values(board: Board, batch: PatternBatch, index: int, value_set: int) -> None:
    for grade in range(board.grades):
        board.values[grade] = batch.value_sets[value_set, grade]
    for demand in range(batch.caps.shape[1]):
        for agent in range(board.agents):
            board.cap[demand, agent] = batch.caps[value_set, demand, batch.rows[index, agent]]


@inner
def _end_of_witness(board: Board, batch: PatternBatch, index: int, start: int) -> int:
    """The first value set from `start` on at which the allocation fails, by bisection where that is sound.

    At each that is tried, the allocation is recounted from its owners alone, and all that is asked is tested.
    """
    good, bad, probe = start - 1, len(batch.value_sets), start
    while good + 1 < bad:
        _set_values(board, batch, index, probe)
        if _recount(board) and excess(board, board.chores, plain(0)) == 0:
            good = probe
        else:
            bad = probe
        probe = good + 1
        if batch.convex:
            probe = bad - 1 if bad == len(batch.value_sets) else (good + bad) // 2
    return bad


@inner
def _recount(board: Board) -> bool:
    """Total the chores whose owners may keep them, and say whether those are all."""
    clear_totals(board)
    kept = 0
    for chore in range(board.chores):
        if may_take(board, board.owner[chore], chore):
            enter(board, board.owner[chore], chore, plain(1))
            kept += 1
    return kept == board.chores


@inner
def _set_bids(board: Board, bids: Integers, number: int) -> None:
    """Take the bids from the table, or else raise the agents in the bits of `number` by one level.

    With costs 1 and k, every level is a power of k. An agent two levels above another could hold nothing,
    and may as well be one level above. So the sets of raised agents reach every fPO allocation.
    """
    board.first_stale = 0
    for agent in range(board.agents):
        for grade in range(board.grades):
            bid = bids[number, agent, grade] if len(bids) else grade + (number >> agent & 1)
            board.bid[agent, grade] = bid


@inner
def _set_takers(board: Board) -> None:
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
def _decide(board: Board, bids: Integers, most_work: int) -> int:
    """Try the last witness's bids, then all bids in rounds, so that no hard set blocks the rest."""
    _set_takers(board)
    if _repair(board, _FIRST_REPAIR):
        return HOLDS
    find_copies(board)
    sets = len(bids) if len(bids) else (1 << board.agents) - 1  # Raising all is the same as raising none.
    steps, stop = _FIRST_BACKTRACK, board.work + most_work
    number, overall = plain(0), FAILS
    while board.work < stop:
        _set_bids(board, bids, number)
        agent = 0  # If one outbids her earlier twin, another set of bids has the two exchanged.
        while agent < board.agents and outbids_twin(board, agent) <= 0:
            agent += 1
        if agent == board.agents:
            _set_takers(board)
            allowed = min(steps, stop - board.work)
            verdict = backtrack(board, allowed)
            if verdict == HOLDS or (verdict == UNSETTLED and _repair(board, allowed)):
                return HOLDS
            overall = UNSETTLED if verdict == UNSETTLED else overall
        number += 1
        if number == sets:
            if overall == FAILS:
                return FAILS
            number, overall, steps = 0, FAILS, 4 * steps
    return UNSETTLED


@inner
def _repair(board: Board, steps: int) -> bool:
    """Try up to `steps` random trades, keeping those that add no excess. True if none is left.

    Neighbours in a census differ in a chore or two, so the last witness is usually a few trades away.
    """
    _deal(board)
    agents, chores = board.agents, board.chores
    before = excess(board, chores, plain(_NO_LIMIT))
    for _ in range(steps):
        if before == 0:
            break
        board.work += 1
        dice = _scramble(board.work)
        chore, other = _below(dice, chores), _below(dice >> 16, chores)
        giver, taker = board.owner[chore], _below(dice >> 32, agents)
        if giver == taker or not may_take(board, taker, chore):
            continue
        swap = board.owner[other] == taker and may_take(board, giver, other)
        _move(board, chore, taker)
        if swap:
            _move(board, other, giver)
        allowed = before if (dice >> 48) % _UPHILL_ONCE_IN else _NO_LIMIT
        after = excess(board, chores, allowed)
        if after <= allowed:
            before = after
            continue
        _move(board, chore, giver)
        if swap:
            _move(board, other, taker)
    return before == 0


@inner
def _move(board: Board, chore: int, taker: int) -> None:
    enter(board, board.owner[chore], chore, plain(-1))
    enter(board, taker, chore, plain(1))
    board.owner[chore] = taker


@inner
def _deal(board: Board) -> None:
    """Leave each chore with its owner if she may keep it, and give the rest to the least loaded takers."""
    if _recount(board):
        return
    for chore in range(board.chores):
        if not may_take(board, board.owner[chore], chore):
            best, seen = -1, board.seen
            for agent in range(board.agents):
                if may_take(board, agent, chore) and (best < 0 or seen[agent, agent] < seen[best, best]):
                    best = agent
            board.owner[chore] = best
            enter(board, best, chore, plain(1))


@inner
def _scramble(counter: int) -> int:
    """Over 53 random-looking bits. No product overflows, so Python and compiled code agree."""
    bits = (counter & _LOW_BITS) * 0x4F6CDD1D
    bits = ((bits ^ bits >> 27) & _LOW_BITS) * 0x7FEB352D
    return bits ^ bits >> 29


@inner
def _below(dice: int, limit: int) -> int:
    """A number below `limit`, from the lowest 16 bits."""
    return (dice & 0xFFFF) * limit >> 16
