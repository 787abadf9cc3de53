"""Make what a hunt found about a target small, and confirm it on plain integers as the fuzzer would."""

from fractions import Fraction
from itertools import chain

from fuzz.harness.findings import Case, Matrix
from fuzz.harness.shrinking import shrink
from fuzz.hunt.examples import Example, WorstFactor
from fuzz.hunt.paths.calls import Caller, Crash
from fuzz.hunt.question import Question
from fuzz.hunt.ratios import Interval, listed_values
from fuzz.invariants.grading import Graded
from oracle.errors import Undecided
from oracle.kernel.formulas import Factor

_SHRINKING_SECONDS = 4


def counterexample(question: Question, costs: Matrix) -> Example | None:
    """A small instance of the range on which the target fails as on these costs, if it does fail there."""
    caller = Caller(question)
    examine = caller.examiner.examine
    if not _is_in_range(question, costs) or not (first := examine(caller.case(costs)).failure):
        return None

    def fails_alike(case: Case) -> bool:
        failure = examine(caller.case(case.costs)).failure if _is_in_range(question, case.costs) else None
        return failure is not None and failure.is_like(first)

    small = examine(caller.case(shrink(Case(costs), fails_alike, _SHRINKING_SECONDS)[0].costs)).failure
    if small is None:
        return None
    return Example(small.case.costs, reason=f"Expected: {small.statement}\n{small.evidence}")


def worst_factor(question: Question, costs: Matrix | None) -> WorstFactor:
    """A small instance of the range on which the target's factor is as high as on these costs."""
    caller = Caller(question)

    def measured(costs: Matrix) -> tuple[Factor, Matrix | None]:
        assert question.worst
        try:
            bundles = caller.twice(costs) if _is_in_range(question, costs) else None
            return Graded(caller.case(costs), bundles).factor(question.worst) if bundles else 1, bundles
        except (Crash, Undecided):
            return 1, None

    if costs is None or (high := measured(costs)[0]) == 1:
        return WorstFactor(Fraction(1), None)
    costs = shrink(Case(costs), lambda case: measured(case.costs)[0] >= high, _SHRINKING_SECONDS)[0].costs
    factor, bundles = measured(costs)
    return WorstFactor(factor, Example(costs, reason=f"It returned {bundles}.", factor=factor))


def _is_in_range(question: Question, costs: Matrix) -> bool:
    if len(costs) not in question.agents or len(costs[0]) not in question.chores:
        return False
    values, allowed = sorted(set(chain(*costs))), question.costs
    if listed := listed_values(allowed):
        return set(values) <= set(listed)
    if not isinstance(allowed, Interval):
        return costs in allowed
    return values[0] > 0 and (len(values) == 1 or (len(values) == 2 and Fraction(*values[::-1]) in allowed))
