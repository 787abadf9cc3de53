"""`check` and the oracle's engines on arbitrary allocations, against the definitions and each other."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from random import Random

import oracle
from bichores import Report, check, solve
from bichores.checks.fairness import has_fast_path
from bichores.model.allocation import broken_constraints
from bichores.model.bivalued import bivalued_or_none
from fuzz.harness.findings import Case
from fuzz.invariants.definitions import is_plainly_fpo
from fuzz.invariants.grading import CHECK_SECONDS, Graded, oracle_for
from fuzz.invariants.rulebook import Rulebook, Unmet, agree, all_of
from oracle.notions import NOTIONS, Notion

_ENGINES = ("enumerate", "highs", "cbc")


@dataclass(frozen=True)
class Checked:
    """A case's arbitrary allocation, and what `check` says of it."""

    case: Case
    seed: int

    @cached_property
    def report(self) -> Report:
        case = self.case
        report = check(case.instance(), case.bundles, weights=case.weights or None, time_limit=CHECK_SECONDS)
        if report.pareto_optimal is None:
            raise oracle.Undecided(report.pareto.method)
        return report

    @cached_property
    def notion(self) -> Notion:
        """Any notion that has a meaning for the case, picked by the seed."""
        copies = "copies" in self.case.constraints
        by_partitions = [one for one in NOTIONS.values() if one.quantifier and one.quantifier.partitions]
        notions = [notion for notion in NOTIONS.values() if not (copies and notion in by_partitions)]
        return Random(f"{self.seed}{self.case.costs}").choice(notions)

    @property
    def verdicts(self) -> dict[str, object]:
        names = "ef", "ef1", "weighted_ef1", "efx", "efx_factor", "pareto_optimal"
        return {name: getattr(self.report, name) for name in names}

    def agrees_on(self, *names: str) -> bool:
        """Insist that `check` finds the factors that the plain definitions give."""
        plain = Graded(self.case, self.case.bundles)
        return agree(
            check={name: (self.report.holds(name), self.report.factor(name)) for name in names},
            definition={name: ((factor := plain.factor(name)) == 1, factor) for name in names},
        )

    def __str__(self) -> str:
        return f"For the bundles {self.case.bundles}, check says:\n{self.report}"


CHECKS = Rulebook[Checked]("Checks", "bichores.check")
ENGINES = Rulebook[Checked]("The oracle", "oracle.Oracle")


@CHECKS.invariant("Definition 2.3")
def check_finds_the_efx_factor(checked: Checked) -> bool:
    """`check` agrees with the definition of EFX and of its factor."""
    return checked.agrees_on("efx")


@CHECKS.invariant("Definition 2.1, Definition 2.2")
def check_decides_ef_and_ef1(checked: Checked) -> bool:
    """`check` agrees with the definitions of EF and EF1."""
    return checked.agrees_on("ef", "ef1")


@CHECKS.invariant()
def check_decides_weighted_ef1(checked: Checked) -> bool | None:
    """`check` agrees with the definition of weighted EF1."""
    return checked.agrees_on("wef1") if checked.case.weights else None


@CHECKS.invariant("Definition 2.4")
def check_decides_pareto_optimality(checked: Checked) -> bool:
    """`check` calls an allocation Pareto optimal just when the oracle's enumeration finds nothing better."""
    violation = oracle_for(checked.case, "enumerate").check(checked.case.bundles, "po").value
    return agree(check=checked.report.pareto_optimal, oracle=violation is None)


@CHECKS.invariant(given=lambda checked: not checked.case.constraints)
def check_decides_fpo(checked: Checked) -> bool:
    """Without constraints, `check` calls an allocation fPO just when rates support it."""
    return agree(check=checked.report.holds("fpo"), rates=is_plainly_fpo(checked.case, checked.case.bundles))


@CHECKS.invariant()
def check_decides_any_notion(checked: Checked) -> bool:
    """`check`, the oracle and any plain definition agree on a notion that is picked at random."""
    name = checked.notion.name
    if (holds := checked.report.holds(name)) is None:
        raise oracle.Undecided(f"check could not decide {name}")
    violation = oracle_for(checked.case).check(checked.case.bundles, name).value
    if holds != (violation is None):
        raise Unmet(f"check says: {checked.report.verdict(name)}\nThe oracle's violation is {violation}.")
    return not has_fast_path(checked.notion) or checked.agrees_on(name)


@CHECKS.invariant()
def named_envy_is_real(checked: Checked) -> bool | None:
    """The envy that `check` names exists, with the costs that it states."""
    costs, bundles, report = checked.case.costs, checked.case.bundles, checked.report
    verdicts = []
    for envy in filter(None, (report.ef_violation, report.ef1_violation, report.efx_violation)):
        agent, rival = report.instance.agents.index(envy.agent), report.instance.agents.index(envy.rival)
        own = sum(costs[agent][chore] for chore in bundles[agent] if chore != envy.without)
        verdicts.append(envy.own == own > envy.theirs == sum(costs[agent][chore] for chore in bundles[rival]))
    return all_of(verdicts)


