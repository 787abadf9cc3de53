"""Ranges of k, and their pieces on which no EFX verdict can change."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache


@dataclass(frozen=True)
class Interval:
    """The k from `low` to `high`, which is None where there is no upper end."""

    low: Fraction
    high: Fraction | None
    includes_low: bool = False
    includes_high: bool = False

    @classmethod
    def point(cls, k: Fraction) -> "Interval":
        return cls(k, k, includes_low=True, includes_high=True)

    @property
    def sample(self) -> Fraction:
        """A simple k inside: the mediant of the ends, or the next whole number."""
        if self.high is None:
            return Fraction(self.low // 1 + 1)
        return Fraction(
            self.low.numerator + self.high.numerator, self.low.denominator + self.high.denominator
        )

    def __str__(self) -> str:
        if self.low == self.high:
            return f"k = {self.low}"
        if self.high is None:
            return f"k {'>=' if self.includes_low else '>'} {self.low}"
        left, right = ("<=" if included else "<" for included in (self.includes_low, self.includes_high))
        return f"{self.low} {left} k {right} {self.high}"


@cache
def breakpoints(chores: int) -> tuple[Fraction, ...]:
    """Each k > 1 at which an EFX condition can turn: there p easy chores cost as much as q hard ones.

    The two bundles that are compared are disjoint and one chore is dropped, so p + q < `chores`.
    """
    return tuple(sorted({Fraction(p, q) for p in range(chores) for q in range(1, min(p, chores - p))}))


def pieces(interval: Interval, chores: int) -> Iterator[Interval]:
    """The interval's breakpoints and the open stretches between them, in order."""
    low, high = interval.low, interval.high
    if interval.includes_low:
        yield Interval.point(low)
    if low == high:
        return
    for cut in breakpoints(chores):
        if low < cut and (high is None or cut < high):
            yield from (Interval(low, cut), Interval.point(cut))
            low = cut
    yield Interval(low, high)
    if high is not None and interval.includes_high:
        yield Interval.point(high)


def small_equivalent(k: Fraction, chores: int) -> Fraction:
    """A fraction with small terms at which every EFX condition comes out as it does at k."""
    cuts = breakpoints(chores)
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
