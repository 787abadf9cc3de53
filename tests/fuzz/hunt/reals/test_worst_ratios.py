import json
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import pytest

import bichores
from fuzz.hunt import hunt
from fuzz.hunt.arguments import read_question
from fuzz.hunt.reals import worst
from fuzz.hunt.reals.search import RealCosts
from fuzz.hunt.reals.shards import shapes
from oracle import Oracle
from oracle.domains import DOMAINS
from oracle.kernel.ranges import Always
from oracle.notions import parse_conjecture


@pytest.mark.parametrize(
    ("conjecture", "notion", "factor"),
    [("ef1 -> mms", "mms", "3/2"), ("efx -> mms", "mms", "4/3"), ("mms -> mms", "prop", "2")],
)
def test_the_worst_ratio_is_attained_and_proved(conjecture, notion, factor, tmp_path):
    found = hunt(conjecture, agents=2, chores=4, costs="any", worst=notion, save=tmp_path).to_dict()["worst"]
    assert (found["factor"], found["at_most"], found["basis"]) == (factor, factor, "proof")
    judge = Oracle(found["costs"])
    assert judge.check(found["bundles"], conjecture.split()[0]).value is None
    assert judge.factor(found["bundles"], notion).value == Fraction(factor)
    assert bichores.verify(json.loads((tmp_path / found["file"]).read_text())).valid


def test_a_census_finds_the_largest_factor_of_any_allocation():
    judges = [Oracle([costs[:3], costs[3:]]) for costs in product((1, 3), repeat=6)]
    largest = max(judge.factor(x, "prop").value for judge in judges for x in judge.allocations("ef1"))
    peak = hunt("ef1 -> prop", agents=2, chores=3, k=3, worst="prop", keep=1).worst
    assert peak.factor == peak.at_most == largest > 1


def test_the_price_of_ef1_is_a_limit():
    peak = hunt("ef1 & utilitarian", agents=2, chores=3, costs="normalised", worst="utilitarian").worst
    assert peak.factor < peak.at_most == Fraction(5, 4)
    rows = zip(peak.example.costs, peak.limit, strict=True)
    nearer = [[cost + 10**9 * limit for cost, limit in zip(*pair, strict=True)] for pair in rows]
    assert 0 < peak.at_most - Oracle(nearer).least("utilitarian", "ef1").value[0] < Fraction(1, 10**8)


def test_an_upper_end_that_is_too_high_has_no_limit():
    question = read_question("ef1 -> mms", 2, 4, DOMAINS["any"], worst="mms")
    loose = worst.Bracket(Fraction(7, 5), False, None, Fraction(8, 5))
    assert worst.limit_of(question, shapes(question)[0], loose) is None


@pytest.mark.parametrize(("conjecture", "is_positive"), [("ef1 -> efx", True), ("efx+ -> efx", False)])
def test_a_counterexample_has_no_needless_zeros(conjecture, is_positive):
    (found,) = hunt(conjecture, agents=2, chores=3, costs="any").counterexamples
    assert (all(map(all, found.costs)), all(map(any, found.costs))) == (is_positive, True)


@pytest.mark.parametrize(("weights", "types"), [((1, 1, 1), 3), ((1, 1, 2), 3), ((1, 1, 1), 2)])
def test_sorting_keeps_a_renaming_of_every_allocation_and_rival(weights, types):
    sizes = range(3, 4), range(3, 4)
    always = Always(parse_conjecture("ef -> mms"), *sizes, DOMAINS["any"], weights, types, 3)
    assert always.valid_lemmas() == ("renaming", "sorting")
    always = replace(always, lemmas=always.valid_lemmas())
    for shape in always.shapes():
        roles = [(weights[i], shape.rows.count(shape.rows[i])) for i in range(3)]
        orders = [order for order in permutations(range(3)) if [roles[i] for i in order] == roles]

        def pattern(x, q, orders=orders):
            holders = [(x[e::3].index(1), q[e::3].index(1)) for e in range(3)]
            return min(tuple(sorted((order[i], order[j]) for i, j in holders)) for order in orders)

        offenders = always.offenders(shape)
        kept = [
            pattern(x, q) for x in offenders for q in shape.sorted_allocations(always.still_twins(shape, x))
        ]
        assert set(kept) == {pattern(x, q) for x, q in product(shape.allocations(), repeat=2)}
        assert len(kept) < 27 * 27 / 5


def test_a_checkpoint_goes_on_with_the_lemmas_that_it_began_with():
    search = RealCosts.of(replace(read_question("efx -> ef1", 2, 3, DOMAINS["any"]), prove=True))
    stored = {"lemmas": ["renaming"], "proofs": True}
    assert search.with_layout(stored).layout == stored != search.layout
