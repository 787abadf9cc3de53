"""What `solve` returns, and its certificate, judged on the caller's own costs and against the oracle."""

import json
from dataclasses import replace
from fractions import Fraction
from random import Random
from typing import Any

from bichores import Result, verify
from bichores.model.allocation import broken_constraints
from fuzz.harness.findings import Case, Matrix
from fuzz.invariants.grading import Graded, oracle_for
from fuzz.invariants.rulebook import Rulebook, Unmet, agree
from fuzz.invariants.runs import Run
from oracle.notions import NOTIONS, Demand, parse_claim

_MOST_CELLS_FOR_THE_ORACLE = 30


class Solved(Graded):
    """A call of `solve`: what went in and came out, any steps of the paper's, and whether it warned."""

    def __init__(self, case: Case, seed: int, result: Result, run: Run | None, warned: bool) -> None:
        super().__init__(case, result.report.positions)
        self.seed, self.result, self.run, self.warned = seed, result, run, warned
        self.is_small = case.n * case.m <= _MOST_CELLS_FOR_THE_ORACLE
        conflicts = case.constraints.get("conflicts", ())
        self.conflicts = sorted((i, e) for i, e in conflicts if e in self.bundles[i])
        """The conflicts of interest that were assigned."""
        self.binding = replace(case, constraints={}) if self.conflicts else case
        """The case without conflicts that had to give way, which then bind no other allocation either."""

    def is_small_result_of(self, *algorithms: str) -> bool:
        return self.is_small and self.result.algorithm in algorithms

    def oracle_finds_none(self, claim: str) -> bool:
        """Insist that no feasible, Pareto optimal allocation meets the claim."""
        found = oracle_for(self.case).find(f"{claim} & po").value
        return agree(**{self.result.algorithm: None}, oracle=found)

    def keeps_the_promise(self, bundles: Matrix) -> bool:
        return all(map(Graded(self.binding, bundles).meets, parse_claim(self.result.promise).demands))

    def __str__(self) -> str:
        return f"{self.result!r} promises {self.result.promise}, and has the bundles {self.bundles}."


RESULTS = Rulebook[Solved]("The results of every algorithm", "bichores.solve")
REFUSALS = Rulebook[Case]("Refusals", "bichores.solve")
CERTIFICATES = Rulebook[Solved]("Certificates", "bichores.verify")


@REFUSALS.invariant()
def refused_constraints_are_impossible(case: Case) -> bool:
    """If `solve` calls the constraints impossible, the oracle finds no feasible allocation."""
    return agree(solve=None, oracle=oracle_for(case).find("efx(inf)").value)


@RESULTS.invariant(given=lambda solved: solved.run)
def steps_lead_to_the_result(solved: Solved) -> bool:
    """Replaying the paper's steps gives the bundles that `solve` returns."""
    assert solved.run
    return agree(steps=list(map(sorted, solved.run.now.bundles)), result=solved.bundles)


@RESULTS.invariant(given=lambda solved: solved.case.constraints)
def result_keeps_the_constraints(solved: Solved) -> bool | None:
    """The result keeps every constraint, except where conflicts alone bar everybody from a chore."""
    case = solved.case
    barred = [chore for _, chore in case.constraints.get("conflicts", ())]
    if list(case.constraints) == ["conflicts"] and case.n in map(barred.count, barred):
        return None
    return agree(broken=broken_constraints(case.instance(), solved.bundles), allowed=[])


@RESULTS.invariant()
def result_keeps_the_promise(solved: Solved) -> bool:
    """The result meets the claim that its algorithm promises, and states its true EFX factor."""
    agree(stated_factor=solved.result.efx_factor, definition=solved.factor("efx"))
    return solved.keeps_the_promise(solved.bundles)


@RESULTS.invariant("Theorem 3.14, Theorem 4.13")
def guarantee_is_the_theorems(solved: Solved) -> bool | None:
    """`lwz` and `auto` promise the factor 2 - 1/k, or 1 for k = 2 and for binary costs."""
    costs, result = solved.case.costs, solved.result
    if result.algorithm not in ("lwz", "auto") or all(len(set(row)) < 2 for row in costs):
        return None
    is_binary = any(0 in row for row in costs)
    k = None if is_binary else max(Fraction(max(row), min(row)) for row in costs)
    agree(stated_guarantee=result.guarantee, theorem=1 if k is None or k == 2 else 2 - 1 / k)
    return result.efx_factor <= (result.guarantee or 0)


@RESULTS.invariant(given=lambda solved: solved.case.weights and solved.result.algorithm == "ef1")
def weighted_result_is_weighted_ef1(solved: Solved) -> bool:
    """With weights, `ef1` is weighted EF1 and claims no EFX guarantee."""
    return solved.factor("wef1") == 1 and solved.result.guarantee is None


@RESULTS.invariant(given=lambda solved: solved.is_small)
def oracle_confirms_the_promise(solved: Solved) -> bool:
    """On a small instance, the oracle finds no violation of the promise."""
    violation = oracle_for(solved.binding).check(solved.bundles, solved.result.promise).value
    return agree(promised=None, violation=violation)


