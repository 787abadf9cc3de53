"""Writing certificates. The oracle's kernel reads them, and docs/certificates.md gives the format."""

import re
from base64 import b64encode
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

from bichores.checks.claims import FPO, PO, oracle_errors, read_claim
from bichores.checks.earnings import PRICE_NOTIONS
from bichores.checks.prices import Prices
from bichores.checks.report import Report
from bichores.errors import InputError
from bichores.model.exact import Factor, scaled_to_integers
from bichores.model.instance import Instance
from bichores.model.levels import Levels
from bichores.model.names import json_bundles, json_name
from oracle.certificates.documents import FORMAT, VERSION
from oracle.certificates.proving import with_proofs
from oracle.kernel.proofs import MOST_BITS
from oracle.verdicts import PROOF, Verdict

Certificate = dict[str, Any]

_CLAIMS_OF_VERSION_1 = {"efx_factor", "ef1", "weighted_ef1", "pareto_optimal", "guarantee", "least_factor"}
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
    return proved(
        statement(report, claims), report.instance, min(report.time_limit, _MOST_SECONDS_FOR_PROOFS)
    )


def certificate_of_verdicts(report: Report, verdicts: Iterable[Verdict]) -> Certificate:
    """The certificate that the allocation meets each notion that holds, and fails the first that does not."""
    decided = [v for v in verdicts if v.id not in ("constraints", *PRICE_NOTIONS)]
    claims = {
        "meets": " & ".join(v.id for v in decided if v.holds),
        "fails": next((v.id for v in decided if v.holds is False), ""),
    }
    stated = statement(report, {name: claim for name, claim in claims.items() if claim})
    return proved(stated, report.instance, report.time_limit)


def below(notion: str, factor: Factor) -> str:
    """The claim that nothing meets if `factor` is the least among Pareto optimal allocations."""
    return f"{notion}(<{factor}) & po"


def statement(report: Report, claims: Mapping[str, Any]) -> Certificate:
    """A certificate of these claims and of the allocation's envy, with any prices as its only evidence.

    It has version 1 wherever a reader of that version would understand all of it.
    """
    if report.broken_constraints:
        raise InputError(f"There is no certificate for an allocation in which {report.broken_constraints[0]}")
    instance, constraints = report.instance, report.instance.constraints()
    described: dict[str, Any] = {
        "agents": list(map(json_name, instance.agents)),
        "chores": list(map(json_name, instance.chores)),
        "unit": str(instance.unit),
        "costs": _rows(instance),
    }
    claims = {"efx_factor": str(report.efx_factor), "ef1": report.ef1, **claims}
    if report.weights:
        described["weights"] = scaled_to_integers(report.weights)[0]
        claims["weighted_ef1"] = report.weighted_ef1
    if instance.conflicts is not None:
        claims["conflict_free"] = not report.conflicts
    prices = _written(report.pareto.prices)
    unproved = [name for name in claims if _needs_proof(report, name, claims[name], priced=bool(prices))]
    is_plain = not constraints and claims.keys() <= _CLAIMS_OF_VERSION_1
    return {
        "format": FORMAT,
        "version": 1 if is_plain else VERSION,
        "claims": claims,
        "bundles": json_bundles(report.bundles),
        "evidence": {"oracle": unproved, **prices},
        "instance": described | constraints,
    }


def proved(certificate: Certificate, instance: Instance, seconds: float) -> Certificate:
    """Add the proofs that the oracle finds in this time. The other claims stay listed as resting on it."""
    if not certificate["evidence"]["oracle"]:
        return certificate
    with oracle_errors(instance):
        return with_proofs(certificate, seconds)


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


def _needs_proof(report: Report, name: str, claimed: Any, *, priced: bool) -> bool:
    """Whether the kernel needs more than the allocation and the prices to check a claim."""
    if name in ("meets", "fails"):
        by_prices = (PO, FPO) if priced and name == "meets" else ()
        notions = (demand.notion for demand in read_claim(claimed, report.instance).demands)
        return any(notion.quantifier and notion not in by_prices for notion in notions)
    return name in ("none", "least_factor") or (name == "pareto_optimal" and not priced)


def _written(prices: Prices | None) -> dict[str, Any]:
    """The prices as evidence, unless their numbers are longer than a certificate allows."""
    if prices is None:
        return {}
    terms = (term for rate in prices.rates for term in rate.as_integer_ratio())
    if max(map(abs, (*terms, *prices.amounts, *(prices.load_prices or ())))).bit_length() > MOST_BITS:
        return {}
    written = {"prices": list(prices.amounts), "pain_per_buck": list(map(str, prices.rates))}
    return written | ({"load_prices": list(prices.load_prices)} if prices.load_prices else {})


def _rows(instance: Instance) -> list[Any]:
    levels = instance.levels
    if instance.matrix.size <= _MOST_CELLS_IN_FULL or not isinstance(levels, Levels):
        return instance.tolist()
    return [
        {"low": low, "high": high, "easy": b64encode(bits.tobytes()).decode()}
        for low, high, bits in zip(
            levels.low.tolist(), levels.high.tolist(), levels.easy.by_agent, strict=True
        )
    ]
