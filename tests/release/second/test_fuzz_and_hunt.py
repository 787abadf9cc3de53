"""`fuzz.assert_claims` and `fuzz.hunt.hunt`, the new flags of their commands, and their stored files."""

import importlib
import json
from fractions import Fraction
from pathlib import Path

import pytest

import bichores
import fuzz
import oracle
from fuzz.hunt import HuntResult, hunt

MINE = """
def in_turn(costs, weights):
    bundles, left = [[] for _ in costs], list(range(len(costs[0])))
    for turn in range(len(left)):
        agent = turn % len(costs)
        bundles[agent].append(min(left, key=costs[agent].__getitem__))
        left.remove(bundles[agent][-1])
    return bundles
"""

# Each hunt with its verdict, its classes, its counterexamples and its largest factor.
HUNTS = {
    "claim": ('"efx & balanced" --agents 2 --chores 3..5 --k all --keep 2', False, 69, 2, None),
    "worst": ('"efx & balanced" --agents 2 --chores 3..5 --k 3 --worst efx', False, 69, 1, "3/2"),
    "values": ('"efx & po" --agents 2 --chores 2..4 --values 0,1,2 --keep 1', False, 386, 2, None),
    "weights": ("wef1 --agents 2 --chores 2..4 --k 2..3 --weights 1,2 --chore-types 3", True, 64, 0, None),
    "implication": ('"leximin -> ef1" --agents 2 --chores 1..3 --k 3 --keep 1', False, 23, 2, None),
    "factor": ("factor --agents 2..3 --chores 3..4 --k 3", True, 158, 0, "1"),
    "tight": ("tight --agents 2 --chores 3..5 --k 3", True, 69, 0, "3/2"),
    "function": ("own:few_chores --agents 2 --chores 2..4 --k 3 --keep 1", False, 42, 35, None),
    "reals": ('"efx & po" --agents 2 --chores 2..4 --costs any --chore-types 3', False, 3, 2, None),
    "reals-proved": (
        "efx --agents 2 --chores 2..4 --costs positive --certificate proof.json",
        True,
        6,
        0,
        None,
    ),
    "reals-worst": (
        '"efx & balanced" --agents 2 --chores 3..4 --costs personal --chore-types 2 --worst efx',
        *(False, 3, 1, None),  # The factor has no bound.
    ),
}


@pytest.fixture
def own(folder, monkeypatch):
    monkeypatch.syspath_prepend(folder)
    return importlib.import_module("own")


