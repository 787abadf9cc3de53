"""Deciding claims about an allocation: by a fast path where there is one, and otherwise by the oracle."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from functools import lru_cache

import oracle
from bichores.checks.assignment import Assignment, without_conflicts
from bichores.checks.fairness import DROPS, FAMILIES, Loads, Violation
from bichores.checks.pareto import Pareto, fractional_pareto
from bichores.checks.trades import Trade
from bichores.checks.verdicts import (
    PROOF,
    Verdict,
    balance_verdict,
    established,
    fairness_reason,
    pareto_verdict,
    title,
    witness_in_words,
)
from bichores.errors import InputError
from bichores.model.allocation import transfers_between
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor
from bichores.model.instance import Instance, our_bug
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput
from oracle.notions import NOTIONS, Claim, Demand, Fairness, Notion, parse_claim

PO, FPO, BALANCED = NOTIONS["po"], NOTIONS["fpo"], NOTIONS["balanced"]


class Grader:
    """Decides the demands of claims about one allocation, and remembers each answer."""

    def __init__(
        self, assignment: Assignment, weights: Sequence[Fraction] | None, pareto: Pareto | None
    ) -> None:
        self._assignment, self._instance, self._weights = assignment, assignment.instance, weights
        self.loads = Loads(assignment)
        self.weighted_loads = Loads(assignment, weights) if weights else self.loads
        self._efficiency = {PO.name: pareto} if pareto else {}
        self._by_prices = pareto if pareto and pareto.prices else None
        self._violations: dict[tuple[str, str, bool], Violation | None] = {}
        self._from_oracle: dict[tuple[str, object], Verdict] = {}

    def __getstate__(self) -> dict[str, object]:
        """The definitions of notions cannot be pickled."""
        return vars(self) | {"_from_oracle": {}}

    def holds(self, demand: Demand, deadline: Deadline) -> bool | None:
        """The verdict alone, which is quicker where words can be spared."""
        if has_fast_path(demand.notion):
            factor, bound = self.factor(demand.notion, deadline), demand.factor or 1
            return factor < bound if demand.strict else factor <= bound
        if demand.notion in (PO, FPO):
            return self.pareto(demand.notion, deadline).optimal
        return self.verdict(demand, deadline).holds

    def verdict(self, demand: Demand, deadline: Deadline) -> Verdict:
        notion = demand.notion
        if has_fast_path(notion):
            reason = fairness_reason(demand, self.violation(notion), has_weights=bool(self._weights))
            return Verdict(title(demand), self.holds(demand, deadline), reason, str(demand), PROOF)
        if notion in (PO, FPO):
            return pareto_verdict(self._assignment, notion, self.pareto(notion, deadline))
        if notion is BALANCED:
            return balance_verdict(self._assignment, notion)
        if (key := (str(demand), notion.define)) not in self._from_oracle:
            holds, reason, basis = self._ask_oracle(demand, deadline)
            self._from_oracle[key] = Verdict(title(demand), holds, reason, str(demand), basis)
        return self._from_oracle[key]

    def factor(self, notion: Notion, deadline: Deadline) -> Factor:
        if has_fast_path(notion):
            violation = self.violation(notion)
            return violation.factor if violation else Fraction(1)
        with oracle_errors(self._instance):
            return self.oracle(deadline).factor(self._assignment.bundles, notion).value

    def violation(self, notion: Notion) -> Violation | None:
        """The worst violation of a notion that has a fast path."""
        assert isinstance(notion, Fairness)
        if (key := (notion.family, notion.drop, notion.weighted)) not in self._violations:
            loads = self.weighted_loads if notion.weighted else self.loads
            self._violations[key] = loads.worst(notion.family, notion.drop)
        return self._violations[key]

    def pareto(self, notion: Notion, deadline: Deadline) -> Pareto:
        """Prices prove both PO and fPO, and a trade of whole chores refutes both. Else ask the oracle."""
        if notion.name not in self._efficiency:
            if self._assignment.broken:
                return Pareto(False, "a broken constraint", PROOF)
            found = self._by_prices or fractional_pareto(self._assignment, deadline.remaining())
            self._by_prices = found
            settled = found.optimal or (found.improvement if notion is PO else found.trade)
            self._efficiency[notion.name] = found if settled else self.oracle_on_pareto(notion, deadline)
        return self._efficiency[notion.name]

    def oracle_on_pareto(self, notion: Notion, deadline: Deadline) -> Pareto:
        """The oracle's own verdict on PO or fPO."""
        bundles = self._assignment.bundles
        try:
            with oracle_errors(self._instance):
                answer = self.oracle(deadline).check(bundles, notion.name)
        except oracle.Undecided as reason:
            return Pareto(None, str(reason))
        if answer.value is None:
            return Pareto(True, f"the oracle: {answer.method}", answer.basis)
        if answer.value.rival is None:
            trade = Trade.of_gains(answer.value.trade or {})
        else:
            trade = Trade.whole(transfers_between(bundles, answer.value.rival))
        if not trade.improves(self._assignment):
            raise our_bug(self._instance, f"the oracle's trade {trade} does not improve on {bundles}")
        return Pareto.by(trade)

    def oracle(self, deadline: Deadline) -> "oracle.Oracle":
        """The oracle for the instance, with the constraints that bind this allocation."""
        deadline.check()
        instance = self._instance if self._assignment.constrained else without_conflicts(self._instance)
        return oracle.Oracle(instance, time_limit=deadline.remaining(), weights=self._weights)

    def _ask_oracle(self, demand: Demand, deadline: Deadline) -> tuple[bool | None, str, str | None]:
        if self._assignment.broken:
            return None, "It was not graded, because the allocation breaks a constraint.", None
        try:
            with oracle_errors(self._instance):
                answer = self.oracle(deadline).check(self._assignment.bundles, Claim((demand,)))
        except oracle.Undecided as obstacle:
            return None, f"It could not be decided: {obstacle}.", None
        if answer.value:
            return False, witness_in_words(self._assignment, answer.value), answer.basis
        reason = demand.notion.words
        if demand.factor != 1:
            relation = "below" if demand.strict else "at most"
            reason = f"The {demand.notion.phrase} factor is {relation} {demand.factor}."
        if demand.notion.rivals:
            reason += f" {established(answer.basis, answer.method)}"
        return True, reason, answer.basis


