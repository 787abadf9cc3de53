"""Hunts about a target: how many cones a second they cover, and the largest size that a minute settles.

All times are processor seconds, in one process.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import count

from benchmarks.measure import Row
from bichores import InternalError
from examples.algorithms import envy_cycles, longest_first, round_robin
from fuzz.hunt import HuntResult, hunt

MINUTE = 60
_LEAST_GROWTH = 3  # One more chore takes at least so many times as long, which spares a hopeless run.


def rows() -> Iterator[Row]:
    yield from _within_a_minute("Round robin is `ef1`", "ef1", round_robin, "any", 6)
    yield from _within_a_minute("Envy cycles are `efx`", "efx", envy_cycles, "ordered", 7)
    for target, n, m, costs in (
        (round_robin, 2, 5, "any"),
        (longest_first, 2, 5, "identical"),
        (longest_first, 3, 7, "identical,ordered"),
    ):
        result, spent = _timed("ef1", target, n, m, costs, "mms")
        supremum = result.worst and result.worst.at_most
        yield Row(
            f"`--worst mms` for `{target.__name__}`, {n} x {m}, {costs}", f"{supremum} in {spent:.0f} s"
        )


def _within_a_minute(
    statement: str, claim: str, target: Callable[..., object], costs: str, wanted: int
) -> Iterator[Row]:
    """The size that is wanted, and each larger one that might still be settled in time."""
    for m in count(wanted):
        result, spent = _timed(claim, target, 3, m, costs)
        pace = f"{result.classes:,} cones in {spent:.0f} s, or {result.classes / spent:.0f} a second"
        row = Row(f"{statement} for {costs} costs, 3 x {m}", pace)
        yield replace(row, target="a minute", met=spent < MINUTE) if m == wanted else row
        if spent * _LEAST_GROWTH > MINUTE:
            return


def _timed(
    claim: str, target: Callable[..., object], n: int, m: int, costs: str, worst: str | None = None
) -> tuple[HuntResult, float]:
    start = time.process_time()
    result = hunt(claim, target=target, agents=n, chores=m, costs=costs, worst=worst)
    if not result:
        raise InternalError(f"a known guarantee was not confirmed:\n{result}")
    return result, time.process_time() - start