def load(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


@pytest.mark.parametrize("stage", ["half", "finished"])
@pytest.mark.parametrize("kind", HUNTS)
def test_a_stored_checkpoint_resumes(answer, stored, kind, stage):
    question, holds, classes, failing, factor = HUNTS[kind]
    checkpoint = stored(f"hunt-checkpoint-v2-{kind}-{stage}.json")
    found = answer(f"hunt {question} --checkpoint {checkpoint} --jobs 1", 0 if holds else 1)
    assert (found["holds"], found["coverage"]) == (holds, "exhausted")
    assert (found["classes"], found["counterexample_count"]) == (classes, failing)
    assert factor is None or found["worst"]["factor"] == factor
    if "--certificate" in question:
        assert bichores.verify(load("proof.json")).valid is True


@pytest.mark.parametrize("suite", ["check", "solve"])
def test_a_stored_failure_is_replayed_with_its_constraints(answer, stored, suite):
    name = stored(f"failure-v2-{suite}.json")
    assert answer(f"fuzz --replay {name}")["holds"] is True
    keys = "copies", "min_load", "max_load", "pinned", "conflicts"
    assert bichores.read_instance(name).instance.constraints() == {key: load(name)[key] for key in keys}


def test_a_stored_failure_is_replayed_with_its_weights(answer, stored):
    Path("mine.py").write_text(MINE)
    name = stored("failure-v2-weighted.json")
    found = answer(f"fuzz --replay {name} --target mine:in_turn --claims wef1", 1)
    assert (found["finding"]["invariant"], found["finding"]["costs"]) == ("wef1", load(name)["costs"])


def test_fuzz_compares_two_algorithms_on_a_kind_of_costs(answer):
    sizes = "--agents 2..2 --chores 2..3 --seed 1 --jobs 1"
    found = answer(f"fuzz --target own:cheapest --against exact --claims ef1 --costs binary {sizes}", 1)
    assert (found["holds"], found["rejected"], found["finding"]["invariant"]) == (False, 0, "ef1")
    assert {cost for row in found["finding"]["costs"] for cost in row} == {0, 1}
    assert {"evidence", "smallest", "repeatable", "replay", "pytest", "step"} <= set(found["finding"])


def test_a_failed_claim_is_raised_with_its_finding(own):
    with pytest.raises(fuzz.ClaimFailed) as failure:
        fuzz.assert_claims(
            target=own.cheapest,
            claims="po & ef1",
            k=3,
            agents=range(2, 4),
            chores="1..4",
            time=30,
            seed=1,
            database="examples",
            save="kept",
        )
    finding = failure.value.finding
    assert isinstance(failure.value, AssertionError)
    assert isinstance(finding, fuzz.Finding)
    assert (finding.name, finding.case.n, finding.case.m, finding.file.parent.name) == ("ef1", 2, 2, "kept")
    assert bichores.read_instance(finding.file).instance.tolist() == finding.case.costs
    assert all(isinstance(text, str) and text for text in (finding.statement, finding.evidence, finding.size))
    assert finding.saved(Path("again")).file.is_file()


@pytest.mark.parametrize("kind", ["bivalued", "binary", "personal", "positive", "any"])
def test_each_kind_of_costs_is_searched(own, kind):
    with pytest.raises(fuzz.ClaimFailed) as failure:
        fuzz.assert_claims(own.cheapest, "balanced", costs=kind, agents=2, chores=2, time=30)
    least = min(cost for row in failure.value.finding.case.costs for cost in row)
    assert kind == "any" or (least == 0) == (kind == "binary")


def test_one_matrix_is_the_only_case(own):
    costs = [[1, 1], [3, 3]]
    assert fuzz.assert_claims(own.cheapest, "po", costs=costs) is None
    assert fuzz.assert_claims(own.cheapest, "ef1", costs=costs, against=own.cheapest) is None
    assert fuzz.assert_claims("lwz", costs=costs) is None
    with pytest.raises(fuzz.ClaimFailed) as failure:
        fuzz.assert_claims(own.heaviest, "wef1", costs=costs, weights=[1, 2])
    assert (failure.value.finding.case.weights, failure.value.finding.file) == ([1, 2], None)
    with pytest.raises(oracle.Undecided):
        fuzz.assert_claims(own.picky, "ef1", costs=costs)
    with pytest.raises(bichores.InputError):
        fuzz.assert_claims(own.cheapest, "ef1", costs="no such kind")


def test_a_hunt_returns_its_evidence():
    result = hunt(
        "efx & balanced", agents=2, chores=range(1, 5), k=3, worst="efx", jobs=1, keep=5, save="kept"
    )
    assert isinstance(result, HuntResult)
    assert (result.holds, result.complete, result.coverage, result.basis) == (
        False,
        True,
        "exhausted",
        "proof",
    )
    assert (result.classes, result.sizes["2x4"], result.counterexample_count) == (45, (22, 1), 1)
    assert (result.undecided_count, len(result.undecided), result.seed, result.certificate) == (
        0,
        0,
        None,
        None,
    )
    assert all(isinstance(note, str) for note in result.notes)
    assert ("efx & balanced" in str(result), "2 agents" in str(result.question)) == (True, True)
    (example,) = result.counterexamples
    assert (example.costs, example.k, example.basis) == (2 * [[1, 1, 1, 3]], 3, "proof")
    assert (list(map(str, example.intervals)), load(example.file)["costs"]) == (["k = 3"], example.costs)
    assert bichores.verify(example.certificate).valid is True
    assert (result.worst.factor, result.worst.k, result.worst.at_most) == (Fraction(3, 2), 3, None)
    assert (list(result.peaks), result.worst.example.factor) == ([result.worst], Fraction(3, 2))
    assert {"k", "factor", "at_most", "bound", "costs", "basis", "file"} <= set(result.to_dict()["worst"])
    assert result.saved(Path("again")).counterexamples[0].file.parent.name == "again"


def test_a_hunt_takes_each_kind_of_range():
    assert hunt("efx & po", agents=2, chores=3, values=[0, 1, 2]).holds is False
    assert hunt("efx & po", agents="2..2", chores="1..3", costs="binary").basis == "exact search"
    weighted = hunt("wef", agents=2, chores=2, k=Fraction(7, 2), weights=[1, 2], keep=1, checkpoint="c.json")
    assert (weighted.classes, weighted.counterexample_count, load("c.json")["version"] >= 2) == (10, 7, True)
    assert hunt("efx", agents=3, chores=4, k="all", agent_types=1, chore_types=1, scheduler=None).classes == 2
    tight = hunt("tight", agents=2, chores=4, k=3, time=None, seed=0)
    assert tight.bound(tight.worst) == Fraction(5, 3)
    own_function = hunt(lambda costs: len(costs[0]) < 2, agents=2, chores="1..2", k=3)
    assert (own_function.holds, own_function.basis, own_function.counterexample_count) == (False, None, 7)
    with pytest.raises(bichores.InputError):
        hunt("efx", agents=2, chores=2)


def test_a_counterexample_to_an_implication_has_its_allocation(answer):
    (example,) = answer('hunt "leximin -> ef1" --agents 2 --chores 2 --k 3 --jobs 1', 1)["counterexamples"]
    report = bichores.check(example["costs"], example["bundles"])
    assert (report.holds("leximin"), report.holds("ef1"), example["basis"]) == (True, False, "proof")
    (same,) = hunt("leximin -> ef1", agents=2, chores=2, k=3).counterexamples
    assert (same.bundles, same.reason) == (example["bundles"], example["reason"])


@pytest.mark.parametrize("kind", ["any", "positive", "personal"])
def test_a_hunt_proves_a_claim_for_all_real_costs(answer, kind):
    found = answer(f"hunt efx --agents 2 --chores 3 --costs {kind} --certificate proof.json --jobs 1")
    assert (found["holds"], found["complete"], found["basis"]) == (True, True, "proof")
    claim = load("proof.json")["claims"]["always"]
    assert {"conjecture": "efx", "agents": [2, 2], "chores": [3, 3], "costs": kind}.items() <= claim.items()
    assert {"weights", "agent_types", "chore_types", "lemmas"} <= set(claim)
    assert bichores.verify(load("proof.json")).valid is True


def test_a_hunt_over_real_costs_gives_a_proof_only_on_request_and_bounds_the_worst():
    assert hunt("ef1", agents=2, chores=2, costs="any").basis in ("solver", "proof")
    proved = hunt("ef1", agents=2, chores=2, costs="any", certificate="proof.json")
    assert bichores.verify(proved.certificate).valid is bichores.verify(load("proof.json")).valid is True
    worst = hunt("prop", agents=2, chores=1, costs="positive", worst="prop").worst
    assert (worst.factor, worst.at_most) == (2, 2)


def test_breakpoints_settle_every_k_for_a_notion_of_ones_own(answer):
    found = answer('hunt "own:ef_for_all_k -> ef1" --agents 2 --chores 2 --k all --jobs 1')
    assert (found["holds"], found["complete"], found["classes"]) == (True, True, 7)
