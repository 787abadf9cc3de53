"""The rules on who gets what: copies, load limits, pins and conflicts."""

from collections.abc import Iterator

from oracle.kernel.problems import Row
from oracle.rules.registry import Constraints, Layout, Rule, register


def _copies(given: Constraints, _n: int) -> Iterator[Row]:
    for chore, copies in enumerate(given["copies"]):
        yield Row("copies", None, {chore: 1}, copies, copies)


def _min_load(given: Constraints, _n: int) -> Iterator[Row]:
    for agent, least in enumerate(given["min_load"]):
        yield Row("min_load", agent, None, least=least or 0)


def _max_load(given: Constraints, _n: int) -> Iterator[Row]:
    for agent, most in enumerate(given["max_load"]):
        yield Row("max_load", agent, None, most=most)


def _pinned(given: Constraints, _n: int) -> Iterator[Row]:
    for agent, chore in given["pinned"]:
        yield Row("pinned", agent, {chore: 1}, 1, 1)


def _conflicts(given: Constraints, _n: int) -> Iterator[Row]:
    for agent, chore in given["conflicts"]:
        yield Row("conflicts", agent, {chore: 1}, 0, 0)


register(
    Rule(
        "copies",
        Layout.PER_CHORE,
        _copies,
        title="copies",
        demand="{chores} goes to {bound} agent{s}",
        breach="{chores} goes to {found} agent{s}, but needs {bound}",
        least=1,
    ),
    Rule(
        "min_load",
        Layout.PER_AGENT,
        _min_load,
        title="load limits",
        demand="{agent} has at least {bound} chore{s}",
        breach="{agent} has {found} chore{s}, but must have at least {bound}",
    ),
    Rule(
        "max_load",
        Layout.PER_AGENT,
        _max_load,
        title="load limits",
        demand="{agent} has at most {bound} chore{s}",
        breach="{agent} has {found} chore{s}, but may have at most {bound}",
    ),
    Rule(
        "pinned",
        Layout.PAIRS,
        _pinned,
        title="pins",
        demand="{agent} has {chores}",
        breach="{chores} is pinned to {agent}, who does not have it",
    ),
    Rule(
        "conflicts",
        Layout.PAIRS,
        _conflicts,
        title="conflicts",
        demand="{agent} does not have {chores}",
        breach="{agent} has {chores}, which is a conflict of interest",
    ),
)
