"""The largest factor of a range: bisect in each shape, then prove both ends of the interval."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Self

from fuzz.hunt import evidence
from fuzz.hunt.examples import WorstFactor
from fuzz.hunt.pools import Workers
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import read_factor
from fuzz.hunt.reals.covering import Cover, costs_at, linear_stand_in
from fuzz.hunt.reals.shards import ShapeResult, can_be_proved, certificate, settle, statement
from fuzz.hunt.reals.smt import Solver
from oracle.errors import Undecided
from oracle.factors import worst
from oracle.kernel.formulas import All, AtLeast, Factor, Formula, Not
from oracle.kernel.problems import Counts, View
from oracle.kernel.ranges import Shape, meets
from oracle.notions import Claim, Conjecture, Demand, ForAll, Notion
from oracle.search import simplest_between

PRECISION = Fraction(1, 1000)
GREATEST_FACTOR = 1000
_MOST_FOR_A_LIMIT = 5000  # Allocations, and pairs of them that are compared.


class Bracket(NamedTuple):
    """The factor of `costs` is above `low`, or at least that if `strict`, and none is above `high`.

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
    if question.conjecture.premise:
        return _bracket_of_offenders(question, shape)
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


def _bracket_of_offenders(question: Question, shape: Shape) -> Bracket:
    """The largest factor of the allocations that meet the premise, taken one at a time.

    Most are asked just once whether they beat the record. One that does is bisected against the one rival
    that showed it, which is a small formula.
    """
    assert question.worst
    notion = question.worst
    always = statement(question, linear_stand_in(_within(question, Fraction(1))))
    premise, domain = always.conjecture.premise, next(always.premises(shape, []))
    assert premise

    def beyond(given: Formula, view: View, others: list[View], factor: Factor, strict: bool) -> Costs | None:
        fails = Not(All(Demand(notion, factor, strict).expanded(view, others)))
        values = Solver(always.unknowns(shape), [domain, given, fails]).solve()
        return costs_at(shape, values) if values else None

    record = Bracket(Fraction(1), False, None, Fraction(1))
    has_rivals = isinstance(notion.quantifier, ForAll)
    for x in always.offenders(shape):
        reaching = partial(beyond, meets(shape, premise, x), shape.view(x))
        twins = always.still_twins(shape, x) if has_rivals else []
        seconds = list(shape.sorted_allocations(twins)) if notion.quantifier else []
        others = list(map(shape.view, seconds))
        while record.high != math.inf:
            is_only_approached = record.low != record.high  # Then it is enough to attain it.
            if (costs := reaching(others, record.high, is_only_approached)) is None:
                break
            cell = [shape.view(_rival(shape, costs, notion, x, seconds))] if has_rivals else others
            found = narrow(partial(reaching, cell))
            if (found.high, found.low) <= (record.high, record.low):
                raise Undecided(f"{notion.name} depends on the scale of the costs")
            record = found
    return record


def _rival(shape: Shape, costs: Costs, notion: Notion, x: Counts, rivals: list[Counts]) -> Counts:
    """The rival that gives the allocation its largest factor at these costs."""
    by_kind = [[row[shape.kinds.index(kind)] for kind in range(len(shape.supply))] for row in costs]
    view = shape.view(x, by_kind)
    return max(rivals, key=lambda q: worst(notion.formula(view, shape.view(q, by_kind))).factor)


def peak(
    question: Question, shapes: Sequence[Shape], brackets: Mapping[Shape, Bracket], workers: Workers
) -> WorstFactor:
    """The largest factor of the range: a small instance from the best bracket, and a proved upper end."""
    high = max((each.high for each in brackets.values()), default=Fraction(1))
    at_most = high if len(brackets) == len(shapes) and _is_enough(question, shapes, high, workers) else None
    in_range = [shape for shape in brackets if sum(shape.supply) in question.chores]
    shape = max(in_range, key=lambda each: (brackets[each].low, not brackets[each].strict), default=None)
    example = limit = None
    with suppress(Undecided):
        if shape and (best := brackets[shape]).costs:
            always = statement(question, _within(question, best.low, best.strict))
            costs = Cover(always, shape).shrunk(best.costs)
            example = evidence.measured(question, costs) if costs in always.domain else None
            if example and example.factor != at_most and at_most == best.high:
                limit = limit_of(question, shape, best)
    return WorstFactor((example and example.factor) or Fraction(1), example, at_most, limit=limit)


def limit_of(question: Question, shape: Shape, best: Bracket) -> Costs | None:
    """Costs near which the factor comes as close to `best.high` as one likes, if such are found.

    Take costs with a factor above `low`, and the inequalities that show it. The limit must meet those with
    `high` for `low`, though not strictly. Then they all hold on the way from the first costs to the limit,
    with a factor that tends to `high`. Raises `Undecided` if the formulas would be too large.
    """
    shape = replace(shape, free=())
    if best.low in (1, best.high) or best.high == math.inf or shape.allocation_count > _MOST_FOR_A_LIMIT:
        return None
    below, above = (statement(question, _within(question, end)) for end in (best.low, best.high))
    every = list(shape.allocations())
    first, last = (All(always.premises(shape, every, _MOST_FOR_A_LIMIT)) for always in (below, above))
    start = Solver(below.unknowns(shape), [first])
    if (values := start.solve()) is None:
        return None

    def closed(ours: Any, theirs: Any) -> Formula:
        if isinstance(ours, AtLeast):
            return AtLeast(ours.count, [closed(*pair) for pair in zip(ours.parts, theirs.parts, strict=True)])
        if not start.holds(number := start.table.add(ours), values):
            return False
        if isinstance(ours, bool):
            return True
        has_factor = start.table.add(theirs) != number  # Then its two sides must not vanish together.
        return All(theirs.load <= theirs.bound, theirs.bound > 0 if has_factor else True)

    end = Solver(below.unknowns(shape))
    wanted, limit = end.add(closed(first, last)), end.solve()
    return costs_at(shape, limit) if limit and end.holds(wanted, limit) else None


def _is_enough(question: Question, shapes: Sequence[Shape], factor: Factor, workers: Workers) -> bool:
    """Whether the kernel accepts a proof that the factor is enough in every shape."""
    if factor == math.inf or not can_be_proved(question):
        return False
    results = list(workers.results(partial(_prove, question, factor), shapes))
    if not all("proof" in result for result in results):
        return False
    certificate(question, _within(question, factor), results)
    return True


def _prove(question: Question, factor: Factor, shape: Shape) -> ShapeResult:
    return settle(question, _within(question, factor), shape, prove=True)


def _within(question: Question, factor: Factor, strict: bool = False) -> Conjecture:
    """The conjecture with the measured notion within this factor. An implication then asks nothing else."""
    assert question.worst
    if premise := question.conjecture.premise:
        return Conjecture(premise, Claim.of(Demand(question.worst, factor, strict)))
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
