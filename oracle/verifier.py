"""Re-check a certificate from the definitions, with no solver and in exact integers.

This file stands alone. `verify` is the whole argument; the functions below it only read the JSON.

Why prices prove Pareto optimality: if agent i's cost for every chore is at least r_i times its price,
with equality on i's own chores and r_i > 0, then the sum of cost_i / r_i equals the sum of the prices
here and is no less in any other allocation. A Pareto improvement would make it less.
"""

import math
import re
from base64 import b64decode
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

CLAIMS = {"efx_factor", "guarantee", "ef1", "weighted_ef1", "pareto_optimal", "least_factor"}
MOST_CELLS = 10**9


class Malformed(ValueError):
    """This is not a certificate that can be read."""


class FalseClaim(Exception):
    """`claim` is false, or its evidence does not prove it."""

    def __init__(self, claim: str, reason: str) -> None:
        super().__init__(f"{claim}: {reason}")
        self.claim, self.reason = claim, reason


def verify(document: Any) -> list[str]:
    """Raise `FalseClaim` unless every claim holds. Return those that rest on the oracle, unchecked."""
    certificate = Certificate(document)
    claims, prices, weights = certificate.claims, certificate.prices, certificate.weights
    found: dict[str, Any] = {"efx_factor": Fraction(1), "ef1": True, "weighted_ef1": True}
    for agent, row in enumerate(certificate.rows()):
        own = slice(certificate.starts[agent], certificate.starts[agent + 1])
        if certificate.rates:
            rate = certificate.rates[agent]
            excess = row * rate.denominator - prices * rate.numerator
            if rate <= 0 or (excess < 0).any() or excess[own].any():
                name = certificate.agents[agent]
                raise FalseClaim("pareto_optimal", f"the prices are no equilibrium for agent {name!r}")
        if row[own].size:
            costs = certificate.bundle_costs(row)
            but_cheapest, but_dearest = int(costs[agent] - row[own].min()), int(costs[agent] - row[own].max())
            least = int(costs.min())  # The agent's own bundle is among these, and causes no envy.
            if but_cheapest > least:
                found["efx_factor"] = max(
                    found["efx_factor"], Fraction(but_cheapest, least) if least else math.inf
                )
            found["ef1"] &= but_dearest <= least
            found["weighted_ef1"] &= bool((but_dearest * weights <= costs * weights[agent]).all())
    found["pareto_optimal"] = found["least_factor"] = True
    for claim, claimed in claims.items():
        if claim == "guarantee" and found["efx_factor"] > claimed:
            raise FalseClaim(claim, f"the EFX factor is {found['efx_factor']}, above {claimed}")
        if claim != "guarantee" and found[claim] != claimed:
            raise FalseClaim(claim, f"the certificate says {claimed}, but it is {found[claim]}")
    return certificate.resting_on_oracle


