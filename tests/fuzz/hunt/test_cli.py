import json
import subprocess
import sys
from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest

import bichores
import oracle
from tests.known import KNOWN

TWO_PAIRS = "--agents 4 --chores 9 --agent-types 2 --chore-types 3"


@pytest.mark.parametrize("row", KNOWN["census"], ids=str)
def test_a_census_gives_the_known_counts(hunt, row):
    ending = hunt(f"efx-po --agents {row['agents']} --chores {row['chores']} --k {row['k']} --json")
    assert (ending.json["classes"], ending.json["complete"]) == (row["classes"], True)
    assert len(ending.json["counterexamples"]) == ending.status == row["without_efx_and_po"]


def test_the_smallest_instance_without_efx_and_po_fails_exactly_for_k_over_3(hunt):
    at_4, at_all = (hunt(f"efx-po --agents 4 --chores 1..9 --k {k} --json").json for k in ("4", "all"))
    assert at_4["classes"] == at_all["classes"] == 103_451
    assert at_all["sizes"]["4x9"] == {"classes": 64_167, "counterexamples": 1}
    (found,) = at_all["counterexamples"]
    assert found["intervals"] == ["k > 3"]
    assert [found["costs"]] == [other["costs"] for other in at_4["counterexamples"]]
    assert json.loads(Path(found["file"]).read_text())["costs"] == found["costs"]
    assert oracle.count_efx(found["costs"], pareto_optimal=True) == 0


@pytest.mark.parametrize(
    ("k", "intervals"),
    [
        ("1..3", []),
        ("2..3.001", [["3 < k <= 3001/1000"]]),
        ("4..5", [["4 <= k <= 5"]]),
        ("1e20", [[f"k = {10**20}"]]),
    ],
)
def test_intervals_stay_within_the_range(hunt, k, intervals):
    ending = hunt(f"efx-po {TWO_PAIRS} --k {k} --json")
    assert [found["intervals"] for found in ending.json["counterexamples"]] == intervals
    assert ending.json["complete"]


def test_three_costs_can_leave_no_efx_allocation(hunt):
    ending = hunt("efx --agents 4 --chores 13 --values 1,7,20 --agent-types 2 --chore-types 3 --json")
    (found,) = ending.json["counterexamples"]
    known = next(known for known in KNOWN["instances"] if not known["efx"])
    assert sorted(zip(*found["costs"], strict=True)) == sorted(zip(*known["costs"], strict=True))
    assert ending.status == 1


def test_a_free_chore_can_set_efx_against_po_without_bound(hunt):
    failing = [
        costs
        for costs in product(product((0, 1, 2), repeat=3), repeat=2)
        if oracle.find_efx(costs, pareto_optimal=True) is None
    ]
    classes = {min(tuple(sorted(zip(*rows, strict=True))) for rows in (c, c[::-1])) for c in failing}
    arguments = "--agents 2 --chores 3 --values 0,1,2 --json"
    assert hunt(f"efx-po {arguments}").json["counterexample_count"] == len(classes) > 0
    largest = max(oracle.best_factor(costs, pareto_optimal=True)[0] for costs in failing)
    assert hunt(f"factor {arguments}").json["worst"]["factor"] == str(largest)


def test_factor_gives_the_largest_least_factor_and_where(hunt):
    ending = hunt("factor --agents 4 --chores 8..9 --k 4 --json")
    worst = ending.json["worst"]
    assert (ending.status, worst["factor"], worst["bound"]) == (0, "5/4", "7/4")
    assert json.loads(Path(worst["file"]).read_text())["costs"] == worst["costs"]


def test_samples_of_k_do_not_settle_a_factor(hunt):
    ending = hunt(f"factor {TWO_PAIRS} --k 3..4")
    assert ending.status == 3
    assert "k was sampled at 3 values" in ending.out
    assert ["7/2", "7/6", "12/7"] in map(str.split, ending.out.splitlines())


def test_tight_gives_an_instance_on_which_lwz_does_worst(hunt):
    worst = hunt("tight --agents 2 --chores 1..6 --k 4 --json").json["worst"]
    assert 1 < Fraction(worst["factor"]) == bichores.solve(worst["costs"], "lwz").efx_factor
    assert "The largest factor is 1." in hunt("tight --agents 2 --chores 1..6 --k 2").out


def test_the_words_give_the_coverage_the_verdict_and_the_instance(hunt):
    out = hunt(f"efx-po {TWO_PAIRS} --k all").out
    assert "exhausted: " in out
    assert "fails: 1 counterexample, proved" in out
    assert "exactly for k > 3. At k = 4:\n  1 1 1 4 4 4 4 4 4\n" in out


def test_a_hunt_that_finds_nothing_saves_nothing(hunt, tmp_path):
    assert "holds in the whole range" in hunt("efx --agents 1..3 --chores 1..5 --k all").out
    assert not list(tmp_path.iterdir())


def test_listing_the_command_loads_no_compiler():
    code = "import sys, fuzz.hunt.cli; sys.exit('numba' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_claim_of_several_notions_is_hunted(hunt):
    ending = hunt("'efx & balanced' --agents 2 --chores 1..4 --k 3 --json")
    assert (ending.status, ending.json["basis"]) == (1, "proof")
    assert [found["costs"] for found in ending.json["counterexamples"]] == [2 * [[1, 1, 1, 3]]]


def test_an_implication_that_fails_shows_the_offending_allocation(hunt):
    arguments = "'leximin -> ef1' --agents 2 --chores 2 --k 3"
    (found,) = hunt(f"{arguments} --json").json["counterexamples"]
    assert (found["costs"], found["bundles"]) == ([[1, 1], [3, 3]], [[0, 1], []])
    assert "agent 0 takes 0, 1; agent 1 takes nothing.\nEF1 fails" in hunt(arguments).out


@pytest.mark.parametrize(
    "conjecture", ["'efx -> propx'", "'propx & po'", "mms", "'wef1 & fpo' --weights 1,2"]
)
def test_notions_with_breakpoints_settle_every_k(hunt, conjecture):
    found = hunt(f"{conjecture} --agents 2 --chores 1..3 --k all --json").json
    assert (found["holds"], found["complete"], found["basis"]) == (True, True, "exact search")


def test_binary_costs_are_zero_and_one(hunt):
    assert hunt("ef --agents 2 --chores 3 --costs binary") == hunt("ef --agents 2 --chores 3 --values 0,1")


def test_a_bound_that_was_not_tested_gets_no_verdict(hunt):
    ending = hunt("factor --agents 2 --chores 1..4 --values 0,1,5 --json")
    assert (ending.status, ending.json["holds"], ending.json["worst"]["factor"]) == (3, None, "5")


def test_a_small_hunt_loads_no_compiler():
    code = "import sys, fuzz.hunt; assert fuzz.hunt.hunt('efx & po', agents=3, chores='1..6', k='all').holds"
    subprocess.run([sys.executable, "-c", f"{code}; sys.exit('numba' in sys.modules)"], check=True)
