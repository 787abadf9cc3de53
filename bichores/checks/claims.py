"""Deciding claims about an allocation: by a fast path where there is one, and otherwise by the oracle."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import cached_property, lru_cache

import oracle
from bichores.checks.assignment import Assignment
from bichores.checks.fairness import Loads, has_fast_path
from bichores.checks.pareto import Evidence, prices_or_trade
from bichores.checks.prices import Prices
from bichores.checks.trades import FractionalTrade
from bichores.errors import InputError
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Factor, quoted
from bichores.model.instance import Instance, our_bug
from bichores.model.shares import limited_agents
from bichores.user_code import load
from oracle.answers import Violation
from oracle.engines.deadline import Deadline
from oracle.errors import BadInput
from oracle.notions import NOTIONS, Claim, Demand, Notion, parse_claim
from oracle.notions.efficiency import BY_PRICES, FPO
from oracle.notions.epistemic import ENDINGS
from oracle.notions.parsing import split_claim
from oracle.verdicts import PROOF, Verdict

_FACTOR = r"\(? *([+.\d][-+./\dek ]*?) *\)?"
_ALIASES = {
    r"efx-po": "efx & po",
    rf"(?:(?:efx|factor) *(?:<=|=|:) *)?{_FACTOR}(?: *- *efx)?": r"efx(\1)",  # factor=3/2, (2 - 1/k)-EFX
}
"""Other spellings, which every command takes. The oracle's parser knows only the plain ones."""


class Grader:
    """Decides the demands of claims about one allocation, and remembers each verdict, without its words."""

    def __init__(self, assignment: Assignment) -> None:
        self._assignment, self._instance = assignment, assignment.instance
        self.loads = Loads(assignment)
        self.weighted_loads = Loads(assignment, assignment.weights) if assignment.weights else self.loads
        self._on_fpo: Evidence | None = None
        self._decided: dict[tuple[str, object, object], Verdict] = {}

    def __getstate__(self) -> dict[str, object]:
        """The definitions of notions cannot be pickled."""
        return vars(self) | {"_decided": {}}

    def accepts(self, prices: Prices) -> bool:
        """Whether the prices pass the exact test. If they do, they become the proof of fPO."""
        if not self._assignment.broken and prices.support(self._assignment):
            self._on_fpo = prices
        return self._on_fpo is prices

    @cached_property
    def limited(self) -> list[int]:
        """The agents whose maximum load or hours keep them below their part."""
        return limited_agents(self._instance, self._assignment.weights) if self._instance.constrained else []

    @cached_property
    def beside_limits(self) -> Loads:
        """The loads with no envy towards the `limited` agents, who cannot be compared fairly with others."""
        return Loads(self._assignment, self._assignment.weights, self.limited)

    def decide(self, demand: Demand, deadline: Deadline) -> Verdict:
        key = str(demand), demand.notion.define, demand.notion.quantifier  # A user's notion may reuse a name.
        if key not in self._decided:
            self._decided[key] = self._fast_path(demand, deadline) or self.ask_oracle(demand, deadline)
        return self._decided[key]

    def factor(self, notion: Notion, deadline: Deadline) -> Factor:
        if has_fast_path(notion):
            excess = self.decide(Demand(notion), deadline).evidence
            return excess.factor if excess else Fraction(1)
        with oracle_errors(self._instance):
            return self.oracle(deadline).factor(self._assignment.bundles, notion).value

    def ask_oracle(self, demand: Demand, deadline: Deadline) -> Verdict:
        """The oracle's own verdict. A trade against PO or fPO must pass our test too."""
        bundles = self._assignment.bundles
        if self._assignment.broken:
            return Verdict(method="the allocation breaks a constraint")
        try:
            with oracle_errors(self._instance):
                answer = self.oracle(deadline).check(bundles, Claim((demand,)))
        except oracle.Undecided as obstacle:
            return Verdict(method=str(obstacle))
        verdict = Verdict(holds=not answer, basis=answer.basis, evidence=answer.value, method=answer.method)
        if demand.notion not in BY_PRICES:
            return verdict
        if verdict.holds:
            return verdict.but(method=f"the oracle: {verdict.method}")
        trade = FractionalTrade.of(verdict.evidence, bundles)
        if not trade.improves(self._assignment):
            raise our_bug(self._instance, f"the oracle's trade {trade} does not improve on {bundles}")
        return verdict.but(evidence=trade)

    def oracle(self, deadline: Deadline) -> "oracle.Oracle":
        """The oracle for the instance, with the constraints that bind this allocation."""
        deadline.check()
        assignment = self._assignment
        return oracle.Oracle(assignment.binding, time_limit=deadline.remaining(), weights=assignment.weights)

    def _fast_path(self, demand: Demand, deadline: Deadline) -> Verdict | None:
        notion, sizes = demand.notion, self._assignment.sizes
        if has_fast_path(notion):
            excess = (self.weighted_loads if notion.weighted else self.loads).worst(notion)
            return Verdict(holds=demand.allows(excess.factor if excess else 1), basis=PROOF, evidence=excess)
        if notion in ENDINGS and demand.allows(Fraction(1)) and not self._assignment.constrained:
            is_envious = self.loads.worst(NOTIONS[f"ef{ENDINGS[notion]}"])
            return None if is_envious else Verdict(holds=True, basis=PROOF)  # It is its own witness.
        if notion is NOTIONS["balanced"]:
            pair = Violation(notion, sizes.index(max(sizes)), sizes.index(min(sizes)), *[None] * 4)
            return Verdict(holds=max(sizes) <= min(sizes) + 1, basis=PROOF, evidence=pair)
        return self._efficiency(notion, deadline) if notion in BY_PRICES else None

    def _efficiency(self, notion: Notion, deadline: Deadline) -> Verdict | None:
        """Prices prove both PO and fPO. A trade refutes fPO, and PO too if it splits no chore."""
        if self._assignment.broken:
            return Verdict(holds=False, basis=PROOF, method="a broken constraint")
        found = self._on_fpo = self._on_fpo or prices_or_trade(self._assignment, deadline.remaining())
        if isinstance(found, Prices):
            return Verdict(holds=True, basis=PROOF, evidence=found, method="prices")
        if found and (notion is FPO or set(found.parts) == {1}):
            return Verdict(holds=False, basis=PROOF, evidence=found, method="an improving trade")
        return None


