"""Make what a hunt found about a target small, and confirm it on plain integers as the fuzzer would."""

from collections.abc import Callable
from fractions import Fraction
from itertools import chain

from fuzz.harness.findings import Case, Matrix
from fuzz.harness.shrinking import shrink
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.paths.calls import Caller, Crash
from fuzz.hunt.question import Question
from fuzz.hunt.ratios import Interval
from fuzz.invariants.grading import Graded
from oracle.errors import Undecided
from oracle.kernel.formulas import Factor

_SHRINKING_SECONDS = 4


def listed_values(question: Question) -> tuple[int, ...]:
    """The costs that may occur, or nothing if they are unknowns."""
    if isinstance(costs := question.costs, Interval) and costs.is_point:
        return costs.low.denominator, costs.low.numerator
    return costs if isinstance(costs, tuple) else ()


def counterexample(question: Question, costs: Matrix) -> Example | None:
    """A small instance of the range on which the target fails as on these costs, if it does fail there."""
    caller = Caller(question)
    examine = caller.examiner.examine
    if not _is_in_range(question, costs) or not (first := examine(caller.trial(costs)).failure):
        return None

    def fails(costs: Matrix) -> bool:
        failure = examine(caller.trial(costs)).failure
        return failure is not None and failure.is_like(first)

    if not (small := examine(caller.trial(_shrunk(question, costs, fails))).failure):
        return None
    return Example(small.case.costs, reason=f"Expected: {small.statement}\n{small.evidence}")


def worst_factor(question: Question, costs: Matrix | None) -> WorstFactor:
    """A small instance of the range on which the target's factor is as high as on these costs."""
    caller = Caller(question)

    def measured(costs: Matrix) -> tuple[Factor, Matrix | None]:
        assert question.worst
        try:
            bundles = caller.twice(costs, watched=False)
            return Graded(caller.trial(costs), bundles).factor(question.worst) if bundles else 1, bundles
        except (Crash, Undecided):
            return 1, None

    if costs is None or not _is_in_range(question, costs) or (high := measured(costs)[0]) == 1:
        return WorstFactor(Fraction(1), None)
    costs = _shrunk(question, costs, lambda costs: measured(costs)[0] >= high)
    factor, bundles = measured(costs)
    return WorstFactor(factor, Example(costs, reason=f"It returned {bundles}.", factor=factor))


def _shrunk(question: Question, costs: Matrix, will_do: Callable[[Matrix], bool]) -> Matrix:
    def fails(trial: Case) -> bool:
        return _is_in_range(question, trial.costs) and will_do(trial.costs)

    return shrink(Case(costs), fails, _SHRINKING_SECONDS)[0].costs


def _is_in_range(question: Question, costs: Matrix) -> bool:
    if len(costs) not in question.agents or len(costs[0]) not in question.chores:
        return False
    values, allowed = sorted(set(chain(*costs))), question.costs
    if listed := listed_values(question):
        return set(values) <= set(listed)
    if not isinstance(allowed, Interval):
        return costs in allowed
    if values[0] == 0 or len(values) != 2:
        return values[0] > 0 and len(values) == 1
    return Fraction(values[1], values[0]) in allowed
