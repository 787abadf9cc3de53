"""The replay of a run: what the earning bars look like after each step that is shown."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TypedDict

from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.model.bivalued import Bivalued
from bichores.model.exact import shown
from bichores.narration import narrate
from bichores.report.text import brief, left_to_right
from bichores.steps import Deal, GroupRaised, Replay, Repricing, Step, Trade

MOST_STEPS = 1000
"""A longer run is thinned out to about `_THINNED` frames."""
_THINNED = 100


class Frame(TypedDict):
    """What the page's script reads."""

    step: int
    text: str
    top: str
    heights: tuple[float, float]
    """Of a block at the high and at the low price."""
    changes: list[tuple[int, int, int, str]]
    """Each bar that differs from the frame before: agent, high blocks, low blocks and label."""


def frames_of(report: Report, costs: Bivalued, steps: Sequence[Step], people: int, top: int) -> list[Frame]:
    """The frames for the first `people` agents. The scale is `top`, unless a bar is taller."""
    replay, kept = Replay(costs), _kept(steps)
    bars, earnings = [(0, 0)] * people, [0] * people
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
        for agent in sorted(touched):
            if agent < people and (bar := _blocks(replay, agent)) != bars[agent]:
                bars[agent], earnings[agent] = bar, bar[0] * costs.high + bar[1] * costs.low
                changes.append((agent, *bar, earning_label(costs, *bar)))
        touched.clear()
        scale = max(top, *earnings)
        frames.append(
            Frame(
                step=index + 1,
                text=left_to_right(narrate(step, report.instance)),
                top=brief(Fraction(scale, costs.low or 1)),
                heights=(height(costs.high, scale), height(costs.low, scale)),
                changes=changes,
            )
        )
    if list(map(sorted, replay.bundles)) != report.positions:
        raise _other_run()
    return frames


def height(price: int, top: int) -> float:
    """The price as a share of the chart's height. It is only ever drawn."""
    return float(f"{min(price, top) / (top or 1):.5g}")


def earning_label(costs: Bivalued, high: int, low: int) -> str:
    """An earning, with the low price as 1. Where that would be long, it is written in terms of k."""
    text = shown(Fraction(high * costs.high + low * costs.low, costs.low or 1))
    if len(text) <= 6 or not high:
        return text
    return (f"{high}·k" if high > 1 else "k") + (f"+{low}" if low else "")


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


def _blocks(replay: Replay, agent: int) -> tuple[int, int]:
    prices = list(map(replay.prices.__getitem__, replay.bundles[agent]))
    low = prices.count(replay.costs.low)
    return len(prices) - low, low


def _other_run() -> InputError:
    return InputError("The steps do not lead to this result. Pass all the steps of the same run, or none.")
