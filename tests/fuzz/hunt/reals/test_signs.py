from dataclasses import replace

import pytest

from fuzz.hunt import hunt as hunted
from fuzz.hunt.reals import covering, signs
from oracle.domains import parse_domain
from oracle.kernel.proofs import refute
from oracle.kernel.ranges import Always
from oracle.notions import parse_conjecture
from oracle.notions.fairness import FORMS


def last_shape(conjecture, n, m, costs="any"):
    sizes = range(n, n + 1), range(m, m + 1)
    always = Always(parse_conjecture(conjecture), *sizes, parse_domain(costs), None, n, m, (), FORMS)
    always = replace(always, lemmas=always.valid_lemmas())
    return always, list(always.shapes())[-1]


@pytest.mark.parametrize(
    ("claim", "n", "m", "costs"),
    [("efx", 3, 5, "any"), ("efx", 2, 5, "positive"), ("ef1", 3, 4, "any"), ("efx+", 2, 4, "any")],
)
def test_the_kernel_accepts_a_refutation_by_signs(claim, n, m, costs):
    always, shape = last_shape(claim, n, m, costs)
    found = signs.Signs(always.conjecture.claim, shape)
    assert found.refuted(always.premises(shape, []), prove=False) == {}
    proof = found.refuted(always.premises(shape, []), prove=True)
    refute(always.premises(shape, proof["allocations"]), proof, whole=False)
    assert found.refuted(always.premises(shape, []), prove=True) == proof


@pytest.mark.parametrize(("claim", "n", "m"), [("ef", 2, 3), ("ef", 3, 4), ("efx & balanced", 2, 4)])
def test_signs_do_not_refute_a_counterexample(claim, n, m):
    always, shape = last_shape(claim, n, m)
    assert (
        signs.Signs(always.conjecture.claim, shape).refuted(always.premises(shape, []), prove=False) is None
    )


def test_only_plain_envy_of_a_middling_size_suits_signs():
    assert signs.suits(*last_shape("efx", 3, 9))
    for question in ("efx", 3, 6), ("efx", 3, 10), ("efx(3/2)", 3, 8), ("propx", 3, 8), ("efx & po", 3, 7):
        assert not signs.suits(*last_shape(*question))


@pytest.mark.parametrize(("claim", "holds"), [("efx", True), ("ef", False)])
def test_a_hunt_that_turns_to_signs_ends_with_a_proof_either_way(claim, holds, monkeypatch, tmp_path):
    monkeypatch.setattr(signs, "_FEWEST_ALLOCATIONS", 0)
    monkeypatch.setattr(covering, "_SHORT_LIST", 0)
    signs.signs_of.cache_clear()
    result = hunted(claim, agents=3, chores=4, costs="any", certificate=tmp_path / "p.json", jobs=1)
    assert (result.holds, result.basis) == (holds, "proof")
    assert signs.signs_of.cache_info().misses
