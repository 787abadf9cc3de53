from fractions import Fraction

import pytest

import oracle
from bichores import InputError, generate
from bichores.generators import FAMILIES
from tests.known import KNOWN


@pytest.mark.parametrize("family", FAMILIES)
def test_costs_are_1_and_k_and_follow_the_seed(family):
    instance = generate(family, 20, k="5/2", seed=1)
    assert {instance.cost(i, e) for i in range(20) for e in range(41)} == {1, Fraction(5, 2)}
    assert instance.tolist() == generate(family, 20, k=2.5, seed=1).tolist()
    assert (instance.tolist() == generate(family, 20, k=2.5, seed=2).tolist()) == (family == "he-tao")


def test_he_tao_for_four_agents_is_the_published_instance():
    assert generate("he-tao", 4).tolist() in [case["costs"] for case in KNOWN["instances"]]


@pytest.mark.parametrize("n", [4, 5, 6])
def test_he_tao_has_no_efx_and_pareto_optimal_allocation(n):
    assert oracle.find_efx(generate("he-tao", n).tolist(), pareto_optimal=True) is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("random", 3), "no family"),
        (("uniform", 0), "at least one agent"),
        (("uniform", 3, 4, 1), "k must be above 1"),
        (("uniform", 10**6, 10**6), "past the limit"),
        (("he-tao", 3), "n >= 4"),
        (("he-tao", 4, 10), "2n . 1 chores"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(*arguments)
