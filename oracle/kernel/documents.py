"""Reading a certificate's JSON: each part must be of the right type and size. Nothing is judged here."""

import math
import re
import sys
from base64 import b64decode
from fractions import Fraction
from typing import Any as Json

from oracle.errors import Malformed, TooLarge
from oracle.kernel.formulas import Factor
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import MOST_BITS
from oracle.notions.claims import Loader

FORMAT, VERSION = "bichores certificate", 2
MOST_CELLS = 10**9
MOST_CELLS_FOR_FORMULAS = 10**6


class Envelope:
    """What every certificate has: claims, and evidence for them.

    `load` finds the user's own notions. By default it imports nothing, so a file never makes code run.
    """

    def __init__(self, document: Json, load: Loader | None = None) -> None:
        need(isinstance(document, dict) and document.get("format") == FORMAT, "its format mark")
        self.version: int = part(document, "version", int)
        if not 1 <= self.version <= VERSION:
            raise Malformed(f"the certificate has version {self.version}, and this bichores reads 1 and 2")
        self.claims: dict[str, Json] = part(document, "claims", dict)
        need(bool(self.claims), "a claim")
        self.evidence: dict[str, Json] = part(document, "evidence", dict)
        self.proofs: dict[str, Json] = part({"proofs": {}} | self.evidence, "proofs", dict)
        self.unproved: list[Json] = part({"oracle": []} | self.evidence, "oracle", list)
        self.load = load or _already_imported


class Certificate(Envelope):
    """A certificate about one instance. Agents and chores are positions; costs are multiples of `unit`."""

    def __init__(self, document: Json, load: Loader | None = None) -> None:
        super().__init__(document, load)
        instance = part(document, "instance", dict)
        self.agents, self.chores = _names(instance, "agents"), _names(instance, "chores")
        self.n, self.m = n, m = len(self.agents), len(self.chores)
        need(n > 0 and n * max(n, m) <= MOST_CELLS, f"an agent, and at most {MOST_CELLS:,} cells or pairs")
        self.unit = fraction(instance.get("unit"), "unit")
        need(0 < self.unit < math.inf, "a positive unit")
        self.weights = integers(instance.get("weights", [1] * n), n, "weights", least=1)
        self.rows: list[Json] = part(instance, "costs", list)
        need(len(self.rows) == n, "a row of costs for each agent")
        self.highest = max(max(_levels(row, m), default=0) for row in self.rows)
        self.constraints = _constraints(instance, n, m)
        self.conflicts: list[list[int]] = self.constraints.get("conflicts", [])
        if self.claims.get("conflict_free") is False:
            self.constraints.pop("conflicts", None)
        self._bundles = document.get("bundles")
        self._problems: dict[bool, Problem] = {}

    def bundles(self) -> list[list[int]] | None:
        """The allocation, or None if it names an agent or a chore that the instance lacks."""
        given = part({"bundles": self._bundles}, "bundles", dict)
        need(all(isinstance(bundle, list) for bundle in given.values()), "a list of chores for each bundle")
        position = {name: index for index, name in enumerate(self.chores)}
        named = [given.get(agent, []) for agent in self.agents]
        need(all({*map(type, bundle)} <= {str, int} for bundle in named), "chores as names or numbers")
        bundles = [[position.get(str(chore), -1) for chore in bundle] for bundle in named]
        return bundles if set(given) == set(self.agents) and not any(-1 in b for b in bundles) else None

    def problem(self, grouped: bool) -> Problem:
        """The instance as formulas need it."""
        if self.n * max(self.n, self.m) > MOST_CELLS_FOR_FORMULAS:
            raise TooLarge(
                f"this claim is checked only up to {MOST_CELLS_FOR_FORMULAS:,} cells or pairs of agents"
            )
        if grouped not in self._problems:
            matrix = [row if isinstance(row, list) else _unpacked(row, self.m) for row in self.rows]
            self._problems[grouped] = Problem(
                matrix, self.weights, self.constraints, grouped, Fraction(self.unit)
            )
        return self._problems[grouped]

    def prices(self) -> tuple[list[Fraction], list[int], list[int]]:
        """The rates of the agents, the prices of the chores, and the prices of the agents' loads."""
        rates = [fraction(rate, "pain_per_buck") for rate in part(self.evidence, "pain_per_buck", list)]
        finite = [rate for rate in rates if isinstance(rate, Fraction)]
        need(len(finite) == len(rates) == self.n, "a finite pain_per_buck for each agent")
        prices = integers(self.evidence.get("prices"), self.m, "prices", least=None)
        return (
            finite,
            prices,
            integers(self.evidence.get("load_prices", [0] * self.n), self.n, "load_prices", None),
        )


