"""Ranges of the ratio k, and the few values of k that stand for a whole range.

A notion's *breakpoints* are the values of k at which its verdict on an allocation can change. They cut a
range into *pieces*: the breakpoints themselves and the open stretches between them. One k settles a piece.
"""

import math
from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from itertools import product

from bichores.errors import InputError
from oracle.kernel.formulas import Factor
from oracle.notions import Demand, Notion
from oracle.notions.breakpoints import of_own_costs, of_subsets
from oracle.notions.fairness import FORMS

Breakpoints = tuple[Fraction, ...]

_WORK_AT_ONCE, _WORK_A_SECOND, _MOST_WORK = 250_000, 50_000, 5_000_000


@dataclass(frozen=True)
class Interval:
    """The k from `low` to `high`, which is None where there is no upper end."""

    low: Fraction
    high: Fraction | None
    includes_low: bool = False
    includes_high: bool = False

    @classmethod
    def point(cls, k: Fraction) -> "Interval":
        """The interval that holds only `k`."""
        return cls(k, k, includes_low=True, includes_high=True)

    @property
    def is_point(self) -> bool:
        """Whether it holds only one k."""
        return self.low == self.high

    @property
    def sample(self) -> Fraction:
        """A simple k inside: the mediant of the ends, or the next whole number."""
        if self.high is None:
            return Fraction(self.low // 1 + 1)
        return Fraction(
            self.low.numerator + self.high.numerator, self.low.denominator + self.high.denominator
        )

    def __contains__(self, k: Fraction) -> bool:
        if k in (self.low, self.high):
            return self.includes_low if k == self.low else self.includes_high
        return self.low < k and (self.high is None or k < self.high)

    def __str__(self) -> str:
        if self.is_point:
            return f"k = {self.low}"
        if self.high is None:
            return f"k {'>=' if self.includes_low else '>'} {self.low}"
        left, right = ("<=" if included else "<" for included in (self.includes_low, self.includes_high))
        return f"{self.low} {left} k {right} {self.high}"


EVERY_K = Interval(Fraction(1), None)


def listed_values(costs: object) -> tuple[int, ...]:
    """The values that a question's costs may have, if they are few: those listed, or the two of one k."""
    if isinstance(costs, Interval) and costs.is_point:
        return costs.low.denominator, costs.low.numerator
    return costs if isinstance(costs, tuple) else ()


def read_factor(text: str) -> Factor:
    """A factor as a checkpoint holds it."""
    return math.inf if text == "inf" else Fraction(text)


def has_too_many_breakpoints(
    demands: Iterable[Demand], m: int, weights: Sequence[int] | None, seconds: float = math.inf
) -> bool:
    """Whether listing those of the built-in notions would take much of the time, or too much memory.

    At a ratio p/q, one comes from two numbers pc - qa, where a and c count up to about m/2 chores each.
    """
    work = 0
    for demand in demands:
        if not demand.notion.is_own and demand.notion.has_factor and isinstance(demand.factor, Fraction):
            used = weights if weights and demand.notion.weighted else [1]
            for ratio in {demand.factor * a / b for a in used for b in used}:
                numbers = min((m // 2 + 1) ** 2, sum(ratio.as_integer_ratio()) * m // 2 + 1)
                work += m * numbers**2
    return work > min(_MOST_WORK, seconds * _WORK_A_SECOND + _WORK_AT_ONCE)


@lru_cache(maxsize=64)
def breakpoints(
    demands: tuple[Demand, ...], agents: range, chores: range, weights: tuple[int, ...] | None
) -> Breakpoints | None:
    """Every breakpoint of these demands at these sizes, in order, or None if one of them declares none."""
    found: set[Fraction] = set()
    for demand, n in product(demands, agents):
        notion, factor = demand.notion, demand.for_agents(n).factor
        if notion.breakpoints is None or not isinstance(factor, Fraction):
            return None
        # Where subsets of the chores are compared, more chores only add breakpoints.
        compares_subsets = notion in FORMS or notion.breakpoints in (of_subsets, of_own_costs)
        for m in chores[-1:] if compares_subsets else chores:
            found.update(_declared(notion, n, m, weights, factor))
    return tuple(sorted(k for k in found if k > 1))


def _declared(
    notion: Notion, n: int, m: int, weights: tuple[int, ...] | None, factor: Fraction
) -> list[Fraction]:
    """A float would put a breakpoint slightly off its place, and the true one would never be tried."""
    assert notion.breakpoints
    try:
        declared = list(notion.breakpoints(n, m, weights, factor))
    except (Exception, SystemExit) as error:
        raise InputError(f"The breakpoints of {notion.name} raised {error!r}.") from error
    if inexact := [k for k in declared if not isinstance(k, int | Fraction)]:
        raise InputError(
            f"The breakpoints of {notion.name} must be integers or Fractions, not {inexact[0]!r:.60}."
        )
    return list(map(Fraction, declared))


@lru_cache(maxsize=64)
def simple_ratios(chores: int) -> Breakpoints:
    """The fractions p/q > 1 with p + q < `chores`, which sample a range whose breakpoints are unknown."""
    return tuple(sorted({Fraction(p, q) for p in range(chores) for q in range(1, min(p, chores - p))}))


def pieces(interval: Interval, cuts: Sequence[Fraction]) -> Iterator[Interval]:
    """The cuts that lie in the interval and the open stretches between them, in order."""
    low, high = interval.low, interval.high
    if interval.includes_low:
        yield Interval.point(low)
    if interval.is_point:
        return
    for cut in cuts:
        if low < cut and (high is None or cut < high):
            yield from (Interval(low, cut), Interval.point(cut))
            low = cut
    yield Interval(low, high)
    if high is not None and interval.includes_high:
        yield Interval.point(high)


def small_equivalent(k: Fraction, cuts: Sequence[Fraction]) -> Fraction:
    """A fraction with small terms that lies in the same piece as `k`."""
    place = bisect_left(cuts, k)
    above = cuts[place] if place < len(cuts) else None
    return k if k == above else Interval(cuts[place - 1] if place else Fraction(1), above).sample


def merged(intervals: Iterable[Interval]) -> list[Interval]:
    """Join the neighbours among disjoint intervals that are given in order."""
    joined: list[Interval] = []
    for interval in intervals:
        if joined and joined[-1].high == interval.low and (joined[-1].includes_high or interval.includes_low):
            joined[-1] = replace(joined[-1], high=interval.high, includes_high=interval.includes_high)
        else:
            joined.append(interval)
    return joined
