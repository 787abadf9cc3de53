"""The oracle's engines against each other, and against `solve`."""

from collections.abc import Callable

import oracle
from bichores import solve
from bichores.model.bivalued import bivalued_or_none
from fuzz.case import Case
from fuzz.invariants.rulebook import Evidence, Rulebook, agree

ORACLE_SECONDS = 5
_ENGINES = ("enumerate", "highs", "cbc")

RULES = Rulebook[Case]()


@RULES.invariant("Lemma 2.6")
def cbc_cannot_improve_the_result(case: Case) -> bool | None:
    """CBC finds no Pareto improvement on what `solve` returns."""
    if bivalued_or_none(case.instance) is None:
        return None
    bundles = solve(case.instance, weights=case.weights or None).report.positions
    answer = oracle.Oracle(case.costs, "cbc", ORACLE_SECONDS).pareto_improvement(bundles)
    if answer.value is not None:
        raise Evidence(f"{answer.value} dominates {bundles}.")
    return True if answer.engine == "cbc" else None


@RULES.invariant()
def engines_agree_on_pareto_optimality(case: Case) -> bool:
    """CBC, HiGHS and the enumerator agree on whether an arbitrary allocation is dominated."""
    return _engines_agree(case, lambda judge: judge.pareto_improvement(case.bundles).value is not None)


@RULES.invariant()
def factors_are_in_order(case: Case) -> bool | None:
    """The best factor under Pareto optimality is that of `exact`, and best <= auto <= lwz <= guarantee."""
    if bivalued_or_none(case.instance) is None:
        return None
    best, _ = oracle.best_factor(case.costs, pareto_optimal=True, time_limit=ORACLE_SECONDS)
    exact, auto, lwz = (solve(case.instance, a, time_limit=ORACLE_SECONDS) for a in ("exact", "auto", "lwz"))
    factors = [best, auto.efx_factor, lwz.efx_factor, lwz.guarantee or 0]
    if factors != sorted(factors):
        raise Evidence(f"Best, auto, lwz and the guarantee are {', '.join(map(str, factors))}.")
    return agree(best=best, exact=exact.efx_factor)


@RULES.invariant()
def engines_agree_on_the_best_factor(case: Case) -> bool:
    """CBC, HiGHS and the enumerator find the same least factor, with or without Pareto optimality."""
    return _engines_agree(case, lambda judge: judge.best_factor(case.seed % 2 == 0).value[0])


@RULES.invariant()
def engines_agree_on_the_count(case: Case) -> bool | None:
    """On a tiny instance, the engines count the same number of EFX allocations."""
    if case.n**case.m > 16:
        return None
    return _engines_agree(case, lambda judge: judge.count_efx(case.seed % 2 == 0).value)


def _engines_agree(case: Case, ask: Callable[[oracle.Oracle], object]) -> bool:
    return agree(**{engine: ask(oracle.Oracle(case.costs, engine, ORACLE_SECONDS)) for engine in _ENGINES})
