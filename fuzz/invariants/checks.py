"""`check` on arbitrary allocations, against the definitions and the oracle."""

from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import oracle
from bichores import Report, check
from fuzz.case import Case
from fuzz.invariants.definitions import is_ef, is_ef1
from fuzz.invariants.engines import ORACLE_SECONDS
from fuzz.invariants.rulebook import Rulebook, agree, all_of
from oracle.definitions import cost, dominates, efx_factor


@dataclass(frozen=True)
class Graded:
    """A case's arbitrary allocation, and what `check` says of it."""

    case: Case

    @cached_property
    def report(self) -> Report:
        case = self.case
        report = check(case.instance, case.bundles, weights=case.weights or None, time_limit=ORACLE_SECONDS)
        if report.pareto_optimal is None:
            raise oracle.Undecided(report.pareto.method)
        return report

    @property
    def verdicts(self) -> dict[str, object]:
        names = "ef", "ef1", "weighted_ef1", "efx", "efx_factor", "pareto_optimal"
        return {name: getattr(self.report, name) for name in names}

    def __str__(self) -> str:
        return f"For the bundles {self.case.bundles}, check says:\n{self.report}"


RULES = Rulebook[Graded]()


@RULES.invariant("Definition 2.3")
def check_finds_the_efx_factor(graded: Graded) -> bool:
    """`check` and the oracle's definition agree on EFX and on the factor."""
    factor, report = efx_factor(graded.case.costs, graded.case.bundles), graded.report
    agree(factor_by_check=report.efx_factor, by_the_oracle=factor)
    return agree(efx_by_check=report.efx, by_the_oracle=factor == 1)


@RULES.invariant("Definition 2.1, Definition 2.2")
def check_decides_ef_and_ef1(graded: Graded) -> bool:
    """`check` agrees with the definitions of EF and EF1."""
    costs, bundles, report = graded.case.costs, graded.case.bundles, graded.report
    agree(ef_by_check=report.ef, by_definition=is_ef(costs, bundles))
    return agree(ef1_by_check=report.ef1, by_definition=is_ef1(costs, bundles))


@RULES.invariant()
def check_decides_weighted_ef1(graded: Graded) -> bool | None:
    """`check` agrees with the definition of weighted EF1."""
    case = graded.case
    if not case.weights:
        return None
    return agree(check=graded.report.weighted_ef1, definition=is_ef1(case.costs, case.bundles, case.weights))


@RULES.invariant("Definition 2.4")
def check_decides_pareto_optimality(graded: Graded) -> bool:
    """`check` calls an allocation Pareto optimal just when the oracle's enumeration finds nothing better."""
    case = graded.case
    better = oracle.pareto_improvement(
        case.costs, case.bundles, engine="enumerate", time_limit=ORACLE_SECONDS
    )
    return agree(check=graded.report.pareto_optimal, oracle=better is None)


@RULES.invariant()
def named_envy_is_real(graded: Graded) -> bool | None:
    """The envy that `check` names exists, with the costs that it states."""
    costs, bundles, report = graded.case.costs, graded.case.bundles, graded.report
    verdicts = []
    for envy in filter(None, (report.ef_violation, report.ef1_violation, report.efx_violation)):
        agent, rival = report.instance.agents.index(envy.agent), report.instance.agents.index(envy.rival)
        own = cost(costs[agent], [chore for chore in bundles[agent] if chore != envy.without])
        verdicts.append(envy.own == own > envy.theirs == cost(costs[agent], bundles[rival]))
    return all_of(verdicts)


@RULES.invariant()
def named_trade_improves(graded: Graded) -> bool | None:
    """The trade that `check` names helps somebody and hurts nobody."""
    case, trade = graded.case, graded.report.pareto.improvement
    if trade is None:
        return None
    owners = list(case.owners)
    for chore, giver, taker in trade:
        agree(giver=giver, holder=owners[chore])
        owners[chore] = taker
    return dominates(case.costs, replace(case, owners=owners).bundles, case.bundles)


@RULES.invariant()
def renaming_changes_no_verdict(graded: Graded) -> bool:
    """Reordering agents and chores changes no verdict."""
    case, random = graded.case, Random(graded.case.seed)
    renamed = case.restricted_to(random.sample(range(case.n), case.n), random.sample(range(case.m), case.m))
    return agree(as_given=graded.verdicts, renamed=Graded(renamed).verdicts)


@RULES.invariant("Section 2")
def rescaling_changes_no_verdict(graded: Graded) -> bool:
    """Multiplying each agent's costs by a number of its own changes no verdict."""
    case, random = graded.case, Random(graded.case.seed)
    factors = [random.choice((1, 2, 7, 10**19)) for _ in case.costs]
    costs = [[cost * factor for cost in row] for row, factor in zip(case.costs, factors, strict=True)]
    return agree(as_given=graded.verdicts, rescaled=Graded(replace(case, costs=costs)).verdicts)
