"""The plan that keeps the most assignments of an earlier one. Ties go to a low total cost."""

from fractions import Fraction

import numpy as np

from bichores.algorithms.best.programs import PlanProgram
from bichores.algorithms.general.auction import Auction
from bichores.algorithms.general.clearing import meet_load_limits
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.registry import Rates, Solution
from bichores.model.allocation import Bundles
from bichores.model.constraints import Flags
from bichores.model.exact import integer_type
from bichores.model.instance import Instance

_GRADES = 20
"""For breaking ties, each agent's costs are rounded to a scale from 0 to this."""


def with_cost_of_change(instance: Instance, earlier: Flags) -> Instance:
    """The instance in which one new assignment costs more than all the true costs of any plan."""
    costs = instance.matrix.astype(integer_type(_GRADES * instance.highest))
    grades = _GRADES * costs // costs.max(axis=1, initial=1, keepdims=True)
    change = _GRADES * sum(instance.copies or [1] * instance.m) + 1
    return instance.with_costs(grades.astype(np.int64) + change * ~earlier)


def cheapest_by_flow(instance: Instance) -> Solution:
    """The plan of least total cost, with prices at equal rates. It may break limits on hours and groups."""
    auction = Auction(Limits(instance), [1] * instance.n)
    meet_load_limits(auction)
    load_prices = list(map(Fraction, auction.load_prices.tolist()))
    return Solution(auction.bundles(), Rates([Fraction(1)] * instance.n, load_prices))


def cheap_by_program(instance: Instance) -> Bundles | None:
    """A plan of low total cost that keeps every rule, if HiGHS finds one."""
    program = PlanProgram(Limits(instance))
    return program.minimise(program.cells, instance.matrix.astype(float), effort=10)
