"""What `solve` returns, judged on the caller's own costs."""

from dataclasses import dataclass

from bichores import Result, check
from fuzz.case import Case, Matrix
from fuzz.invariants.definitions import is_ef1, promised_factor
from fuzz.invariants.rulebook import Evidence, Rulebook, agree
from fuzz.invariants.run import Run
from oracle.definitions import efx_factor

_MOST_CELLS_TO_TRY_EVERY_MOVE = 30


@dataclass(frozen=True)
class Solved:
    """A call of `solve`: what went in, its steps, what came out and whether it warned of conflicts."""

    case: Case
    run: Run
    result: Result
    warned: bool

    @property
    def bundles(self) -> Matrix:
        return self.result.report.positions

    def __str__(self) -> str:
        return f"{self.result!r} has the bundles {self.bundles}."


RULES = Rulebook[Solved]()


@RULES.invariant()
def steps_lead_to_the_result(solved: Solved) -> bool:
    """Replaying the steps gives the bundles that `solve` returns."""
    return agree(steps=list(map(sorted, solved.run.now.bundles)), result=solved.bundles)


@RULES.invariant()
def result_keeps_the_promise(solved: Solved) -> bool | None:
    """`lwz` and `auto` state the theorem's guarantee and their true factor, which is within it."""
    costs, result = solved.case.costs, solved.result
    if result.algorithm == "ef1":
        return None
    agree(stated_guarantee=result.guarantee, theorem=promised_factor(costs))
    agree(stated_factor=result.efx_factor, definition=efx_factor(costs, solved.bundles))
    return result.efx_factor <= promised_factor(costs)


@RULES.invariant()
def weighted_result_is_weighted_ef1(solved: Solved) -> bool | None:
    """With weights, the result is weighted EF1 and claims no EFX guarantee."""
    case = solved.case
    if not case.weights:
        return None
    return is_ef1(case.costs, solved.bundles, case.weights) and solved.result.guarantee is None


@RULES.invariant()
def no_conflict_is_silent(solved: Solved) -> bool | None:
    """The result lists exactly the conflicts that it assigns, and warns if there are any."""
    if not solved.case.conflicts:
        return None
    agree(assigned=_assigned_conflicts(solved), listed=sorted(solved.result.conflicts))
    return solved.warned == bool(solved.result.conflicts)


@RULES.invariant()
def no_single_move_avoids_a_conflict(solved: Solved) -> bool | None:
    """In a small `lwz` or `ef1` result, handing over any remaining conflict would break a promise."""
    case, remaining = solved.case, _assigned_conflicts(solved)
    if not remaining or solved.result.algorithm == "auto" or case.n * case.m > _MOST_CELLS_TO_TRY_EVERY_MOVE:
        return None
    for _, chore in remaining:
        for taker in range(case.n):
            moved = [[e for e in bundle if e != chore] for bundle in solved.bundles]
            moved[taker].append(chore)
            if (taker, chore) not in case.conflicts and _keeps_the_promises(solved, moved):
                raise Evidence(f"{solved} Agent {taker} could take chore {chore}.")
    return True


def _assigned_conflicts(solved: Solved) -> list[tuple[int, int]]:
    return sorted((agent, chore) for agent, chore in solved.case.conflicts if chore in solved.bundles[agent])


def _keeps_the_promises(solved: Solved, bundles: Matrix) -> bool:
    case, promise = solved.case, solved.result.guarantee
    fair = (
        efx_factor(case.costs, bundles) <= promise if promise else is_ef1(case.costs, bundles, case.weights)
    )
    return fair and check(case.instance, bundles).pareto_optimal is True
