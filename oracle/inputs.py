"""Turn a caller's arguments into exact values, or say what is wrong with them."""

import math
from collections.abc import Collection, Hashable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any

from oracle.errors import BadInput, TooLarge
from oracle.kernel.documents import FORMAT, VERSION
from oracle.kernel.formulas import Factor
from oracle.kernel.problems import Allocation, Problem

MAX_CELLS = 1_000_000
MAX_EXPONENT = 10_000


class Subject:
    """The instance that a question is about, in whole numbers. The true costs are `matrix` times `unit`.

    `costs` may be a `bichores.Instance`, whose names and constraints are then kept for certificates.
    """

    def __init__(self, costs: Any, weights: object = None, constraints: object = None) -> None:
        is_instance = hasattr(costs, "constraints")
        if is_instance:
            _require_cells(costs.n, costs.m)
        rows = read_costs(costs.tolist() if is_instance else costs)
        self.n, self.m = len(rows), len(rows[0])
        scale = math.lcm(*{cost.denominator for row in rows for cost in row})
        self.matrix = [[int(cost * scale) for cost in row] for row in rows]
        self.unit = Fraction(costs.unit if is_instance else 1, scale)
        self.agents: Sequence[object] = costs.agents if is_instance else range(self.n)
        self.chores: Sequence[object] = costs.chores if is_instance else range(self.m)
        self.weights = None if weights is None else _read_weights(weights, self.n)
        if constraints is None:
            constraints = costs.constraints() if is_instance else {}
        self.constraints = _read_constraints(constraints, self.n, self.m)
        self._problems: dict[bool, Problem] = {}

    def problem(self, grouped: bool) -> Problem:
        """The instance as formulas need it."""
        if grouped not in self._problems:
            self._problems[grouped] = Problem(
                self.matrix, self.weights or [1] * self.n, self.constraints, grouped, self.unit
            )
        return self._problems[grouped]

    def common_ratio(self) -> Fraction | None:
        """The ratio k that all rows with two positive costs share, or None if the costs are not bivalued."""
        levels = [sorted(set(row)) for row in self.matrix if row]
        if any(len(row) > 2 or not row[0] for row in levels):
            return None
        ratios = {Fraction(row[1], row[0]) for row in levels if len(row) == 2} or {Fraction(1)}
        return ratios.pop() if len(ratios) == 1 else None

    def document(self, claims: dict[str, Any], bundles: Allocation | None, **evidence: Any) -> dict[str, Any]:
        """A certificate of the claims in which none has its proof yet."""
        agents, chores = (
            [x if type(x) is int else str(x) for x in names] for names in (self.agents, self.chores)
        )
        instance = {"agents": agents, "chores": chores, "unit": str(self.unit), "costs": self.matrix}
        named = {
            str(agents[i]): [chores[chore] for chore in bundle] for i, bundle in enumerate(bundles or ())
        }
        return {
            "format": FORMAT,
            "version": VERSION,
            "claims": claims,
            **({"bundles": named} if named else {}),
            "instance": instance | ({"weights": self.weights} if self.weights else {}) | self.constraints,
            "evidence": {"oracle": list(claims), **evidence},
        }


def read_costs(costs: object) -> list[list[int | Fraction]]:
    """The matrix in integers and fractions. A float means its shortest decimal: 0.1 is 1/10."""
    rows = [_ordered(row, f"row {i} of costs") for i, row in enumerate(_ordered(costs, "costs"))]
    if not rows:
        raise BadInput("costs has no rows; give one row for each agent")
    n, m = len(rows), len(rows[0])
    for i, row in enumerate(rows):
        if len(row) != m:
            raise BadInput(f"row {i} of costs has {len(row)} entries, but row 0 has {m}")
    _require_cells(n, m)
    return [_read_row(row, i) for i, row in enumerate(rows)]


def read_bundles(bundles: object, n: int, m: int, copies: Sequence[int] | None = None) -> Allocation:
    """The allocation, which must give each copy of the m chores to another of the n agents."""
    listed = _ordered(bundles, "bundles")
    if len(listed) != n:
        raise BadInput(f"there are {len(listed)} bundles for {n} agents; give one each, even if empty")
    allocation = [_read_bundle(bundle, agent, m) for agent, bundle in enumerate(listed)]
    owners: list[list[int]] = [[] for _ in range(m)]
    for agent, bundle in enumerate(allocation):
        for chore in bundle:
            if agent in owners[chore] or (owners[chore] and not copies):
                raise BadInput(f"chore {chore} is given twice: in bundles {owners[chore][-1]} and {agent}")
            owners[chore].append(agent)
    for chore, wanted in enumerate(copies or [1] * m):
        if not owners[chore]:
            raise BadInput(f"chore {chore} is in no bundle")
        if len(owners[chore]) != wanted:
            raise BadInput(f"chore {chore} is in {len(owners[chore])} bundles, but its copies are {wanted}")
    return allocation


