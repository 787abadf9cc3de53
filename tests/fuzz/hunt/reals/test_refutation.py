import random

import pytest

from fuzz.hunt.reals.refutation import Clause, refutation
from fuzz.hunt.reals.smt import Prover
from oracle.engines.branching import written
from oracle.errors import Undecided
from oracle.kernel.formulas import AtLeast, Linear
from oracle.kernel.proofs import Table, refute


def random_formula(generator, depth):
    if not depth:
        term = Linear({variable: generator.randint(-2, 2) for variable in range(3)})
        return term < 0 if generator.random() < 0.7 else term <= 0
    parts = [random_formula(generator, generator.randrange(depth)) for _ in range(generator.randint(2, 4))]
    return AtLeast(generator.choice([1, 1, 2, len(parts)]), [*parts, parts[0]])


@pytest.mark.parametrize("seed", range(60))
def test_formulas_have_solutions_until_they_have_a_refutation_that_the_kernel_accepts(seed):
    generator, solver, premises, numbers = random.Random(seed), Prover(3, [], Table(whole=False)), [], []
    while (values := solver.solve()) is not None:
        assert all(solver.holds(number, values) for number in numbers)
        premises.append(AtLeast(1, [random_formula(generator, 2) for _ in range(2)]))
        numbers.append(solver.add(premises[-1]))
    refute(premises, written(solver.table, solver.refuted()), whole=False)


def test_a_log_that_jumps_to_a_conclusion_gives_no_proof():
    prover = Prover(2, [], Table(whole=False))
    number = prover.add(Linear({0: 1}) < Linear({1: 1}))
    assert refutation(prover.table, [*prover.clauses, Clause([-number], "arithmetic")]) is None
    prover.solve()
    with pytest.raises(Undecided, match="gap"):
        prover.refuted()
