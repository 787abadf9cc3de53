"""Test a question on a batch of patterns: by the compiled search where it can, and one by one otherwise."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from fuzz.hunt import evidence
from fuzz.hunt.census import fastpath
from fuzz.hunt.census.classes import Patterns
from fuzz.hunt.census.compiled.backtracking import FAILS, HOLDS, UNSETTLED
from fuzz.hunt.census.compiled.jit import Bytes, Integers
from fuzz.hunt.census.listed import ListedRange, ValueSet
from fuzz.hunt.census.tallies import Candidate, Tally
from oracle import Oracle, Undecided
from oracle.kernel.formulas import Factor
from oracle.notions import Claim, Demand

# What one instance may take before it is undecided: compiled steps, and then the oracle's seconds.
_THOROUGH, _HASTY = (20_000_000, evidence.SECONDS), (1_000_000, 2)


class Assessment:
    """The `verdicts` on each pattern at each value set, and the largest factors if they are asked for.

    A sample steers by each pattern's `efforts`, the steps of the compiled search, and by its `heights`: as a
    float, its factor if that was a record when it was measured.
    """

    def __init__(self, listed: ListedRange, patterns: Patterns, *, hasty: bool = False) -> None:
        self._listed, self._question, self._patterns = listed, listed.question, patterns
        self._steps, self._seconds = _HASTY if hasty else _THOROUGH
        self.verdicts = np.full((len(patterns), len(listed.value_sets)), UNSETTLED, np.uint8)
        self.efforts, self.heights = np.zeros(len(patterns), np.int64), np.ones(len(patterns))
        self._worst: dict[int, Candidate] = {}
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
        refuting, doubtful = np.flatnonzero(failing.any(axis=1)), np.flatnonzero(undecided.any(axis=1))
        firsts = failing.argmax(axis=0)[failing.any(axis=0)] if count else refuting
        shown = np.union1d(refuting[:keep], firsts)
        everything = Tally(
            Counter({f"{n}x{m}": count}),
            Counter({f"{n}x{m}": len(refuting)}),
            tuple(self._candidate(i, np.flatnonzero(failing[i]).tolist()) for i in shown),
            len(doubtful),
            tuple(self._candidate(i, np.flatnonzero(undecided[i]).tolist()) for i in doubtful[:keep]),
            tuple(self._worst.values()),
            self._by_solvers,
            self._rejected,
        )
        return Tally().plus(everything, keep)

    def _candidate(self, index: int, value_sets: list[int], factor: Factor | None = None) -> Candidate:
        return Candidate(tuple(map(tuple, self._patterns[index].tolist())), tuple(value_sets), factor)

    def _grade_lwz(self) -> None:
        for index, number in np.ndindex(self.verdicts.shape):
            value_set = self._listed.value_sets[number]
            factor = evidence.lwz_factor(value_set.costs(self._patterns[index])).value
            self.verdicts[index, number] = FAILS if value_set.k and factor > 2 - 1 / value_set.k else HOLDS
            if factor > (self._worst[number].height if number in self._worst else 1):
                self._note_record(index, number, factor)

    def _note_record(self, index: int, number: int, factor: Factor) -> None:
        self._worst[number] = self._candidate(index, [number], factor)
        self.heights[index] = max(self.heights[index], min(factor, 10**9))

    def _settle(self) -> None:
        """Try the strictest form of the claim at every k first, since most classes pass it.

        That form has 1 for 2 - 1/k, and the measured notion at the factor 1.
        """
        listed, worst = self._listed, self._question.worst
        claim = self._question.conjecture.claim.for_agents(self._patterns.shape[1])
        strictest = [replace(demand, factor=demand.factor or Fraction(1)) for demand in claim.demands]
        if worst:
            strictest = [d for d in strictest if d.notion is not worst or d.strict] + [Demand(worst)]
        if listed.is_compiled:
            self.verdicts, self.efforts, _ = self._decide(Claim(tuple(strictest)), ..., listed.value_sets)
        for number in np.flatnonzero((self.verdicts != HOLDS).any(axis=0)).tolist():
            value_set, verdicts = listed.value_sets[number], self.verdicts[:, number]
            doubtful = np.flatnonzero(verdicts != HOLDS)
            if listed.tests_nothing:
                verdicts[doubtful] = HOLDS
            elif listed.is_compiled and set(strictest) != set(claim.demands):
                verdicts[doubtful] = self._decide_at(claim, doubtful, value_set)
            for index in np.flatnonzero(verdicts == UNSETTLED).tolist():
                verdicts[index] = self._judge(index, value_set)
            if worst:
                self._measure(doubtful, number)

    def _judge(self, index: int, value_set: ValueSet) -> int:
        costs = value_set.costs(self._patterns[index])
        try:
            judgement = evidence.judge(self._question, costs, value_set.k, self._seconds)
        except Undecided:
            return UNSETTLED
        self._by_solvers += judgement.holds and judgement.is_by_solvers
        self._rejected += judgement.rejected
        return HOLDS if judgement.holds else FAILS

    def _measure(self, indices: Integers, number: int) -> None:
        """Measure the first pattern, drop all that are seen to do no worse than the record, and repeat."""
        question, value_set = self._question, self._listed.value_sets[number]
        premise, claim = question.conjecture
        record: Factor = Fraction(1)
        if premise and question.worst and Demand(question.worst) in claim.demands:
            indices = indices[self.verdicts[indices, number] != HOLDS]
        elif question.side_claim and not premise:
            indices = indices[self._decide_at(question.side_claim, indices, value_set) != FAILS]
        while len(indices) and record != math.inf:
            index, indices = int(indices[0]), indices[1:]
            try:
                factor = (not premise and self._descend(index, value_set)) or self._factor(index, value_set)
            except Undecided:
                self._unmeasured[index, number] = True
                continue
            if factor > record:
                record = factor
                self._note_record(index, number, factor)
                if not premise:
                    indices = indices[self._decide_at(self._within(record), indices, value_set) != HOLDS]

    def _factor(self, index: int, value_set: ValueSet) -> Factor:
        costs = value_set.costs(self._patterns[index])
        example = evidence.measured(self._question, costs, value_set.k, self._seconds, prove=False)
        return (example and example.factor) or Fraction(1)

    def _descend(self, index: int, value_set: ValueSet) -> Factor | None:
        """The least factor, by asking the compiled search for ever better allocations, if that can tell."""
        question, costs = self._question, value_set.costs(self._patterns[index])
        assert question.worst
        judge = Oracle(costs, time_limit=self._seconds, weights=question.weights)
        # A finite factor is a load over a positive bound, and no bound is less than 1 / (sum of weights).
        wanted = self._within(Fraction(sum(map(sum, costs)) * sum(question.weights or [len(costs)]) + 1))
        least: Factor | None = None
        while least != 1:
            verdicts, _, owners = self._decide(wanted.at(value_set.k), [index], [value_set])
            if verdicts.item() != HOLDS:
                return least if verdicts.item() == FAILS else None
            bundles = [np.flatnonzero(owners == agent).tolist() for agent in range(len(costs))]
            least = judge.factor(bundles, question.worst).value
            wanted = self._within(least, strict=True)
        return least

    def _within(self, factor: Factor, strict: bool = False) -> Claim:
        worst, side = self._question.worst, self._question.side_claim
        assert worst
        return Claim((Demand(worst, factor, strict), *(side.demands if side else ())))

    def _decide_at(self, claim: Claim, indices: Integers, value_set: ValueSet) -> Bytes:
        return self._decide(claim.at(value_set.k), indices, [value_set]).verdicts[:, 0]

    def _decide(self, claim: Claim, chosen: Any, value_sets: Iterable[ValueSet]) -> fastpath.Verdicts:
        values = [value_set.values for value_set in value_sets]
        return fastpath.decide(claim, self._patterns[chosen], values, self._question.weights, self._steps)
