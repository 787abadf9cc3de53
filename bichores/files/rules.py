"""The constraints that a file or a flag can give, and the words for each."""

from typing import NamedTuple

SHAPES = {
    "copies": "chore",
    "min_load": "agent",
    "max_load": "agent",
    "conflicts": "pairs",
    "pinned": "pairs",
}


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
