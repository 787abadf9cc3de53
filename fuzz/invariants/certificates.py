"""Certificates verify, and falsified ones do not."""

import json
from fractions import Fraction
from random import Random
from typing import Any

from bichores import check, verify
from fuzz.invariants.definitions import is_ef1
from fuzz.invariants.results import Solved
from fuzz.invariants.rulebook import Evidence, Rulebook
from oracle.definitions import efx_factor

RULES = Rulebook[Solved]()


@RULES.invariant()
def certificate_verifies(solved: Solved) -> bool:
    """The certificate of a result verifies, after a round trip through JSON."""
    if not (verification := verify(_copy(solved))):
        raise Evidence(str(verification))
    return True


@RULES.invariant()
def false_claim_is_rejected(solved: Solved) -> bool:
    """A certificate is rejected, with the claim named, once one of its claims is made false."""
    certificate, factor = _copy(solved), solved.result.efx_factor
    claims, hair = certificate["claims"], Fraction(1, 10**30)
    lies: dict[str, object] = {
        claim: not claims[claim] for claim in ("ef1", "weighted_ef1") if claim in claims
    }
    if isinstance(factor, Fraction):
        lies |= {"efx_factor": str(factor + hair), "guarantee": str(factor - hair)}
    claim = Random(solved.case.seed).choice(sorted(lies))
    claims[claim] = lies[claim]
    return _is_rejected(certificate, claim)


@RULES.invariant()
def lost_chore_is_rejected(solved: Solved) -> bool | None:
    """A certificate is rejected once a chore is left out of its bundles, or stands in them twice."""
    certificate, random = _copy(solved), Random(solved.case.seed)
    if not (bundles := [bundle for bundle in certificate["bundles"].values() if bundle]):
        return None
    chore = random.choice(bundles).pop()
    random.choice(bundles).extend([chore] * random.choice((0, 2)))
    return _is_rejected(certificate, "bundles")


@RULES.invariant()
def dominated_allocation_is_rejected(solved: Solved) -> bool | None:
    """A certificate for a dominated allocation is rejected, even if all its other claims are true."""
    case, certificate, random = solved.case, _copy(solved), Random(solved.case.seed)
    bundles = [list(bundle) for bundle in solved.bundles]
    for giver in random.sample(bundles, min(2, case.n)):
        if giver:
            random.choice(bundles).append(giver.pop(random.randrange(len(giver))))
    if check(case.instance, bundles).pareto_optimal is not False:
        return None
    certificate["bundles"] = dict(zip(certificate["bundles"], bundles, strict=True))
    truths = {"efx_factor": str(efx_factor(case.costs, bundles)), "ef1": is_ef1(case.costs, bundles)}
    certificate["claims"] = {**truths, "pareto_optimal": True}
    return _is_rejected(certificate, "pareto_optimal")


def _copy(solved: Solved) -> Any:
    return json.loads(json.dumps(solved.result.certificate))


def _is_rejected(certificate: Any, claim: str) -> bool:
    verification = verify(certificate)
    if [verdict.name for verdict in verification.verdicts if verdict.holds is False] != [claim]:
        forged = {part: certificate[part] for part in ("claims", "bundles")}
        raise Evidence(f"{claim} is false in {forged}, but verify says:\n{verification}")
    return True