def has_fast_path(notion: Notion) -> bool:
    """Whether `Loads` decides the notion."""
    return type(notion) is Fairness and notion.family in FAMILIES and notion.drop in DROPS


def read_claim(claim: str | Claim, instance: Instance) -> Claim:
    """Parse a claim, and fill in the factor 2 - 1/k from the instance.

    A user's own notion is looked for in the working folder first.
    """
    if not isinstance(claim, Claim):
        try:
            claim = _built_in(claim) if isinstance(claim, str) and ":" not in claim else _with_users(claim)
        except BadInput as error:
            raise InputError(f"{error}.") from None
    if all(demand.factor for demand in claim.demands):
        return claim
    costs = bivalued_or_none(instance)
    if costs is None or costs.k is None:
        raise InputError("2-1/k needs two costs above 0 in each row, in a ratio k that all rows share.")
    return claim.at(costs.k)


@contextmanager
def oracle_errors(instance: Instance) -> Iterator[None]:
    """Raise the oracle's complaints as our own errors. A false witness is a bug, and never "undecided"."""
    try:
        yield
    except BadInput as error:
        raise InputError(f"{error}.") from error.__cause__
    except oracle.FalseWitness as fault:
        raise our_bug(instance, str(fault)) from None


_built_in = lru_cache(parse_claim)


def _with_users(text: str) -> Claim:
    from bichores.user_code import load

    return parse_claim(text, load=load)
