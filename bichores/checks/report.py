"""Everything that is known about one allocation. Each answer is worked out when it is first asked for."""

import math
import re
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

import oracle
from bichores.checks.assignment import Assignment
from bichores.checks.fairness import DROPS, FAMILIES, AgentView, Loads, Violation
from bichores.checks.pareto import Pareto, fractional_pareto
from bichores.checks.prices import PriceReport, Prices
from bichores.checks.second_opinion import oracle_costs
from bichores.checks.trades import Trade
from bichores.checks.verdicts import (
    PROOF,
    Verdict,
    all_hold,
    constraints_verdict,
    factor_text,
    pareto_verdict,
    price_verdicts,
    title,
    verdicts_html,
)
from bichores.errors import InputError
from bichores.model.allocation import Bundles, named_bundles, transfers_between
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import Instance, our_bug
from bichores.model.names import Name
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput
from oracle.notions import NOTIONS, Claim, Demand, Fairness, Notion, parse_claim


class Handover(NamedTuple):
    """One chore of an improving trade, by name."""

    chore: Name
    giver: Name
    taker: Name


class Report:
    """The grades of one allocation, as `check` returns them.

    Each violation is the one of largest factor, and None where the property holds.
    """

    def __init__(
        self,
        instance: Instance,
        positions: Bundles,
        weights: Sequence[Fraction] | None = None,
        time_limit: float | None = None,
        *,
        pareto: Pareto | None = None,
        price_report: PriceReport | None = None,
    ) -> None:
        self.instance, self.weights = instance, weights
        self.positions = positions
        """The bundles by position, in the order of the rows."""
        self.price_report = price_report
        """The paper's notions for the prices that were given to `check`, or None if none were."""
        self.assignment = Assignment(instance, positions)
        self._seconds = math.inf if time_limit is None else time_limit
        self._loads = Loads(self.assignment)
        self._weighted_loads = Loads(self.assignment, weights) if weights else self._loads
        self._po, self._fpo = pareto, pareto if pareto and pareto.prices else None
        self._violations: dict[Notion, Violation | None] = {}
        self._from_oracle: dict[Demand, Verdict] = {}

    def holds(self, claim: str | Claim) -> bool | None:
        """Decide a claim such as `"propx & fpo"` or `"efx(5/4)"`.

        Only the notions whose names begin with `w` look at the weights.

        Returns:
            True or False, or None if the time limit that was given to `check` ran out first.

        Raises:
            InputError: The claim cannot be read, or has no meaning for this instance.
        """
        deadline, answer = Deadline(self._seconds), True
        for part in sorted(self._parts(claim), key=lambda part: not _has_fast_path(part)):
            answer = all_hold([answer, self._holds(part, deadline)])  # type: ignore[assignment]
            if answer is False:
                break
        return answer

    def factor(self, notion: str) -> Factor:
        """Find the least factor of 1 or more within which the allocation meets a notion such as `"mms"`.

        Returns:
            A `Fraction`, or `math.inf` if no factor is enough.

        Raises:
            InputError: There is no such notion, or it has no factor.
            oracle.Undecided: The time limit that was given to `check` ran out first.
        """
        demand, *others = self._parts(notion)
        if others or isinstance(demand, Verdict) or not demand.notion.has_factor:
            raise InputError(f"{notion!r} has no factor. Name one notion of fairness, such as efx or mms.")
        return self._fast_factor(demand.notion)

    def verdicts(self, claim: str | Claim | None = None) -> list[Verdict]:
        """Give one verdict, with its reason in words, for each notion of a claim.

        Args:
            claim: The default is the `usual_claim`, with a verdict on any constraints before it.
        """
        deadline = Deadline(self._seconds)
        parts = self._parts(self.usual_claim if claim is None else claim)
        return [self._verdict(part, deadline) for part in parts]

    def verdict(self, notion: str) -> Verdict:
        """The verdict on one notion."""
        return self.verdicts(notion)[0]

    def violation(self, notion: Notion) -> Violation | None:
        """The worst violation of a notion of the envy, proportionality or equitability families."""
        if notion not in self._violations and isinstance(notion, Fairness):
            loads = self._weighted_loads if notion.weighted else self._loads
            self._violations[notion] = loads.worst(notion.family, notion.drop)
        return self._violations[notion]

    @property
    def usual_claim(self) -> str:
        """What a report shows unasked. With weights, fairness means weighted EF1 alone."""
        constraints = "constraints, " * self.instance.constrained
        prices = ", equilibrium, pef1, pefx" * bool(self.price_report)
        return f"{constraints}{'wef1' if self.weights else 'ef, ef1, efx'}, po{prices}"

    @cached_property
    def bundles(self) -> dict[Name, tuple[Name, ...]]:
        """Each agent's chores, by name."""
        return named_bundles(self.instance, self.positions)

    @cached_property
    def costs(self) -> dict[Name, Fraction]:
        """What each agent's own bundle costs that agent."""
        instance = self.instance
        return {name: own * instance.unit for name, own in zip(instance.agents, self._loads.own, strict=True)}

    @cached_property
    def views(self) -> list[AgentView]:
        """Each agent's bundle beside the one that they would like most, in proportion to any weights."""
        return self._weighted_loads.views()

    @property
    def ef_violation(self) -> Violation | None:
        return self.violation(NOTIONS["ef"])

    @property
    def ef1_violation(self) -> Violation | None:
        return self.violation(NOTIONS["ef1"])

    @property
    def efx_violation(self) -> Violation | None:
        return self.violation(NOTIONS["efx"])

    @property
    def weighted_ef1_violation(self) -> Violation | None:
        return self.violation(NOTIONS["wef1"])

    @property
    def ef(self) -> bool:
        """Whether nobody would rather have another's chores."""
        return self.ef_violation is None

    @property
    def ef1(self) -> bool:
        """Whether any envy ends once the envious agent drops their hardest chore."""
        return self.ef1_violation is None

    @property
    def efx(self) -> bool:
        """Whether any envy ends once the envious agent drops any one chore."""
        return self.efx_violation is None

    @property
    def weighted_ef1(self) -> bool:
        """EF1 with each bundle's cost divided by its holder's weight. Without weights, it is EF1."""
        return self.weighted_ef1_violation is None

    @property
    def efx_factor(self) -> Factor:
        """The least beta >= 1 for which the allocation is beta-EFX, or `math.inf`."""
        return self._fast_factor(NOTIONS["efx"])

    @property
    def pareto(self) -> Pareto:
        return self._po or self._pareto(Deadline(self._seconds))

    @property
    def pareto_optimal(self) -> bool | None:
        """Whether no feasible allocation costs somebody less and nobody more. None is undecided."""
        return self.pareto.optimal

    @cached_property
    def prices(self) -> dict[Name, Fraction] | None:
        """Equilibrium prices, where they are the proof of Pareto optimality."""
        if (prices := self.pareto.prices) is None:
            return None
        price_of = {amount: amount * prices.unit for amount in set(prices.amounts)}
        return dict(zip(self.instance.chores, map(price_of.__getitem__, prices.amounts), strict=True))

    @property
    def improvement(self) -> tuple[Handover, ...] | None:
        """A trade that helps somebody and hurts nobody, where there is one."""
        agents, chores, trade = self.instance.agents, self.instance.chores, self.pareto.improvement
        if trade is None:
            return None
        return tuple(Handover(chores[chore], agents[giver], agents[taker]) for chore, giver, taker in trade)

    @property
    def conflicts(self) -> tuple[tuple[Name, Name], ...]:
        """Each (agent, chore) of the allocation that is a conflict of interest."""
        agents, chores = self.instance.agents, self.instance.chores
        return tuple((agents[agent], chores[chore]) for agent, chore in self.assignment.in_conflict)

    @property
    def broken_constraints(self) -> list[str]:
        """One sentence for each constraint that the allocation breaks."""
        return self.assignment.broken

    def __repr__(self) -> str:
        return (
            f"<Report: ef={self.ef}, ef1={self.ef1}, efx={self.efx}, efx_factor={self.efx_factor}, "
            f"pareto_optimal={self.pareto_optimal}>"
        )

    def __str__(self) -> str:
        return "\n".join(map(str, self.verdicts()))

    def _repr_html_(self) -> str:
        return verdicts_html(self.verdicts())

    def _parts(self, claim: str | Claim) -> list[Demand | Verdict]:
        """The claim's demands. Words about the constraints or the given prices become verdicts at once."""
        if isinstance(claim, Claim):
            return list(fitted(claim, self.instance).demands)
        parts: dict[str, Demand | Verdict] = {}
        for word in re.split("[&,]", claim) if isinstance(claim, str) else [claim]:
            name = str(word).strip().lower()
            if name == "constraints":
                parts[name] = constraints_verdict(self.broken_constraints)
            elif name in ("equilibrium", "pef1", "pefx"):
                if not self.price_report:
                    raise InputError(f"{name} is a property of prices, and none were given.")
                parts[name] = next(v for v in price_verdicts(self.price_report) if v.id == name)
            else:
                parts |= {str(demand): demand for demand in read_claim(word, self.instance).demands}
        return list(parts.values())

    def _holds(self, part: Demand | Verdict, deadline: Deadline) -> bool | None:
        if isinstance(part, Demand) and _has_fast_path(part):
            factor, bound = self._fast_factor(part.notion), part.factor or 1
            return factor < bound if part.strict else factor <= bound
        return self._verdict(part, deadline).holds

    def _fast_factor(self, notion: Notion) -> Factor:
        violation = self.violation(notion)
        return violation.factor if violation else Fraction(1)

    def _verdict(self, part: Demand | Verdict, deadline: Deadline) -> Verdict:
        if isinstance(part, Verdict):
            return part
        if _has_fast_path(part):
            reason = self._fairness_reason(part)
            return Verdict(title(part), self._holds(part, deadline), reason, str(part), PROOF)
        if part.notion in (NOTIONS["po"], NOTIONS["fpo"]):
            pareto = self._pareto(deadline) if part.notion is NOTIONS["po"] else self._fractional(deadline)
            return pareto_verdict(self.instance, part.notion, pareto, constrained=self.assignment.constrained)
        raise NotImplementedError(part)

    def _fairness_reason(self, demand: Demand) -> str:
        notion, violation = demand.notion, self.violation(demand.notion)
        if violation is None:
            return notion.words
        reason = f"{violation}."
        if notion.weighted and self.weights and violation.rival is not None:
            reason += " Each cost is divided by its holder's weight."
        if notion is NOTIONS["efx"] or demand.factor != 1:
            reason += f" The {notion.title} factor is {factor_text(violation.factor)}."
        return reason

    def _fractional(self, deadline: Deadline) -> Pareto:
        if self._fpo is None and self.broken_constraints:
            self._fpo = Pareto(
                False, "it breaks a constraint, so it is not among the feasible allocations", PROOF
            )
        self._fpo = self._fpo or fractional_pareto(self.assignment, deadline.remaining())
        return self._fpo

    def _pareto(self, deadline: Deadline) -> Pareto:
        """Prices prove PO, and a trade of whole chores refutes it. The oracle decides what lies between."""
        if self._po is None:
            found = self._fractional(deadline)
            if not (found.optimal or found.improvement or self.broken_constraints):
                found = self._ask_oracle(deadline)
            self._po = found
        return self._po

    def _ask_oracle(self, deadline: Deadline) -> Pareto:
        try:
            if self.assignment.constrained:
                raise oracle.Undecided("no prices support it")
            judge = oracle.Oracle(oracle_costs(self.instance), time_limit=deadline.remaining())
            answer = judge.pareto_improvement(self.positions)
        except oracle.Undecided as reason:
            return Pareto(None, str(reason))
        if answer.value is None:
            return Pareto(True, f"the oracle: {answer.method}", "exact search")
        return Pareto.by(Trade.whole(transfers_between(self.positions, answer.value)))


