"""Turn a caller's arguments into exact values, or say what is wrong with them."""

import math
from collections.abc import Hashable, Sequence, Set
from fractions import Fraction
from numbers import Integral, Real
from typing import Any

from oracle.errors import BadInput, TooLarge
from oracle.exact import exact, ordered
from oracle.kernel.problems import Allocation, Problem
from oracle.notions import Claim, Demand
from oracle.notions.efficiency import PO
from oracle.notions.fairness import EFX
from oracle.rules import read_constraints, rows_of

MAX_CELLS = 1_000_000


def read_problem(costs: Any, weights: object = None, constraints: object = None) -> Problem:
    """The instance in whole numbers. A `bichores.Instance` brings its names and constraints along."""
    is_instance = hasattr(costs, "constraints")
    if is_instance:
        _require_cells(costs.n, costs.m)
    if isinstance(costs, Problem):
        return costs
    rows = read_costs(costs.tolist() if is_instance else costs)
    n, m = len(rows), len(rows[0])
    scale = math.lcm(*{cost.denominator for row in rows for cost in row})
    if constraints is None:
        constraints = costs.constraints() if is_instance else {}
    settings = read_constraints(constraints, n, m)
    return Problem(
        [[int(cost * scale) for cost in row] for row in rows],
        [1] * n if weights is None else _read_weights(weights, n),
        rows_of(settings, n),
        Fraction(costs.unit if is_instance else 1, scale),
        agents=costs.agents if is_instance else range(n),
        chores=costs.chores if is_instance else range(m),
        constraints=settings,
    )


def common_ratio(problem: Problem) -> Fraction | None:
    """The ratio k that all rows with two positive costs share, or None if the costs are not bivalued."""
    levels = [sorted(set(row)) for row in problem.matrix if row]
    if any(len(row) > 2 or not row[0] for row in levels):
        return None
    ratios = {Fraction(row[1], row[0]) for row in levels if len(row) == 2} or {Fraction(1)}
    return ratios.pop() if len(ratios) == 1 else None


def read_costs(costs: object) -> list[list[int | Fraction]]:
    """The matrix in integers and fractions. A float means its shortest decimal: 0.1 is 1/10."""
    rows = [ordered(row, f"row {i} of costs") for i, row in enumerate(ordered(costs, "costs"))]
    if not rows:
        raise BadInput("costs has no rows; give one row for each agent")
    n, m = len(rows), len(rows[0])
    for i, row in enumerate(rows):
        if len(row) != m:
            raise BadInput(f"row {i} of costs has {len(row)} entries, but row 0 has {m}")
    _require_cells(n, m)
    return [[_read_cost(cell, i, e) for e, cell in enumerate(row)] for i, row in enumerate(rows)]


def read_bundles(bundles: object, n: int, m: int, copies: Sequence[int]) -> Allocation:
    """The allocation, which must give each copy of the m chores to another of the n agents."""
    listed = ordered(bundles, "bundles")
    if len(listed) != n:
        raise BadInput(f"there are {len(listed)} bundles for {n} agents; give one each, even if empty")
    allocation = [_read_bundle(bundle, agent, m) for agent, bundle in enumerate(listed)]
    owners: list[list[int]] = [[] for _ in range(m)]
    for agent, bundle in enumerate(allocation):
        for chore in bundle:
            if agent in owners[chore] or (owners[chore] and max(copies) == 1):
                raise BadInput(f"chore {chore} is given twice: in bundles {owners[chore][-1]} and {agent}")
            owners[chore].append(agent)
    for chore, wanted in enumerate(copies):
        if not owners[chore]:
            raise BadInput(f"chore {chore} is in no bundle")
        if len(owners[chore]) != wanted:
            raise BadInput(f"chore {chore} is in {len(owners[chore])} bundles, but its copies are {wanted}")
    return allocation


def read_efx(pareto_optimal: object, beta: object = 1) -> Claim:
    """The claim of the short forms for EFX. A flag that is not True or False is probably misplaced."""
    factor = math.inf if isinstance(beta, float) and beta == math.inf else exact(beta)
    if factor is None or factor < 1:
        raise BadInput(f"beta is {beta!r}; it must be a number that is at least 1")
    if not isinstance(pareto_optimal, Hashable) or pareto_optimal not in (True, False):
        raise BadInput(f"pareto_optimal is {pareto_optimal!r}; it must be True or False")
    efx = Demand(EFX, factor if factor == math.inf else Fraction(factor))
    return Claim.of(efx, Demand(PO)) if pareto_optimal else Claim.of(efx)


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
    given = [exact(weight) for weight in ordered(weights, "weights")]
    positive = [weight for weight in given if weight is not None and weight > 0]
    if len(positive) != len(given) or len(given) != n:
        raise BadInput(f"weights must be {n} numbers above 0, one for each agent")
    scale = math.lcm(*(weight.denominator for weight in positive))
    return [int(weight * scale) for weight in positive]


def _read_cost(cell: object, agent: int, chore: int) -> int | Fraction:
    cost = cell if type(cell) is int else exact(cell)
    if cost is None or cost < 0:
        goods = "" if cost is None else " (goods are a different problem, which bichores does not solve)"
        raise BadInput(
            f"costs[{agent}][{chore}] is {cell!r}; a cost must be a finite number, 0 or more{goods}"
        )
    return cost


def _read_bundle(bundle: object, agent: int, m: int) -> list[int]:
    chores = []
    for chore in bundle if isinstance(bundle, Set) else ordered(bundle, f"bundle {agent}"):
        if isinstance(chore, bool) or not isinstance(chore, Integral) or not 0 <= int(chore) < m:
            raise BadInput(
                f"bundle {agent} holds {chore!r}, which is not one of the {m} chores, counted from 0"
            )
        chores.append(int(chore))
    return chores
