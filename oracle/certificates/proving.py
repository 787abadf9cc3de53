"""Finding the evidence for a certificate's claims. The kernel checks whatever is found."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from oracle.certificates.checking import Checker, verify
from oracle.certificates.documents import VERSION, small
from oracle.certificates.lemmas import lemma_steps, refutation
from oracle.certificates.reading import Certificate, Statement, read
from oracle.certificates.writing import written_prices
from oracle.engines import symmetry
from oracle.engines.branching import Branching, Lookahead, length, written
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.engines.trades import Traders
from oracle.errors import FalseClaim, FalseWitness, Undecided
from oracle.inputs import read_time_limit
from oracle.kernel import premises
from oracle.kernel.formulas import Formula, Linear
from oracle.kernel.premises import Rival
from oracle.kernel.problems import Counts, Problem
from oracle.notions import Claim, Demand, Notion, ThereIs
from oracle.notions.efficiency import BY_PRICES
from oracle.rivals import sparse
from oracle.search import Search, plain_first

Document = dict[str, Any]
Proof = dict[str, Any]


def with_proofs(certificate: Document, time_limit: float | None = None) -> Document:
    """The certificate, with evidence for the claims that it lists under `evidence.oracle`.

    A claim stays on that list if its proof would be too large, or is not found in `time_limit` seconds.
    The kernel has accepted the result. If a claim turns out to be false, `FalseWitness` is raised.
    """
    evidence = {**certificate["evidence"], "proofs": dict(certificate["evidence"].get("proofs", {}))}
    document = {**certificate, "version": VERSION, "evidence": evidence}
    unproved: dict[str, None] = {}
    try:
        stated = read(document)
        prover = _Prover(stated, evidence, Deadline(read_time_limit(time_limit)))
        for statement in Checker(stated, document).statements:
            if statement.name in evidence["oracle"] and not prover.proves(statement):
                unproved[statement.name] = None
        evidence["oracle"] = list(unproved)
        with suppress(*[Undecided] if unproved else []):
            verify(document)
    except FalseClaim as false:
        raise FalseWitness(f"the kernel rejects the oracle's own certificate: {false}") from None
    return document


def proof_of_none(
    problem: Problem,
    claim: Claim,
    deadline: Deadline,
    ordering: symmetry.Ordering | None = None,
    effort: int = 0,
) -> Proof:
    """The refutation of an allocation that meets the claim, with only the rivals and lemmas that it needs.

    The problem is the one of `grouped_for`. With `effort`, up to that many cases are tried out in order to
    find a shorter proof.
    """
    ordering = ordering or symmetry.twin_order(problem, strict=True)
    search = Search(problem, "auto", deadline)
    model = search.model(claim, symmetry.in_order(problem, ordering))

    def cut_off(counts: Counts) -> None:
        if search.survives(model, claim, counts):
            raise FalseWitness(f"there should be no allocation that is {claim}, but {counts} is one")

    engine = Lookahead(model, cut_off, effort) if effort else Branching(model)
    for counts in engine.solutions():
        cut_off(counts)
    used = {root: reason for root, reason in model.reasons.items() if root in engine.premises}
    rivals = [(cut.demand.notion, cut.rival) for cut in used.values() if cut.demand and cut.rival is not None]
    lemmas = lemma_steps(model, claim, {root: why for root, why in used.items() if why.rival is None})
    proof = assumptions(problem, rivals, *ordering) | written(model.table, lemmas + engine.steps)
    steps = proof["steps"]
    return (proof | {"lemmas": steps[: len(lemmas)], "steps": steps[len(lemmas) :]}) if lemmas else proof


def assumptions(
    problem: Problem, rivals: Iterable[tuple[Notion, Rival]], key: Linear, renamings: list[list[int]]
) -> Proof:
    """The rivals and the symmetries, as a proof holds them."""
    weights = [key.terms.get(variable, 0) for variable in range(len(problem.upper))]
    symmetries = [["key", *weights], *(["swap", *names] for names in renamings)] if renamings else []
    return {"rivals": [_entry(notion.name, rival) for notion, rival in rivals], "symmetries": symmetries}


def short_proof_of_none(problem: Problem, claim: Claim, effort: int) -> Proof:
    """A refutation for people to read: the shortest found among several ways to break the symmetries."""
    orderings = symmetry.ways_to_order(problem, with_mirrors=claim.symmetric)
    ways = {str((key.terms, swaps)): (key, swaps) for key, swaps in orderings}
    proofs = [(proof_of_none(problem, claim, Deadline(), way), way) for way in ways.values()]
    proofs.sort(key=lambda found: length(found[0]["steps"]))
    shortened = [proof_of_none(problem, claim, Deadline(), way, effort) for _, way in proofs[:2]]
    return min([*shortened, proofs[0][0]], key=lambda proof: length(proof["steps"]))


class _Prover:
    """Adds to the evidence of a certificate, in place."""

    def __init__(self, certificate: Certificate, evidence: Document, deadline: Deadline) -> None:
        assert certificate.problem is not None
        self._problem, self._bundles = certificate.problem, certificate.bundles or []
        self._evidence, self._deadline = evidence, deadline
        self._proofs = evidence["proofs"]

    def proves(self, statement: Statement) -> bool:
        """Add the statement's evidence, unless that passes a limit."""
        try:
            with self._deadline.over_definitions():
                if statement.kind == "none":
                    problem = premises.grouped_for(small(self._problem), statement.claim.demands)
                    self._proofs[statement.name] = proof_of_none(problem, statement.claim, self._deadline)
                elif statement.kind == "shares":
                    self._prove_shares(statement)
                elif statement.kind == "fails":
                    self._prove_failed(statement.claim)
                elif statement.kind == "meets" and statement.claim.demands[0].notion.quantifier:
                    self._prove_met(statement.claim.demands[0])
        except FalseWitness:
            raise
        except Undecided:
            return False
        return True

    def _prove_shares(self, statement: Statement) -> None:
        problem = small(self._problem).by_kinds.unconstrained
        for agent, share in enumerate(statement.value):
            self._proofs[f"share {agent}"] = self._refuted(problem, premises.more_even(problem, agent, share))

    def _prove_met(self, demand: Demand) -> None:
        search, counts = self._search(demand)
        problem, notion = search.problem, demand.notion
        if isinstance(notion.quantifier, ThereIs):
            found = [search.rivals.witness(demand, agent, counts) or () for agent in range(problem.n)]
            self._add("witnesses", [_entry(str(demand), sparse(witness)) for witness in found])
        elif notion not in BY_PRICES or not self._add_prices(problem, counts):
            self._proofs[str(demand)] = self._refuted(
                premises.second_problem(problem, notion),
                premises.beats(problem, demand, counts),
                whole=not premises.splits_chores(notion),
            )

    def _add_prices(self, problem: Problem, counts: Counts) -> bool:
        if "prices" not in self._evidence:
            traders = Traders(problem, counts, self._deadline)
            if isinstance(rates := traders.rates_or_cycle(), list):
                self._evidence.update(written_prices(problem, traders.equilibrium(rates)))
        return "prices" in self._evidence

    def _prove_failed(self, claim: Claim) -> None:
        for demand in plain_first(claim):
            search, counts = self._search(demand)
            if found := search.violation(demand, counts):
                problem, (worst, rival) = search.problem, found
                if rival is not None:
                    self._add("rivals", [_entry(demand.notion.name, rival)])
                elif demand.notion.quantifier:
                    agent = worst.about["agent"]
                    witnessed = premises.witnesses(problem, demand, agent, counts, problem.unknowns)
                    self._proofs[f"not {demand}"] = {"agent": agent, **self._refuted(problem, [witnessed])}
                return

    def _search(self, demand: Demand) -> tuple[Search, Counts]:
        problem = premises.grouped_for(small(self._problem), [demand])
        return Search(problem, "auto", self._deadline), problem.counts(self._bundles)

    def _add(self, key: str, entries: list[list[Any]]) -> None:
        self._evidence[key] = [*self._evidence.get(key, ()), *entries]

    def _refuted(self, problem: Problem, formulas: Iterable[Formula], *, whole: bool = True) -> Proof:
        model = Model(problem, formulas, self._deadline, whole=whole)
        return written(model.table, refutation(model))


def _entry(name: str, rival: Rival) -> list[Any]:
    return [name, *(number for pair in sorted(rival.items()) for number in pair)]
