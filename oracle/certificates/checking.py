"""Handing each statement of a certificate to the kernel, with the evidence that belongs to it."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any as Json

from oracle.certificates.documents import cells, integers, need, part, read_equilibrium, small
from oracle.certificates.reading import Certificate, Statement, read
from oracle.errors import BadInput, FalseClaim, Rejected, TooLarge
from oracle.factors import worst
from oracle.kernel import premises
from oracle.kernel.checks import FeasibleAllocation, check_none, check_share
from oracle.kernel.problems import Allocation, Problem
from oracle.kernel.proofs import MOST_BITS, entries
from oracle.kernel.ranges import check_range
from oracle.notions import Claim, Demand, ForAll, Notion
from oracle.notions.efficiency import BY_PRICES, PO
from oracle.notions.fairness import EFX, ENVY
from oracle.notions.parsing import Loader

MOST_CELLS_WITHOUT_ARRAYS: float = 2_000
MOST_VARIABLES, MOST_RIVAL_TERMS = 2_000, 10**7

_PARTS_OF_A_PROOF = ("agent", "allocations", "rivals", "symmetries", "formulas", "lemmas", "steps")


def checked(document: Json, load: Loader | None = None) -> Certificate:
    """Check every statement of a certificate, as `json.load` gives it.

    Returns:
        The statements, each with the evidence that proved it. One is not `proved` only if the certificate
        itself lists it as having no proof, or if its proof relies on a promise that cannot be checked.

    Raises:
        FalseClaim: A claim is false, or its evidence does not prove it.
        Malformed: The document is not a certificate.
        Undecided: Checking would pass a limit, or a range's proof rests on what a user's notion promises.
    """
    certificate = read(document, load)
    if certificate.problem is None:
        return Certificate((_checked_range(certificate.statements[0], document["evidence"]),))
    checker = Checker(certificate, document)
    return replace(certificate, statements=tuple(map(checker.check, checker.statements)))


def verify(document: Json, load: Loader | None = None) -> list[str]:
    """The names of the claims that `checked` leaves unproved."""
    return checked(document, load).unproved


def _checked_range(statement: Statement, evidence: dict[str, Json]) -> Statement:
    always, given = statement.value, part(evidence, "shapes", list)
    try:
        proofs = [_pruned(proof) for _, proof in zip(always.shapes(), given, strict=False)]
        return _by(replace(statement, extensions=("ranges",)), check_range, always, proofs)
    except (Rejected, BadInput) as reason:
        raise FalseClaim("always", str(reason)) from None


def _proved(statement: Statement, check: Callable[..., None], *arguments: object) -> Statement:
    """The statement as proved, once this check of the kernel has passed."""
    check(*arguments)
    return replace(statement, proved=True, calls=(*statement.calls, partial(check, *arguments)))


def _by(statement: Statement, check: Callable[..., None], *arguments: object) -> Statement:
    """The same for a check whose last argument is the evidence."""
    return _proved(replace(statement, evidence=arguments[-1]), check, *arguments)


def _pruned(proof: Json) -> Json:
    """The proof without the keys that no check reads."""
    if not isinstance(proof, dict):
        return proof
    return {"steps": []} | {key: proof[key] for key in _PARTS_OF_A_PROOF if key in proof}


class Checker:
    """The checks of one certificate about an instance. Its allocation is checked at once."""

    def __init__(self, certificate: Certificate, document: Json) -> None:
        assert certificate.problem is not None
        self._problem, self._version = certificate.problem, document["version"]
        self._evidence: dict[str, Json] = {"proofs": {}, "oracle": []} | document["evidence"]
        self._proofs = {key: _pruned(proof) for key, proof in part(self._evidence, "proofs", dict).items()}
        self._excused: list[Json] = part(self._evidence, "oracle", list)
        self._is_large = cells(self._problem) > MOST_CELLS_WITHOUT_ARRAYS
        if certificate.bundles is not None:
            self._allocation = self._feasible(certificate.bundles)
        self.statements = list(map(self._filled, certificate.statements))

    def _feasible(self, bundles: Allocation) -> FeasibleAllocation:
        try:
            if not self._is_large:
                return FeasibleAllocation(self._problem, bundles)
            from oracle.kernel.arrays import Arrays  # It needs numpy, which small certificates do without.

            return Arrays(self._problem, bundles)
        except Rejected as reason:
            raise FalseClaim("bundles", str(reason)) from None

    def _filled(self, statement: Statement) -> Statement:
        """The claim of `least_factor` takes its factor from the allocation."""
        if statement.name != "least_factor":
            return statement
        factor = self._allocation.envy_factor("x", weighted=False)
        lower = Claim.of(Demand(EFX, factor, strict=True), Demand(PO))
        is_its_factor = partial(self._allocation.check_envy, "x", False, "==", factor)
        return replace(statement, claim=lower, calls=(is_its_factor,))

    def check(self, statement: Statement) -> Statement:
        """The statement with its evidence, or else `FalseClaim`."""
        by_kind = {
            "factor": self._check_factor,
            "conflicts": self._check_conflicts,
            "meets": self._check_meets,
            "fails": self._check_fails,
            "none": self._check_none,
            "shares": self._check_shares,
        }
        try:
            return by_kind[statement.kind](statement)
        except Rejected as reason:
            notions = [demand.notion for demand in statement.claim.demands]
            promised = [notion for notion in notions if notion.is_own and notion.symmetric]
            if self._version < 3 and promised and (statement.kind == "none" or promised[0].quantifier):
                return statement  # Version 2 took the promise on trust, so its proof may not be one.
            raise FalseClaim(statement.name, str(reason)) from None

    def _check_factor(self, statement: Statement) -> Statement:
        factor, check = statement.claim.demands[0].bound, self._allocation.check_envy
        with suppress(Rejected):
            return _proved(self._at_any_size(statement), check, "x", False, "==", factor)
        raise Rejected(f"the certificate says {factor}, but it is {self._factor_in_words(EFX)}")

    def _check_conflicts(self, statement: Statement) -> Statement:
        if statement.value is None:  # They are among the rules, which the allocation keeps.
            return replace(statement, proved=True)
        return _proved(statement, self._allocation.check_conflict, statement.value)

    def _check_meets(self, statement: Statement) -> Statement:
        (demand,) = statement.claim.demands
        notion, key = demand.notion, str(demand)
        if notion.quantifier is None:
            with suppress(Rejected):
                return self._by_adding_up(statement, demand, meets=True)
            raise Rejected(f"the allocation is not {demand}; its factor is {self._factor_in_words(notion)}")
        if key in self._proofs and isinstance(notion.quantifier, ForAll):
            self._provable([demand])
            return _by(statement, self._allocation.check_unbeaten, demand, self._proofs[key])
        if statement.name in self._excused:
            return statement
        if notion in BY_PRICES:
            prices = read_equilibrium(self._evidence, self._problem)
            return _by(self._at_any_size(statement), self._allocation.check_prices, prices)
        if isinstance(notion.quantifier, ForAll):
            raise Rejected(f"the evidence has no proof for {key}")
        witnesses = self._listed("witnesses", key, demand)
        return _by(statement, self._allocation.check_witnesses, demand, witnesses)

    def _check_fails(self, statement: Statement) -> Statement:
        """One demand that fails is enough."""
        for demand in statement.claim.demands:
            failing, notion = replace(statement, value=demand), demand.notion
            if notion.quantifier is None:
                with suppress(Rejected):
                    return self._by_adding_up(failing, demand, meets=False)
            elif isinstance(notion.quantifier, ForAll):
                rivals = self._listed("rivals", notion.name, demand) if "rivals" in self._evidence else []
                for rival in rivals[:2]:  # Two claims may each have one.
                    with suppress(Rejected):
                        return _by(failing, self._allocation.check_beaten, demand, rival)
            elif (proof := self._proofs.get(f"not {demand}")) is not None:
                self._provable([demand])
                return _by(failing, self._allocation.check_no_witness, demand, proof)
        if not any(demand.notion.quantifier for demand in statement.claim.demands):
            raise Rejected(f"the allocation is {statement.claim}")
        if statement.name in self._excused or self._version == 1:
            return statement
        raise Rejected(f"no evidence shows that the allocation is not {statement.claim}")

    def _check_none(self, statement: Statement) -> Statement:
        if (proof := self._proofs.get(statement.name)) is None:
            if statement.name in self._excused or self._version == 1:
                return statement
            raise Rejected(f"the evidence has no proof for {statement.name}")
        problem = self._provable(statement.claim.demands)
        assumed = entries(proof, "rivals") + (entries(proof, "symmetries") if problem.grouped else [])
        if len(assumed) * len(problem.upper) * problem.n > MOST_RIVAL_TERMS:
            raise TooLarge("the proof has more rivals and symmetries than the limit allows")
        if self._version < 3:
            from oracle.certificates.lemmas import with_hints_derived  # Only this step needs an engine.

            proof = with_hints_derived(problem, statement.claim, proof)
        return _by(statement, check_none, self._problem, statement.claim, proof)

    def _check_shares(self, statement: Statement) -> Statement:
        problem, partitions = small(self._problem), part(self._evidence, "partitions", list)
        need(len(partitions) == problem.n, "a partition for each agent")
        premises.second_problem(problem, statement.claim.demands[0].notion)  # This refuses copies.
        proofs = [self._proofs.get(f"share {agent}") for agent in range(problem.n)]
        if any(proof is not None for proof in proofs):
            self._provable(statement.claim.demands)
        for agent, (share, proof) in enumerate(zip(statement.value, proofs, strict=True)):
            partition = integers(partitions[agent], len(problem.by_kinds.upper), "each partition")
            if proof is None and statement.name not in self._excused:
                raise Rejected(f"the evidence has no proof for share {agent}")
            statement = _proved(statement, check_share, problem, agent, share, partition, proof)
        return replace(statement, proved=None not in proofs)

    def _provable(self, demands: Iterable[Demand]) -> Problem:
        """The problem as a refutation sees it, provided that it is small enough for one."""
        problem = premises.grouped_for(small(self._problem), demands)
        if len(problem.upper) > MOST_VARIABLES:
            raise TooLarge(f"a proof may have at most {MOST_VARIABLES:,} variables")
        return problem

    def _at_any_size(self, statement: Statement) -> Statement:
        """Envy and prices need no formulas. A large instance takes arrays, and its verdict says so."""
        return replace(statement, extensions=("arrays",)) if self._is_large else statement

    def _by_adding_up(self, statement: Statement, demand: Demand, *, meets: bool) -> Statement:
        if demand.notion not in ENVY:
            small(self._problem)
            return _proved(statement, self._allocation.check_formula, demand, meets)
        within, beyond = ("<", ">=") if demand.strict else ("<=", ">")
        comparison = (*ENVY[demand.notion], within if meets else beyond, demand.bound)
        return _proved(self._at_any_size(statement), self._allocation.check_envy, *comparison)

    def _factor_in_words(self, notion: Notion) -> str:
        if notion in ENVY:
            factor = self._allocation.envy_factor(*ENVY[notion])
        else:
            factor = worst(notion.formula(self._problem.view_of(self._allocation.bundles))).factor
        is_long = isinstance(factor, Fraction) and max(factor.as_integer_ratio()).bit_length() > MOST_BITS
        return "a fraction of thousands of digits" if is_long else str(factor)

    def _listed(self, key: str, name: str, demand: Demand) -> list[premises.Rival]:
        problem = premises.grouped_for(small(self._problem), [demand])
        return premises.listed(self._evidence, key, name, len(problem.upper))
