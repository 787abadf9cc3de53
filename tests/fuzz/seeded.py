"""Campaigns in this process, bounded by a number of rounds and not by the clock."""

from itertools import product

from fuzz.batches import round_of, run_batch
from fuzz.examiner import Examiner

_PATIENCE = 120


def batches_run(plan, rounds, only=None):
    """The outcomes of each batch in turn. A finding ends its batch."""
    examiner = Examiner(plan)
    outcomes = []

    def examine(case):
        outcomes.append(examiner.examine(case, _PATIENCE))
        return outcomes[-1]

    for number, batch in product(range(rounds), round_of(plan)):
        if only in (None, batch.name):
            run_batch(batch, f"{number}/{batch.name}", plan, examine)
            yield outcomes.copy()
            outcomes.clear()


def first_finding(plan, rounds, only=None):
    return next((batch[-1].finding for batch in batches_run(plan, rounds, only) if batch[-1].finding), None)


def finding_of(plan, case):
    return Examiner(plan).examine(case, _PATIENCE).finding
