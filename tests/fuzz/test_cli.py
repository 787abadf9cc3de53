import shlex
from pathlib import Path

import pytest

from fuzz.invariants.runs import BRANCHES

TARGETS = """
import os
import time

from oracle.notions import All, Notion

FEW = Notion("few", "Nobody has over two chores.", lambda p: All(p.size(i) <= 2 for i in p.agents))

def take_turns(costs):
    return [list(range(agent, len(costs[0]), len(costs))) for agent in range(len(costs))]

def die(costs):
    if len(costs) > 2:
        os._exit(7)
    return take_turns(costs)

calls = []

def tire(costs):
    calls.append(costs)
    time.sleep(4 * (len(calls) == 40))
    return take_turns(costs)

def crawl(costs):
    time.sleep(0.3)
    return take_turns(costs)
"""


@pytest.fixture
def fuzz(run, tmp_path):
    (tmp_path / "mine.py").write_text(TARGETS)
    return lambda arguments: run(f"fuzz --seed 1 --jobs 1 {arguments}")


def test_a_failure_is_shrunk_and_saved_and_its_command_replays_it(fuzz, run):
    first = fuzz("--target mine:take_turns --claims po --k 3 --json")
    finding = first.json["finding"]
    assert (first.status, finding["invariant"]) == (1, "po")
    assert sorted(cost for row in finding["costs"] for cost in row) == [1, 1, 1, 3]
    again = run(shlex.join(shlex.split(finding["replay"])[1:]))
    assert again.status == 1
    assert "FAILED: po" in again.out
    assert run(f"solve {finding['file']}").status == 0


def test_a_fault_in_our_code_is_told_with_its_lemma_and_step(fuzz):
    outcome = fuzz("--mutant paths-as-written")
    assert outcome.status == 1
    assert "FAILED: no_path_can_be_resolved (Section 4.1.1)" in outcome.out
    assert "At step " in outcome.out
    assert all(branch in outcome.out for branch in BRANCHES)
    (saved,) = Path("findings").iterdir()
    assert f"bichores fuzz --replay {saved} --mutant paths-as-written" in outcome.out
    assert fuzz(f"--replay {saved}").status == 0


def test_a_target_that_ends_its_process_is_a_finding(fuzz):
    finding = fuzz("--target mine:die --json").json["finding"]
    assert (finding["invariant"], len(finding["costs"])) == ("no_crash", 3)


def test_a_users_own_notion_is_a_claim(fuzz):
    finding = fuzz("--target mine:take_turns --claims mine:FEW --agents 2..2 --json").json["finding"]
    assert (finding["invariant"], finding["smallest"]) == ("mine:FEW", True)
    assert [len(row) for row in finding["costs"]] == [5, 5]


def test_one_of_our_algorithms_is_a_target_with_its_own_claims_or_with_others(fuzz):
    own = fuzz("--replay rota.csv --target market --json").json
    assert own["invariants"]["result_keeps_the_promise"] == 1
    assert fuzz("--target ef1 --claims efx --against exact --json").json["finding"]["invariant"] == "efx"


def test_too_few_cases_are_undecided_and_not_clean(fuzz):
    outcome = fuzz("--target mine:crawl --time 1 --json")
    assert (outcome.status, outcome.json["holds"]) == (3, None)


def test_a_target_that_crawls_when_the_time_is_up_is_undecided(fuzz):
    found = fuzz("--target mine:tire --time 3 --json").json
    assert (found["holds"], "seems slow" in found["undecided"]) == (None, True)


def test_a_domain_of_one_cell_passes(fuzz):
    assert fuzz("--target mine:take_turns --agents 1 --chores 1 --costs any --claims ef --time 1").status == 0


def test_any_instance_file_can_be_replayed(fuzz):
    outcome = fuzz("--replay rota.csv --json")
    assert (outcome.status, outcome.json["holds"]) == (0, True)
    assert outcome.json["invariants"]["certificate_verifies"] == 1


def test_the_table_of_mutants_has_three_seeds(fuzz):
    outcome = fuzz("--mutants --mutant paths-as-written")
    assert outcome.status == 0
    assert "Seed 1 Seed 2 Seed 3" in outcome.words
    assert "Killed on every seed: 1 of 1." in outcome.out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--time 0", "positive number of seconds"),
        ("--k 1", "above 1"),
        ("--claims po", "--target"),
        ("--against exact", "--target"),
        ("--costs some", "choose from any, binary"),
        ("--agents 1 --chores 1", "two cells"),
        ("--agents 2..1000", "up to 100"),
        ("--target mine:take_turns --claims pareto", "no notion 'pareto'"),
        ("--target mine:take_turns --mutants", "cannot be used together"),
        ("--target mine:missing", "missing"),
        ("--mutant none", "no-reindexing"),
        ("--save rota.csv/below", "not a folder"),
        ("--replay absent.json", "absent.json"),
    ],
)
def test_bad_options_are_refused_with_the_cause(fuzz, arguments, message):
    outcome = fuzz(arguments)
    assert outcome.status == 2
    assert message in " ".join(outcome.err.split())


def test_the_workflow_in_the_manual_is_our_own():
    root = Path(__file__).parents[2]
    workflow = (root / ".github" / "workflows" / "fuzz.yml").read_text(encoding="utf-8")
    assert f"```yaml\n{workflow}```" in (root / "docs" / "fuzzing.md").read_text(encoding="utf-8")
