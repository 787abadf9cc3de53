"""Chores that must go to different people, such as shifts that overlap or those of one day."""

from collections.abc import Iterator

from oracle.kernel.problems import Row
from oracle.rules.registry import Constraints, Layout, Rule, register


def _apart(given: Constraints, n: int) -> Iterator[Row]:
    for group in given["apart"]:
        amounts = dict.fromkeys(group, 1)
        for agent in range(n):
            yield Row("apart", agent, amounts, most=1)


register(
    Rule(
        "apart",
        Layout.GROUPS,
        _apart,
        title="groups of chores that must be apart",
        demand="{agent} has at most one of {chores}",
        breach="{agent} has {found} of {chores}, but may have only one",
    )
)
