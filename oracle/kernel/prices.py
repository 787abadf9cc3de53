"""Prices, which prove that an allocation is Pareto optimal even if chores may be split."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from oracle.kernel.problems import Allocation, Problem, Row


class Equilibrium(NamedTuple):
    """A rate for each agent, a price for each chore, and multipliers for some rows, by their positions."""

    rates: Sequence[Fraction]
    prices: Sequence[int]
    multipliers: Mapping[int, int] = {}

    def priced_rows(self, problem: Problem) -> list[list[tuple[Row, int]]]:
        """Each agent's rows that have a multiplier, with that multiplier."""
        found: list[list[tuple[Row, int]]] = [[] for _ in self.rates]
        for position, multiplier in self.multipliers.items():
            row = problem.rows[position]
            if multiplier and row.agent is not None:
                found[row.agent].append((row, multiplier))
        return found


def is_at_its_limits(held: set[int], priced_rows: list[tuple[Row, int]]) -> bool:
    """Whether each row with a positive multiplier is at its most, and each with a negative at its least."""
    return all(row.total(held) == (row.most if times > 0 else row.least) for row, times in priced_rows)


def mispriced_agent(problem: Problem, bundles: Allocation, equilibrium: Equilibrium) -> int | None:
    """An agent for whom the prices are no equilibrium. If there is none, a feasible allocation is fPO.

    An agent's *surcharge* on a chore is its cost over its rate, less the price, plus what the chore adds to
    each of its rows times the row's multiplier. It must be at least 0 on the chores that the agent could
    take, and at most 0 on those that it could give up. Then no feasible change lowers the sum of the agents'
    costs over their rates, and a Pareto improvement would.
    """
    for agent, priced_rows in enumerate(equilibrium.priced_rows(problem)):
        held, costs = set(bundles[agent]), problem.matrix[agent]
        top, bottom = equilibrium.rates[agent].as_integer_ratio()
        if top <= 0 or not is_at_its_limits(held, priced_rows):
            return agent
        for chore, price in enumerate(equilibrium.prices):
            extra = sum([times * row.amount(chore) for row, times in priced_rows])
            surcharge = costs[chore] * bottom + (extra - price) * top  # Times `top`, which keeps its sign.
            has_wrong_sign = surcharge > 0 if chore in held else surcharge < 0
            if has_wrong_sign and (agent, chore) not in problem.settled:
                return agent
    return None
