"""Call a hunt's target, and make sure that its answer depends on the costs alone."""

import random
import traceback
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from fuzz.campaign.examiner import Examiner, OutOfPatience, alarm
from fuzz.campaign.plan import Plan
from fuzz.harness.findings import Case, Matrix, Reject
from fuzz.hunt.paths.unknowns import LIST_THE_COSTS, NUMPY, Cost, Escape, Trace, place
from fuzz.hunt.paths.watching import CHANCE, watching
from fuzz.hunt.question import Question
from fuzz.hunt.ratios import listed_values
from oracle.errors import Undecided
from oracle.kernel.formulas import Linear

NOT_REPEATABLE = "the target is not repeatable"
KEEP_NOTHING = "Keep nothing from one call to the next, and use no chance and no clock"

_UNLIKE = (
    f"{NOT_REPEATABLE}, or tells unknown costs from plain ones: at {{}}, two calls went different ways{{}}.\n"
    f"{KEEP_NOTHING}, {LIST_THE_COSTS}"
)
_ATTEMPTS = 4
_FIRST_DRAWS = random.Random(Case.seed).random(), np.random.RandomState(Case.seed).random()


class Crash(Exception):
    """The target raised an error, or returned no allocation. The argument is the plain costs that it had."""


class Caller:
    """The question's target, as the fuzzer calls and judges it. An answer of None means `Reject`."""

    def __init__(self, question: Question) -> None:
        self.question, self.examiner = question, Examiner(Plan(question.loaded_target, question.name))
        self.caveats = set[str]()  # What the runs on unknown costs so far take for granted.
        values = listed_values(question.costs)
        k = Fraction(values[1], values[0]) if len(values) == 2 and values[0] else None
        self.claim = self.examiner.claim = question.conjecture.claim.at(k)

    def case(self, costs: Matrix) -> Case:
        return Case(costs, list(self.question.weights or ()))

    def twice(self, costs: Matrix, *, watched: bool = False) -> Matrix | None:
        """The answer, which a second call must repeat. Watching is slower, but notices all use of chance."""
        answer, _ = self._plain(costs, watched)
        if self._plain(costs, watched=False)[0] != answer:
            raise Undecided(f"{NOT_REPEATABLE}: it has two answers for {costs}.\n{KEEP_NOTHING}")
        return answer

    def on_unknowns(self, forms: list[list[Linear]], costs: Matrix, trace: Trace) -> Matrix | None:
        """The answer on unknown costs that now have these values."""
        first, _ = self._plain(costs, watched=False)  # A crash here is a true failure. Any cache is filled.
        with watching(trace):
            answer = self._call([list(map(Cost, row)) for row in forms], trace, costs)
        if isinstance(answer, BaseException):
            last = traceback.extract_tb(answer.__traceback__)[-1]
            raise Undecided(
                f"the target raised {type(answer).__name__} on unknown costs, but not on {costs}"
                f"{place(last.filename, last.lineno)}.\nKeep to plain Python there, {LIST_THE_COSTS}"
            )
        if answer != first:
            raise Undecided(_UNLIKE.format(costs, ""))
        self.caveats |= trace.caveats
        return answer

    def require_alike(self, costs: Matrix, answer: Matrix | None, trace: Trace) -> None:
        """Raise `Undecided` unless all goes on these plain costs as it went on unknown ones."""
        plain_answer, plain = self._plain(costs, watched=True)
        if answer != plain_answer or trace.steps != plain.steps:
            differing = (trace.steps - plain.steps) + (plain.steps - trace.steps)
            where = next((place(file, line) for file, line, _ in differing), "")
            raise Undecided(_UNLIKE.format(costs, where))
        if trace.has_fractions and trace.object_arrays != plain.object_arrays:
            raise Undecided("the target has fractions, which integer arrays cut off.\nUse dtype=object")
        if trace.asked_type and NUMPY in trace.caveats and not 0 < trace.object_arrays == plain.object_arrays:
            raise Undecided(
                f"the target asks for a type{trace.asked_type}, and numpy holds plain costs in other types "
                "than unknown ones.\nUse dtype=object, and keep the array in a variable"
            )

    def _plain(self, costs: Matrix, watched: bool) -> tuple[Matrix | None, Trace]:
        """Each call begins by seeding the shared generators, so a draw shows. Other threads draw too."""
        for attempt in range(1, _ATTEMPTS + 1):
            trace = Trace(draws={} if attempt == _ATTEMPTS else None)
            with watching(trace, closely=watched or attempt == _ATTEMPTS):
                answer = self._call(costs, trace, costs)
                if isinstance(answer, BaseException):
                    raise Crash(costs)
                if (random.random(), np.random.random()) == _FIRST_DRAWS:
                    return answer, trace
        raise Undecided("the target {}.\n{}".format(*CHANCE))

    def _call(self, given: list[list[Any]], trace: Trace, costs: Matrix) -> Matrix | BaseException | None:
        answer: Matrix | BaseException | None = None
        patience = self.examiner.plan.patience
        try:
            with alarm(patience), suppress(Reject, Escape):
                answer = self.examiner.targets[0](self.case(given))
        except KeyboardInterrupt:
            raise
        except OutOfPatience:
            trace.escape = trace.escape or f"the target gave no answer in {patience} seconds at {costs}"
        except Undecided:
            trace.escape = trace.escape or f"the target gave up at {costs}"
        except BaseException as error:  # A target may even call sys.exit.
            answer = error
        if trace.escape:
            raise Undecided(trace.escape)
        return answer
