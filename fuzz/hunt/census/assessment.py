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
from fuzz.hunt.census.listed import ListedRange, Pattern, ValueSet
from fuzz.hunt.census.tallies import Candidate, Tally, worth_keeping
from oracle import Oracle, Undecided
from oracle.kernel.formulas import Factor
from oracle.notions import Claim, Demand

Indices = NDArray[np.intp]


class Patience(NamedTuple):
    """What one instance may take before it is undecided: compiled steps, and then the oracle's time."""

    steps: int
    seconds: float


THOROUGH = Patience(steps=20_000_000, seconds=evidence.SECONDS)
HASTY = Patience(steps=1_000_000, seconds=2)


class Assessment:
    """The verdict on each pattern at each value set, and the largest factors if the question asks for them.

    Attributes:
        verdicts: For each pattern and value set, HOLDS, FAILS or UNSETTLED.
        efforts: For each pattern, the steps of the compiled search.
        factors: Factors above 1 by pattern and value set. The largest at each value set is among them.
    """

    def __init__(self, listed: ListedRange, patterns: Patterns, patience: Patience) -> None:
        self._listed, self._question, self._patterns, self._patience = (
            listed,
            listed.question,
            patterns,
            patience,
        )
        self.verdicts = np.full((len(patterns), len(listed.value_sets)), UNSETTLED, np.uint8)
        self.efforts = np.zeros(len(patterns), np.int64)
        self.factors: dict[tuple[int, int], Factor] = {}
        self._unmeasured = np.zeros(self.verdicts.shape, bool)
        self._by_solvers = self._rejected = 0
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
            self._rejected,
        )

    def _settle(self) -> None:
        """Try the strictest form of the claim at every k first, since most classes pass it."""
        listed, claim = self._listed, self._question.conjecture.claim.for_agents(self._patterns.shape[1])
        strictest = self._strictest(claim)
        if listed.is_compiled:
            self.verdicts, self.efforts, _ = self._decide(strictest, self._patterns, listed.value_sets)
        for number in np.flatnonzero((self.verdicts != HOLDS).any(axis=0)).tolist():
            value_set, verdicts = listed.value_sets[number], self.verdicts[:, number]
            doubtful = np.flatnonzero(verdicts != HOLDS)
            if listed.tests_nothing:
                verdicts[doubtful] = HOLDS
            elif listed.is_compiled and strictest != claim:
                verdicts[doubtful] = self._decide_at(claim, doubtful, value_set)
            for index in np.flatnonzero(verdicts == UNSETTLED).tolist():
                verdicts[index] = self._judge(index, value_set)
            if self._question.worst and self._question.conjecture.premise:
                self._find_worst_offender(number)
            elif self._question.worst:
                self._find_worst(doubtful, number)

    def _strictest(self, claim: Claim) -> Claim:
        """A claim that implies this one: it has 1 for 2 - 1/k, and the measured notion at factor 1."""
        worst = self._question.worst
        demands = [replace(demand, factor=demand.factor or Fraction(1)) for demand in claim.demands]
        if worst:
            demands = [d for d in demands if d.notion is not worst or d.strict] + [Demand(worst)]
        return claim if set(demands) == set(claim.demands) else Claim(tuple(demands))

    def _judge(self, index: int, value_set: ValueSet) -> int:
        costs = value_set.costs(self._patterns[index])
        try:
            judgement = evidence.judge(self._question, costs, value_set.k, self._patience.seconds)
        except Undecided:
            return UNSETTLED
        self._by_solvers += judgement.holds and judgement.is_by_solvers
        self._rejected += judgement.rejected
        return HOLDS if judgement.holds else FAILS

    def _find_worst_offender(self, number: int) -> None:
        """Measure each pattern. One on which the implication holds at the factor 1 needs no second look."""
        question, value_set = self._question, self._listed.value_sets[number]
        assert question.worst
        is_demanded = Demand(question.worst) in question.conjecture.claim.demands
        for index, pattern in enumerate(self._patterns):
            if is_demanded and self.verdicts[index, number] == HOLDS:
                continue
            costs, seconds = value_set.costs(pattern), self._patience.seconds
            try:
                example = evidence.measured(question, costs, value_set.k, seconds, prove=False)
            except Undecided:
                self._unmeasured[index, number] = True
                continue
            if example and example.factor:
                self.factors[index, number] = example.factor

    def _find_worst(self, indices: Indices, number: int) -> None:
        """Measure the first pattern, drop all that do no worse than the record, and repeat."""
        value_set, side = self._listed.value_sets[number], self._question.side_claim
        if side:
            indices = indices[self._decide_at(side, indices, value_set) != FAILS]
        record: Factor = Fraction(1)
        while len(indices) and record != math.inf:
            index, indices = int(indices[0]), indices[1:]
            try:
                factor = self._least_factor(index, value_set)
            except Undecided:
                self._unmeasured[index, number] = True
                continue
            if factor and factor > record:
                record = self.factors[index, number] = factor
                indices = indices[self._decide_at(self._within(record), indices, value_set) != HOLDS]

    def _least_factor(self, index: int, value_set: ValueSet) -> Factor | None:
        """Ask the compiled search for ever better allocations. Where it cannot tell, ask the oracle."""
        question, pattern = self._question, self._patterns[index]
        assert question.worst
        costs, seconds = value_set.costs(pattern), self._patience.seconds
        judge = Oracle(costs, time_limit=seconds, weights=question.weights)
        # A finite factor is a load over a positive bound, and no bound is less than 1 / (sum of weights).
        wanted = self._within(Fraction(sum(map(sum, costs)) * sum(question.weights or [len(costs)]) + 1))
        least: Factor = math.inf
        while least != 1:
            found = self._decide(wanted.at(value_set.k), pattern[np.newaxis], [value_set])
            if found.verdicts.item() == FAILS and least != math.inf:
                break
            if found.verdicts.item() != HOLDS:
                example = evidence.least_factor(question, costs, value_set.k, seconds, prove=False)
                return example.factor if example else None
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
            value_set = self._listed.value_sets[number]
            factor = evidence.lwz_factor(value_set.costs(self._patterns[index])).value
            self.verdicts[index, number] = FAILS if value_set.k and factor > 2 - 1 / value_set.k else HOLDS
            if factor > 1:
                self.factors[index, number] = factor

    def _decide_at(self, claim: Claim, indices: Indices, value_set: ValueSet) -> Bytes:
        return self._decide(claim.at(value_set.k), self._patterns[indices], [value_set]).verdicts[:, 0]

    def _decide(self, claim: Claim, patterns: Patterns, value_sets: Iterable[ValueSet]) -> fastpath.Verdicts:
        values = [value_set.values for value_set in value_sets]
        return fastpath.decide(claim, patterns, values, self._question.weights, self._patience.steps)

    def _candidates(self, marked: NDArray[np.bool_], indices: Indices) -> Iterator[Candidate]:
        for index in indices.tolist():
            yield Candidate(self._pattern(index), tuple(np.flatnonzero(marked[index]).tolist()))

    def _pattern(self, index: int) -> Pattern:
        return tuple(map(tuple, self._patterns[index].tolist()))
