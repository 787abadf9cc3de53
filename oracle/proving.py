"""Finding the evidence for a certificate's claims. The kernel checks whatever is found."""

import math
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from oracle.engines import symmetry
from oracle.engines.branching import Branching, Lookahead, length, written
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.engines.trades import Market
from oracle.errors import FalseClaim, FalseWitness, Undecided
from oracle.inputs import read_time_limit
from oracle.kernel import statements
from oracle.kernel.certificates import Checker, verify
from oracle.kernel.documents import VERSION
from oracle.kernel.formulas import All, Formula, Linear
from oracle.kernel.problems import Counts, Problem
from oracle.kernel.proofs import MOST_BITS
from oracle.kernel.statements import Rival
from oracle.notions import NOTIONS, Claim, Demand, Notion
from oracle.search import Search

Document = dict[str, Any]
Proof = dict[str, list[list[Any]]]


def with_proofs(certificate: Document, time_limit: float | None = None) -> Document:
    """The certificate, with evidence for the claims that it lists under `evidence.oracle`.

    A claim stays on that list if its proof would be too large, or is not found in `time_limit` seconds.
    The kernel has accepted the result. If a claim turns out to be false, `FalseWitness` is raised.
    """
    evidence = {**certificate["evidence"], "proofs": dict(certificate["evidence"].get("proofs", {}))}
    document = {**certificate, "version": VERSION, "evidence": evidence}
    prover = _Prover(Checker(document), Deadline(read_time_limit(time_limit)))
    unproved = []
    for name in evidence.get("oracle", []):
        try:
            prover.prove(name)
        except FalseWitness:
            raise
        except Undecided:
            unproved.append(name)
    evidence["oracle"] = unproved
    try:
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
    """The refutation of an allocation that meets the claim, with only the rivals that it needs.

    With `effort`, up to that many cases are tried out in order to find a shorter proof.
    """
    ordering = ordering or symmetry.twin_order(problem, strict=True)
    search = Search(problem, "auto", deadline)
    model = search.model(claim, symmetry.in_order(problem, ordering))
    first_cut = len(model.roots)

    def cut_off(counts: Counts) -> None:
        if search.survives(model, claim, counts):
            raise FalseWitness(f"there should be no allocation that is {claim}, but {counts} is one")

    engine = Lookahead(model, cut_off, effort) if effort else Branching(model)
    for counts in engine.solutions():
        cut_off(counts)
    cuts = zip(search.rivals, model.roots[first_cut:], strict=True)
    needed = {root: rival for rival, root in cuts if root in engine.premises}
    return assumptions(problem, needed.values(), *ordering) | written(model.table, engine.steps)


def assumptions(
    problem: Problem, rivals: Iterable[tuple[Notion, Rival]], key: Linear, renamings: list[list[int]]
) -> Proof:
    """The rivals and the symmetries, as a proof holds them."""
    weights = [key.terms.get(variable, 0) for variable in range(len(problem.upper))]
    symmetries: list[list[Any]] = [["key", *weights], *(["swap", *names] for names in renamings)]
    return {"rivals": [_rival_row(*rival) for rival in rivals], "symmetries": symmetries if renamings else []}


def short_proof_of_none(problem: Problem, claim: Claim, effort: int) -> Proof:
    """A refutation for people to read: the shortest found among several ways to break the symmetries."""
    ways = {str((key.terms, swaps)): (key, swaps) for key, swaps in symmetry.ways_to_order(problem)}
    proofs = [(proof_of_none(problem, claim, Deadline(), way), way) for way in ways.values()]
    proofs.sort(key=lambda found: length(found[0]["steps"]))
    shortened = [proof_of_none(problem, claim, Deadline(), way, effort) for _, way in proofs[:2]]
    return min([*shortened, proofs[0][0]], key=lambda proof: length(proof["steps"]))


class _Prover:
    """Adds to the evidence of a certificate, in place."""

    def __init__(self, checker: Checker, deadline: Deadline) -> None:
        self._checker, self._deadline = checker, deadline

    def prove(self, name: str) -> None:
        checker = self._checker
        if name == "shares":
            problem = statements.rivals_of(checker.problem(True), Demand(NOTIONS["wmms"]))
            for agent, partition in enumerate(checker.evidence["partitions"]):
                share = max(cost.constant for cost in statements.parts(problem, agent, partition))
                better = All(cost < share for cost in statements.parts(problem, agent, problem.unknowns))
                checker.proofs[f"share {agent}"] = self._refuted(
                    problem, [statements.feasible(problem), better]
                )
            return
        meaning, claim = checker.statement(name)
        demands = [demand for demand in claim.demands if demand.notion.rivals]
        if meaning == "none":
            checker.proofs[name] = proof_of_none(checker.problem(claim.symmetric), claim, self._deadline)
        elif meaning == "fails":
            self._find_rival(claim, demands)
        else:
            for demand in demands:
                self._prove_met(demand)

    def _prove_met(self, demand: Demand) -> None:
        problem = self._checker.problem(demand.notion.symmetric)
        counts = problem.counts(self._checker.allocation)
        if demand.notion.name not in ("po", "fpo") or not self._add_prices(problem):
            premises, whole = (
                statements.beats(problem, demand, counts),
                demand.notion.rivals != "fractional trades",
            )
            self._checker.proofs[str(demand)] = self._refuted(
                statements.rivals_of(problem, demand), premises, whole
            )

    def _add_prices(self, problem: Problem) -> bool:
        market = Market(problem, problem.counts(self._checker.allocation), self._deadline)
        if not isinstance(rates := market.rates_or_cycle(), list):
            return False
        of_kind = market.prices(rates)
        scale = math.lcm(*(price.denominator for price in of_kind))
        prices = {
            chore: int(price * scale)
            for price, kind in zip(of_kind, problem.kinds, strict=True)
            for chore in kind
        }
        rates = [rate / scale for rate in rates]
        if max([*prices.values(), *(rate.denominator for rate in rates)]).bit_length() > MOST_BITS:
            return False
        self._checker.evidence.pop("load_prices", None)
        self._checker.evidence["prices"] = [prices[chore] for chore in range(problem.m)]
        self._checker.evidence["pain_per_buck"] = list(map(str, rates))
        return True

    def _find_rival(self, claim: Claim, demands: list[Demand]) -> None:
        for demand in sorted(claim.demands, key=demands.__contains__):
            problem = self._checker.problem(demand.notion.symmetric)
            search = Search(problem, "auto", self._deadline)
            if found := search.violation(demand, problem.counts(self._checker.allocation)):
                if found[1] is not None:
                    self._checker.evidence["rivals"] = [_rival_row(demand.notion, found[1])]
                return

    def _refuted(self, problem: Problem, premises: Iterable[Formula], whole: bool = True) -> Proof:
        model = Model(problem, premises, self._deadline, whole=whole)
        engine = Branching(model)
        for counts in engine.solutions():
            raise FalseWitness(f"no rival should beat the allocation, but {counts} does")
        return written(model.table, engine.steps)


def _rival_row(notion: Notion, rival: Rival) -> list[Any]:
    return [notion.name, *(number for pair in sorted(rival.items()) for number in pair)]
