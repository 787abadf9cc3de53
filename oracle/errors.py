"""The ways in which a question can stay unanswered. None of them means "no"."""


class Undecided(Exception):
    """The oracle proved neither yes nor no."""


class TooLarge(Undecided):
    """The question is past a limit, and was refused before any search."""


class TooWide(TooLarge):
    """The costs range too widely for a solver that computes in floating point."""


class FalseWitness(Undecided):
    """An engine returned an allocation that failed the exact re-check: a fault in it or in its model."""