def spelled_plainly(text: str) -> str:
    """A claim or a conjecture, with each alias replaced by what it stands for."""

    def plain(part: str) -> str:
        for alias, meaning in _ALIASES.items():
            if match := re.fullmatch(alias, part, re.IGNORECASE):
                return match.expand(meaning)
        return part

    return " -> ".join(" & ".join(map(plain, parts_of_claim(claim))) for claim in text.split("->"))


def parts_of_claim(text: str) -> list[str]:
    """The words that a claim joins, none of which has been read yet."""
    try:
        return split_claim(text)
    except BadInput as error:
        raise InputError(f"{error}.") from None


def parse_wording(text: str) -> Claim:
    """Parse a claim as a user words it. A user's own notion is looked for afresh, since it may be edited."""
    if not isinstance(text, str):
        raise InputError(f'a claim is text such as "ef1 & po", not {type(text).__name__}.')
    try:
        return parse_claim(spelled_plainly(text), load=load) if ":" in text else _built_in(text)
    except BadInput as error:
        raise InputError(f"{error}.") from None


@lru_cache
def _built_in(text: str) -> Claim:
    return parse_claim(spelled_plainly(text))


def read_claim(claim: str | Claim, instance: Instance) -> Claim:
    """Parse a claim, and fill in its factors' n and k, which is the ratio within the instance's rows."""
    with oracle_errors(instance):
        claim = (claim if isinstance(claim, Claim) else parse_wording(claim)).for_agents(instance.n)
    if all(demand.factor for demand in claim.demands):
        return claim
    costs = bivalued_or_none(instance)
    if costs is None or costs.k is None:
        raise InputError("2-1/k needs two costs above 0 in each row, in a ratio k that all rows share.")
    return claim.at(costs.k)


def measured(claim: Claim) -> Notion:
    """The notion whose factor is asked for."""
    demand, *others = claim.demands
    if others or demand != Demand(demand.notion) or not demand.notion.has_factor:
        raise InputError(
            f"{quoted(str(claim))} has no factor. Name one notion of fairness, such as efx or mms."
        )
    return demand.notion


@contextmanager
def oracle_errors(instance: Instance) -> Iterator[None]:
    """Raise the oracle's complaints as our own errors. A false witness is a bug, and never "undecided"."""
    try:
        yield
    except BadInput as error:
        raise InputError(f"{error}.") from error.__cause__
    except oracle.FalseWitness as fault:
        raise our_bug(instance, str(fault)) from None
