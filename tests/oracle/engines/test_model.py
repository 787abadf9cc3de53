import random
from fractions import Fraction

import pytest

from oracle.engines.deadline import Deadline
from oracle.engines.model import TimedTable
from oracle.kernel.formulas import Not
from oracle.kernel.problems import Problem
from oracle.kernel.proofs import Table
from oracle.notions import NOTIONS, Demand


@pytest.mark.parametrize("name", ["efx", "ef1", "wefx", "eqx", "propx", "efx+"])
@pytest.mark.parametrize("factor", [Fraction(1), Fraction(3, 2)])
def test_inequalities_that_share_their_terms_get_the_kernels_normal_form(name, factor):
    rng = random.Random(name)
    costs = [rng.choices([0, 2, 4, 6, 9, 30], k=14) for _ in range(3)]
    problem = Problem(costs, [2, 3, 4], {}, grouped=True)
    formula = Demand(NOTIONS[name], factor).formula(problem.view(problem.unknowns))
    for given in formula, Not(formula):
        ours, kernels = TimedTable(True, Deadline()), Table(True)
        assert (ours.add(given), ours.nodes) == (kernels.add(given), kernels.nodes)
