"""Stacked earning bars for bivalued costs, and the frames that replay the run on them.

Each chore is a block as tall as its price, which is either the low cost or the high one.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.model.bivalued import Bivalued, bivalued_or_none
from bichores.model.exact import shown
from bichores.narration import narrate
from bichores.report.text import brief, drawn_share, left_to_right
from bichores.steps import BestChosen, MarketCleared, OracleImproved, Replay, Repricing, Step, Trade

MOST_STEPS, _THINNED = 1000, 100
"""A run of more steps is thinned out to about so many frames."""
_OTHER_RUN = "The steps do not lead to this result. Pass all the steps of the same run, or none."


class Bar(NamedTuple):
    """How many chores a person has at each price, and what they earn."""

    high: int
    low: int
    label: str


class Chart:
    """The `bars` of the result and their `scale`, and the `frames` that lead to them, for the script."""

    def __init__(self, report: Report, costs: Bivalued, paid: list[list[int]], steps: Sequence[Step]) -> None:
        self.costs, self._top = costs, max(map(sum, paid))
        self.bars, self.scale = list(map(self._bar, paid)), self._scale(self._top)
        self.frames = list(self._frames(report, steps)) if steps else []

    def _frames(self, report: Report, steps: Sequence[Step]) -> Iterator[dict[str, Any]]:
        replay, kept, people = Replay(self.costs), _kept(steps), range(len(self.bars))
        bars, earnings, touched = [self._bar([])] * len(people), [0] * len(people), set[int]()
        for index, step in enumerate(steps):
            try:
                replay.apply(step)
            except (LookupError, ValueError):
                raise InputError(_OTHER_RUN) from None
            if isinstance(step, Trade) and not isinstance(step, Repricing):
                touched.update(agent for _, *both in step.transfers for agent in both if agent in people)
            else:
                touched.update(people)
            if index not in kept:
                continue
            changes = []
            for agent in sorted(touched):
                prices = [replay.prices[chore] for chore in replay.bundles[agent]]
                if (bar := self._bar(prices)) != bars[agent]:
                    bars[agent], earnings[agent] = bar, sum(prices)
                    changes.append((agent, bar))
            touched.clear()
            text, top = left_to_right(narrate(step, report.instance)), max(self._top, *earnings)
            yield {"step": index + 1, "text": text, **self._scale(top), "changes": changes}
        if list(map(sorted, replay.bundles)) != report.positions:
            raise InputError(_OTHER_RUN)

    def _bar(self, prices: list[int]) -> Bar:
        """The label counts the low price as 1. Where that would be long, it is written in terms of k."""
        low = prices.count(self.costs.low)
        high, label = len(prices) - low, shown(Fraction(sum(prices), self.costs.low or 1))
        if len(label) > 6 and high:
            label = (f"{high}·k" if high > 1 else "k") + (f"+{low}" if low else "")
        return Bar(high, low, label)

    def _scale(self, top: int) -> dict[str, Any]:
        """The earning at the top of the chart, and the share of it that a block of each price takes up."""
        heights = drawn_share(self.costs.high, top), drawn_share(self.costs.low, top)
        return {"top": brief(Fraction(top, self.costs.low or 1)), "heights": heights}


def earnings_chart(report: Report, steps: Sequence[Step], people: int) -> Chart | None:
    """The chart of the first `people` agents, or None unless two prices prove Pareto optimality."""
    instance, prices, costs = report.instance, report.pareto.prices, bivalued_or_none(report.instance)
    has_other_prices = any(isinstance(step, BestChosen | MarketCleared | OracleImproved) for step in steps)
    if instance.constrained or not instance.m or has_other_prices:
        return None
    if costs is None or prices is None or not set(prices.amounts) <= {costs.low, costs.high}:
        return None
    paid = [[prices.amounts[chore] for chore in bundle] for bundle in report.positions[:people]]
    return Chart(report, costs, paid, steps)


def _kept(steps: Sequence[Step]) -> set[int]:
    """Every step of a short run. Of a long one, an even sample and the first and last of each kind."""
    if len(steps) <= MOST_STEPS:
        return set(range(len(steps)))
    kinds = list(enumerate(map(type, steps)))
    last, first = ({kind: index for index, kind in order} for order in (kinds, reversed(kinds)))
    return {*range(0, len(steps), len(steps) // _THINNED), *first.values(), *last.values()}
