"""A quick, incomplete search for an EFX allocation, from the allocation that the board already holds.

Neighbours in a census differ in a chore or two, so the last witness is usually a few trades from the next.
"""

from fuzz.hunt.kernel.board import Board, clear_totals, credit, may_take, move, total_envy
from fuzz.hunt.kernel.jit import compiled

_UPHILL_ONCE_IN = 32


@compiled
def repair(board: Board, steps: int) -> bool:
    """Try up to `steps` random trades, keeping those that add no envy. True if no envy is left."""
    _deal(board)
    envy = total_envy(board)
    agents, chores = board.agents, board.chores
    for _ in range(steps):
        if envy == 0:
            break
        board.work += 1
        dice = _scramble(board.work)
        chore, other = _below(dice, chores), _below(dice >> 16, chores)
        giver, taker = board.owner[chore], _below(dice >> 32, agents)
        if giver == taker or not may_take(board, taker, chore):
            continue
        swap = board.owner[other] == taker and may_take(board, giver, other)
        move(board, chore, taker)
        if swap:
            move(board, other, giver)
        after = total_envy(board)
        if after <= envy or (dice >> 48) % _UPHILL_ONCE_IN == 0:
            envy = after
            continue
        move(board, chore, giver)
        if swap:
            move(board, other, taker)
    return envy == 0


@compiled
def _deal(board: Board) -> None:
    """Leave each chore with its owner if she may keep it, and give the rest to the least loaded takers."""
    clear_totals(board)
    for chore in range(board.chores):
        if may_take(board, board.owner[chore], chore):
            credit(board, board.owner[chore], chore)
    for chore in range(board.chores):
        if not may_take(board, board.owner[chore], chore):
            board.owner[chore] = _least_loaded_taker(board, chore)
            credit(board, board.owner[chore], chore)


@compiled
def _least_loaded_taker(board: Board, chore: int) -> int:
    best = -1
    for agent in range(board.agents):
        if may_take(board, agent, chore) and (best < 0 or board.seen[agent, agent] < board.seen[best, best]):
            best = agent
    return best


@compiled
def _scramble(counter: int) -> int:
    """64 random-looking bits. The products wrap round on purpose."""
    bits = counter * 0x2545F4914F6CDD1D
    bits = (bits ^ bits >> 29) * 0x5851F42D4C957F2D
    return bits ^ (bits >> 32 & 0xFFFFFFFF)


@compiled
def _below(dice: int, limit: int) -> int:
    """A number below `limit`, from the lowest 16 bits."""
    return (dice & 0xFFFF) * limit >> 16
