"""The one writer of certificates about an instance. docs/certificates.md gives the format."""

from base64 import b64encode
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any as Json

from oracle.certificates.documents import FORMAT, VERSION
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Allocation, Problem
from oracle.kernel.proofs import MOST_BITS
from oracle.notions import Claim
from oracle.notions.efficiency import BY_PRICES

_CLAIMS_OF_VERSION_1 = {"efx_factor", "ef1", "weighted_ef1", "pareto_optimal", "guarantee", "least_factor"}
_LOAD_LIMITS = ("min_load", "max_load")


def written(
    problem: Problem,
    claims: Mapping[str, Json],
    bundles: Allocation | None = None,
    equilibrium: Equilibrium | None = None,
    **evidence: Json,
) -> dict[str, Json]:
    """A certificate whose claims that need a proof are listed under `evidence.oracle`, for `with_proofs`.

    `meets`, `fails` and `none` are given as `Claim`. It has version 1 if a reader of that understands it all.
    """
    agents, chores = _names(problem.agents), _names(problem.chores)
    instance = {"agents": agents, "chores": chores, "unit": str(problem.unit)}
    instance["costs"] = list(map(_costs, problem.matrix))
    if "weighted_ef1" in claims or any(weight != 1 for weight in problem.weights):
        instance["weights"] = list(problem.weights)
    for key, setting in problem.constraints.items():
        instance[key] = [str(value) if isinstance(value, Fraction) else value for value in setting]
    prices = written_prices(problem, equilibrium) if equilibrium else {}
    unproved = [name for name, claimed in claims.items() if _needs_proof(name, claimed, bool(prices))]
    is_plain = not problem.constraints and claims.keys() <= _CLAIMS_OF_VERSION_1
    document = {
        "format": FORMAT,
        "version": 1 if is_plain else VERSION,
        "claims": {name: str(value) if isinstance(value, Claim) else value for name, value in claims.items()},
    }
    if bundles:
        held = zip(agents, bundles, strict=True)
        document["bundles"] = {str(agent): [chores[chore] for chore in bundle] for agent, bundle in held}
    return document | {"evidence": {"oracle": unproved, **prices, **evidence}, "instance": instance}


def written_prices(problem: Problem, equilibrium: Equilibrium) -> dict[str, Json]:
    """The prices as evidence, or nothing if their numbers are longer than a certificate allows."""
    rates, prices, multipliers = equilibrium
    terms = (term for rate in rates for term in rate.as_integer_ratio())
    if max(map(abs, (*terms, *prices, *multipliers.values()))).bit_length() > MOST_BITS:
        return {}
    evidence: dict[str, Json] = {"prices": list(prices), "pain_per_buck": list(map(str, rates))}
    for key in dict.fromkeys(problem.rows[place].rule for place in multipliers):
        values = [multipliers.get(place, 0) for place, row in enumerate(problem.rows) if row.rule == key]
        if key in _LOAD_LIMITS:
            earlier = evidence.get("load_prices", [0] * problem.n)
            evidence["load_prices"] = [first + second for first, second in zip(earlier, values, strict=True)]
        else:
            evidence.setdefault("multipliers", {})[key] = values
    return evidence


def _needs_proof(name: str, claimed: Json, is_priced: bool) -> bool:
    """Whether the kernel needs more than the allocation and the prices to check a claim."""
    if name in ("meets", "fails"):
        by_prices = BY_PRICES if is_priced and name == "meets" else ()
        return any(demand.notion.quantifier and demand.notion not in by_prices for demand in claimed.demands)
    return name in ("none", "least_factor", "shares") or (name == "pareto_optimal" and not is_priced)


def _names(names: Iterable[object]) -> list[str | int]:
    return [name if type(name) is int else str(name) for name in names]


def _costs(row: Json) -> Json:
    """A row is a list, an array or `PackedCosts`."""
    if hasattr(row, "easy"):
        return {"low": row.low, "high": row.high, "easy": b64encode(row.easy).decode()}
    return row.tolist() if hasattr(row, "tolist") else list(row)
