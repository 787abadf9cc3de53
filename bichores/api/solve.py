"""`solve`: choose an algorithm, run it, and check what it returns against its promise."""

import math
import warnings
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import Any

import oracle
from bichores.algorithms.best.ranking import Ranking
from bichores.algorithms.best.search import BEST, MOST_CELLS_TO_IMPROVE
from bichores.algorithms.bivalued import solution_of
from bichores.algorithms.conflicts import avoid_conflicts, supporting_market
from bichores.algorithms.envy import efx_within
from bichores.algorithms.general.limits import Limits, NoPlanFound
from bichores.algorithms.general.search import MARKET
from bichores.algorithms.registry import Algorithm, ChorePrices, Request, Solution, discover
from bichores.api.impossible import any_plan
from bichores.api.mending import mend
from bichores.api.result import Result
from bichores.checks.prices import Prices
from bichores.checks.report import Report
from bichores.errors import ConflictWarning, InputError, require_seconds
from bichores.model.allocation import Bundles, count_conflicts, is_complete, traded, transfers_between
from bichores.model.bits import members
from bichores.model.exact import Factor, quoted
from bichores.model.instance import Instance, our_bug
from bichores.model.names import counted, listing, person, task
from bichores.model.shares import instance_and_weights, scales_of
from bichores.steps import BestChosen, Observer, OracleConsulted, OracleImproved, Step
from oracle.domains import parse_domain
from oracle.verdicts import PROOF

_MOST_ALLOCATIONS_FOR_ORACLE = 20_000_000


def solve(
    costs: Any,
    algorithm: str = "auto",
    weights: Any = None,
    *,
    even_loads: bool = False,
    previous: Any = None,
    observe: Observer = None,
    time_limit: float | None = None,
) -> Result:
    """Divide the chores so that the allocation is Pareto optimal, and as near to EFX as can be reached.

    A conflict of interest is never assigned if some allocation avoids them all. Where avoiding them costs
    an algorithm its promise, `market` runs in its place, or `best` in that of `auto`.

    Args:
        costs: A nested list, an array, a DataFrame, `{agent: {chore: cost}}`, or an `Instance`, which can
            also hold constraints.
        algorithm: `lwz` is that of Lin, Wu and Zhou for bivalued costs. It is (2 - 1/k)-EFX, and EFX for
            k = 2 or costs {0, b}. `ef1` is its first stage, which is EF1 and takes weights. `market` takes
            any instance and searches for EF1, and then for EFX. `best` seeks the fairest plan and then
            the most even, exactly on a small instance. `exact` finds the least EFX factor of any Pareto
            optimal allocation of a small instance. `auto` runs `lwz` and then searches for exact EFX;
            where `lwz` does not apply, it runs `best`.
        weights: How much of the work each agent should bear, as a list or as `{agent: weight}`. An agent
            who is left out has weight 1.
        even_loads: Whether to hold each agent's number of chores to its part of them, rounded down and up.
            An agent's own load limits come first, and the others share the rest.
        previous: An earlier plan to mend, as a result or as `{agent: chores}`. Agents and chores may have
            left or joined. As many of its assignments as the rules allow are pinned, and the rest is solved.
        observe: A function that is called with each step. The steps are in `bichores.steps`.
        time_limit: The seconds that the oracle may take, for `exact` and to confirm a plan that has no
            prices. No search reads the clock, so each gives the same result on every run.

    Returns:
        The allocation with its verdicts, each of which was checked by code that the algorithms do not use.

    Raises:
        InputError: The input is malformed or outside the algorithm's domain, or no allocation meets the
            constraints. The message gives the reason.
        oracle.Undecided: The oracle ran out of time, or the instance is too large for it.

    >>> solve({"Ana": {"Bins": 1, "Dishes": 3}, "Bo": {"Bins": 3, "Dishes": 1}}).bundles
    {'Ana': ('Bins',), 'Bo': ('Dishes',)}
    """
    if not isinstance(algorithm, str) or algorithm not in ALGORITHMS:
        raise InputError(f"There is no algorithm {quoted(algorithm)}. Choose from {', '.join(ALGORITHMS)}.")
    require_seconds(time_limit)
    instance, shares = instance_and_weights(costs, weights, even_loads=even_loads)
    mending = None if previous is None else mend(instance, previous, time_limit)
    request = Request(mending.instance if mending else instance, shares, observe, time_limit)
    result = replace(_checked(*_run(algorithm, request), request), _mending=mending)
    if result.conflicts:
        warnings.warn(conflict_warning(result.report), stacklevel=2)
    return result


