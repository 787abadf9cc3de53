"""Turn a caller's arguments into exact values, or say what is wrong with them."""

import math
from collections.abc import Collection, Hashable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real

from oracle.definitions import Allocation, Costs, Factor
from oracle.errors import TooLarge

MAX_CELLS = 1_000_000
MAX_EXPONENT = 10_000


def read_costs(costs: object) -> Costs:
    """The matrix in integers and fractions. A float means its shortest decimal: 0.1 is 1/10."""
    rows = [_ordered(row, f"row {i} of costs") for i, row in enumerate(_ordered(costs, "costs"))]
    if not rows:
        raise ValueError("costs has no rows; give one row for each agent")
    n, m = len(rows), len(rows[0])
    for i, row in enumerate(rows):
        if len(row) != m:
            raise ValueError(f"row {i} of costs has {len(row)} entries, but row 0 has {m}")
    if n * m > MAX_CELLS:
        raise TooLarge(f"{n:,} agents and {m:,} chores make {n * m:,} costs; the limit is {MAX_CELLS:,}")
    return [_read_row(row, i) for i, row in enumerate(rows)]


def read_bundles(bundles: object, n: int, m: int) -> Allocation:
    """The allocation, which must give each of the m chores to exactly one of the n agents."""
    listed = _ordered(bundles, "bundles")
    if len(listed) != n:
        raise ValueError(f"there are {len(listed)} bundles for {n} agents; give one each, even if empty")
    allocation = [_read_bundle(bundle, agent, m) for agent, bundle in enumerate(listed)]
    owners: dict[int, int] = {}
    for agent, bundle in enumerate(allocation):
        for chore in bundle:
            if chore in owners:
                raise ValueError(f"chore {chore} is given twice: in bundles {owners[chore]} and {agent}")
            owners[chore] = agent
    if len(owners) < m:
        raise ValueError(f"chore {min(set(range(m)) - set(owners))} is in no bundle")
    return allocation


def read_beta(beta: object) -> Factor:
    """The factor to allow, exactly."""
    if isinstance(beta, float) and beta == math.inf:
        return math.inf
    exact = _exact(beta)
    if exact is None or exact < 1:
        raise ValueError(f"beta is {beta!r}; it must be a number that is at least 1")
    return Fraction(exact)


def read_pareto_optimal(flag: object) -> bool:
    """True or False. Anything else is probably meant for another argument."""
    if not isinstance(flag, Hashable) or flag not in (True, False):
        raise ValueError(f"pareto_optimal is {flag!r}; it must be True or False")
    return bool(flag)


def read_time_limit(time_limit: object) -> float:
    """The limit in seconds, which is infinite where there is none."""
    if time_limit is None:
        return math.inf
    if not isinstance(time_limit, Real) or not float(time_limit) >= 0:
        raise ValueError(f"time_limit is {time_limit!r}; it must be None or a number of seconds, 0 or more")
    return float(time_limit)


def _ordered(value: object, name: str) -> Collection[object]:
    is_scalar_array = getattr(value, "ndim", None) == 0
    if not isinstance(value, Collection) or isinstance(value, str | bytes | Mapping | Set) or is_scalar_array:
        raise ValueError(f"{name} must be a list, not {type(value).__name__}")
    return value


def _read_row(row: Collection[object], agent: int) -> list[int | Fraction]:
    exact = []
    for chore, cell in enumerate(row):
        cost = cell if type(cell) is int else _exact(cell)
        if cost is None or cost < 0:
            raise ValueError(
                f"costs[{agent}][{chore}] is {cell!r}; a cost must be a finite number, 0 or more"
            )
        exact.append(cost)
    return exact


def _read_bundle(bundle: object, agent: int, m: int) -> list[int]:
    chores = []
    for chore in bundle if isinstance(bundle, Set) else _ordered(bundle, f"bundle {agent}"):
        if isinstance(chore, bool) or not isinstance(chore, Integral) or not 0 <= int(chore) < m:
            raise ValueError(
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
        raise ValueError(f"the exponent of {decimal:.3e} is past the limit of {MAX_EXPONENT:,}")
    return Fraction(decimal)
