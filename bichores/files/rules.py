"""The constraints that a file or a flag can give, and the words for each."""

from collections.abc import Iterable
from typing import NamedTuple

SHAPES = {
    "copies": "chore",
    "min_load": "agent",
    "max_load": "agent",
    "conflicts": "pairs",
    "pinned": "pairs",
}

INSTANCE_VERSION = 3
_FIRST_VERSION = {"conflicts": 1, "pinned": 2, "weights": 2, "copies": 2, "min_load": 2, "max_load": 2}
"""Versions 1 and 2 of the instance file have only these constraints, and their readers skip other keys."""


class Wording(NamedTuple):
    """How a user meets one rule."""

    metavar: str
    help: str
    note: str = ""
    """The sentence that tells what was read. The numbers, or the count of pairs, go in its braces."""
    headings: tuple[str, ...] = ()
    """What else its column may be called in a file, from the most telling heading to the least."""
    flag: str = ""
    """The name of its flag, if that is not the rule's key."""


WORDINGS = {
    "copies": Wording(
        "R",
        "How many different agents each chore needs: a number or a file.",
        "Each chore goes to {} different agents.",
        ("reviews", "needed", "people"),
    ),
    "min_load": Wording(
        "L",
        "The fewest chores that an agent may get: a number or a file.",
        "The minimum load is {}.",
        ("min", "minimum", "min papers", "load"),
    ),
    "max_load": Wording(
        "L",
        "The most chores that an agent may get: a number or a file.",
        "The maximum load is {}.",
        ("max", "maximum", "max papers", "capacity", "quota", "limit", "load"),
    ),
    "conflicts": Wording("PAIRS", "Who must not get which chore: a file, or `Bo=Dog,Cy=Oven`."),
    "pinned": Wording(
        "PAIRS",
        "Who must get which chore: a file, or `Ana=Oven`.",
        "{} of agent and chore must be assigned.",
        flag="pin",
    ),
}


def instance_version(keys: Iterable[str]) -> int:
    """The earliest version of the instance file in which no reader would skip one of these constraints."""
    constraints = (key for key in keys if key == "weights" or key in SHAPES)
    return max((_FIRST_VERSION.get(key, INSTANCE_VERSION) for key in constraints), default=1)
