"""Prices as a proof of fractional Pareto optimality."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from bichores.checks.assignment import Assignment, blocks, run_starts
from bichores.model.allocation import Bundles
from bichores.model.exact import Integers, integer_type
from bichores.model.instance import Instance
from oracle.kernel.prices import Equilibrium
from oracle.kernel.problems import Row


@dataclass(frozen=True)
class Prices:
    """A price p_e for each chore, and a rate r_i > 0 and a load price l_i for each agent.

    They support an allocation if c_ie / r_i - p_e + l_i is at most 0 where i holds e unpinned, and at least
    0 where i could take e, and if l_i > 0 only at i's maximum load and l_i < 0 only at the minimum. No
    feasible allocation, even one that splits chores, then has a lower sum of cost / rate. So none is a
    Pareto improvement. The costs c_ie are the entries of the instance's matrix.
    """

    amounts: list[int]
    unit: Fraction
    """People are shown `amount * unit` as a chore's price."""
    rates: list[Fraction]
    load_prices: list[int] | None = None

    @classmethod
    def from_amounts(cls, instance: Instance, amounts: list[int], unit: Fraction) -> "Prices":
        """Take as each agent's rate the minimum pain per buck (MPB). It is 1 if nothing is paid."""
        at_price = defaultdict(list)
        for chore, amount in enumerate(amounts):
            at_price[amount].append(chore)
        at_price.pop(0, None)
        if not at_price:
            return cls(amounts, unit, [Fraction(1)] * instance.n)
        columns = (instance.least_costs(chores).tolist() for chores in at_price.values())
        least_costs = list(zip(*columns, strict=True))
        rate = {costs: min(map(Fraction, costs, at_price)) for costs in set(least_costs)}
        return cls(amounts, unit, [rate[costs] for costs in least_costs])

    @classmethod
    def from_rates(
        cls,
        instance: Instance,
        bundles: Bundles,
        rates: Sequence[int | Fraction],
        load_prices: Sequence[int | Fraction] | None = None,
    ) -> "Prices":
        """Give each chore the least price at which its holders keep it, and scale all prices to integers."""
        n, assignment = instance.n, Assignment(instance, bundles)
        loads = [0] * n if load_prices is None else load_prices
        scale = math.lcm(*{rate.numerator for rate in rates}, *{load.denominator for load in loads})
        multipliers = [scale // rate.numerator * rate.denominator for rate in rates]
        whole_loads = [scale // load.denominator * load.numerator for load in loads]
        kind = integer_type((instance.highest + 1) * max(multipliers) + max(map(abs, whole_loads)))
        entries = assignment.movable
        holder, cost = assignment.holder[entries], assignment.cost[entries].astype(kind)
        paid = np.full(instance.m, min(0, *whole_loads), kind)
        asked = cost * np.array(multipliers, kind)[holder] + np.array(whole_loads, kind)[holder]
        np.maximum.at(paid, assignment.chore[entries], asked)
        common = math.gcd(*set(paid.tolist()), *whole_loads) or 1
        return cls(
            (paid // common).tolist(),
            Fraction(common, scale),
            [Fraction(common, multiplier) for multiplier in multipliers],
            [load // common for load in whole_loads] if any(whole_loads) else None,
        )

    def equilibrium(self, rows: Sequence[Row]) -> Equilibrium:
        """The prices as the kernel takes them: each load price is the multiplier of a row."""
        position = {(row.rule, row.agent): index for index, row in enumerate(rows)}
        multipliers = {
            position["max_load" if extra > 0 else "min_load", agent]: extra
            for agent, extra in enumerate(self.load_prices or ())
            if extra
        }
        return Equilibrium(self.rates, self.amounts, multipliers)

    def support(self, assignment: Assignment) -> bool:
        """Whether these prices prove a feasible allocation fPO. The test is exact.

        The kernel has the same test, but reads each cost, which takes as long as solving with two costs.
        """
        instance, loads = assignment.instance, self.load_prices or [0] * assignment.instance.n
        numerators, denominators = zip(*(rate.as_integer_ratio() for rate in self.rates), strict=True)
        if min(numerators) <= 0:
            return False
        for agent, extra in enumerate(self.load_prices or ()):
            if (extra > 0 and not assignment.is_full[agent]) or (extra < 0 and not assignment.is_bare[agent]):
                return False
        dearest = max(max(self.amounts, default=0), -min(self.amounts, default=0)) + max(map(abs, loads)) + 1
        kind = integer_type(max((instance.highest + 1) * max(denominators), dearest * max(numerators)))
        paid = np.array(self.amounts, kind)
        numerator, denominator, load = np.array([numerators, denominators, loads], kind)
        holder, chore, cost = assignment.holder, assignment.chore, assignment.cost.astype(kind, copy=False)
        overpriced = cost * denominator[holder] > (paid[chore] - load[holder]) * numerator[holder]
        if (overpriced if instance.pinned is None else overpriced[assignment.movable]).any():
            return False
        # Of the chores at one price, only an agent's cheapest can be a bargain.
        order = paid.argsort(kind="stable")
        starts = run_starts(paid[order])
        table, price = assignment.least_costs(order, starts), paid[order[starts], None]
        for rows in blocks(*table.shape):
            least: Integers = table[rows].astype(kind)
            if ((least * denominator < (price[rows] - load) * numerator) & (least <= instance.highest)).any():
                return False
        return True
