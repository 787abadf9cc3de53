"""Limits on hours. Each chore takes so many hours, and each agent's sum stays within its limits."""

from collections.abc import Iterator

from oracle.kernel.problems import Row
from oracle.rules.registry import Constraints, Layout, Rule, register


def _min_hours(given: Constraints, _n: int) -> Iterator[Row]:
    hours = dict(enumerate(given.get("hours", ())))
    for agent, least in enumerate(given["min_hours"]):
        yield Row("min_hours", agent, hours, least=least or 0)


def _max_hours(given: Constraints, _n: int) -> Iterator[Row]:
    hours = dict(enumerate(given.get("hours", ())))
    for agent, most in enumerate(given["max_hours"]):
        yield Row("max_hours", agent, hours, most=most)


register(
    Rule("hours", Layout.PER_CHORE, lambda *_: (), title="hours", whole=False),
    Rule(
        "min_hours",
        Layout.PER_AGENT,
        _min_hours,
        title="limits on hours",
        demand="{agent} has at least {bound} hour{s}",
        breach="{agent} has {found} hour{s}, but must have at least {bound}",
        whole=False,
        needs="hours",
    ),
    Rule(
        "max_hours",
        Layout.PER_AGENT,
        _max_hours,
        title="limits on hours",
        demand="{agent} has at most {bound} hour{s}",
        breach="{agent} has {found} hour{s}, but may have at most {bound}",
        whole=False,
        needs="hours",
    ),
)