class Certificate:
    """The parts of a document, each of the right type and size. Chores are ordered bundle by bundle."""

    def __init__(self, document: Any) -> None:
        _need(
            isinstance(document, dict) and document.get("format") == "bichores certificate", "its format mark"
        )
        if (version := _part(document, "version", int)) != 1:
            raise Malformed(f"the certificate has version {version}, and this bichores reads version 1")
        instance, evidence = _part(document, "instance", dict), _part(document, "evidence", dict)
        self.agents, self.chores = _names(instance, "agents"), _names(instance, "chores")
        n, m = len(self.agents), len(self.chores)
        _need(n > 0 and n * max(n, m) <= MOST_CELLS, f"an agent, and at most {MOST_CELLS:,} cells or pairs")
        _need(0 < _fraction(instance.get("unit"), "unit") < math.inf, "a positive unit")
        self.claims = _claims(_part(document, "claims", dict))
        self.bundles = self._bundles(_part(document, "bundles", dict))
        self.order = np.array([chore for bundle in self.bundles for chore in bundle], np.intp)
        self.starts = np.cumsum([0, *map(len, self.bundles)])
        self.resting_on_oracle = self._resting_on_oracle(_part(evidence, "oracle", list))
        priced = "pareto_optimal" in self.claims and "pareto_optimal" not in self.resting_on_oracle
        self.rates = (
            [_fraction(r, "pain_per_buck") for r in _part(evidence, "pain_per_buck", list)] if priced else []
        )
        _need(
            len(self.rates) == n * priced and math.inf not in self.rates,
            "a finite pain_per_buck for each agent",
        )
        prices = _integers(evidence.get("prices"), m, "prices") if priced else [0] * m
        weights = _integers(instance.get("weights", [1] * n), n, "weights")
        _need(all(weights), "positive weights")
        self._rows = _part(instance, "costs", list)
        _need(len(self._rows) == n, "a row of costs for each agent")
        largest = max(1, *prices, *(max(_levels(row, m), default=0) for row in self._rows))
        multiplier = max(*weights, 1, *(max(rate.as_integer_ratio()) for rate in self.rates))
        self._type = np.int64 if largest * multiplier * (m + 1) < 2**63 else object
        self.prices, self.weights = np.array(prices, self._type)[self.order], np.array(weights, self._type)

    def rows(self) -> Iterator[Any]:
        for row in self._rows:
            if isinstance(row, list):
                yield np.array(row, self._type)[self.order]
            else:
                easy = np.unpackbits(_bytes(row.get("easy"), len(self.chores)), bitorder="little").take(
                    self.order
                )
                yield row["high"] + easy.astype(self._type) * (row["low"] - row["high"])

    def bundle_costs(self, row: Any) -> Any:
        costs, held = np.zeros(len(self.agents), self._type), np.diff(self.starts) > 0
        costs[held] = np.add.reduceat(row, self.starts[:-1][held])
        return costs

    def _bundles(self, given: dict[str, Any]) -> list[list[int]]:
        _need(all(isinstance(bundle, list) for bundle in given.values()), "a list of chores for each bundle")
        position = {name: index for index, name in enumerate(self.chores)}
        bundles = [[position.get(str(chore), -1) for chore in given.get(agent, [])] for agent in self.agents]
        assigned = sorted(chore for bundle in bundles for chore in bundle)
        if set(given) != set(self.agents) or assigned != list(range(len(self.chores))):
            raise FalseClaim("bundles", "they do not give each chore to exactly one of the agents")
        return bundles

    def _resting_on_oracle(self, listed: list[Any]) -> list[str]:
        _need(
            all(claim in ("pareto_optimal", "least_factor") for claim in listed), "known claims under oracle"
        )
        return [claim for claim in self.claims if claim in listed or claim == "least_factor"]


def _need(condition: bool, what: str) -> None:
    if not condition:
        raise Malformed(f"this is not a valid certificate: it needs {what}")


def _part(parent: dict[str, Any], key: str, kind: type) -> Any:
    _need(type(parent.get(key)) is kind, f'"{key}" as {kind.__name__}')
    return parent[key]


def _names(instance: dict[str, Any], key: str) -> list[str]:
    names = _part(instance, key, list)
    _need(set(map(type, names)) <= {str, int} and len(set(map(str, names))) == len(names), f"distinct {key}")
    return list(map(str, names))


def _claims(claims: dict[str, Any]) -> dict[str, Any]:
    _need(bool(claims), "a claim")
    for claim in claims.keys() - CLAIMS:
        raise FalseClaim(claim, "this verifier knows no such claim")
    factors = ("efx_factor", "guarantee")
    return {c: _fraction(claims[c], c) if c in factors else _part(claims, c, bool) for c in claims}


def _fraction(text: Any, what: str) -> Any:
    spelled = isinstance(text, str) and re.fullmatch(r"inf|[0-9]{1,4000}(/[1-9][0-9]{0,4000})?", text)
    _need(bool(spelled), f'{what} as a fraction such as "5/4"')
    return math.inf if text == "inf" else Fraction(text)


def _integers(values: Any, count: int, what: str) -> list[int]:
    whole = isinstance(values, list) and len(values) == count and set(map(type, values)) <= {int}
    _need(whole and min(values, default=0) >= 0, f"{what} as {count} integers of 0 or more")
    return list(values)


def _levels(row: Any, m: int) -> list[int]:
    if isinstance(row, dict):
        return _integers([row.get("low"), row.get("high")], 2, "low and high")
    return _integers(row, m, "each row of costs")


def _bytes(text: Any, m: int) -> Any:
    try:
        data = b64decode(text, validate=True)
    except (TypeError, ValueError):
        data = None
    _need(data is not None and len(data) == (m + 7) // 8, f"{m} bits in base64 for each packed row")
    return np.frombuffer(data or b"", np.uint8)
