"""The package `oracle` and the command of that name."""

import json
import math
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import oracle

HE_TAO = 2 * [[4, 4, 4, 1, 1, 1, 4, 4, 4]] + 2 * [[4, 4, 4, 4, 4, 4, 1, 1, 1]]
CROSSED = [[1, 3], [3, 1]]
ENGINES = ["auto", "cbc", "highs", "enumerate"]


def test_the_documented_example_has_efx_allocations_but_none_that_is_pareto_optimal():
    assert oracle.count_efx(HE_TAO) == 3888
    assert oracle.find_efx(HE_TAO, pareto_optimal=True) is None
    assert oracle.find_efx(HE_TAO, pareto_optimal=True, beta=Fraction(5, 4)) is not None
    factor, bundles = oracle.best_factor(np.array(HE_TAO), pareto_optimal=True)
    assert (factor, oracle.pareto_improvement(HE_TAO, bundles)) == (Fraction(5, 4), None)


@pytest.mark.parametrize("engine", ENGINES)
def test_each_function_answers_on_each_engine(engine):
    how = {"engine": engine, "time_limit": 60}
    assert engine in oracle.ENGINES
    assert oracle.pareto_improvement(CROSSED, [[1], [0]], **how) == [[0], [1]]
    assert oracle.pareto_improvement(CROSSED, [[0], [1]], **how) is None
    assert oracle.find_efx(CROSSED, True, **how) == [[0], [1]]
    assert next(oracle.efx_allocations(CROSSED, True, **how)) == [[0], [1]]
    assert oracle.count_efx([[0.1, 0.3], [3, 1]], **how) == 2
    assert oracle.best_factor(CROSSED, True, **how) == (1, [[0], [1]])


def test_the_class_says_how_each_answer_was_established():
    judge = oracle.Oracle(CROSSED, "cbc", math.inf)
    found = judge.find_efx(pareto_optimal=True, beta=1)
    assert isinstance(found, oracle.Answer)
    assert (found.value, found.engine, "CBC" in found.method) == ([[0], [1]], "cbc", True)
    assert judge.pareto_improvement([[0], [1]]).value is None
    assert judge.count_efx(pareto_optimal=True).value == 1
    assert judge.best_factor(pareto_optimal=True).value == (1, [[0], [1]])
    assert sorted(judge.efx_allocations()) == [[[0], [1]], [[1], [0]]]


def test_anything_short_of_an_answer_is_an_exception():
    assert issubclass(oracle.TooLarge, oracle.Undecided)
    assert issubclass(oracle.FalseWitness, oracle.Undecided)
    with pytest.raises(ValueError, match="-1"):
        oracle.find_efx([[1, -1]])
    with pytest.raises(oracle.Undecided):
        oracle.count_efx(np.random.default_rng(0).integers(1, 99, (8, 60)), time_limit=0.2)


@pytest.fixture(autouse=True)
def instances(folder):
    (folder / "he-tao.json").write_text(json.dumps(HE_TAO))
    (folder / "crossed.json").write_text(json.dumps(CROSSED))


@pytest.mark.parametrize("engine", ENGINES)
def test_oracle_pareto_shows_an_improvement(answer, engine):
    Path("plan.json").write_text("[[1], [0]]")
    found = answer(f"oracle pareto crossed.json plan.json --engine {engine} --time-limit inf", 1)
    assert (found["pareto_optimal"], found["bundles"]) == (False, {"0": [0], "1": [1]})
    assert (found["version"], found["input"]["agents"], bool(found["method"])) == (1, 2, True)
    assert engine in ("auto", found["engine"])
    Path("better.json").write_text(json.dumps(found))
    assert answer("oracle pareto crossed.json better.json")["pareto_optimal"] is True


def test_oracle_efx_finds_counts_and_lists(answer, command):
    none = answer("oracle efx he-tao.json --po", 1)
    assert (none["exists"], none["bundles"]) == (False, None)
    assert answer("oracle efx he-tao.json --pareto-optimal --beta 5/4 --time-limit 60")["exists"] is True
    assert answer("oracle efx crossed.json --count --engine enumerate")["count"] == 2
    lines = command("oracle efx crossed.json --all --po").out.splitlines()
    assert list(map(json.loads, lines)) == [{"0": [0], "1": [1]}]
    command("oracle efx crossed.json --engine other", 2)


def test_oracle_best_gives_the_least_factor(answer, command):
    assert answer("oracle best he-tao.json --po --engine enumerate --time-limit 60")["efx_factor"] == "5/4"
    assert "5/4" in command("oracle best - --pareto-optimal", stdin=json.dumps(HE_TAO)).out


def test_a_question_that_is_too_hard_exits_with_3(command):
    costs = np.random.default_rng(0).integers(1, 99, (8, 60)).tolist()
    command("oracle efx - --count --time-limit 0.2", 3, json.dumps(costs))
