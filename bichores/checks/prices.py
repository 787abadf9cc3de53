"""Prices: as a proof of fractional Pareto optimality, and the paper's notions of fairness in them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from bichores.checks.assignment import Assignment, blocks, run_starts
from bichores.model.exact import Factor, Integers, integer_type, ratio
from bichores.model.instance import Instance
from bichores.model.names import Name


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
        columns = (instance.least_costs(chores).tolist() for chores in at_price.values())
        least_costs = list(zip(*columns, strict=True))
        rate = {costs: min(map(Fraction, costs, at_price)) for costs in set(least_costs)}
        return cls(amounts, unit, [rate[costs] for costs in least_costs] or [Fraction(1)] * instance.n)

    @classmethod
    def from_rates(
        cls, assignment: Assignment, rates: Sequence[Fraction], load_prices: Sequence[Fraction] | None = None
    ) -> "Prices":
        """Give each chore the least price at which its holders keep it, and scale all prices to integers."""
        instance, loads = assignment.instance, load_prices or [Fraction()] * len(rates)
        scale = math.lcm(*{rate.numerator for rate in rates}, *{load.denominator for load in loads})
        multipliers = [scale // rate.numerator * rate.denominator for rate in rates]
        whole_loads = [scale // load.denominator * load.numerator for load in loads]
        kind = integer_type((instance.highest + 1) * max(multipliers) + max(map(abs, whole_loads)))
        multiplier, load = np.array([multipliers, whole_loads], kind)[:, assignment.holder]
        asked = assignment.cost.astype(kind) * multiplier + load
        paid = np.full(instance.m, min(0, *whole_loads), kind)
        np.maximum.at(paid, assignment.chore[assignment.movable], asked[assignment.movable])
        common = math.gcd(*set(paid.tolist()), *whole_loads) or 1
        return cls(
            (paid // common).tolist(),
            Fraction(common, scale),
            [Fraction(common, multiplier) for multiplier in multipliers],
            [load // common for load in whole_loads] if any(whole_loads) else None,
        )

    def support(self, assignment: Assignment) -> bool:
        """Whether these prices prove a feasible allocation fPO. The test is exact.

        The kernel has the same test, but reads each cost, which takes as long as solving with two costs.
        """
        instance, loads = assignment.instance, self.load_prices or [0] * assignment.instance.n
        numerators, denominators = zip(*(rate.as_integer_ratio() for rate in self.rates), strict=True)
        dearest = max(max(self.amounts, default=0), -min(self.amounts, default=0)) + max(map(abs, loads)) + 1
        kind = integer_type(max((instance.highest + 1) * max(denominators), dearest * max(numerators)))
        paid = np.array(self.amounts, kind)
        numerator, denominator, load = np.array([numerators, denominators, loads], kind)
        is_groundless = ((load > 0) & ~assignment.is_full) | ((load < 0) & ~assignment.is_bare)
        if min(numerators) <= 0 or is_groundless.any():
            return False
        holder, chore, cost = assignment.holder, assignment.chore, assignment.cost.astype(kind, copy=False)
        overpriced = cost * denominator[holder] > (paid[chore] - load[holder]) * numerator[holder]
        if overpriced[assignment.movable].any():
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

    def graded(self, assignment: Assignment) -> "PriceReport":
        """Decide the paper's notions, for prices whose rates are the minimum pain per buck."""
        agents = assignment.instance.agents
        earnings, but_dearest, but_cheapest = [], [], []
        for agent, bundle in enumerate(assignment.bundles):
            weight = assignment.weights[agent] if assignment.weights else 1
            paid = [self.amounts[chore] for chore in bundle] or [0]
            earnings.append(Fraction(sum(paid), weight))
            but_dearest.append(Fraction(sum(paid) - max(paid), weight))
            but_cheapest.append(Fraction(sum(paid) - min(paid), weight))
        big, least = but_dearest.index(max(but_dearest)), earnings.index(min(earnings))
        unfair_pair = (agents[big], agents[least]) if but_dearest[big] > earnings[least] else None
        return PriceReport(
            self._bad_bargain(assignment), unfair_pair, ratio(max(but_cheapest), earnings[least])
        )

    def _bad_bargain(self, assignment: Assignment) -> "BadBargain | None":
        instance, entries = assignment.instance, (assignment.holder, assignment.chore, assignment.cost)
        for agent, chore, cost in zip(*(column.tolist() for column in entries), strict=True):
            rate = self.rates[agent]
            if cost * rate.denominator != self.amounts[chore] * rate.numerator:
                row = instance.matrix[agent].tolist()
                better = next(
                    (e for e, paid in enumerate(self.amounts) if paid and row[e] == paid * rate), chore
                )
                return BadBargain(instance.agents[agent], instance.chores[chore], instance.chores[better])
        return None


class BadBargain(NamedTuple):
    """`agent` holds `chore`, yet `better` would pay more for the same pain."""

    agent: Name
    chore: Name
    better: Name


@dataclass(frozen=True)
class PriceReport:
    """The paper's notions for prices. `unfair_pair` is the big and the least earner where pEF1 fails."""

    bad_bargain: BadBargain | None
    unfair_pair: tuple[Name, Name] | None
    pefx_factor: Factor

    @property
    def equilibrium(self) -> bool:
        """Whether everybody holds only chores of minimum pain per buck."""
        return self.bad_bargain is None

    @property
    def pef1(self) -> bool:
        """Whether nobody, without their dearest chore, earns more than anybody."""
        return self.unfair_pair is None
