"""Reading `--weights`, where an agent who is left out has weight 1."""

from fractions import Fraction

from bichores.cli.terminal import warn
from bichores.files.lists import numbers_by_name
from bichores.files.lookup import Lookup
from bichores.files.options import is_file
from bichores.model.instance import Instance
from bichores.model.names import listing, person
from bichores.model.parts import parts_of_the_whole
from bichores.model.shares import read_weights

_LEAST_ODD_WEIGHT = 5
"""Beside a weight of 1, this is more likely a percentage or a number of hours than a true proportion."""


def given_weights(given: str, instance: Instance, agents: Lookup) -> list[Fraction]:
    """The weights, with a warning where the 1 of those who are left out may not be meant."""
    numbers = numbers_by_name(given, agents, ("weights", "shares"))
    weights = read_weights(instance, numbers)
    left_out = [person(agent) for agent in instance.agents if agent not in numbers]
    if left_out and (is_file(given) or max(weights) >= _LEAST_ODD_WEIGHT):
        parts = zip(instance.agents, parts_of_the_whole(weights, instance.n), strict=True)
        shown = listing([f"{person(agent)} {float(part):.1%}" for agent, part in parts])
        warn(
            f"--weights leaves out {listing(left_out)}, whose weight is then 1. The parts of the whole are "
            f"{shown}. Give everybody a weight if that is not meant."
        )
    return weights
