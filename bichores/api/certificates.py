"""Writing certificates. `oracle/verifier.py` reads them, and docs/certificates.md gives the format."""

from base64 import b64encode
from fractions import Fraction
from typing import Any

from bichores.checks.report import Report
from bichores.model.exact import scaled_to_integers
from bichores.model.instance import Instance
from bichores.model.levels import Levels
from bichores.model.names import json_bundles, json_name

VERSION = 1
_MOST_CELLS_IN_FULL = 100_000


def certificate_of(report: Report, guarantee: Fraction | None, *, least: bool) -> dict[str, Any]:
    """`least` claims that no Pareto optimal allocation has a lower factor."""
    instance = report.instance
    described: dict[str, Any] = {
        "agents": list(map(json_name, instance.agents)),
        "chores": list(map(json_name, instance.chores)),
        "unit": str(instance.unit),
        "costs": _rows(instance),
    }
    claims: dict[str, Any] = {"efx_factor": str(report.efx_factor), "ef1": report.ef1, "pareto_optimal": True}
    evidence: dict[str, Any] = {"oracle": []}
    if guarantee is not None:
        claims["guarantee"] = str(guarantee)
    if report.weights:
        described["weights"] = scaled_to_integers(report.weights)[0]
        claims["weighted_ef1"] = report.weighted_ef1
    if prices := report.pareto.prices:
        evidence["prices"] = list(prices.amounts)
        evidence["pain_per_buck"] = list(map(str, prices.rates))
    else:
        evidence["oracle"].append("pareto_optimal")
    if least and not report.efx:
        claims["least_factor"] = True
        evidence["oracle"].append("least_factor")
    return {
        "format": "bichores certificate",
        "version": VERSION,
        "claims": claims,
        "bundles": json_bundles(report.bundles),
        "evidence": evidence,
        "instance": described,
    }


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
