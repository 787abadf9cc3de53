"""Test a conjecture on a batch of patterns: in the kernel where it can, and in Python for the rest."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt.conjectures import Bound, Claim
from fuzz.hunt.kernel.backtrack import ABSENT, FOUND, UNSETTLED
from fuzz.hunt.kernel.jit import Bytes, Integers
from fuzz.hunt.palettes import Palette
from fuzz.hunt.search import Search
from fuzz.hunt.sieve import least_factor_with_po, sift
from fuzz.hunt.space import Pattern, Patterns
from fuzz.hunt.tally import Finding, Tally, worst_of_each_palette, worth_keeping
from oracle import Undecided
from oracle.definitions import Factor

HOLDS, FAILS = FOUND, ABSENT


@dataclass(frozen=True)
class Patience:
    """What one instance may take before it is undecided: steps in the kernel, then the oracle's time."""

    steps: int
    seconds: float


THOROUGH = Patience(steps=20_000_000, seconds=60)
HASTY = Patience(steps=1_000_000, seconds=2)


@dataclass(frozen=True)
class Assessment:
    patterns: Patterns
    verdicts: Bytes  # [pattern, palette]: HOLDS, FAILS or UNSETTLED
    efforts: Integers  # [pattern]: the kernel's steps
    factors: dict[tuple[int, int], Factor]  # (pattern, palette): where it exceeds 1

    def tally(self, keep: int) -> Tally:
        count, n, m = self.patterns.shape
        refuting, undecided = self.having(FAILS), self.having(UNSETTLED)
        return Tally(
            Counter({f"{n}x{m}": count}),
            Counter({f"{n}x{m}": int(refuting.sum())}),
            worth_keeping(self._findings(FAILS), keep),
            int(undecided.sum()),
            tuple(islice(self._findings(UNSETTLED), keep)),
            worst_of_each_palette(
                Finding(self._pattern(index), (palette,), factor)
                for (index, palette), factor in self.factors.items()
            ),
        )

    def having(self, verdict: int) -> NDArray[np.bool_]:
        """For each pattern, whether it has this verdict at some palette."""
        return np.asarray((self.verdicts == verdict).any(axis=1))

    def _findings(self, verdict: int) -> Iterator[Finding]:
        for index in np.flatnonzero(self.having(verdict)).tolist():
            yield Finding(
                self._pattern(index), tuple(np.flatnonzero(self.verdicts[index] == verdict).tolist())
            )

    def _pattern(self, index: int) -> Pattern:
        return tuple(map(tuple, self.patterns[index].tolist()))


def assess(search: Search, patterns: Patterns, patience: Patience) -> Assessment:
    conjecture, palettes = search.conjecture, search.palettes
    if conjecture.sieve:
        verdicts, efforts = sift(patterns, palettes, conjecture.sieve, patience.steps)
    else:
        verdicts = np.full((len(patterns), len(palettes)), UNSETTLED, np.uint8)
        efforts = np.zeros(len(patterns), np.int64)
    if isinstance(conjecture, Bound):
        verdicts[verdicts == ABSENT] = UNSETTLED  # The factor exceeds 1, but by how much?
    factors = {}
    for index, number in np.argwhere(verdicts == UNSETTLED).tolist():
        pattern, palette = patterns[index], palettes[number]
        with suppress(Undecided):
            if isinstance(conjecture, Claim):
                holds = conjecture.holds(palette.costs(pattern), patience.seconds)
            else:
                factor = _factor(conjecture, pattern, palette, patience)
                holds = palette.bound is None or factor <= palette.bound
                if factor > 1:
                    factors[index, number] = factor
            verdicts[index, number] = HOLDS if holds else FAILS
    return Assessment(patterns, verdicts, efforts, factors)


def _factor(bound: Bound, pattern: Patterns, palette: Palette, patience: Patience) -> Factor:
    by_kernel = least_factor_with_po(pattern, palette, patience.steps) if bound.sieve else None
    return by_kernel or bound.factor(palette.costs(pattern), patience.seconds)
