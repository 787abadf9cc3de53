"""The compiled search against the oracle, which shares none of its code."""

from fractions import Fraction
from random import Random

import numpy as np
import pytest

import oracle
from fuzz.hunt.census.classes import shards
from fuzz.hunt.census.compiled.backtracking import FAILS, HOLDS, UNSETTLED
from fuzz.hunt.census.compiled.search import decide_batch
from fuzz.hunt.census.fastpath import covers, decide
from fuzz.hunt.census.listed import spaces
from fuzz.hunt.census.sampling import Population
from oracle.notions import NOTIONS, Fairness, parse_claim
from tests.fuzz.hunt.questions import listed_range
from tests.known import KNOWN

STEPS = 10**7
FAIR = [name for name, notion in NOTIONS.items() if isinstance(notion, Fairness)]
COSTS = [{"k": 3}, {"k": "all"}, {"values": "0,1"}, {"values": "0,1,3"}, {"values": "1,2,5"}]


def decided(listed, patterns):
    question, values = listed.question, [value_set.values for value_set in listed.value_sets]
    return decide(question.conjecture.claim, patterns, values, question.weights, STEPS)


def by_the_oracle(listed, pattern, number):
    question, costs = listed.question, listed.value_sets[number].costs(pattern)
    found = oracle.find(costs, question.conjecture.claim, weights=question.weights)
    return FAILS if found.value is None else HOLDS


def census(listed):
    return np.concatenate([b.patterns() for shard in shards(spaces(listed.question), 10**5) for b in shard])


def telling_cells(verdicts, efforts, random):
    """Failures, the patterns that were hardest, and some at random, each with a value set."""
    failures = np.argwhere(verdicts == FAILS).tolist()
    others = [*np.argsort(efforts)[-2:], random.randrange(len(efforts))]
    cells = random.sample(failures, min(2, len(failures)))
    return cells + [(index, random.randrange(verdicts.shape[1])) for index in others]


@pytest.mark.parametrize("efficiency", ["", " & po", " & fpo"])
@pytest.mark.parametrize("notion", [*FAIR, "balanced"])
def test_each_notion_agrees_with_the_oracle_with_any_costs_factor_weights_and_partner(notion, efficiency):
    random = Random(notion + efficiency)
    for costs in COSTS:
        factor = random.choice(["", "", "(5/4)", "(<3/2)"]) if notion in FAIR else ""
        claim = (
            notion + factor + efficiency + random.choice(["", "", f" & {random.choice(FAIR)}", " & balanced"])
        )
        weights = random.choice(["1,1,2", "3,1,2"]) if "w" in claim else None
        listed = listed_range(claim, 3, 4 if "values" in costs else 5, weights=weights, **costs)
        patterns = census(listed)
        verdicts, efforts, _ = decided(listed, patterns)
        may_be_unsettled = efficiency == " & po" and len(listed.value_sets[0].values) > 2
        assert may_be_unsettled or UNSETTLED not in verdicts
        for index, number in telling_cells(verdicts, efforts, random):
            assert verdicts[index, number] in (UNSETTLED, by_the_oracle(listed, patterns[index], number)), (
                claim
            )


@pytest.mark.parametrize("claim", ["ef & po", "mms & eq1", "prop(9/8) & fpo", "wefx & wmms"])
def test_one_pass_over_every_k_gives_the_verdict_of_each_k_alone(claim):
    listed, random = listed_range(claim, 3, 6, "all", weights="1,2,2"), Random(0)
    question, patterns = listed.question, census(listed)
    verdicts = decided(listed, patterns).verdicts
    for number in random.sample(range(len(listed.value_sets)), 8):
        piece = listed.value_sets[number].covers
        k = piece.low + ((piece.high or 99) - piece.low) * Fraction(random.choice([1, 999]), 1000)
        alone = decide(question.conjecture.claim, patterns, [(k.denominator, k.numerator)], (1, 2, 2), STEPS)
        assert (alone.verdicts[:, 0] == verdicts[:, number]).all()


def test_plain_python_takes_the_same_steps_as_compiled_code(monkeypatch):
    listed = listed_range("eqx & propx & balanced & po", 3, 5, "all")
    runs = []
    for allowance in (10**9, 0):
        monkeypatch.setattr(decide_batch, "allowance", allowance)
        verdicts, efforts, owners = decided(listed, census(listed))
        runs.append((verdicts.tolist(), efforts.tolist(), owners.tolist()))
    assert runs[0] == runs[1]
    assert {HOLDS, FAILS} == set(verdicts.flat)


@pytest.mark.parametrize("claim", ["efx", "efx & po"])
def test_the_oracle_agrees_with_the_hardest_verdicts_of_a_large_census(claim):
    listed, random = listed_range(claim, 4, 9, "all"), Random(1)
    patterns = census(listed)
    verdicts, efforts, _ = decided(listed, patterns)
    assert UNSETTLED not in verdicts
    for index in np.argsort(efforts)[-10:]:
        number = random.randrange(len(listed.value_sets))
        assert verdicts[index, number] == by_the_oracle(listed, patterns[index], number)


@pytest.mark.parametrize("values", ["1,2,3,9", "1,1e20", "1000000,1000001", "1,2,1e30"])
@pytest.mark.parametrize("claim", ["efx & po", "mms & prop(3/2)"])
def test_large_costs_are_decided_exactly_or_left_alone(values, claim):
    listed = listed_range(claim, 3, 5, values=values)
    patterns = Population.random(spaces(listed.question)[0], 12, np.random.default_rng(2)).patterns()
    verdicts = decided(listed, patterns).verdicts.ravel()
    assert (set(verdicts) == {UNSETTLED}) == (values == "1,2,1e30")  # Those would overflow.
    for pattern, verdict in zip(patterns, verdicts, strict=True):
        assert verdict in (UNSETTLED, by_the_oracle(listed, pattern, 0))


def graded(costs):
    values, grades = np.unique(costs, return_inverse=True)
    return grades.reshape(np.shape(costs)).astype(np.uint8), [tuple(values.tolist())]


@pytest.mark.parametrize("known", KNOWN["instances"], ids=lambda known: known["name"])
def test_the_known_answers_come_out_in_any_order_of_agents_and_chores(known):
    rng = np.random.default_rng(3)
    pattern, value_sets = graded(known["costs"])
    patterns = np.array([rng.permutation(rng.permutation(pattern), axis=1) for _ in range(5)])
    for claim, key in [("efx", "efx"), ("efx & po", "efx_and_po")][: 2 if len(value_sets[0]) == 2 else 1]:
        verdicts = decide(parse_claim(claim), patterns, value_sets, None, STEPS).verdicts
        assert set(verdicts.flat) == {HOLDS if known[key] else FAILS}


def test_too_few_steps_leave_an_instance_unsettled():
    pattern, value_sets = graded(next(known["costs"] for known in KNOWN["instances"] if not known["efx"]))
    assert decide(parse_claim("efx"), pattern[np.newaxis], value_sets, None, 50).verdicts.item() == UNSETTLED


@pytest.mark.parametrize("claim", ["leximin", "efx & utilitarian", "efx(inf)", "efx(<1)"])
def test_other_claims_are_left_to_the_oracle(claim):
    assert not covers(parse_claim(claim))
