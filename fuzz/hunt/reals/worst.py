"""The largest least factor of a range: bisect in each shape, then prove both ends of the interval."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Self

from fuzz.hunt import evidence
from fuzz.hunt.examples import Example
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import read_factor
from fuzz.hunt.reals.covering import Cover
from fuzz.hunt.reals.shards import ShapeResult, can_be_proved, certificate, settle, statement
from oracle.errors import Undecided
from oracle.kernel.formulas import Factor
from oracle.kernel.ranges import Shape
from oracle.notions import Claim, Conjecture, Demand

PRECISION = Fraction(1, 1000)
GREATEST_FACTOR = 1000


class Bracket(NamedTuple):
    """The least factor of `costs` is above `low`, or at least that if `strict`, and none is above `high`.

    `costs` is None where the factor 1 is always enough, and `high` is infinite where none that was tried is.
    """

    low: Factor
    strict: bool
    costs: Costs | None
    high: Factor

    def as_json(self) -> list[Any]:
        return [str(self.low), self.strict, self.costs, str(self.high)]

    @classmethod
    def from_json(cls, stored: list[Any]) -> Self:
        low, strict, costs, high = stored
        return cls(read_factor(low), strict, costs, read_factor(high))


def bracket(question: Question, shape: Shape, holds: bool) -> Bracket:
    """Narrow the largest least factor of one shape. `holds` says whether the conjecture itself does there."""
    listed: Iterable[tuple[int, ...]] = ()

    def counterexample(factor: Factor, strict: bool) -> Costs | None:
        nonlocal listed
        within = _within(question, factor, strict)
        if holds and set(within.claim.demands) == set(question.conjecture.claim.demands):
            return None
        # With a free chore, a factor may be attained that positive costs only approach.
        always = statement(question, within)
        where = replace(shape, free=()) if strict and shape.free and [[0]] not in always.domain else shape
        cover = Cover(always, where, listed)
        listed = cover.listed
        return cover.counterexample()

    return narrow(counterexample)


def lower_end(question: Question, brackets: Iterable[tuple[Shape, Bracket]]) -> Example | None:
    """A small instance from the highest bracket, with its least factor, if one above 1 is known."""
    shape, best = max(brackets, key=lambda pair: (pair[1].low, not pair[1].strict), default=(None, None))
    if shape is None or best is None or best.costs is None:
        return None
    always = statement(question, _within(question, best.low, best.strict))
    try:
        cover = Cover(always, shape)
        costs = cover.shrunk(best.costs)
        return evidence.least_factor(question, costs) if costs in always.domain else None
    except Undecided:
        return None


def upper_end(question: Question, shapes: Sequence[Shape], high: Factor, workers: Workers) -> Factor | None:
    """`high`, if the kernel accepts a proof that it is enough in every shape."""
    if high == math.inf or not can_be_proved(question):
        return None
    results = list(workers.results(partial(_prove, question, high), shapes))
    if not all("proof" in result for result in results):
        return None
    certificate(question, _within(question, high), results)
    return high


def _prove(question: Question, factor: Factor, shape: Shape) -> ShapeResult:
    return settle(question, _within(question, factor), shape, prove=True)


def _within(question: Question, factor: Factor, strict: bool = False) -> Conjecture:
    """That some allocation meets the rest of the claim, and the measured notion within this factor."""
    assert question.worst
    others = question.side_claim.demands if question.side_claim else ()
    return Conjecture(None, Claim((Demand(question.worst, factor, strict), *others)))


def narrow(counterexample: Callable[[Factor, bool], Costs | None]) -> Bracket:
    """Bisect. `counterexample` gives costs that have no allocation within a factor, or below it if strict."""
    if (costs := counterexample(Fraction(1), False)) is None:
        return Bracket(Fraction(1), False, None, Fraction(1))
    if unbounded := counterexample(math.inf, True):
        return Bracket(math.inf, True, unbounded, math.inf)
    low, high = Fraction(1), Fraction(2)
    while found := counterexample(high, False):
        low, high, costs = high, 2 * high, found
        if low > GREATEST_FACTOR:
            return Bracket(low, False, costs, math.inf)
    is_last = False
    while not is_last:  # Simple fractions keep the costs small, and the true bound is often one of them.
        is_last = high - low <= PRECISION
        margin = 0 if is_last else (high - low) / 4
        middle = simplest_between(low + margin, high - margin)
        if found := counterexample(middle, False):
            low, costs = middle, found
        else:
            high = middle
    if attained := counterexample(high, True):
        return Bracket(high, True, attained, high)
    return Bracket(low, False, costs, high)


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator that lies strictly between two of 0 or more."""
    whole = math.floor(low)
    if whole + 1 < high:
        return Fraction(whole + 1)
    if low == whole:
        return whole + Fraction(1, math.floor(1 / (high - whole)) + 1)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
