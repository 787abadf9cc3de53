"""The way into the compiled kernel. Numbers that could overflow there never enter it."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from fuzz.hunt.conjectures import Sieve
from fuzz.hunt.intervals import small_equivalent
from fuzz.hunt.kernel.agenda import Agenda
from fuzz.hunt.kernel.backtrack import ABSENT, FOUND, UNSETTLED
from fuzz.hunt.kernel.board import Board
from fuzz.hunt.kernel.decide import Batch, Scope, decide_batch
from fuzz.hunt.kernel.jit import Bytes, Integers, new_record
from fuzz.hunt.kernel.prices import NO_PRICES
from fuzz.hunt.palettes import Palette
from fuzz.hunt.space import Patterns
from oracle.definitions import efx_factor


def sift(patterns: Patterns, palettes: Sequence[Palette], sieve: Sieve, work: int) -> tuple[Bytes, Integers]:
    """FOUND, ABSENT or UNSETTLED for each pattern and palette, and the steps that each pattern took."""
    _, n, m = patterns.shape
    bivalued = palettes[0].k is not None
    if sieve is Sieve.EFX:
        scope = Scope(NO_PRICES, NO_PRICES, work)
    else:
        scope = _price_levels(n, work) if bivalued else Scope(0, 0, work)
    values = [_small_values(palette, m) for palette in palettes]
    verdicts, efforts, _ = _decide(patterns, values, scope, Fraction(1))
    if sieve is Sieve.EFX_AND_PO and not bivalued:
        verdicts[verdicts == ABSENT] = UNSETTLED  # The kernel has seen only some of the PO allocations.
    return verdicts, efforts


def least_factor_with_po(pattern: Patterns, palette: Palette, work: int) -> Fraction | None:
    """The least EFX factor of a PO allocation, or None where the kernel cannot tell."""
    if palette.k is None:
        return None
    n, m = pattern.shape
    least, wanted = None, Fraction(2)
    while least != 1:
        verdicts, _, board = _decide(pattern[np.newaxis], [palette.values], _price_levels(n, work), wanted)
        if verdicts.item() != FOUND:
            return least if verdicts.item() == ABSENT else None
        bundles = [np.flatnonzero(board.owner[:m] == agent).tolist() for agent in range(n)]
        least = Fraction(efx_factor(palette.costs(pattern), bundles))
        # A factor's denominator is at most the dearest bundle, so no factor lies in this gap.
        wanted = max(Fraction(1), least - Fraction(1, least.denominator * palette.values[-1] * m))
    return least


def _price_levels(n: int, work: int) -> Scope:
    """Every set of raised agents, except that raising all is the same as raising none."""
    return Scope(0, 2**n - 2, work)


def _small_values(palette: Palette, m: int) -> tuple[int, ...]:
    if palette.k is None:
        return palette.values
    k = small_equivalent(palette.k, m)
    return k.denominator, k.numerator


def _decide(
    patterns: Patterns, values: Sequence[tuple[int, ...]], scope: Scope, factor: Fraction
) -> tuple[Bytes, Integers, Board]:
    count, n, m = patterns.shape
    verdicts, efforts = np.full((count, len(values)), UNSETTLED, np.uint8), np.zeros(count, np.int64)
    board, agenda = new_record(Board), new_record(Agenda)
    most_envy = n * n * m * max(map(max, values)) * factor.numerator
    if most_envy < 2**63:
        board.agents, board.chores, board.grades, board.raised = n, m, len(values[0]), scope.first_raised
        board.numerator, board.denominator = factor.as_integer_ratio()
        batch = Batch(np.ascontiguousarray(patterns), np.array(values, np.int64), verdicts, efforts)
        done = 0
        while done < count:
            done = decide_batch(board, agenda, scope, batch, done)
    return verdicts, efforts, board
