"""`solve`: run an algorithm, and check what it returns."""

import warnings
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import oracle
from bichores.algorithms.avoid_conflicts import avoid_conflicts
from bichores.algorithms.envy_table import EF1, Standard
from bichores.algorithms.lower_factor import lower_factor
from bichores.algorithms.lwz import guarantee, lwz
from bichores.algorithms.market import Market
from bichores.algorithms.pef1 import pef1_equilibrium
from bichores.algorithms.supporting_prices import raised_agents_or_improvement
from bichores.api.result import Result
from bichores.checks.prices import Prices
from bichores.checks.report import Report, priced_report
from bichores.checks.second_opinion import oracle_costs
from bichores.errors import ConflictWarning, InputError, require_seconds
from bichores.model.allocation import Bundles, transfers_between
from bichores.model.bits import members
from bichores.model.bivalued import Bivalued, as_bivalued, bivalued_or_none
from bichores.model.exact import Factor, quoted
from bichores.model.instance import Instance, as_instance, our_bug
from bichores.model.names import counted, listing, person, task
from bichores.model.shares import read_weights, scales_of
from bichores.steps import Observer, OracleConsulted

ALGORITHMS = ("auto", "lwz", "ef1", "exact")


def solve(
    costs: Any,
    algorithm: str = "auto",
    weights: Any = None,
    *,
    observe: Observer = None,
    time_limit: float | None = None,
) -> Result:
    """Divide the chores so that the allocation is Pareto optimal and EFX, or close to it.

    `costs` is a nested list, an array, a DataFrame, `{agent: {chore: cost}}` or an `Instance`.

    - `lwz`: the algorithms of Lin, Wu and Zhou. (2 - 1/k)-EFX, and EFX for k = 2 or costs {0, b}.
    - `auto`: `lwz`, then a bounded search for exact EFX. With `weights`, `ef1`.
    - `ef1`: the pEF1 equilibrium alone. EF1, or weighted EF1 with `weights`.
    - `exact`: the least factor of any Pareto optimal allocation, for any non-negative costs.
      It raises `oracle.Undecided` after `time_limit` seconds. No other algorithm reads the clock.

    `observe` is called with each step (see `bichores.steps`).

    >>> solve({"Ana": {"Bins": 1, "Dishes": 3}, "Bo": {"Bins": 3, "Dishes": 1}}).bundles
    {'Ana': ('Bins',), 'Bo': ('Dishes',)}
    """
    if algorithm not in ALGORITHMS:
        raise InputError(f"There is no algorithm {quoted(algorithm)}. Choose from {', '.join(ALGORITHMS)}.")
    if weights is not None and algorithm in ("lwz", "exact"):
        raise InputError(
            f"The {algorithm} algorithm takes no weights. Use auto or ef1, which give weighted EF1."
        )
    require_seconds(time_limit)
    instance = as_instance(costs)
    if algorithm == "exact":
        result = _exact(instance, observe, time_limit)
    elif algorithm == "ef1" or weights is not None:
        result = _ef1(instance, None if weights is None else read_weights(instance, weights), observe)
    else:
        result = _efx(instance, algorithm, observe)
    if result.conflicts:
        warnings.warn(conflict_warning(result.report), stacklevel=2)
    return result


def conflict_warning(report: Report) -> ConflictWarning:
    pairs = [f"{person(agent)} has {task(chore)}" for agent, chore in report.conflicts]
    return ConflictWarning(
        f"The allocation has {counted(len(pairs), 'conflict')} of interest: {listing(pairs, 50)}."
    )


def _ef1(instance: Instance, weights: Sequence[Fraction] | None, observe: Observer) -> Result:
    market = pef1_equilibrium(as_bivalued(instance), scales_of(weights, instance.n), observe)
    report = _checked(instance, _without_conflicts(instance, market, EF1, observe), weights)
    if not report.weighted_ef1:
        raise our_bug(instance, f"the result is not EF1: {report.weighted_ef1_violation}")
    return Result("ef1", None, report)


def _efx(instance: Instance, algorithm: str, observe: Observer) -> Result:
    costs = as_bivalued(instance)
    promised = guarantee(costs)
    market = _without_conflicts(instance, lwz(costs, observe), Standard(promised), observe)
    if algorithm == "auto":
        lower_factor(market, instance.conflicts, observe)
    report = _checked(instance, market)
    if report.efx_factor > promised:
        raise our_bug(instance, f"the result is not {promised}-EFX: {report.efx_violation}")
    return Result(algorithm, promised, report)


def _exact(instance: Instance, observe: Observer, time_limit: float | None) -> Result:
    costs = bivalued_or_none(instance)
    start = costs and _efx(instance, "auto", observe)
    if start and start.efx_factor == 1:
        return Result("exact", start.guarantee, start.report)
    answer = oracle.Oracle(oracle_costs(instance), time_limit=time_limit).best_factor(pareto_optimal=True)
    least, bundles = answer.value[0], [sorted(bundle) for bundle in answer.value[1]]
    if costs and start:
        report = _improved(start.report, costs, least, bundles, observe)
    else:
        report = Report(instance, bundles)
    if report.efx_factor != least:
        raise our_bug(
            instance, f"the oracle's least factor is {least}, but the result has {report.efx_factor}"
        )
    return Result("exact", start.guarantee if start else None, report)


def _improved(start: Report, costs: Bivalued, least: Factor, bundles: Bundles, observe: Observer) -> Report:
    """Price the oracle's allocation and go on from it, unless the search had done as well."""
    instance = start.instance
    if least >= start.efx_factor:
        return start
    raised = raised_agents_or_improvement(costs.easy, bundles)
    if isinstance(raised, tuple):
        raise our_bug(instance, f"the oracle calls {bundles} Pareto optimal, but {raised} improves on it")
    if observe:
        observe(OracleConsulted(transfers_between(start.positions, bundles), tuple(members(raised))))
    market = Market(costs, bundles, raised)
    return _checked(instance, _without_conflicts(instance, market, Standard(Fraction(least)), observe))


def _without_conflicts(instance: Instance, market: Market, standard: Standard, observe: Observer) -> Market:
    if instance.conflicts is None:
        return market
    return avoid_conflicts(market, instance.conflicts, standard, observe)


def _checked(instance: Instance, market: Market, weights: Sequence[Fraction] | None = None) -> Report:
    """Grade the market's allocation afresh, with code that the algorithms do not use."""
    costs = market.costs
    amounts = [costs.low] * instance.m
    for chores in market.high:
        for chore in chores:
            amounts[chore] = costs.high
    prices = Prices.from_amounts(instance, amounts, Fraction(1, costs.low or 1))
    return priced_report(instance, market.bundles(), prices, weights)
