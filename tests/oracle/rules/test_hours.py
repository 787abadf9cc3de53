"""Limits on hours, in the oracle, in `check` and in certificates, against a brute force."""

import json
import random
from fractions import Fraction

import pytest

import bichores
import oracle
from oracle.certificates.checking import verify
from tests.oracle.plain import Plain, drawn


def with_hours(seed):
    rng, plain = random.Random(seed), drawn(seed, constrained=seed % 3 == 0)
    hours = rng.choices([0, 1, 1, 2, Fraction(5, 2)], k=plain.m)
    limits = {"max_hours": rng.choices([None, 1, 3, Fraction(9, 2)], k=plain.n)}
    limits |= {"min_hours": rng.choices([0, 1, Fraction(3, 2)], k=plain.n)} if seed % 2 else {}
    return Plain(plain.costs, None, plain.constraints | {"hours": hours} | limits)


@pytest.mark.parametrize("claim", ["po", "efx", "ef1 & po", "eqx & leximin"])
def test_the_oracle_keeps_to_the_hours_and_proves_its_answers(claim):
    outcomes = set()
    for truth in map(with_hours, range(40)):
        meeting = [x for x in truth.allocations if all(truth.holds(x, name) for name in claim.split(" & "))]
        judge = oracle.Oracle(truth.costs, constraints=truth.constraints)
        assert sorted(judge.allocations(claim)) == sorted(meeting), truth
        answer = judge.find(claim)
        assert answer.value in (meeting or [None]), truth
        assert verify(json.loads(json.dumps(answer.certificate))) == []
        outcomes.add(bool(answer))
    assert outcomes == {True, False}


def test_check_names_a_broken_limit_and_verify_rejects_it():
    costs = {"Ana": {"Bins": 1, "Oven": 3}, "Bo": {"Bins": 3, "Oven": 1}}
    instance = bichores.Instance(costs, hours={"Bins": 1, "Oven": 2.5}, max_hours={"Bo": 2})
    report = bichores.check(instance, {"Ana": ["Bins"], "Bo": ["Oven"]})
    assert "Bo has 2.5 hours, but may have at most 2" in report.broken_constraints[0]
    document = oracle.Oracle(instance).check([[1], [0]], "po").certificate
    assert bichores.verify(document).valid
    assert bichores.verify(document | {"bundles": {"Ana": ["Bins"], "Bo": ["Oven"]}}).valid is False


@pytest.mark.parametrize(("version", "key"), [(2, "max_hours"), (3, "most_kilos")])
def test_a_key_that_the_certificates_version_does_not_know_is_rejected(version, key):
    document = bichores.solve([[1, 3], [3, 1]]).certificate | {"version": version}
    document["instance"] |= {key: [0, 0]}
    found = bichores.verify(document)
    assert found.valid is False
    assert key in str(found)


def test_a_trade_in_parts_of_chores_is_as_small_as_the_hours_need():
    judge = oracle.Oracle([[1], [0]], constraints={"hours": [10], "max_hours": [10, 1]})
    answer = judge.check([[0], []], "fpo")
    assert 0 < answer.value.trade[1, 0] <= Fraction(1, 10)
    assert verify(answer.certificate) == verify(judge.find("fpo").certificate) == []
    assert not judge.find("fpo")


def test_hours_of_no_chores_can_be_read_back():
    judge = oracle.Oracle([[], []], constraints={"hours": [], "max_hours": 1})
    assert verify(judge.find("ef").certificate) == []
