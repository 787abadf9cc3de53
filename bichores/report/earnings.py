"""Stacked earning bars for bivalued costs, and the frames that replay the run on them.

Each chore is a block as tall as its price, which is either the low cost or the high one.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple, TypedDict

from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.model.bivalued import Bivalued, bivalued_or_none
from bichores.model.exact import shown
from bichores.narration import narrate
from bichores.report.text import brief, drawn_share, left_to_right
from bichores.steps import (
    BestChosen,
    Deal,
    GroupRaised,
    MarketCleared,
    OracleImproved,
    Replay,
    Repricing,
    Step,
    Trade,
)

MOST_STEPS = 1000
"""A longer run is thinned out to about `_THINNED` frames."""
_THINNED = 100
_GENERAL_STEPS = BestChosen, MarketCleared, OracleImproved
"""After these steps, the prices are no longer those of the replay."""


class Bar(NamedTuple):
    """How many chores a person has at each price, and what they earn."""

    high: int
    low: int
    label: str


class Frame(TypedDict):
    """The chart after one step, as the page's script reads it."""

    step: int
    text: str
    top: str
    heights: tuple[float, float]
    changes: list[tuple[int, Bar]]
    """Each agent whose bar differs from the frame before, with the new bar."""


class Chart(NamedTuple):
    """The bars of the result, and the frames that lead to them."""

    costs: Bivalued
    bars: list[Bar]
    top: str
    """The earning of the tallest bar."""
    heights: tuple[float, float]
    """The height of a block at the high and at the low price, as a share of the tallest bar."""
    frames: Sequence[Frame]


def earnings_chart(report: Report, steps: Sequence[Step], people: int) -> Chart | None:
    """The chart of the first `people` agents, or None unless two prices prove Pareto optimality."""
    instance, prices = report.instance, report.pareto.prices
    if instance.constrained or not instance.m or any(isinstance(step, _GENERAL_STEPS) for step in steps):
        return None
    costs = bivalued_or_none(instance)
    if costs is None or prices is None or not set(prices.amounts) <= {costs.low, costs.high}:
        return None
    bars = [_bar(costs, [prices.amounts[chore] for chore in bundle]) for bundle in report.positions[:people]]
    top = max(_earning(costs, bar) for bar in bars)
    frames = _frames(report, costs, steps, people, top) if steps else ()
    return Chart(costs, bars, _in_low_prices(costs, top), _heights(costs, top), frames)


def _frames(report: Report, costs: Bivalued, steps: Sequence[Step], people: int, top: int) -> list[Frame]:
    """The frames for the first `people` agents. The scale is `top`, unless a bar is taller."""
    replay, kept = Replay(costs), _kept(steps)
    bars, earnings = [_bar(costs, [])] * people, [0] * people
    touched: set[int] = set()
    frames = []
    for index, step in enumerate(steps):
        try:
            replay.apply(step)
        except (LookupError, ValueError):
            raise _other_run() from None
        touched.update(_agents_in(step, people))
        if index not in kept:
            continue
        changes = []
        for agent in sorted(agent for agent in touched if agent < people):
            if (bar := _bar(costs, [replay.prices[e] for e in replay.bundles[agent]])) != bars[agent]:
                bars[agent], earnings[agent] = bar, _earning(costs, bar)
                changes.append((agent, bar))
        touched.clear()
        scale = max(top, *earnings)
        frames.append(
            Frame(
                step=index + 1,
                text=left_to_right(narrate(step, report.instance)),
                top=_in_low_prices(costs, scale),
                heights=_heights(costs, scale),
                changes=changes,
            )
        )
    if list(map(sorted, replay.bundles)) != report.positions:
        raise _other_run()
    return frames


def _bar(costs: Bivalued, prices: list[int]) -> Bar:
    """The label counts the low price as 1. Where that would be long, it is written in terms of k."""
    low = prices.count(costs.low)
    high = len(prices) - low
    label = shown(Fraction(sum(prices), costs.low or 1))
    if len(label) > 6 and high:
        label = (f"{high}·k" if high > 1 else "k") + (f"+{low}" if low else "")
    return Bar(high, low, label)


def _earning(costs: Bivalued, bar: Bar) -> int:
    return bar.high * costs.high + bar.low * costs.low


def _in_low_prices(costs: Bivalued, earning: int) -> str:
    return brief(Fraction(earning, costs.low or 1))


def _heights(costs: Bivalued, top: int) -> tuple[float, float]:
    return drawn_share(costs.high, top), drawn_share(costs.low, top)


def _kept(steps: Sequence[Step]) -> set[int]:
    """Every step of a short run. Of a long one, an even sample and the first and last of each kind."""
    if len(steps) <= MOST_STEPS:
        return set(range(len(steps)))
    kinds = list(enumerate(map(type, steps)))
    last, first = ({kind: index for index, kind in order} for order in (kinds, reversed(kinds)))
    return {*range(0, len(steps), len(steps) // _THINNED), *first.values(), *last.values()}


def _agents_in(step: Step, people: int) -> Iterable[int]:
    """Everybody whose bar the step may change."""
    if isinstance(step, Deal | Repricing):
        return range(people)
    if isinstance(step, Trade):
        return (agent for _, giver, taker in step.transfers for agent in (giver, taker))
    return step.agents if isinstance(step, GroupRaised) else ()


def _other_run() -> InputError:
    return InputError("The steps do not lead to this result. Pass all the steps of the same run, or none.")
