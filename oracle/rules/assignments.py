"""The rules on who gets what: copies, load limits, pins and conflicts."""

from collections.abc import Iterator
from functools import partial

from oracle.kernel.problems import Row
from oracle.rules.registry import Constraints, Layout, Rule, limits_on, register


def _copies(given: Constraints, _n: int) -> Iterator[Row]:
    for chore, copies in enumerate(given["copies"]):
        yield Row("copies", None, {chore: 1}, copies, copies)


def _settled(key: str, held: int, given: Constraints, _n: int) -> Iterator[Row]:
    for agent, chore in given[key]:
        yield Row(key, agent, {chore: 1}, held, held)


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
    *limits_on("load", "chore", title="load limits"),
    Rule(
        "pinned",
        Layout.PAIRS,
        partial(_settled, "pinned", 1),
        title="pins",
        demand="{agent} has {chores}",
        breach="{chores} is pinned to {agent}, who does not have it",
    ),
    Rule(
        "conflicts",
        Layout.PAIRS,
        partial(_settled, "conflicts", 0),
        title="conflicts",
        demand="{agent} does not have {chores}",
        breach="{agent} has {chores}, which is a conflict of interest",
    ),
)
