"""Hold an allocation to a claim. Users' algorithms and our own are judged by the same code."""

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import cast

from bichores import InputError, InternalError, Report
from bichores.checks.claims import FPO, PO
from bichores.checks.fairness import has_fast_path
from bichores.checks.verdicts import factor_text
from bichores.model.exact import Factor
from bichores.user_code import load
from fuzz.harness.findings import Case, Matrix
from fuzz.invariants.rulebook import Broken, Counts
from oracle import Oracle, Undecided
from oracle.errors import BadInput
from oracle.notions import NOTIONS, Claim, Demand, Fairness, Notion, parse_claim

EFX = cast(Fairness, NOTIONS["efx"])
CHECK_SECONDS = 2
"""The time that one question about one case may take, if it needs a search."""

_WORDED_FACTOR = re.compile(
    r"(?:(?:efx|factor)(?:<=|[=:]))?\(?([+.\d][-+./\dek]*?)\)?(?:-efx)?", re.IGNORECASE
)


def read_target_claim(text: str) -> Claim:
    """Parse a claim, in which an EFX factor may also be worded as in `factor=3/2` or `(2 - 1/k)-EFX`."""
    if not isinstance(text, str):
        raise InputError(f'The claims are text such as "ef1 & po", not {type(text).__name__}.')
    parts = [(part, _WORDED_FACTOR.fullmatch(part.replace(" ", ""))) for part in re.split("[&,]", text)]
    try:
        return parse_claim("&".join(match[1] if match else part for part, match in parts), load=load)
    except BadInput as error:
        raise InputError(f"In the claims, {error}.") from None


def name_of(demand: Demand) -> str:
    """What a finding and the table of counts call it."""
    return demand.notion.name + "_factor" * (demand.factor != 1 or demand.strict)


def common_ratio(costs: Matrix) -> Fraction | None:
    """The k such that each row has one cost, or two in the ratio k. It is None if there is none."""
    rows = {frozenset(row) for row in costs}
    if all(len(row) < 2 for row in rows) and len(rows) == 2:
        rows = {frozenset().union(*rows)}  # No row tells, so the two costs of the whole matrix do.
    if any(len(row) > 2 or 0 in row for row in rows):
        return None
    ratios = {Fraction(max(row), min(row)) for row in rows if len(row) == 2} or {Fraction(1)}
    return ratios.pop() if len(ratios) == 1 else None


def oracle_for(case: Case, engine: str = "auto") -> Oracle:
    return Oracle(
        case.costs, engine, CHECK_SECONDS, weights=case.weights or None, constraints=case.constraints
    )


def plain_factor(case: Case, bundles: Matrix, notion: Fairness) -> Factor:
    """The factor of a notion of envy, proportionality or equitability, straight from its inequality.

    On small instances it is far quicker than `bichores.check`, of which it is independent.
    """
    weights = (notion.weighted and case.weights) or [1] * case.n
    over, under = 1, 1
    for i, (row, bundle) in enumerate(zip(case.costs, bundles, strict=True)):
        own = [row[e] for e in bundle if row[e] or notion.drop != "x+"]
        dropped = (max if notion.drop == "1" else min)(own) if own and notion.drop else 0
        if not (load := sum(own) - dropped):
            continue
        if notion.family == "prop":
            copies = case.constraints.get("copies") or [1] * case.m
            bounds = [(sum(map(int.__mul__, row, copies)), sum(weights))]
        else:
            judges = case.costs if notion.family == "eq" else [row] * case.n
            bounds = [
                (sum(map(judges[j].__getitem__, other)), weights[j])
                for j, other in enumerate(bundles)
                if j != i
            ]
        for cost, weight in bounds:
            if load * weight * under > cost * weights[i] * over:
                over, under = load * weight, cost * weights[i]
    return Fraction(over, under) if under else math.inf


def is_plainly_fpo(case: Case, bundles: Matrix) -> bool:
    """Whether there are rates r > 0 under which each chore is with an agent i of least cost / r_i.

    Without constraints, that is fPO. The rates are lowered until they fit, as in the Bellman-Ford algorithm.
    """
    columns = list(zip(*case.costs, strict=True))
    held = [(i, column) for i, bundle in enumerate(bundles) for column in {columns[e] for e in bundle}]
    over, under = [1] * case.n, [1] * case.n
    for _ in range(case.n):
        settled = True
        for i, column in held:
            top, bottom = over[i], under[i] * column[i]
            for j, cost in enumerate(column):
                if top * cost * under[j] < over[j] * bottom:
                    over[j], under[j], settled = top * cost, bottom, False
        if settled or not all(over):
            return settled
    return False


@dataclass
class Graded:
    """An allocation of a case. What needs `bichores.check` is worked out only when it is asked for."""

    case: Case
    bundles: Matrix

    @cached_property
    def report(self) -> Report:
        weights = list(map(Fraction, self.case.weights)) or None
        return Report(self.case.instance(), self.bundles, weights, CHECK_SECONDS)

    def factor(self, notion: Notion) -> Factor:
        """A notion that takes no factor has 1 if it holds, and infinity if not."""
        if has_fast_path(notion):
            return plain_factor(self.case, self.bundles, cast(Fairness, notion))
        if notion.has_factor:
            return self.report.factor(notion.name)
        return Fraction(1) if self.meets(Demand(notion)) else math.inf

    def meets(self, demand: Demand) -> bool:
        """Raises `Undecided` if a search reaches its limit."""
        if has_fast_path(demand.notion):
            assert demand.factor is not None
            factor = self.factor(demand.notion)
            return factor < demand.factor if demand.strict else factor <= demand.factor
        by_rates = demand.notion in (PO, FPO) and not self.case.constraints
        if by_rates and is_plainly_fpo(self.case, self.bundles):
            return True
        if (holds := self.report.holds(Claim((demand,)))) is None:
            raise Undecided(f"{demand} could not be decided in {CHECK_SECONDS} seconds")
        return holds

    def enforce(self, claim: Claim, counts: Counts, rival: "Graded | None" = None) -> None:
        """Raise `Broken` at the first demand that is missed. It is excused if the rival misses it as far."""
        for demand in claim.demands:
            name, notion = name_of(demand), demand.notion
            if demand.factor is None:
                demand = Demand(notion, 2 - 1 / self._ratio, demand.strict)
            if not self.meets(demand) and not (rival and rival.factor(notion) >= self.factor(notion)):
                raise Broken(name, _statement(demand, rival is not None), self._evidence(demand, rival))
            counts[name] += 1

    @cached_property
    def _ratio(self) -> Fraction:
        if (k := common_ratio(self.case.costs)) is None:
            raise InputError("2-1/k needs two positive costs in each row, in a ratio k that all rows share.")
        return k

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


def _statement(demand: Demand, compared: bool) -> str:
    unless = ", unless the other algorithm's is no better" * compared
    notion = demand.notion.phrase
    if demand == Demand(demand.notion):
        return f"The target's allocation is {notion}{unless}."
    limit = "below" if demand.strict else "at most"
    return f"The {notion} factor of the target's allocation is {limit} {demand.factor}{unless}."