def conflict_warning(report: Report) -> ConflictWarning:
    pairs = [f"{person(agent)} has {task(chore)}" for agent, chore in report.conflicts]
    return ConflictWarning(
        f"The allocation has {counted(len(pairs), 'conflict')} of interest: {listing(pairs, 50)}."
    )


def _run(name: str, request: Request) -> tuple[Algorithm, Solution]:
    """Run the named algorithm, or the one that takes its place."""
    algorithm, conflicts = _suited(name, request), request.instance.conflicts
    if conflicts is None or algorithm.constraints or not _conflicts_bind(request.instance):
        return algorithm, algorithm.run(request)
    # The observer must not see the steps of a run that is thrown away.
    steps: list[Step] = []
    solution = algorithm.run(replace(request, observe=steps.append) if request.observe else request)
    if count_conflicts(conflicts, solution.bundles):
        return _run("best" if name == "auto" else "market", request)
    if request.observe:
        for step in steps:
            request.observe(step)
    return algorithm, solution


def _suited(name: str, request: Request) -> Algorithm:
    instance, choices = request.instance, [name]
    if name == "auto":
        # Only `ef1` keeps its theorem beside conflicts, and `best` adds nothing to it on a large instance.
        has_its_place = instance.conflicts is not None or instance.matrix.size > MOST_CELLS_TO_IMPROVE
        choices += ["ef1", "best"] if has_its_place else ["best"]
    *preferred, last = map(ALGORITHMS.__getitem__, choices)
    for algorithm in preferred:
        if algorithm.refusal(request, parse_domain) is None:
            return algorithm
    if refusal := last.refusal(request, parse_domain):
        raise refusal
    return last


def _conflicts_bind(instance: Instance) -> bool:
    """Conflicts give way only where they are the sole constraint, and no allocation avoids them all."""
    return instance.constrained or instance.conflicts is None or not instance.conflicts.all(axis=0).any()


def _checked(algorithm: Algorithm, solution: Solution, request: Request) -> Result:
    report, promise = _report(solution, request), algorithm.claim(request)
    if solution.fallback and not report.holds(promise):
        if request.observe:
            request.observe(BestChosen(tuple(map(tuple, solution.fallback.bundles))))
        return _checked(algorithm, solution.fallback, request)
    while solution.is_proposal and (trade := report.pareto.improvement):
        solution = _from_oracle(solution, traded(solution.bundles, trade), request)._replace(is_proposal=True)
        report = _report(solution, request)
    if not (kept := report.holds(promise)):
        reasons = " ".join(v.reason for v in report.verdicts(promise) if v.holds is kept)
        if kept is None:
            raise oracle.Undecided(f"the result of {algorithm.name} could not be checked. {reasons}")
        raise our_bug(request.instance, f"{algorithm.name} broke its promise of {promise}: {reasons}")
    return Result(
        algorithm.name, solution.guarantee, report, promise, solution.least_factor, solution.is_best
    )


def _report(solution: Solution, request: Request) -> Report:
    """Grade an algorithm's result, with code that the algorithms do not use."""
    instance, bundles, evidence = request.instance, list(map(sorted, solution.bundles)), solution.evidence
    if not is_complete(instance, bundles):
        raise our_bug(instance, f"the result is no allocation: {bundles}")
    report = Report(instance, bundles, request.weights, None if evidence else request.time_limit)
    if report.broken_constraints:
        raise our_bug(instance, f"the result breaks a constraint: {report.broken_constraints[0]}")
    prices = None
    if isinstance(evidence, ChorePrices):
        prices = Prices.from_amounts(instance, *evidence)
    elif evidence:
        prices = Prices.from_rates(report.assignment, *evidence)
    if prices and not report.grader.accepts(prices):
        raise our_bug(instance, "the prices that should prove Pareto optimality are no equilibrium")
    return report


