"""Every domain, present or future, is checked here: its test, formula, draws and lemmas must agree."""

import pickle
from fractions import Fraction
from itertools import count, permutations, product
from random import Random

import pytest

from fuzz.hunt.reals.smt import Solver
from oracle.domains.domain import DOMAINS, parse_domain
from oracle.errors import BadInput
from oracle.kernel.costs import FREE_CHORE, GROUPING, INSERTION, RENAMING
from oracle.kernel.formulas import Linear

NAMES = [*DOMAINS, "positive,personal", "ordered,restricted", "normalised,ordered", "restricted,normalised"]
each_domain = pytest.mark.parametrize("domain", list(map(parse_domain, NAMES)), ids=NAMES)


def matrices(values, n, m):
    return [list(map(list, rows)) for rows in product(product(values, repeat=m), repeat=n)]


def satisfies_formula(domain, costs):
    numbers = count()
    known = [[Linear({}, cost) for cost in row] for row in costs]
    formula = domain.formula(known, (Linear({number: 1}) for number in numbers))
    solver = Solver(next(numbers))
    solver.add(formula)
    return solver.solve() is not None


@each_domain
def test_the_formula_holds_for_just_the_matrices_that_pass_the_test(domain):
    chosen = [*Random(0).sample(matrices((0, 1, 3), 2, 3), 12), [[1, 1], [1, 1]], [[3, 2, 1], [2, 2, 1]]]
    for costs in [*chosen, [[1, 0], [0, 0]], [[2, 1], [1, 1]], [[4, 3], [2, 1]]]:
        least = min((cost for row in costs for cost in row if cost), default=1)
        is_multiple = [[Fraction(cost, least) for cost in row] for row in costs] in domain
        assert satisfies_formula(domain, costs) == (costs in domain or is_multiple), costs


@each_domain
def test_a_draw_lies_in_the_domain(domain):
    easy = [[True, False, False], [False, True, False]]
    assert all(domain.fit(domain.draw(easy, Fraction(3), Random(seed))) in domain for seed in range(30))


@each_domain
def test_a_domain_permits_only_lemmas_whose_conditions_it_meets(domain):
    for costs in filter(domain.test, matrices((0, 1, 2), 2, 3)):
        if GROUPING in domain.lemmas:
            assert costs[::-1] in domain
            first, middle, last = zip(*costs, strict=True)
            assert first != last or list(map(list, zip(first, last, middle, strict=True))) in domain
        if RENAMING in domain.lemmas:
            assert all(
                [[row[e] for e in order] for row in costs] in domain for order in permutations(range(3))
            )
    if {FREE_CHORE, INSERTION} & domain.lemmas:
        assert all(map(domain.test, matrices((1, 2, 3), 2, 3)))


def test_a_comma_intersects_domains_and_their_lemmas():
    both = parse_domain(" Positive, any,personal,positive")
    assert (both.name, str(both)) == ("positive,personal", "costs that are positive and personal")
    assert both.lemmas == {GROUPING, RENAMING}
    assert [costs in both for costs in ([[1, 2]], [[0, 2]], [[1, 2, 3]])] == [True, False, False]
    assert pickle.loads(pickle.dumps(both)).name == both.name


@pytest.mark.parametrize("text", ["", "any,", "nice"])
def test_an_unknown_domain_is_refused_with_the_known_ones(text):
    with pytest.raises(BadInput, match="choose from any, binary"):
        parse_domain(text)
