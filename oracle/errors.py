"""The ways in which a question can stay unanswered. None of them means "no"."""


class Undecided(Exception):
    """The oracle proved neither yes nor no."""


class TooLarge(Undecided):
    """The question is past a limit, so it was refused rather than searched."""


class FalseWitness(Undecided):
    """An engine returned an allocation that failed the exact re-check: a fault in it or in its model."""
