"""The kernel against the oracle, which shares none of its code and assumes no prices."""

from fractions import Fraction

import numpy as np
import pytest

import oracle
from fuzz.hunt.arguments import read_search
from fuzz.hunt.breeding import Brood
from fuzz.hunt.census import shards
from fuzz.hunt.conjectures import Sieve
from fuzz.hunt.kernel.backtrack import ABSENT, FOUND, UNSETTLED
from fuzz.hunt.palettes import palettes_for
from fuzz.hunt.sieve import least_factor_with_po, sift
from tests.known import KNOWN

WORK = 10**7


def graded(costs):
    values, grades = np.unique(costs, return_inverse=True)
    return grades.reshape(np.shape(costs)).astype(np.uint8), palettes_for(tuple(values.tolist()), 0, True)[0]


def verdict_of_the_oracle(costs, sieve):
    return ABSENT if oracle.find_efx(costs, sieve is Sieve.EFX_AND_PO) is None else FOUND


@pytest.mark.parametrize("sieve", Sieve)
def test_the_oracle_agrees_with_the_hardest_verdicts_of_a_census_and_with_random_ones(sieve):
    search, rng = read_search("efx-po", "4", "9", "all"), np.random.default_rng(1)
    patterns = np.concatenate(
        [branch.patterns() for shard in shards(search.spaces, 10**5) for branch in shard]
    )
    verdicts, efforts = sift(patterns, search.palettes, sieve, WORK)
    assert UNSETTLED not in verdicts
    for index in [*np.argsort(efforts)[-15:], *rng.integers(len(patterns), size=25)]:
        number = rng.integers(len(search.palettes))
        costs = search.palettes[number].costs(patterns[index])
        assert verdicts[index, number] == verdict_of_the_oracle(costs, sieve)


@pytest.mark.parametrize("values", ["0,1", "0,1,2", "1,2,3,9", "1,1e20", "1000000,1000001", "1,2,1e30"])
@pytest.mark.parametrize("sieve", Sieve)
def test_the_oracle_agrees_with_each_settled_verdict_for_other_costs(values, sieve):
    search = read_search("efx", "3", "5", values=values)
    patterns = Brood.random(search.spaces[0], 25, np.random.default_rng(2)).patterns()
    verdicts = sift(patterns, search.palettes, sieve, WORK)[0].ravel()
    assert (FOUND in verdicts) == (values != "1,2,1e30")  # Those would overflow, so they are left alone.
    for pattern, verdict in zip(patterns, verdicts, strict=True):
        assert verdict in (UNSETTLED, verdict_of_the_oracle(search.palettes[0].costs(pattern), sieve))


@pytest.mark.parametrize("known", KNOWN["instances"], ids=lambda known: known["name"])
def test_the_kernel_gives_the_known_answers_in_any_order_of_agents_and_chores(known):
    rng = np.random.default_rng(3)
    pattern, palette = graded(known["costs"])
    patterns = np.array([rng.permutation(rng.permutation(pattern), axis=1) for _ in range(5)])
    assert set(sift(patterns, [palette], Sieve.EFX, WORK)[0].flat) == {FOUND if known["efx"] else ABSENT}
    if palette.k:
        verdicts = sift(patterns, [palette], Sieve.EFX_AND_PO, WORK)[0]
        assert set(verdicts.flat) == {FOUND if known["efx_and_po"] else ABSENT}
        factors = {least_factor_with_po(shuffled, palette, WORK) for shuffled in patterns}
        assert factors == {Fraction(known["best_factor_with_po"])}


def test_too_little_work_leaves_an_instance_unsettled():
    pattern, palette = graded(next(known["costs"] for known in KNOWN["instances"] if not known["efx"]))
    assert sift(pattern[np.newaxis], [palette], Sieve.EFX, work=50)[0].item() == UNSETTLED
