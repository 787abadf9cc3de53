"""What the certificates of `solve`, `check` and `certify` claim. `oracle.certificates` writes them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from bichores.checks.claims import oracle_errors, read_claim
from bichores.checks.earnings import PRICE_NOTIONS
from bichores.checks.fairness import whole_weights
from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.model.exact import Factor
from bichores.model.instance import Instance
from bichores.model.levels import Levels
from oracle.certificates.proving import with_proofs
from oracle.certificates.writing import written
from oracle.kernel.arrays import PackedCosts
from oracle.kernel.problems import Problem
from oracle.notions import Claim, parse_claim
from oracle.verdicts import PROOF, Verdict

Certificate = dict[str, Any]

_METHOD = re.compile(r" Established by .*")
_MOST_CELLS_IN_FULL = 100_000
_MOST_SECONDS_FOR_PROOFS = 60


def certificate_of(report: Report, guarantee: Fraction | None, *, least: bool) -> Certificate:
    """The certificate of a result of `solve`.

    `least` claims that no Pareto optimal allocation has a lower EFX factor, or weighted one with weights.
    """
    claims: dict[str, Any] = {"pareto_optimal": True}
    if guarantee is not None:
        claims["guarantee"] = str(guarantee)
    notion = "wefx" if report.weights else "efx"
    if least and (factor := report.factor(notion)) != 1:
        claims |= {"none": below(notion, factor)} if report.weights else {"least_factor": True}
    return proved(report, claims, min(report.time_limit, _MOST_SECONDS_FOR_PROOFS))


def certificate_of_verdicts(report: Report, verdicts: Iterable[Verdict]) -> Certificate:
    """The certificate that the allocation meets each notion that holds, and fails the first that does not."""
    decided = [v for v in verdicts if v.id not in ("constraints", *PRICE_NOTIONS)]
    claims = {
        "meets": " & ".join(v.id for v in decided if v.holds),
        "fails": next((v.id for v in decided if v.holds is False), ""),
    }
    stated = {name: read_claim(claim, report.instance) for name, claim in claims.items() if claim}
    return proved(report, stated, report.time_limit)


def below(notion: str, factor: Factor) -> Claim:
    """The claim that nothing meets if `factor` is the least among Pareto optimal allocations."""
    return parse_claim(f"{notion}(<{factor}) & po")


def statement(report: Report, claims: Mapping[str, Any]) -> Certificate:
    """A certificate of these claims and of the allocation's envy, with any prices as its only evidence."""
    if report.broken_constraints:
        raise InputError(f"There is no certificate for an allocation in which {report.broken_constraints[0]}")
    instance, prices = report.instance, report.pareto.prices
    claims = {"efx_factor": str(report.efx_factor), "ef1": report.ef1, **claims}
    if report.weights:
        claims["weighted_ef1"] = report.weighted_ef1
    if instance.conflicts is not None:
        claims["conflict_free"] = not report.conflicts
    problem = Problem(
        _costs(instance),
        whole_weights(report.weights, instance.n),
        instance.rows_on(()) if instance.constrained else (),
        instance.unit,
        agents=instance.agents,  # type: ignore[arg-type]
        chores=instance.chores,  # type: ignore[arg-type]
        constraints=instance.constraints(),
    )
    return written(problem, claims, report.positions, prices.equilibrium(problem.rows) if prices else None)


def proved(report: Report, claims: Mapping[str, Any], seconds: float) -> Certificate:
    """The statement, with the proofs found in this time. The other claims are listed as having none."""
    certificate = statement(report, claims)
    with oracle_errors(report.instance):
        return with_proofs(certificate, seconds) if certificate["evidence"]["oracle"] else certificate


def on_proofs(
    verdicts: Iterable[Verdict], certificate: Certificate, claim_of: Mapping[str, str]
) -> list[Verdict]:
    """Give a verdict the basis "proof" if the certificate proves the claim that its id is mapped to."""
    has_proof = certificate["claims"].keys() - certificate["evidence"]["oracle"]
    return [
        verdict.but(basis=PROOF, reason=_METHOD.sub(" The certificate holds a proof.", verdict.reason))
        if verdict.basis not in (PROOF, None) and claim_of.get(verdict.id) in has_proof
        else verdict
        for verdict in verdicts
    ]


def _costs(instance: Instance) -> Any:
    levels = instance.levels
    if instance.matrix.size <= _MOST_CELLS_IN_FULL or not isinstance(levels, Levels):
        return instance.matrix
    rows = zip(levels.low.tolist(), levels.high.tolist(), levels.easy.by_agent, strict=True)
    return [PackedCosts(low, high, easy.tobytes(), instance.m) for low, high, easy in rows]
