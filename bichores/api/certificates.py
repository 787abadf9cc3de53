"""What the certificates of `solve`, `check` and `certify` claim. `oracle.certificates` writes them."""

import re
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from bichores.checks.claims import oracle_errors, read_claim
from bichores.checks.fairness import whole_weights
from bichores.checks.report import Report
from bichores.checks.verdicts import PRICE_NOTIONS
from bichores.errors import InputError
from bichores.model.exact import Factor
from bichores.model.levels import Levels
from oracle.certificates.proving import with_proofs
from oracle.certificates.writing import written
from oracle.kernel.arrays import PackedCosts
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Problem
from oracle.notions import parse_claim
from oracle.verdicts import PROOF, Verdict

Certificate = dict[str, Any]

_METHOD = re.compile(r" Established by .*")
_MOST_CELLS_IN_FULL = 100_000


def findings(
    report: Report, optimal: bool | None, guarantee: Fraction | None, least: Factor | None
) -> dict[str, Any]:
    """The claims of `solve` and `certify`. None stands for what is not known.

    `least` is the least EFX factor of any Pareto optimal allocation. With weights, it is the weighted one.
    """
    claims: dict[str, Any] = {} if optimal is None else {"pareto_optimal": optimal}
    if guarantee and report.efx_factor <= guarantee:
        claims["guarantee"] = str(guarantee)
    if least in (None, 1):
        return claims
    if least == report.efx_factor and not report.weights:
        return claims | {"least_factor": True}
    return claims | {"none": parse_claim(f"{'wefx' if report.weights else 'efx'}(<{least}) & po")}


def certificate_of_verdicts(report: Report, verdicts: Iterable[Verdict]) -> Certificate:
    """The certificate that the allocation meets each notion that holds, and fails the first that does not."""
    decided = [v for v in verdicts if v.id not in ("constraints", *PRICE_NOTIONS)]
    claims = {
        "meets": " & ".join(v.id for v in decided if v.holds),
        "fails": next((v.id for v in decided if v.holds is False), ""),
    }
    stated = {name: read_claim(claim, report.instance) for name, claim in claims.items() if claim}
    return proved(report, stated, report.time_limit)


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
    costs: Any = instance.matrix
    if costs.size > _MOST_CELLS_IN_FULL and isinstance(levels := instance.levels, Levels):
        packed = zip(levels.low.tolist(), levels.high.tolist(), levels.easy.by_agent, strict=True)
        costs = [PackedCosts(low, high, easy.tobytes(), instance.m) for low, high, easy in packed]
    rows = instance.rows_on(()) if instance.constrained else ()
    weights = whole_weights(report.weights, instance.n)
    names: dict[str, Any] = {"agents": instance.agents, "chores": instance.chores}
    problem = Problem(costs, weights, rows, instance.unit, constraints=instance.constraints(), **names)
    if prices is None:
        return written(problem, claims, report.positions)
    # The kernel takes each load price as the multiplier of a row.
    position = {(row.rule, row.agent): index for index, row in enumerate(rows)}
    extras = [(agent, extra) for agent, extra in enumerate(prices.load_prices or ()) if extra]
    multipliers = {position["max_load" if extra > 0 else "min_load", agent]: extra for agent, extra in extras}
    return written(problem, claims, report.positions, Equilibrium(prices.rates, prices.amounts, multipliers))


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