def need(condition: bool, what: str) -> None:
    """Refuse the certificate unless the condition holds."""
    if not condition:
        raise Malformed(f"this is not a valid certificate: it needs {what}")


def part(parent: dict[str, Json], key: str, kind: type) -> Json:
    """The value under the key, which must be of just this type."""
    need(type(parent.get(key)) is kind, f'"{key}" as {kind.__name__}')
    return parent[key]


def fraction(text: Json, what: str) -> Factor:
    """A number of 0 or more, written as text."""
    spelled = isinstance(text, str) and re.fullmatch(r"inf|[0-9]{1,4000}(/[1-9][0-9]{0,4000})?", text)
    need(bool(spelled), f'{what} as a fraction such as "5/4"')
    return math.inf if text == "inf" else Fraction(text)


def integers(values: Json, count: int | None, what: str, least: int | None = 0) -> list[int]:
    """A list of `count` integers, none below `least` and none too long. None lifts either condition."""
    whole = isinstance(values, list) and count in (None, len(values)) and set(map(type, values)) <= {int}
    low, high = (min(values), max(values)) if whole and values else (1, 1)
    floor = "" if least is None else f" of {least} or more"
    need(whole and (least is None or low >= least), f"{what} as {count or 'a list of'} integers{floor}")
    need(max(high, -low).bit_length() <= MOST_BITS + 300, f"{what} within 4,000 digits")
    return list(values)


def packed_bits(row: dict[str, Json], m: int) -> bytes:
    """Which chores of a packed row are easy. Chore 0 is the lowest bit of the first byte."""
    try:
        data = b64decode(row.get("easy"), validate=True)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        data = None
    need(data is not None and len(data) == (m + 7) // 8, f"{m} bits in base64 for each packed row")
    return data or b""


def _unpacked(row: dict[str, Json], m: int) -> list[int]:
    bits = packed_bits(row, m)
    return [row["low"] if bits[chore // 8] >> chore % 8 & 1 else row["high"] for chore in range(m)]


def _levels(row: Json, m: int) -> list[int]:
    if isinstance(row, dict):
        return integers([row.get("low"), row.get("high")], 2, "low and high")
    return integers(row, m, "each row of costs")


def _names(instance: dict[str, Json], key: str) -> list[str]:
    names = part(instance, key, list)
    need(set(map(type, names)) <= {str, int} and len(set(map(str, names))) == len(names), f"distinct {key}")
    return list(map(str, names))


def _constraints(instance: dict[str, Json], n: int, m: int) -> dict[str, Json]:
    found: dict[str, Json] = {}
    for key, count, least in ("copies", m, 1), ("min_load", n, 0), ("max_load", n, 0):
        if key in instance:
            found[key] = integers(instance[key], count, key, least)
    for key in "pinned", "conflicts":
        if key in instance:
            found[key] = pairs = part(instance, key, list)
            valid = (type(p) is list and [*map(type, p)] == [int, int] for p in pairs)
            need(
                all(valid) and all(0 <= i < n and 0 <= e < m for i, e in pairs),
                f"{key} as [agent, chore] positions",
            )
    return found


def _already_imported(reference: str) -> object:
    module, _, name = reference.partition(":")
    if module not in sys.modules:
        raise Malformed(
            f"the certificate uses the notion {reference[:80]!r}, whose module has not been allowed"
        )
    return vars(sys.modules[module]).get(name)
