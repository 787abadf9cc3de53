"""Campaigns in this process, bounded by a number of rounds and not by the clock."""

from itertools import product

from fuzz.campaign.cases import round_of, run_batch
from fuzz.campaign.examiner import Examiner
from fuzz.campaign.plan import Outcome

_PATIENCE = 120


def rounds_run(plan, rounds, only=None):
    """The sum of the outcomes so far, after each batch. A failure ends the run."""
    examiner, seen = Examiner(plan), Outcome()

    def examine(trial):
        seen.add(outcome := examiner.examine(trial, _PATIENCE))
        return outcome

    for number, batch in product(rounds, round_of(plan, weighted=examiner.weighted)):
        if only in (None, batch.name) and not seen.failure:
            run_batch(batch, f"{number}/{batch.name}", plan, examine)
            yield seen


def first_failure(plan, rounds, only=None):
    return [*rounds_run(plan, range(rounds), only)][-1].failure


def failure_of(plan, trial):
    return Examiner(plan).examine(trial, _PATIENCE).failure
