"""Run bichores inside fairpyx, and grade fairpyx's allocations. fairpyx itself is not imported."""

import math
import warnings
from copy import deepcopy
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

from bichores.api.result import Result
from bichores.api.solve import solve
from bichores.errors import ConflictWarning, InputError
from bichores.model.allocation import broken_constraints
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.model.names import Name, cell_place

__all__ = ["costs_of", "divide_chores"]


def divide_chores(
    alloc: Any, method: str = "auto", time_limit: float | None = None, explanation_logger: Any = None
) -> None:
    """An algorithm for `fairpyx.divide`, for valuations of 0 or less.

    An item's capacity is the number of agents who must get it, an agent's capacity is a maximum load, and
    unequal entitlements are weights.

    Args:
        alloc: The `AllocationBuilder` that `divide` passes in.
        method: The `algorithm` of `bichores.solve`, a name that `divide` keeps for itself.
        time_limit: The seconds that the method `exact` may take.
        explanation_logger: If given, its `info` method is told the verdicts.

    Raises:
        InputError: No allocation meets the capacities and conflicts, or the result breaks a rule that
            bichores does not plan for. Nothing is then given to anybody.
    """
    costs = costs_of(alloc.instance)
    _require_fresh(alloc, costs)
    entitlements = [alloc.instance.agent_entitlement(agent) for agent in costs.agents]
    weights = entitlements if len(set(entitlements)) > 1 else None
    with warnings.catch_warnings(action="ignore", category=ConflictWarning):
        # Capacities that the plain result happens to fit need not cost it the theorem's guarantee.
        result = solve(_without_loads(costs), method, weights, time_limit=time_limit)
        if broken_constraints(costs, result.report.positions):
            # An empty list of pins marks the instance as constrained, so that its conflicts never give way.
            result = solve(costs.constrain(pinned=()), method, weights, time_limit=time_limit)
    # Only fairpyx knows all its rules, so a copy of the builder tries the result first.
    _give(deepcopy(alloc, {id(alloc.instance): alloc.instance}), result)
    _give(alloc, result)
    if explanation_logger:
        explanation_logger.info("%s", "\n".join(map(str, result.verdicts())))


def costs_of(instance: Any) -> Instance:
    """Turn a `fairpyx.Instance` into an `Instance` for `bichores.check` or `bichores.solve`.

    Each valuation is negated. Capacities become copies and maximum loads, and an item of capacity 0 is left
    out. An item in an agent's conflicts gets that agent's highest cost, whatever its valuation.

    Raises:
        InputError: A valuation is positive, missing or not finite, or a capacity is not a count.
    """
    agents = list(instance.agents)
    items = [item for item in instance.items if instance.item_capacity(item) != 0]
    copies = [instance.item_capacity(item) for item in items]
    loads = [math.ceil(min(instance.agent_capacity(agent), len(items))) for agent in agents]
    rows, conflicts = [], []
    for agent in agents:
        barred = set(instance.agent_conflicts(agent))
        rows.append({item: _cost(instance, agent, item) for item in items if item not in barred})
        conflicts += [(agent, item) for item in items if item in barred]
    return Instance(
        [[row.get(item, hard) for item in items] for row, hard in zip(rows, _hard_costs(rows), strict=True)],
        agents=agents,
        chores=items,
        conflicts=conflicts,
        copies=copies if set(copies) - {1} else None,
        max_load=loads if set(loads) - {len(items)} else None,
    )


def _without_loads(costs: Instance) -> Instance:
    if costs.copies or not costs.max_load:
        return costs
    return Instance(
        costs.matrix, agents=costs.agents, chores=costs.chores, conflicts=costs.conflicts, unit=costs.unit
    )


def _cost(instance: Any, agent: Name, item: Name) -> Any:
    try:
        value = instance.agent_item_value(agent, item)
    except LookupError:
        raise InputError(f"{cell_place(agent, item)}: the valuation is missing.") from None
    is_number = isinstance(value, Real | Decimal)
    if not is_number or value != value or value in (math.inf, -math.inf):
        raise InputError(
            f"{cell_place(agent, item)}: the valuation {quoted(value)} is not a finite number. "
            "To forbid an item, list it in agent_conflicts."
        )
    if value > 0:
        raise InputError(
            f"{cell_place(agent, item)}: the valuation {value} is positive, so the item is a good. "
            "bichores divides chores; if these are costs, change their sign."
        )
    if isinstance(value, Decimal):
        return value.copy_negate()
    return -int(value) if isinstance(value, Integral) else -value


def _hard_costs(rows: list[dict[Name, Any]]) -> list[Any]:
    """Each agent's cost for a hard chore: the common one if there are two costs in all, else its highest."""
    used = {cost for row in rows for cost in row.values()}
    common = max(used, default=0) or 1
    return [common if len(used) <= 2 else max(row.values(), default=0) or common for row in rows]


def _require_fresh(alloc: Any, costs: Instance) -> None:
    """Fairness is promised for the whole instance, so no part of it may be settled or set aside."""
    if any(alloc.bundles.values()) or len(alloc.remaining_items()) < costs.m:
        raise InputError("Some items are given or set aside already. Run bichores first, on all the items.")
    remaining = set(alloc.remaining_agents())
    for agent in costs.agents if costs.m else ():
        if agent not in remaining:
            raise InputError(
                f"Agent {quoted(agent)} can take no item (a capacity of 0, or a later priority class), but "
                "bichores shares among all the agents at once. Leave that agent out of the instance."
            )


def _give(alloc: Any, result: Result) -> None:
    for agent, chores in result.bundles.items():
        for chore in chores:
            try:
                alloc.give(agent, chore)
            except ValueError as refusal:
                raise InputError(
                    f"fairpyx refuses the allocation that bichores found: {refusal}.\n"
                    "bichores does not plan for conflicts between items, categories or target weights. "
                    "Lift that constraint, or use another algorithm."
                ) from None
