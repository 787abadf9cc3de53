"""Stacked earning bars: each chore is a block as tall as its price."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from bichores.checks.prices import Prices
from bichores.checks.report import Report
from bichores.model.bivalued import Bivalued, bivalued_or_none
from bichores.report.frames import Frame, earning_label, frames_of, height
from bichores.report.text import brief
from bichores.steps import Step


class Layer(NamedTuple):
    """A person's chores of one price. `height` is that of one block, as a share of the tallest bar."""

    blocks: int
    height: float
    high: bool = False


class Bar(NamedTuple):
    label: str
    layers: list[Layer]


@dataclass(frozen=True)
class Chart:
    """The bars of the result, and the frames that lead to them. `costs` is None unless they are bivalued."""

    bars: list[Bar]
    top: str
    costs: Bivalued | None = None
    frames: Sequence[Frame] = ()


def earnings_chart(report: Report, steps: Sequence[Step], people: int) -> Chart | None:
    """The chart of the first `people` agents, or None where no prices prove Pareto optimality."""
    prices = report.pareto.prices
    if prices is None or not report.instance.m:
        return None
    paid = [Counter(map(prices.amounts.__getitem__, bundle)) for bundle in report.positions[:people]]
    top = max(map(_earning, paid))
    costs = bivalued_or_none(report.instance)
    if costs is None:
        return Chart([_any_prices(own, prices, top) for own in paid], brief(top * prices.unit))
    return Chart(
        [_two_prices(own, costs, top) for own in paid],
        brief(Fraction(top, costs.low or 1)),
        costs,
        frames_of(report, costs, steps, people, top) if steps else (),
    )


def _earning(paid: Counter[int]) -> int:
    return sum(paid.elements())


def _any_prices(paid: Counter[int], prices: Prices, top: int) -> Bar:
    layers = [Layer(paid[amount], height(amount, top)) for amount in sorted(paid, reverse=True)]
    return Bar(brief(_earning(paid) * prices.unit), layers)


def _two_prices(paid: Counter[int], costs: Bivalued, top: int) -> Bar:
    low = paid[costs.low]
    high = paid.total() - low
    layers = [Layer(high, height(costs.high, top), high=True), Layer(low, height(costs.low, top))]
    return Bar(earning_label(costs, high, low), layers)
