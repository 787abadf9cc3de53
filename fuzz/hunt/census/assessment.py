"""Test a question on a batch of patterns: by the compiled search where it can, and one by one otherwise."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt import evidence
from fuzz.hunt.census import fastpath
from fuzz.hunt.census.classes import Patterns
from fuzz.hunt.census.compiled.backtracking import FAILS, HOLDS, UNSETTLED
from fuzz.hunt.census.compiled.jit import Bytes
from fuzz.hunt.census.grid import Grid, Palette, Pattern
from fuzz.hunt.census.tallies import Candidate, Tally, worth_keeping
from oracle import Oracle, Undecided
from oracle.kernel.formulas import Factor
from oracle.notions import Claim, Demand

Indices = NDArray[np.intp]


class Limits(NamedTuple):
    """What one instance may take before it is undecided: compiled steps, and then the oracle's time."""

    steps: int
    seconds: float


THOROUGH = Limits(steps=20_000_000, seconds=evidence.SECONDS)
HASTY = Limits(steps=1_000_000, seconds=2)


class Assessment:
    """The verdict on each pattern at each palette, and the largest factors if the question asks for them.

    Attributes:
        verdicts: For each pattern and palette, HOLDS, FAILS or UNSETTLED.
        efforts: For each pattern, the steps of the compiled search.
        factors: Factors above 1 by pattern and palette. The largest at each palette is among them.
    """

    def __init__(self, grid: Grid, patterns: Patterns, limits: Limits) -> None:
        self._grid, self._question, self._patterns, self._limits = grid, grid.question, patterns, limits
        self.verdicts = np.full((len(patterns), len(grid.palettes)), UNSETTLED, np.uint8)
        self.efforts = np.zeros(len(patterns), np.int64)
        self.factors: dict[tuple[int, int], Factor] = {}
        self._unmeasured = np.zeros(self.verdicts.shape, bool)
        self._by_solvers = 0
        if self._question.is_about_lwz:
            self._grade_lwz()
        else:
            self._settle()

    def tally(self, keep: int) -> Tally:
        """The counts, with at most about `keep` candidates of each kind."""
        count, n, m = self._patterns.shape
        failing, undecided = self.verdicts == FAILS, (self.verdicts == UNSETTLED) | self._unmeasured
        refuting = np.flatnonzero(failing.any(axis=1))
        firsts = failing.argmax(axis=0)[failing.any(axis=0)] if count else refuting
        worst: dict[int, Candidate] = {}
        for (index, number), factor in self.factors.items():
            if number not in worst or factor > (worst[number].factor or 1):
                worst[number] = Candidate(self._pattern(index), (number,), factor)
        return Tally(
            Counter({f"{n}x{m}": count}),
            Counter({f"{n}x{m}": len(refuting)}),
            worth_keeping(self._candidates(failing, np.union1d(refuting[:keep], firsts)), keep),
            int(undecided.any(axis=1).sum()),
            tuple(islice(self._candidates(undecided, np.flatnonzero(undecided.any(axis=1))), keep)),
            tuple(worst[number] for number in sorted(worst)),
            self._by_solvers,
        )

    def _settle(self) -> None:
        """One pass over all palettes tries the claim at its strictest, and leaves little to do again."""
        grid, claim = self._grid, self._question.conjecture.claim
        strictest = self._strictest(claim)
        if grid.is_compiled:
            self.verdicts, self.efforts, _ = self._decide(strictest, self._patterns, grid.palettes)
        for number in np.flatnonzero((self.verdicts != HOLDS).any(axis=0)).tolist():
            palette, verdicts = grid.palettes[number], self.verdicts[:, number]
            doubtful = np.flatnonzero(verdicts != HOLDS)
            if grid.tests_nothing:
                verdicts[doubtful] = HOLDS
            elif grid.is_compiled and strictest != claim:
                verdicts[doubtful] = self._decide_at(claim, doubtful, palette)
            for index in np.flatnonzero(verdicts == UNSETTLED).tolist():
                verdicts[index] = self._rule(index, palette)
            if self._question.worst:
                self._find_worst(doubtful, number)

    def _strictest(self, claim: Claim) -> Claim:
        """A claim that implies this one: it has 1 for 2 - 1/k, and the measured notion at factor 1."""
        worst = self._question.worst
        demands = [replace(demand, factor=demand.factor or Fraction(1)) for demand in claim.demands]
        if worst:
            demands = [d for d in demands if d.notion is not worst or d.strict] + [Demand(worst)]
        return claim if set(demands) == set(claim.demands) else Claim(tuple(demands))

    def _rule(self, index: int, palette: Palette) -> int:
        costs = palette.costs(self._patterns[index])
        try:
            holds, answer = evidence.rule(self._question, costs, palette.k, self._limits.seconds)
        except Undecided:
            return UNSETTLED
        self._by_solvers += bool(holds and answer and answer.basis == "solver")
        return HOLDS if holds else FAILS

    def _find_worst(self, indices: Indices, number: int) -> None:
        """Measure the first pattern, drop all that do no worse than the record, and repeat."""
        palette, side = self._grid.palettes[number], self._question.side_claim
        if side:
            indices = indices[self._decide_at(side, indices, palette) != FAILS]
        record: Factor = Fraction(1)
        while len(indices) and record != math.inf:
            index, indices = int(indices[0]), indices[1:]
            try:
                factor = self._least_factor(index, palette)
            except Undecided:
                self._unmeasured[index, number] = True
                continue
            if factor and factor > record:
                record = self.factors[index, number] = factor
                indices = indices[self._decide_at(self._within(record), indices, palette) != HOLDS]

    def _least_factor(self, index: int, palette: Palette) -> Factor | None:
        """Ask the compiled search for ever better allocations. Where it cannot tell, ask the oracle."""
        question, pattern = self._question, self._patterns[index]
        assert question.worst
        costs, seconds = palette.costs(pattern), self._limits.seconds
        judge = Oracle(costs, time_limit=seconds, weights=question.weights)
        # A finite factor is a load over a positive bound, and no bound is less than 1 / (sum of weights).
        wanted = self._within(Fraction(sum(map(sum, costs)) * sum(question.weights or [len(costs)]) + 1))
        least: Factor = math.inf
        while least != 1:
            found = self._decide(wanted.at(palette.k), pattern[np.newaxis], [palette])
            if found.verdicts.item() == FAILS and least != math.inf:
                break
            if found.verdicts.item() != HOLDS:
                return evidence.measure(question, costs, palette.k, seconds)[0]
            bundles = [[e for e, owner in enumerate(found.owners) if owner == i] for i in range(len(costs))]
            least = judge.factor(bundles, question.worst).value
            wanted = self._within(least, strict=True)
        return least

    def _within(self, factor: Factor, strict: bool = False) -> Claim:
        worst, side = self._question.worst, self._question.side_claim
        assert worst
        return Claim((Demand(worst, factor, strict), *(side.demands if side else ())))

    def _grade_lwz(self) -> None:
        for (index, number), _ in np.ndenumerate(self.verdicts):
            palette = self._grid.palettes[number]
            factor = evidence.lwz_factor(palette.costs(self._patterns[index])).value
            self.verdicts[index, number] = FAILS if palette.k and factor > 2 - 1 / palette.k else HOLDS
            if factor > 1:
                self.factors[index, number] = factor

    def _decide_at(self, claim: Claim, indices: Indices, palette: Palette) -> Bytes:
        return self._decide(claim.at(palette.k), self._patterns[indices], [palette]).verdicts[:, 0]

    def _decide(self, claim: Claim, patterns: Patterns, palettes: Iterable[Palette]) -> fastpath.Verdicts:
        values = [palette.values for palette in palettes]
        return fastpath.decide(claim, patterns, values, self._question.weights, self._limits.steps)

    def _candidates(self, marked: NDArray[np.bool_], indices: Indices) -> Iterator[Candidate]:
        for index in indices.tolist():
            yield Candidate(self._pattern(index), tuple(np.flatnonzero(marked[index]).tolist()))

    def _pattern(self, index: int) -> Pattern:
        return tuple(map(tuple, self._patterns[index].tolist()))
