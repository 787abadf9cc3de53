"""Decide whether instances have a fair allocation, by quick repairs first and exhaustive search last."""

from typing import NamedTuple

from fuzz.hunt.kernel.agenda import Agenda, find_copies
from fuzz.hunt.kernel.backtrack import ABSENT, FOUND, UNSETTLED, backtrack
from fuzz.hunt.kernel.board import NOBODY, Board, is_witness, set_values
from fuzz.hunt.kernel.jit import Bytes, Integers, compiled, entry_point, plain
from fuzz.hunt.kernel.prices import set_takers
from fuzz.hunt.kernel.repair import repair

_FIRST_REPAIR = 100
_FIRST_BACKTRACK = 200


class Scope(NamedTuple):
    """The sets of raised agents to try, and the steps that one verdict may take."""

    first_raised: int
    last_raised: int
    most_work: int


class Batch(NamedTuple):
    patterns: Bytes  # [instance, agent, chore]
    palettes: Integers  # [palette, grade]: cost values, in the order of their k
    verdicts: Bytes  # [instance, palette]: UNSETTLED to begin with
    efforts: Integers  # [instance]: the steps that it took


@entry_point
def decide_batch(board: Board, agenda: Agenda, scope: Scope, batch: Batch, start: int) -> int:
    """Decide the instances from `start` on, and say where to go on: long work pauses to let Ctrl-C in."""
    pause = board.work + scope.most_work
    for instance in range(start, len(batch.patterns)):
        for agent in range(board.agents):
            for chore in range(board.chores):
                board.pattern[agent, chore] = batch.patterns[instance, agent, chore]
        before = board.work
        _decide_each_palette(board, agenda, scope, batch.palettes, batch.verdicts[instance])
        batch.efforts[instance] = board.work - before
        if board.work > pause:
            return instance + 1
    return len(batch.patterns)


@compiled
def _decide_each_palette(
    board: Board, agenda: Agenda, scope: Scope, palettes: Integers, verdicts: Bytes
) -> None:
    palette = plain(0)
    while palette < len(palettes):
        set_values(board, palettes[palette])
        verdict = _decide(board, agenda, scope)
        if verdict == UNSETTLED:
            return
        stop = _first_palette_failed(board, palettes, palette) if verdict == FOUND else palette + 1
        for settled in range(palette, stop):
            verdicts[settled] = verdict
        palette = max(stop, palette + 1)


@compiled
def _first_palette_failed(board: Board, palettes: Integers, start: int) -> int:
    """Check the witness afresh from `start` on. EFX is linear in k, so it holds on one unbroken run."""
    if not is_witness(board, palettes[start]):
        return start
    good, bad, probe = start, len(palettes), len(palettes) - 1
    while good + 1 < bad:
        if is_witness(board, palettes[probe]):
            good = probe
        else:
            bad = probe
        probe = (good + bad) // 2
    return bad


@compiled
def _decide(board: Board, agenda: Agenda, scope: Scope) -> int:
    """Try the last witness's price levels, then all levels in rounds, so that no hard one blocks the rest."""
    set_takers(board)
    if repair(board, plain(_FIRST_REPAIR)):
        return FOUND
    find_copies(board, agenda)
    steps, stop = plain(_FIRST_BACKTRACK), board.work + scope.most_work
    verdict = UNSETTLED
    while verdict == UNSETTLED and board.work < stop:
        verdict = _try_all_levels(board, agenda, scope, steps, stop)
        steps *= 4
    return verdict


@compiled
def _try_all_levels(board: Board, agenda: Agenda, scope: Scope, steps: int, stop: int) -> int:
    overall = ABSENT
    for raised in range(scope.first_raised, scope.last_raised + 1):
        if board.work >= stop:
            return UNSETTLED
        if _mirrors_earlier_set(board, agenda, raised):
            continue
        board.raised = raised
        set_takers(board)
        allowed = min(steps, stop - board.work)
        verdict = backtrack(board, agenda, allowed)
        if verdict == FOUND or (verdict == UNSETTLED and repair(board, allowed)):
            return FOUND
        if verdict == UNSETTLED:
            overall = UNSETTLED
    return overall


@compiled
def _mirrors_earlier_set(board: Board, agenda: Agenda, raised: int) -> bool:
    """Whether an agent is raised while her earlier twin is not."""
    for agent in range(board.agents):
        twin = agenda.twin[agent]
        if twin != NOBODY and (raised >> agent & 1) > (raised >> twin & 1):
            return True
    return False