def _best_then_oracle(request: Request) -> Solution:
    try:
        solution = BEST.run(request)
    except NoPlanFound:
        solution = Solution(any_plan(request.instance, request.time_limit), is_proposal=True)
    return solution if solution.is_best else _ef1_by_oracle(solution, request)


def _ef1_by_oracle(solution: Solution, request: Request) -> Solution:
    """Prices reach only fractionally PO allocations, so a small instance may be EF1 and PO without them."""
    instance = request.instance
    choices = (math.comb(instance.n, copies) for copies in instance.copies or [1] * instance.m)
    if sum(map(math.log, choices)) > math.log(_MOST_ALLOCATIONS_FOR_ORACLE):
        return solution
    if Report(instance, solution.bundles, request.weights).weighted_ef1:
        return solution
    with suppress(oracle.Undecided):
        if found := oracle.Oracle(instance, weights=request.weights).find("wef1 & po").value:
            return _from_oracle(solution, found, request)
    return solution


def _least_factor(request: Request) -> Solution:
    """Start from `auto`, and ask the oracle unless that is exactly EFX already."""
    instance, weights = request.instance, request.weights
    binding = (
        request if _conflicts_bind(instance) else replace(request, instance=instance.without_conflicts())
    )
    algorithm, start = _run("auto", binding if ALGORITHMS["ef1"].refusal(request, parse_domain) else request)
    if start.is_proposal:
        start = Solution(_checked(algorithm, start, binding).report.positions)
    least = reached = Report(instance, start.bundles, weights).factor("wefx")
    bundles, basis = start.bundles, str(PROOF)
    if reached != 1:
        judge = oracle.Oracle(binding.instance, time_limit=request.time_limit, weights=weights)
        answer = judge.least("wefx" if weights else "efx", "po")
        (least, found), basis = answer.value or (math.nan, bundles), answer.basis
        bundles = found if least < reached else bundles
    if binding is request and not (start.is_best and reached == 1):
        bundles = _ties_broken(bundles, least, request)
    if least != Report(instance, bundles, weights).factor("wefx"):
        raise our_bug(instance, f"the oracle's least factor is {least}, which the check contradicts")
    if bundles is not start.bundles:
        adopt = _priced_from_oracle if "fpo" in algorithm.claim(binding) else _from_oracle
        start = adopt(start, bundles, request)
    return start._replace(least_factor=basis, is_best=False)


def _ties_broken(bundles: Bundles, factor: Factor, request: Request) -> Bundles:
    """The best plan of this EFX factor, if there are few enough to list. A tie keeps these bundles."""
    if request.instance.matrix.size > MOST_CELLS_TO_IMPROVE:
        return bundles
    ranking = Ranking(Limits(request.instance), request.weights)
    best = ranking.best_of_all(factor) if ranking.can_list() else None
    return min(bundles, best or bundles, key=ranking.rank)


def _from_oracle(start: Solution, bundles: Bundles, request: Request) -> Solution:
    if request.observe:
        request.observe(OracleImproved(transfers_between(start.bundles, bundles)))
    return Solution(bundles, None, start.guarantee)


def _priced_from_oracle(start: Solution, bundles: Bundles, request: Request) -> Solution:
    """The same for bivalued costs, where the paper's prices can go on and conflicts may still be avoided."""
    market = supporting_market(request.bivalued, bundles, scales_of(request.weights, len(bundles)))
    if market is None:
        return _from_oracle(start, bundles, request)
    if request.observe:
        transfers = transfers_between(start.bundles, bundles)
        request.observe(OracleConsulted(transfers, tuple(members(market.raised))))
    reached = efx_within(Fraction(Report(request.instance, bundles, request.weights).factor("wefx")))
    return solution_of(avoid_conflicts(market, request, reached), start.guarantee)


_EXACT = "the least EFX factor, for small instances"
ALGORITHMS: dict[str, Algorithm] = {
    **discover(),
    "market": replace(MARKET, run=lambda request: _ef1_by_oracle(MARKET.run(request), request)),
    "best": replace(BEST, run=_best_then_oracle),
    "exact": replace(BEST, name="exact", summary=_EXACT, promise="po", run=_least_factor),
}
"""Every algorithm by name. Those that ask the oracle are completed here, since no algorithm imports it."""
