"""Reading a certificate's instance, bundles and prices. Each part must be of the right type and size."""

import math
from base64 import b64decode
from fractions import Fraction
from typing import Any as Json

from oracle.errors import BadInput, FalseClaim, Malformed, TooLarge
from oracle.exact import is_fraction_text
from oracle.kernel.formulas import Factor
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Allocation, Problem
from oracle.kernel.proofs import MOST_BITS
from oracle.rules import RULES, read_constraints, rows_of

FORMAT, VERSION = "bichores certificate", 3
MOST_CELLS = 10**9
MOST_CELLS_FOR_FORMULAS = 10**6

_KEYS = ("agents", "chores", "unit", "costs", "weights")
_RULES_OF_VERSION_2 = ("copies", "min_load", "max_load", "pinned", "conflicts")


def read_problem(instance: dict[str, Json], version: int) -> Problem:
    """The instance. A key that means nothing here would be a rule that no check keeps, so it is rejected."""
    rules = RULES if version >= 3 else _RULES_OF_VERSION_2
    for key in instance:
        if key not in _KEYS and key not in rules:
            raise FalseClaim("instance", f"a certificate of version {version} has no key {str(key)[:40]!r}")
    agents, chores = _names(instance, "agents"), _names(instance, "chores")
    n, m = len(agents), len(chores)
    need(n > 0 and n * max(n, m) <= MOST_CELLS, f"an agent, and at most {MOST_CELLS:,} cells or pairs")
    unit = fraction(instance.get("unit"), "unit")
    need(0 < unit < math.inf, "a positive unit")
    rows = part(instance, "costs", list)
    need(len(rows) == n, "a row of costs for each agent")
    try:
        constraints = read_constraints({key: instance[key] for key in rules if key in instance}, n, m)
    except BadInput as error:
        raise Malformed(f"this is not a valid certificate: {error}") from None
    return Problem(
        [_costs(row, m, unpack=n * m <= MOST_CELLS_FOR_FORMULAS) for row in rows],
        integers(instance.get("weights", [1] * n), n, "weights", least=1),
        rows_of(constraints, n),
        Fraction(unit),
        agents=agents,
        chores=chores,
        constraints=constraints,
    )


def cells(problem: Problem) -> int:
    """The number of costs, or of pairs of agents if that is more."""
    return problem.n * max(problem.n, problem.m)


def small(problem: Problem) -> Problem:
    """The problem, provided that it is small enough to be put into formulas."""
    if cells(problem) > MOST_CELLS_FOR_FORMULAS:
        raise TooLarge(f"formulas take at most {MOST_CELLS_FOR_FORMULAS:,} cells or pairs of agents")
    return problem


def read_bundles(document: dict[str, Json], problem: Problem) -> Allocation:
    """The allocation, by position."""
    given = part(document, "bundles", dict)
    need(all(isinstance(bundle, list) for bundle in given.values()), "a list of chores for each bundle")
    position = {name: index for index, name in enumerate(problem.chores)}
    named = [given.get(agent, []) for agent in problem.agents]
    need(all({*map(type, bundle)} <= {str, int} for bundle in named), "chores as names or numbers")
    bundles = [[position.get(str(chore), -1) for chore in bundle] for bundle in named]
    if set(given) != set(problem.agents) or any(-1 in bundle for bundle in bundles):
        raise FalseClaim("bundles", "they do not give each chore to exactly one of the agents")
    return bundles


def read_equilibrium(evidence: dict[str, Json], problem: Problem) -> Equilibrium:
    """The prices. A positive load price belongs to the agent's maximum load, and a negative to its least."""
    rates = [fraction(rate, "pain_per_buck") for rate in part(evidence, "pain_per_buck", list)]
    finite = [rate for rate in rates if isinstance(rate, Fraction)]
    need(len(finite) == len(rates) == problem.n, "a finite pain_per_buck for each agent")
    prices = integers(evidence.get("prices"), problem.m, "prices", least=None)
    by_rule = dict(part({"multipliers": {}} | evidence, "multipliers", dict))
    if "load_prices" in evidence:
        load_prices = integers(evidence["load_prices"], problem.n, "load_prices", least=None)
        by_rule["max_load"] = [max(price, 0) for price in load_prices]
        by_rule["min_load"] = [min(price, 0) for price in load_prices]
    multipliers: dict[int, int] = {}
    for key in by_rule.keys() & problem.constraints.keys():
        positions = [position for position, row in enumerate(problem.rows) if row.rule == key]
        values = integers(by_rule[key], len(positions), f"the multipliers of {key}", least=None)
        multipliers.update(zip(positions, values, strict=True))
    return Equilibrium(finite, prices, {position: value for position, value in multipliers.items() if value})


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
    need(text == "inf" or is_fraction_text(text), f'{what} as a fraction such as "5/4"')
    return math.inf if text == "inf" else Fraction(text)


def integers(values: Json, count: int, what: str, least: int | None = 0) -> list[int]:
    """A list of `count` integers, none too long, and none below `least` if that is given."""
    wanted = f"{what} as {count} integers{'' if least is None else f' of {least} or more'}"
    need(isinstance(values, list) and len(values) == count and set(map(type, values)) <= {int}, wanted)
    low, high = min(values, default=1), max(values, default=1)
    need(least is None or low >= least, wanted)
    need(max(high, -low).bit_length() <= MOST_BITS + 300, f"{what} within 4,000 digits")
    return values  # type: ignore[no-any-return]


def _costs(row: Json, m: int, *, unpack: bool) -> Json:
    if not isinstance(row, dict):
        return integers(row, m, "each row of costs")
    from oracle.kernel.arrays import PackedCosts  # It needs numpy, which small certificates do without.

    low, high = integers([row.get("low"), row.get("high")], 2, "low and high")
    try:
        easy = b64decode(row.get("easy"), validate=True)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        easy = b""
    need(len(easy) == (m + 7) // 8 and len(row) == 3, f"{m} bits in base64 for each packed row")
    packed = PackedCosts(low, high, easy, m)
    return packed.unpacked().tolist() if unpack else packed


def _names(instance: dict[str, Json], key: str) -> list[str]:
    names = part(instance, key, list)
    need(set(map(type, names)) <= {str, int} and len(set(map(str, names))) == len(names), f"distinct {key}")
    return list(map(str, names))
