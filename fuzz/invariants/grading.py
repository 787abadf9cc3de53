"""Hold an allocation to a claim. Users' algorithms and our own are judged by the same code."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from bichores import InternalError, Report
from bichores.checks.claims import read_claim
from bichores.checks.fairness import has_fast_path
from bichores.checks.verdicts import factor_text
from bichores.model.exact import Factor
from fuzz.harness.findings import Case, Matrix
from fuzz.invariants.definitions import is_plainly_fpo, plain_factor, plain_mms_factor
from fuzz.invariants.rulebook import Broken, Counts
from oracle import Oracle, Undecided
from oracle.notions import NOTIONS, Claim, Demand, Fairness, Notion
from oracle.notions.efficiency import FPO, PO

CHECK_SECONDS = 2
"""The time that one question about one case may take, if it needs a search."""
_MOST_CHORES_TO_MEASURE = 12


def name_of(demand: Demand) -> str:
    """What a finding and the table of counts call it."""
    return demand.notion.name + "_factor" * (demand.factor != 1 or demand.strict)


def oracle_for(case: Case, engine: str = "auto") -> Oracle:
    weights = case.weights or None
    return Oracle(case.costs, engine, CHECK_SECONDS, weights=weights, constraints=case.constraints)


@dataclass
class Graded:
    """An allocation of a case. What needs `bichores.check` is worked out only when it is asked for."""

    case: Case
    bundles: Matrix

    @cached_property
    def report(self) -> Report:
        weights = list(map(Fraction, self.case.weights)) or None
        return Report(self.case.instance(), self.bundles, weights, CHECK_SECONDS)

    def factor(self, notion: Notion | str) -> Factor:
        """A notion that takes no factor has 1 if it holds, and infinity if not."""
        notion = NOTIONS[notion] if isinstance(notion, str) else notion
        if has_fast_path(notion):
            assert isinstance(notion, Fairness)
            case = self.case if notion.weighted or not self.case.weights else replace(self.case, weights=[])
            return plain_factor(case, self.bundles, notion.family, notion.drop)
        if self._is_small_mms(notion):
            return plain_mms_factor(self.case, self.bundles)
        if notion.has_factor:
            return self.report.factor(notion.name)
        return Fraction(1) if self.meets(Demand(notion)) else math.inf

    def meets(self, demand: Demand) -> bool:
        """Raises `Undecided` if a search reaches its limit."""
        if has_fast_path(demand.notion) or self._is_small_mms(demand.notion):
            assert demand.factor is not None
            factor = self.factor(demand.notion)
            return factor < demand.factor if demand.strict else factor <= demand.factor
        by_rates = demand.notion in (PO, FPO) and not self.case.constraints
        if by_rates and is_plainly_fpo(self.case, self.bundles):
            return True
        if (holds := self.report.holds(Claim((demand,)))) is None:
            raise Undecided(f"{demand} could not be decided in {CHECK_SECONDS} seconds")
        return holds

    def nearness(self, claim: Claim) -> float:
        """The highest share of a claimed factor above 1 that the allocation uses. It only steers a search."""
        shares = [0.0]
        for demand in claim.for_agents(self.case.n).demands:
            is_quick = has_fast_path(demand.notion) or self.case.m <= _MOST_CHORES_TO_MEASURE
            if demand.factor != 1 and is_quick:
                with suppress(Undecided, OverflowError):
                    shares.append(float(self.factor(demand.notion)) / float(demand.factor or 2))
        return max(shares)

    def enforce(self, claim: Claim, counts: Counts, rival: "Graded | None" = None) -> None:
        """Raise `Broken` at the first demand that is missed. It is excused if the rival misses it as far."""
        for claimed in claim.demands:
            demand, notion = claimed, claimed.notion
            if claimed.factor is None:  # It has n, or is 2 - 1/k with the k that `check` takes.
                (demand,) = read_claim(Claim((claimed,)), self.case.instance()).demands
            if not self.meets(demand) and not (rival and rival.factor(notion) >= self.factor(notion)):
                statement = _statement(claimed, demand, compared=rival is not None)
                raise Broken(name_of(claimed), statement, self._evidence(demand, rival))
            counts[name_of(claimed)] += 1

    def _is_small_mms(self, notion: Notion) -> bool:
        is_small = self.case.m <= _MOST_CHORES_TO_MEASURE and not self.case.constraints
        return is_small and notion is NOTIONS["mms"]

    def _evidence(self, demand: Demand, rival: "Graded | None") -> str:
        (verdict,) = self.report.verdicts(Claim((demand,)))
        if verdict.holds:
            raise InternalError(
                f"The fuzzer and check disagree on {demand} for {self.bundles} in {self.case!r}."
            )
        evidence = f"It returned {self.bundles}.\n{verdict.reason}"
        if rival:
            outcome = "meets it" if rival.meets(demand) else f"has {factor_text(rival.factor(demand.notion))}"
            evidence += f"\nThe other algorithm returned {rival.bundles}, which {outcome}."
        return evidence


def _statement(claimed: Demand, demand: Demand, *, compared: bool) -> str:
    unless = ", unless the other algorithm's is no better" if compared else ""
    notion = demand.notion.phrase
    if claimed == Demand(claimed.notion):
        return f"The target's allocation is {notion}{unless}."
    limit = f"below {demand.factor}" if demand.strict else f"at most {demand.factor}"
    if claimed.needs_k:
        limit += ", which is 2 - 1/k for the ratio k within the rows"
    elif claimed.expression:
        limit += f", which is {claimed.expression} for this number of agents"
    return f"The {notion} factor of the target's allocation is {limit}{unless}."
