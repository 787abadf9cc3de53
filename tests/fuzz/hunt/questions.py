"""Questions and listed ranges from the words of the command line."""

from fuzz.hunt.arguments import read_costs, read_question
from fuzz.hunt.census.listed import ListedRange


def asked(conjecture, agents, chores, k=None, values=None, **options):
    return read_question(conjecture, agents, chores, read_costs(k, values, None), **options)


def listed_range(*arguments, **options):
    return ListedRange.of(asked(*arguments, **options))