def priced_report(
    instance: Instance, bundles: Bundles, prices: Prices, weights: Sequence[Fraction] | None = None
) -> Report:
    """Grade an algorithm's result, with code that the algorithms do not use.

    Raises:
        InternalError: The bundles are no feasible allocation, or the prices do not prove them fPO.
    """
    report = Report(instance, bundles, weights, pareto=Pareto.by(prices))
    holders = np.bincount(report.assignment.chore, minlength=instance.m)
    if report.broken_constraints or (holders != (instance.copies or 1)).any():
        raise our_bug(
            instance,
            " ".join(["the result is no allocation that keeps the constraints", *report.broken_constraints]),
        )
    if not prices.support(report.assignment):
        raise our_bug(instance, "the prices that should prove Pareto optimality are no equilibrium")
    return report


def read_claim(text: str, instance: Instance) -> Claim:
    """Parse a claim about an instance. A user's own notion is looked for in the working folder first."""
    try:
        return fitted(
            _built_in(text) if isinstance(text, str) and ":" not in text else _with_users(text), instance
        )
    except BadInput as error:
        raise InputError(f"{str(error)[0].upper()}{str(error)[1:]}.") from None


def fitted(claim: Claim, instance: Instance) -> Claim:
    """Fill in the factor 2 - 1/k from the instance's common ratio."""
    if all(demand.factor for demand in claim.demands):
        return claim
    costs = bivalued_or_none(instance)
    if costs is None or costs.k is None:
        raise InputError(
            "2-1/k needs two costs above 0 in each row, in a ratio k that is common to all rows."
        )
    return claim.at(costs.k)


_built_in = lru_cache(parse_claim)


def _with_users(text: str) -> Claim:
    from bichores.user_code import load

    return parse_claim(text, load=load)


def _has_fast_path(part: Demand | Verdict) -> bool:
    notion = part.notion if isinstance(part, Demand) else None
    return type(notion) is Fairness and notion.family in FAMILIES and notion.drop in DROPS
