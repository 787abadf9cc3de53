"""Handing each statement of a certificate to the kernel, with the evidence that belongs to it."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any as Json

from oracle.certificates.documents import MOST_CELLS_FOR_FORMULAS, integers, need, part, read_equilibrium
from oracle.certificates.reading import Certificate, Statement, already_imported, read, read_version
from oracle.errors import FalseClaim, Rejected, TooLarge
from oracle.kernel import checks, premises, prices
from oracle.kernel.formulas import Factor
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import MOST_BITS
from oracle.notions import NOTIONS, Claim, Demand, ForAll, Notion
from oracle.notions.fairness import FORMS
from oracle.notions.parsing import Loader

MOST_CELLS_WITHOUT_ARRAYS: float = 2_000


def checked(document: Json, load: Loader | None = None) -> Certificate:
    """Check every statement of a certificate, as `json.load` gives it.

    Returns:
        The statements, each with the evidence that proved it. One is not `proved` only if the certificate
        itself lists it as having no proof, or if its proof relies on a promise that cannot be checked.

    Raises:
        FalseClaim: A claim is false, or its evidence does not prove it.
        Malformed: The document is not a certificate.
        TooLarge: Checking it would pass a limit.
    """
    read_version(document)
    if "always" in document["claims"]:
        from oracle.certificates.ranges import verify_range

        always, shapes = verify_range(document, load or already_imported), document["evidence"]["shapes"]
        statement = Statement("always", "always", always.conjecture.claim, always, shapes, True, ("ranges",))
        return Certificate((statement,))
    checker = Checker(document, load)
    return replace(checker.certificate, statements=tuple(map(checker.check, checker.statements)))


def verify(document: Json, load: Loader | None = None) -> list[str]:
    """The names of the claims that `checked` leaves unproved."""
    return checked(document, load).unproved


class Checker:
    """The checks of one certificate about an instance. Its allocation is checked at once."""

    def __init__(self, document: Json, load: Loader | None = None) -> None:
        self.certificate = read(document, load)
        assert self.certificate.problem is not None
        self.problem, self.bundles = self.certificate.problem, self.certificate.bundles or []
        self._version: int = document["version"]
        self._evidence: dict[str, Json] = {"proofs": {}, "oracle": []} | document["evidence"]
        self._proofs: dict[str, Json] = part(self._evidence, "proofs", dict)
        self._excused: list[Json] = part(self._evidence, "oracle", list)
        self._factors: dict[Notion, Factor] = {}
        try:
            if self.bundles:
                checks.check_allocation(self.problem, self.bundles)
        except Rejected as reason:
            raise FalseClaim("bundles", str(reason)) from None

    @cached_property
    def statements(self) -> list[Statement]:
        """The statements, with the claim of `least_factor` filled in."""
        filled = []
        for statement in self.certificate.statements:
            if statement.name == "least_factor":
                lower = Demand(NOTIONS["efx"], self._factor(NOTIONS["efx"]), strict=True)
                statement = replace(statement, claim=Claim.of(lower, Demand(NOTIONS["po"])))
            filled.append(statement)
        return filled

    @property
    def small_problem(self) -> Problem:
        """The problem, provided that it is small enough to be put into formulas."""
        if self.problem.n * max(self.problem.n, self.problem.m) > MOST_CELLS_FOR_FORMULAS:
            raise TooLarge(
                f"this claim is checked only up to {MOST_CELLS_FOR_FORMULAS:,} cells or pairs of agents"
            )
        return self.problem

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
        (demand,) = statement.claim.demands
        if (found := self._factor(demand.notion)) != demand.factor:
            raise Rejected(f"the certificate says {demand.factor}, but it is {_shown(found)}")
        return self._by_adding_up(statement, demand)

    def _check_conflicts(self, statement: Statement) -> Statement:
        if statement.value is not None:  # Otherwise they are among the rules that the allocation keeps.
            held = list(map(set, self.bundles))
            if not any(chore in held[agent] for agent, chore in statement.value):
                raise Rejected("the certificate says False, but it is True")
        return replace(statement, proved=True)

    def _check_meets(self, statement: Statement) -> Statement:
        (demand,) = statement.claim.demands
        notion, key = demand.notion, str(demand)
        if notion.quantifier is None:
            if not demand.allows(found := self._factor(notion)):
                raise Rejected(f"the allocation is not {demand}; its factor is {_shown(found)}")
            return self._by_adding_up(statement, demand)
        if key in self._proofs and isinstance(notion.quantifier, ForAll):
            checks.check_unbeaten(self.small_problem, self.bundles, demand, self._proofs[key])
            return replace(statement, evidence=self._proofs[key], proved=True)
        if statement.name in self._excused:
            return statement
        if notion in (NOTIONS["po"], NOTIONS["fpo"]):
            return self._by_prices(statement)
        if isinstance(notion.quantifier, ForAll):
            raise Rejected(f"the evidence has no proof for {key}")
        witnesses = self._listed("witnesses", key, demand)
        checks.check_witnesses(self.small_problem, self.bundles, demand, witnesses)
        return replace(statement, evidence=witnesses, proved=True)

    def _check_fails(self, statement: Statement) -> Statement:
        """One demand that fails is enough."""
        reason = f"the allocation is {statement.claim}"
        for demand in statement.claim.demands:
            failing, notion = replace(statement, value=demand, proved=True), demand.notion
            if notion.quantifier is None:
                if not demand.allows(self._factor(notion)):
                    return self._by_adding_up(failing, demand)
                continue
            reason = f"no evidence shows that the allocation is not {statement.claim}"
            if isinstance(notion.quantifier, ForAll):
                for rival in self._listed("rivals", notion.name, demand)[:2]:  # Two claims may each have one.
                    if checks.is_beaten(self.small_problem, self.bundles, demand, rival):
                        return replace(failing, evidence=rival)
            elif (proof := self._proofs.get(f"not {demand}")) is not None:
                checks.check_no_witness(self.small_problem, self.bundles, demand, proof)
                return replace(failing, evidence=proof)
        is_open = any(demand.notion.quantifier for demand in statement.claim.demands)
        if is_open and (statement.name in self._excused or self._version == 1):
            return statement
        raise Rejected(reason)

    def _check_none(self, statement: Statement) -> Statement:
        if (proof := self._proofs.get(statement.name)) is None:
            if statement.name in self._excused or self._version == 1:
                return statement
            raise Rejected(f"the evidence has no proof for {statement.name}")
        if self._version < 3:
            from oracle.certificates.lemmas import with_hints_derived  # Only this step needs an engine.

            proof = with_hints_derived(self.small_problem, statement.claim, proof)
        checks.check_none(self.small_problem, statement.claim, proof)
        return replace(statement, evidence=proof, proved=True)

    def _check_shares(self, statement: Statement) -> Statement:
        problem, partitions = self.small_problem, part(self._evidence, "partitions", list)
        need(len(partitions) == problem.n, "a partition for each agent")
        premises.second_problem(problem, NOTIONS["wmms"])  # This refuses copies.
        evidence = []
        for agent, share in enumerate(statement.value):
            partition = integers(partitions[agent], len(problem.by_kinds.upper), "each partition")
            proof = self._proofs.get(f"share {agent}")
            if proof is None and statement.name not in self._excused:
                raise Rejected(f"the evidence has no proof for share {agent}")
            checks.check_share(problem, agent, share, partition, proof)
            evidence.append((partition, proof))
        return replace(statement, evidence=evidence, proved=all(proof is not None for _, proof in evidence))

    def _by_prices(self, statement: Statement) -> Statement:
        equilibrium = read_equilibrium(self._evidence, self.problem)
        if self._arrays:
            agent = self._arrays.mispriced_agent(equilibrium)
        else:
            agent = prices.mispriced_agent(self.problem, self.bundles, equilibrium)
        if agent is not None:
            raise Rejected(f"the prices are no equilibrium for agent {self.problem.agents[agent]!r}")
        return replace(
            statement, evidence=equilibrium, proved=True, extensions=("arrays",) * bool(self._arrays)
        )

    def _by_adding_up(self, statement: Statement, demand: Demand) -> Statement:
        return replace(statement, proved=True, extensions=("arrays",) * self._uses_arrays(demand.notion))

    def _factor(self, notion: Notion) -> Factor:
        if notion not in self._factors:
            if self._uses_arrays(notion):
                self._factors[notion] = self._arrays.envy_factor(FORMS[notion].drop, notion.weighted)
            else:
                self._factors[notion] = checks.factor_of(self.small_problem, self.bundles, notion)
        return self._factors[notion]

    def _uses_arrays(self, notion: Notion) -> bool:
        return notion in FORMS and FORMS[notion].family == "ef" and bool(self._arrays)

    @cached_property
    def _arrays(self) -> Json:
        if self.problem.n * max(self.problem.n, self.problem.m) <= MOST_CELLS_WITHOUT_ARRAYS:
            return None
        from oracle.kernel.arrays import Arrays

        return Arrays(self.problem, self.bundles)

    def _listed(self, key: str, name: str, demand: Demand) -> list[premises.Rival]:
        if key not in self._evidence:
            return []
        problem = premises.grouped_for(self.small_problem, [demand])
        return premises.listed(self._evidence, key, name, len(problem.upper))


def _shown(factor: Factor) -> str:
    is_long = isinstance(factor, Fraction) and max(factor.as_integer_ratio()).bit_length() > MOST_BITS
    return "a fraction of thousands of digits" if is_long else str(factor)