@CHECKS.invariant()
def named_trade_improves(checked: Checked) -> bool | None:
    """The trade that `check` names is feasible, helps somebody and hurts nobody."""
    case, trade = checked.case, checked.report.pareto.improvement
    if trade is None:
        return None
    bundles, savings = list(map(list, case.bundles)), [0] * case.n
    for chore, giver, taker in trade:
        bundles[giver].remove(chore)
        bundles[taker].append(chore)
        savings[giver] += case.costs[giver][chore]
        savings[taker] -= case.costs[taker][chore]
    return min(savings) >= 0 and any(savings) and not broken_constraints(case.instance(), bundles)


@CHECKS.invariant()
def renaming_changes_no_verdict(checked: Checked) -> bool:
    """Reordering agents and chores changes no verdict."""
    case, random = checked.case, Random(checked.seed)
    renamed = case.restricted_to(random.sample(range(case.n), case.n), random.sample(range(case.m), case.m))
    return agree(as_given=checked.verdicts, renamed=replace(checked, case=renamed).verdicts)


@CHECKS.invariant("Section 2")
def rescaling_changes_no_verdict(checked: Checked) -> bool:
    """Multiplying each agent's costs by a number of its own changes no verdict."""
    case, random = checked.case, Random(checked.seed)
    factors = [random.choice((1, 2, 7, 10**19)) for _ in case.costs]
    costs = [[cost * factor for cost in row] for row, factor in zip(case.costs, factors, strict=True)]
    rescaled = replace(case, costs=costs)
    return agree(as_given=checked.verdicts, rescaled=replace(checked, case=rescaled).verdicts)


@ENGINES.invariant("Lemma 2.6")
def cbc_cannot_improve_the_result(checked: Checked) -> bool | None:
    """CBC finds no Pareto improvement on what `solve` returns."""
    case = checked.case
    bundles = solve(case.instance(), weights=case.weights or None).report.positions
    answer = oracle_for(case, "cbc").check(bundles, "po")
    if answer.value is not None:
        raise Unmet(f"{answer.value.rival} dominates {bundles}.")
    return True if answer.engine == "cbc" else None


@ENGINES.invariant()
def engines_agree_on_pareto_optimality(checked: Checked) -> bool:
    """CBC, HiGHS and the enumerator agree on whether an arbitrary allocation is dominated."""
    return _engines_agree(checked, lambda judge: judge.check(checked.case.bundles, "po").value is None)


@ENGINES.invariant()
def engines_agree_on_any_notion(checked: Checked) -> bool:
    """The engines agree on whether some allocation meets a notion that is picked at random."""
    name = checked.notion.name
    return _engines_agree(checked, lambda judge: (name, judge.find(name).value is not None))


@ENGINES.invariant()
def factors_are_in_order(checked: Checked) -> bool | None:
    """The best factor under Pareto optimality is that of `exact`, and best <= auto <= lwz <= guarantee."""
    instance = Case(checked.case.costs).instance()
    if bivalued_or_none(instance) is None:
        return None
    best, _ = oracle.best_factor(checked.case.costs, pareto_optimal=True, time_limit=CHECK_SECONDS)
    exact, auto, lwz = (solve(instance, name, time_limit=CHECK_SECONDS) for name in ("exact", "auto", "lwz"))
    factors = [best, auto.efx_factor, lwz.efx_factor, lwz.guarantee or 0]
    if factors != sorted(factors):
        raise Unmet(f"Best, auto, lwz and the guarantee are {', '.join(map(str, factors))}.")
    return agree(best=best, exact=exact.efx_factor)


@ENGINES.invariant()
def engines_agree_on_the_best_factor(checked: Checked) -> bool:
    """The engines find the same least EFX factor, with or without Pareto optimality."""
    claim = "po" if checked.seed % 2 else None
    return _engines_agree(checked, lambda judge: (judge.least("efx", claim).value or [None])[0])


@ENGINES.invariant(given=lambda checked: checked.case.n**checked.case.m <= 8)
def engines_agree_on_the_count(checked: Checked) -> bool:
    """On a tiny instance, the engines count the same number of EFX allocations."""
    return _engines_agree(checked, lambda judge: judge.count("efx & po" if checked.seed % 2 else "efx").value)


def _engines_agree(checked: Checked, ask: Callable[[oracle.Oracle], object]) -> bool:
    return agree(**{engine: ask(oracle_for(checked.case, engine)) for engine in _ENGINES})
