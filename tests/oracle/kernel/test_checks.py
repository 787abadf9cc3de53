"""The kernel's checks of one allocation accept just what is true."""

import math
from fractions import Fraction
from random import Random

import pytest

from oracle.errors import Rejected
from oracle.factors import worst
from oracle.kernel.checks import FeasibleAllocation
from oracle.kernel.problems import Problem
from oracle.notions import NOTIONS, Demand
from oracle.notions.fairness import ENVY


def allocations(count):
    random = Random(0)
    for _ in range(count):
        n, m = random.randint(1, 3), random.randint(0, 6)
        problem = Problem([random.choices(range(5), k=m) for _ in range(n)], random.choices([1, 2, 3], k=n))
        owners = random.choices(range(n), k=m)
        yield FeasibleAllocation(problem, [[e for e in range(m) if owners[e] == i] for i in range(n)])


def factor_by_definition(allocation, notion):
    return worst(notion.formula(allocation.problem.view_of(allocation.bundles))).factor


def test_the_factor_of_envy_is_that_of_the_definitions():
    for allocation in allocations(200):
        for notion, arguments in ENVY.items():
            assert allocation.envy_factor(*arguments) == factor_by_definition(allocation, notion)


@pytest.mark.parametrize("name", ["efx", "wprop1", "eq", "tefx"])
def test_a_demand_is_met_just_from_the_allocations_own_factor_on(name):
    for allocation in allocations(25):
        factor = factor_by_definition(allocation, NOTIONS[name])
        for bound in Fraction(1, 2), 1, factor - Fraction(1, 99), factor, math.inf:
            for strict in True, False:
                demand = Demand(NOTIONS[name], bound, strict)
                meets = factor < bound if strict else factor <= bound
                allocation.check_formula(demand, meets)
                with pytest.raises(Rejected):
                    allocation.check_formula(demand, not meets)
