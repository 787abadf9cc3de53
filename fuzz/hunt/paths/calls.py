"""Call a hunt's target, and make sure that its answer depends on the costs alone."""

import random
import threading
import traceback
from contextlib import nullcontext, suppress
from fractions import Fraction
from typing import Any

import numpy as np

from fuzz.campaign.examiner import Examiner, OutOfPatience, alarm
from fuzz.campaign.plan import Plan
from fuzz.harness.findings import Case, Matrix, Reject
from fuzz.hunt.paths.unknowns import LIST_THE_COSTS, NUMPY, Cost, Escape, Run, place
from fuzz.hunt.paths.watching import CHANCE, watching
from fuzz.hunt.question import Question
from fuzz.hunt.ratios import Interval
from oracle.errors import Undecided
from oracle.kernel.formulas import Linear

NOT_REPEATABLE = "the target is not repeatable"
KEEP_NOTHING = "Keep nothing from one call to the next, and use no chance and no clock"

_ONE_AT_A_TIME = threading.RLock()  # The threads of a Dask worker share the generators and the stand-ins.
_ATTEMPTS = 4
_FIRST_DRAWS = random.Random(Case.seed).random(), np.random.RandomState(Case.seed).random()


class Crash(Exception):
    """The target raised an error on these plain costs, or returned no allocation."""

    def __init__(self, costs: Matrix) -> None:
        self.costs = costs


class Caller:
    """The question's target, as the fuzzer calls and judges it. An answer of None means `Reject`."""

    def __init__(self, question: Question) -> None:
        self.examiner = Examiner(Plan(question.loaded_target, question.name))
        self._weights, costs = list(question.weights or ()), question.costs
        k = costs.low if isinstance(costs, Interval) else None
        if isinstance(costs, tuple) and len(costs) == 2 and costs[0]:
            k = Fraction(costs[1], costs[0])
        self.claim = self.examiner.claim = question.conjecture.claim.at(k)

    def trial(self, costs: Matrix) -> Case:
        return Case(costs, self._weights)

    def twice(self, costs: Matrix, *, watched: bool) -> Matrix | None:
        """The answer, which a second call must repeat. Watching is slower, but notices all use of chance."""
        answer, _ = self._plain(costs, watched=False)
        if self._plain(costs, watched=watched)[0] != answer:
            raise Undecided(f"{NOT_REPEATABLE}: it has two answers for {costs}.\n{KEEP_NOTHING}")
        return answer

    def on_unknowns(self, costs: Matrix, run: Run) -> Matrix | None:
        """The answer on unknown costs that now have these values. On plain ones, all must go alike."""
        plain, plain_run = self._plain(costs, watched=True)
        n, m = len(costs), len(costs[0])
        with _ONE_AT_A_TIME, watching(run):
            unknowns: Any = [[Cost(Linear({i * m + e: 1})) for e in range(m)] for i in range(n)]
            answer = self._call(self.trial(unknowns), run, costs)
        if isinstance(answer, BaseException):
            last = traceback.extract_tb(answer.__traceback__)[-1]
            raise Undecided(
                f"the target raised {type(answer).__name__} on unknown costs, but not on {costs}"
                f"{place(last.filename, last.lineno)}.\nKeep to plain Python there, {LIST_THE_COSTS}"
            )
        if answer == plain and run.steps != plain_run.steps:  # The first call may have filled a cache.
            plain, plain_run = self._plain(costs, watched=True)
        if answer != plain or run.steps != plain_run.steps:
            differing = (run.steps - plain_run.steps) + (plain_run.steps - run.steps)
            where = next((place(file, line) for file, line, _ in differing), "")
            raise Undecided(
                f"{NOT_REPEATABLE}, or tells unknown costs from plain ones: at {costs}, two calls went "
                f"different ways{where}.\n{KEEP_NOTHING}, {LIST_THE_COSTS}"
            )
        if run.has_fractions and run.object_arrays != plain_run.object_arrays:
            raise Undecided(
                "the target has fractions, which an array of integers cuts off.\nUse dtype=object"
            )
        if run.asked_type and NUMPY in run.caveats and not 0 < run.object_arrays == plain_run.object_arrays:
            raise Undecided(
                f"the target asks for a type{run.asked_type}, and numpy holds plain costs in other types "
                "than unknown ones.\nUse dtype=object, and give the array a name"
            )
        return answer

    def require(self, answer: Matrix | None, costs: Matrix) -> None:
        """Raise `Undecided` unless the target gives the answer that its run on unknown costs foretold."""
        if self._plain(costs, watched=False)[0] != answer:
            raise Undecided(
                f"{NOT_REPEATABLE}, or tells unknown costs from plain ones: it has another answer for "
                f"{costs}.\n{KEEP_NOTHING}, {LIST_THE_COSTS}"
            )

    def _plain(self, costs: Matrix, *, watched: bool) -> tuple[Matrix | None, Run]:
        """Each call begins by seeding the shared generators, so a draw shows. Other threads draw too."""
        for attempt in range(1, _ATTEMPTS + 1):
            run = Run(locates_draws=attempt == _ATTEMPTS)
            with _ONE_AT_A_TIME, watching(run) if watched or run.locates_draws else nullcontext():
                answer = self._call(self.trial(costs), run, costs)
                if isinstance(answer, BaseException):
                    raise Crash(costs)
                if (random.random(), np.random.random()) == _FIRST_DRAWS:
                    return answer, run
        raise Undecided("the target {}.\n{}".format(*CHANCE))

    def _call(self, trial: Case, run: Run, costs: Matrix) -> Matrix | BaseException | None:
        answer: Matrix | BaseException | None = None
        patience = self.examiner.plan.patience
        try:
            with alarm(patience), suppress(Reject, Escape):
                answer = self.examiner.targets[0](trial)
        except KeyboardInterrupt:
            raise
        except OutOfPatience:
            run.escape = run.escape or f"the target gave no answer in {patience} seconds at {costs}"
        except Undecided:
            run.escape = run.escape or f"the target gave up at {costs}"
        except BaseException as error:  # A target may even call sys.exit.
            answer = error
        if run.escape:
            raise Undecided(run.escape)
        return answer
