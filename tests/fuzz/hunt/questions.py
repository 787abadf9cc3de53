"""Questions and grids from the words of the command line."""

from fuzz.hunt.arguments import read_costs, read_question
from fuzz.hunt.census.grid import Grid


def asked(conjecture, agents, chores, k=None, values=None, **options):
    return read_question(conjecture, agents, chores, read_costs(k, values, None), **options)


def grid_of(*arguments, **options):
    return Grid.of(asked(*arguments, **options))
