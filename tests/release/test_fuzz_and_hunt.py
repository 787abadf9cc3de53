"""The commands `fuzz` and `hunt`, their stored files, and `fuzz.strategies` and `fuzz.mutants`."""

import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis.strategies import data

import bichores
from fuzz import mutants, strategies

HE_TAO = 2 * [[1, 1, 1, 4, 4, 4, 4, 4, 4]] + 2 * [[4, 4, 4, 1, 1, 1, 4, 4, 4]]
MINE = """
import oracle

def first_takes_all(costs):
    return [list(range(len(costs[0])))] + [[] for _ in costs[1:]]

def few_chores(costs):
    return len(costs[0]) < 2

def unsure(costs):
    raise oracle.Undecided("unsure")

def broken(costs):
    raise KeyError
"""


@pytest.fixture(autouse=True)
def mine(folder):
    (folder / "mine.py").write_text(MINE)


@settings(max_examples=5, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(data())
def test_the_strategies_draw_what_they_say(source):
    size = {"max_agents": 3, "max_chores": 6}
    costs = source.draw(strategies.instances(k=2, **size))
    strategies.steer(costs)
    instance = bichores.Instance(costs, conflicts=source.draw(strategies.conflicts(costs)))
    bundles, weights = source.draw(strategies.allocations(costs)), source.draw(strategies.weights(costs))
    assert bichores.check(instance, bundles, weights=weights).weighted_ef1 in (True, False)
    assert bichores.solve(costs, "lwz").efx_factor == 1
    assert {cost for row in source.draw(strategies.binary_instances(**size)) for cost in row} <= {0, 1}
    assert len(source.draw(strategies.additive_instances(**size))) <= 3


def test_the_documented_mutant_is_a_target():
    assert sorted(e for bundle in mutants.without_reindexing([[1, 2], [2, 1]]) for e in bundle) == [0, 1]


def test_a_campaign_counts_what_it_ran(answer):
    found = answer("fuzz --time 1 --seed 1 --agents 3 --chores 5 --jobs 1 --database examples", (0, 3))
    assert (found["seed"], found["finding"]) == (1, None)
    assert found["holds"] is (None if found["undecided"] else True)  # A busy machine runs too few cases.
    assert {"undecided", "seconds", "cases", "oracle_gave_up", "branches", "invariants"} <= set(found)


def test_a_finding_is_saved_as_an_instance_and_replayed(answer):
    target = "--target mine:first_takes_all --claims po,ef,ef1,efx,3/2,2-1/k"
    found = answer(f"fuzz {target} --k 3 --seed 1 --agents 3 --chores 4 --jobs 1 --save kept", 1)
    assert found["holds"] is False
    assert {"invariant", "statement", "costs", "file"} <= set(found["finding"])
    (saved,) = Path("kept").iterdir()
    assert bichores.read_instance(saved).instance.tolist() == found["finding"]["costs"]
    assert {"version", "invariant", "suite", "seed"} <= set(json.loads(saved.read_text())["fuzz"])
    assert answer(f"fuzz --replay {saved} {target}", 1)["holds"] is False


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("failure-v1-check.json", 0),
        ("failure-v1-solve.json", 0),
        ("failure-v1-target.json --target mine:first_takes_all --claims ef1", 1),
        ("rota.csv --mutant no-three-way-move", 0),
    ],
)
def test_a_stored_failure_or_any_instance_is_replayed(answer, arguments, status):
    assert answer(f"fuzz --replay {arguments}", status)["holds"] is (status == 0)


def test_flags_for_long_runs_are_still_offered(command):
    assert "--mutants" in command("fuzz --help").out
    assert "--scheduler" in command("hunt --help").out


def test_a_census_that_holds_counts_its_classes(answer):
    found = answer("hunt efx --agents 2..3 --chores 1..3 --k 2..3 --jobs 1")
    assert (found["holds"], found["complete"], found["coverage"]) == (True, True, "exhausted")
    assert (found["version"], found["conjecture"], bool(found["range"])) == (1, "efx", True)
    assert (found["classes"], found["sizes"]["3x3"]["classes"]) == (76, 36)
    assert found["counterexample_count"] == found["undecided_count"] == 0
    assert found["sizes"]["3x3"]["counterexamples"] == 0
    assert found["counterexamples"] == found["undecided"] == []


def test_a_counterexample_is_saved_as_an_instance(answer):
    types = "--agent-types 2 --chore-types 3"
    found = answer(f"hunt efx-po --agents 4 --chores 9 --k all {types} --keep 1 --save kept --jobs 1", 1)
    (example,) = found["counterexamples"]
    assert (found["holds"], found["counterexample_count"]) == (False, 1)
    assert (example["costs"], example["k"], example["intervals"]) == (HE_TAO, "4", ["k > 3"])
    assert Path(example["file"]).parent.name == "kept"
    assert bichores.read_instance(example["file"]).instance.tolist() == HE_TAO


def test_a_hunt_takes_any_values(answer):
    assert answer("hunt efx-po --agents 2 --chores 3 --values 0,1,2 --jobs 1", 1)["counterexamples"]


@pytest.mark.parametrize("conjecture", ["factor", "tight"])
def test_a_hunt_for_a_factor_gives_the_worst(answer, conjecture):
    found = answer(f"hunt {conjecture} --agents 2 --chores 1..4 --k 3 --jobs 1")
    assert {"k", "factor", "bound", "costs", "file"} <= set(found["worst"])
    assert [(worst["k"], worst["bound"]) for worst in found["worst_by_k"]] == [("3", "5/3")]


def test_a_conjecture_of_ones_own_may_fail_or_be_undecided_or_break(answer, command):
    sizes = "--agents 2 --chores 1..2 --k 7/2 --jobs 1"
    assert answer(f"hunt mine:few_chores {sizes}", 1)["counterexample_count"] == 7
    unsure = answer(f"hunt mine:unsure {sizes}", 3)
    assert (unsure["holds"], unsure["undecided_count"], len(unsure["undecided"])) == (None, 10, 10)
    command(f"hunt mine:broken {sizes}", 2)


def test_a_range_that_is_too_large_is_sampled(answer):
    found = answer("hunt efx --agents 7 --chores 14 --k 2 --time 0.5 --seed 4 --jobs 1", 3)
    assert (found["coverage"], found["seed"], found["holds"], found["complete"]) == (
        "sampled",
        4,
        None,
        False,
    )


def test_a_stored_checkpoint_resumes(answer):
    found = answer(
        "hunt efx-po --agents 4 --chores 9..10 --k all --checkpoint hunt-checkpoint-v1.json --jobs 1", 1
    )
    assert (found["complete"], found["classes"], found["sizes"]["4x9"]["counterexamples"]) == (
        True,
        219171,
        1,
    )
    assert found["counterexamples"][0]["costs"] == HE_TAO