def read_beta(beta: object) -> Factor:
    """The factor to allow, exactly."""
    if isinstance(beta, float) and beta == math.inf:
        return math.inf
    exact = _exact(beta)
    if exact is None or exact < 1:
        raise BadInput(f"beta is {beta!r}; it must be a number that is at least 1")
    return Fraction(exact)


def read_pareto_optimal(flag: object) -> bool:
    """True or False. Anything else is probably meant for another argument."""
    if not isinstance(flag, Hashable) or flag not in (True, False):
        raise BadInput(f"pareto_optimal is {flag!r}; it must be True or False")
    return bool(flag)


def read_time_limit(time_limit: object) -> float:
    """The limit in seconds, which is infinite where there is none."""
    if time_limit is None:
        return math.inf
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise BadInput(f"time_limit is {time_limit!r}; it must be None or a number of seconds, 0 or more")
    return float(time_limit)


def _require_cells(n: int, m: int) -> None:
    if n * m > MAX_CELLS:
        raise TooLarge(f"{n:,} agents and {m:,} chores make {n * m:,} costs; the limit is {MAX_CELLS:,}")


def _read_weights(weights: object, n: int) -> list[int]:
    given = [_exact(weight) for weight in _ordered(weights, "weights")]
    positive = [weight for weight in given if weight is not None and weight > 0]
    if len(positive) != len(given) or len(given) != n:
        raise BadInput(f"weights must be {n} numbers above 0, one for each agent")
    scale = math.lcm(*(weight.denominator for weight in positive))
    return [int(weight * scale) for weight in positive]


def _read_constraints(constraints: object, n: int, m: int) -> dict[str, Any]:
    lists = {"copies": (m, 1), "min_load": (n, 0), "max_load": (n, 0)}
    if not isinstance(constraints, Mapping) or not {*constraints} <= {*lists, "pinned", "conflicts"}:
        raise BadInput("constraints must be a dict of copies, min_load, max_load, pinned and conflicts")
    read: dict[str, Any] = {}
    for key, given in constraints.items():
        if key in lists:
            count, least = lists[key]
            read[key] = _whole([given] * count if isinstance(given, Integral) else given, key)
            if len(read[key]) != count or min(read[key], default=least) < least:
                raise BadInput(f"{key} must be a whole number of {least} or more, or a list of {count}")
        elif pairs := [_whole(pair, f"each pair of {key}") for pair in _ordered(given, key)]:
            if not all(len(pair) == 2 and 0 <= pair[0] < n and 0 <= pair[1] < m for pair in pairs):
                raise BadInput(f"{key} must be (agent, chore) pairs, counted from 0")
            read[key] = pairs
    return read


def _whole(numbers: object, name: str) -> list[int]:
    whole = [int(number) for number in _ordered(numbers, name) if isinstance(number, Integral)]
    if len(whole) != len(_ordered(numbers, name)):
        raise BadInput(f"{name} must hold whole numbers")
    return whole


def _ordered(value: object, name: str) -> Collection[object]:
    is_scalar_array = getattr(value, "ndim", None) == 0
    if not isinstance(value, Collection) or isinstance(value, str | bytes | Mapping | Set) or is_scalar_array:
        raise BadInput(f"{name} must be a list, not {type(value).__name__}")
    return value


def _read_row(row: Collection[object], agent: int) -> list[int | Fraction]:
    exact = []
    for chore, cell in enumerate(row):
        cost = cell if type(cell) is int else _exact(cell)
        if cost is None or cost < 0:
            raise BadInput(f"costs[{agent}][{chore}] is {cell!r}; a cost must be a finite number, 0 or more")
        exact.append(cost)
    return exact


def _read_bundle(bundle: object, agent: int, m: int) -> list[int]:
    chores = []
    for chore in bundle if isinstance(bundle, Set) else _ordered(bundle, f"bundle {agent}"):
        if isinstance(chore, bool) or not isinstance(chore, Integral) or not 0 <= int(chore) < m:
            raise BadInput(
                f"bundle {agent} holds {chore!r}, which is not one of the {m} chores, counted from 0"
            )
        chores.append(int(chore))
    return chores


def _exact(number: object) -> int | Fraction | None:
    """The number's exact value, or None if it is not a finite number."""
    if isinstance(number, Integral):
        return int(number)
    if getattr(number, "dtype", None) == "bool" and isinstance(number, Hashable):  # numpy's True and False
        return int(bool(number))
    if isinstance(number, Rational):
        return Fraction(int(number.numerator), int(number.denominator))
    if not isinstance(number, Real | Decimal):
        return None
    decimal = Decimal(str(number))
    if not decimal.is_finite():
        return None
    if abs(decimal.adjusted()) > MAX_EXPONENT:
        raise BadInput(f"the exponent of {decimal:.3e} is past the limit of {MAX_EXPONENT:,}")
    return Fraction(decimal)