@RESULTS.invariant(given=lambda solved: solved.is_small_result_of("market") and not solved.conflicts)
def market_is_ef1_where_it_can_be(solved: Solved) -> bool:
    """On a small instance, `market` is weighted EF1 unless the oracle finds no such allocation that is PO."""
    return solved.factor("wef1") == 1 or solved.oracle_finds_none("wef1")


@RESULTS.invariant(given=lambda solved: solved.is_small_result_of("best"))
def best_is_as_fair_as_can_be(solved: Solved) -> bool:
    """On a small instance, no Pareto optimal allocation meets a stronger notion of envy than `best` does."""
    if solved.factor("wef1") > 1 and not solved.result.report.grader.limited:
        return solved.oracle_finds_none(f"wef1(<{solved.factor('wef1')})")
    missed = [name for name in ("wef1", "wefx", "wef") if solved.factor(name) > 1]
    return not missed or solved.oracle_finds_none(missed[0])


@RESULTS.invariant(given=lambda solved: solved.result.algorithm == "exact" and not solved.conflicts)
def exact_has_the_least_factor(solved: Solved) -> bool:
    """No feasible Pareto optimal allocation has a lower weighted EFX factor than `exact` reaches."""
    return solved.oracle_finds_none(f"wefx(<{solved.factor('wefx')})")


@RESULTS.invariant(given=lambda solved: "conflicts" in solved.case.constraints)
def no_conflict_is_silent(solved: Solved) -> bool:
    """The result lists exactly the conflicts that it assigns, and warns if there are any."""
    agree(assigned=solved.conflicts, listed=sorted(solved.result.conflicts))
    return solved.warned == bool(solved.result.conflicts)


@RESULTS.invariant(given=lambda solved: solved.is_small_result_of("lwz", "ef1") and solved.conflicts)
def no_single_move_avoids_a_conflict(solved: Solved) -> bool:
    """In a small `lwz` or `ef1` result, handing over any remaining conflict would break a promise."""
    case = solved.case
    for _, chore in solved.conflicts:
        for taker in range(case.n):
            moved = [[e for e in bundle if e != chore] for bundle in solved.bundles]
            moved[taker].append(chore)
            if [taker, chore] not in case.constraints["conflicts"] and solved.keeps_the_promise(moved):
                raise Unmet(f"{solved} Agent {taker} could take chore {chore}.")
    return True


@CERTIFICATES.invariant()
def certificate_verifies(solved: Solved) -> bool:
    """The certificate of a result verifies, after a round trip through JSON."""
    if not (verification := verify(_copy(solved))):
        raise Unmet(str(verification))
    return True


@CERTIFICATES.invariant()
def false_claim_is_rejected(solved: Solved) -> bool:
    """A certificate is rejected, with the claim named, once one of its claims is made false."""
    certificate, factor = _copy(solved), solved.result.efx_factor
    claims, hair = certificate["claims"], Fraction(1, 10**30)
    lies: dict[str, Any] = {name: not claims[name] for name in ("ef1", "weighted_ef1") if name in claims}
    if isinstance(factor, Fraction):
        lies |= {"efx_factor": str(factor + hair), "guarantee": str(factor - hair)}
    claim = Random(solved.seed).choice(sorted(lies))
    claims[claim] = lies[claim]
    return _is_rejected(certificate, claim)


@CERTIFICATES.invariant()
def lost_chore_is_rejected(solved: Solved) -> bool | None:
    """A certificate is rejected once a chore is left out of its bundles, or stands in them twice."""
    certificate, random = _copy(solved), Random(solved.seed)
    if not (bundles := [bundle for bundle in certificate["bundles"].values() if bundle]):
        return None
    chore = random.choice(bundles).pop()
    random.choice(bundles).extend([chore] * random.choice((0, 2)))
    return _is_rejected(certificate, "bundles")


@CERTIFICATES.invariant()
def dominated_allocation_is_rejected(solved: Solved) -> bool | None:
    """A certificate for a dominated allocation is rejected, even if all its other claims are true."""
    case, certificate, random = solved.case, _copy(solved), Random(solved.seed)
    bundles = [list(bundle) for bundle in solved.bundles]
    for giver in random.sample(bundles, min(2, case.n)):
        if giver:
            random.choice(bundles).append(giver.pop(random.randrange(len(giver))))
    graded = Graded(case, list(map(sorted, bundles)))
    if case.constraints or graded.meets(Demand(NOTIONS["po"])):
        return None
    certificate["bundles"] = dict(zip(certificate["bundles"], bundles, strict=True))
    truths = {"efx_factor": str(graded.factor("efx")), "ef1": graded.factor("ef1") == 1}
    certificate["claims"] = {**truths, "pareto_optimal": True}
    return _is_rejected(certificate, "pareto_optimal")


def _copy(solved: Solved) -> Any:
    return json.loads(json.dumps(solved.result.certificate))


def _is_rejected(certificate: Any, claim: str) -> bool:
    verification = verify(certificate)
    if [verdict.name for verdict in verification.verdicts if verdict.holds is False] != [claim]:
        forged = {part: certificate[part] for part in ("claims", "bundles")}
        raise Unmet(f"{claim} is false in {forged}, but verify says:\n{verification}")
    return True
