import json
import sys
from pathlib import Path

import pytest

LAST_WEEK = "check rota.csv last-week.csv"
OWN_NOTION = """
from pathlib import Path
from oracle.notions import All, Notion

Path("imported").touch()
few = Notion("few", "Nobody has over three.", lambda p: All(All(p.size(i) <= 3, agent=i) for i in p.agents))
"""


def answers(outcome):
    return [(claim["id"], claim["holds"]) for claim in outcome.json["claims"]]


def test_each_claim_has_its_own_line_and_entry(run):
    command = f'{LAST_WEEK} --claims "prop1 & mms(3/2), EFX" --weights 3,1,1,1'
    assert answers(run(f"{command} --json")) == [("prop1", True), ("mms(3/2)", True), ("efx", False)]
    outcome = run(command)
    assert outcome.status == 1
    assert all(line in outcome.words for line in ("PROP1 yes (proof)", "MMS(3/2) yes", "EFX no (proof)"))


def test_ef1_with_weights_means_weighted_ef1_and_says_so(run):
    outcome = run(f"{LAST_WEEK} --claims ef1 --weights 3,1,1,1")
    assert (outcome.status, "The claim wef1 holds." in outcome.out) == (0, True)
    assert answers(run(f"{LAST_WEEK} --claims 'ef1(1)' --weights 3,1,1,1 --json")) == [("ef1", False)]


def test_an_empty_claim_is_refused_and_not_taken_for_the_default(run):
    outcome = run(f"{LAST_WEEK} --claims ''")
    assert (outcome.status, "a notion is missing" in outcome.err) == (2, True)


def test_a_broken_constraint_fails_whatever_is_claimed(run):
    outcome = run(f"{LAST_WEEK} --claims 7/3 --max-load 3 --certificate proof.json")
    assert (outcome.status, Path("proof.json").exists()) == (1, False)
    assert "Ana has 4 chores, but may have at most 3." in outcome.words
    assert run(f"{LAST_WEEK} --claims 7/3 --max-load 4").status == 0
    assert run("certify rota.csv last-week.csv --max-load 3").status == 1


def test_a_conflict_with_no_other_constraint_is_only_a_warning(run):
    Path("plan.json").write_text("[[0], [1]]")
    outcome = run("check - plan.json", stdin='{"costs": [[3, 3], [3, 1]], "conflicts": [[0, 0]]}')
    assert (outcome.status, "1 conflict of interest" in outcome.err) == (0, True)


def test_a_certificate_proves_what_holds_and_what_fails(run):
    outcome = run(f'{LAST_WEEK} --claims "mms(3/2) & leximin" --certificate proof.json --json')
    assert {claim["basis"] for claim in outcome.json["claims"]} == {"proof"}
    claims = json.loads(Path("proof.json").read_text())["claims"]
    assert (claims["meets"], claims["fails"], run("verify proof.json").status) == ("mms(3/2)", "leximin", 0)


@pytest.mark.parametrize(
    "command", [LAST_WEEK, "certify rota.csv last-week.csv", "oracle find po last-week.csv"]
)
def test_a_certificate_is_never_written_over_an_input(run, command):
    before = Path("last-week.csv").read_text()
    assert run(f"{command} --certificate last-week.csv").status == 2
    assert Path("last-week.csv").read_text() == before


@pytest.mark.parametrize(
    "line",
    [
        "check costs.json plan.json --claims 1,5",
        "check costs.json plan.json --claims po,factor=1,5",
        "oracle find 1,5-EFX costs.json",
        "hunt 1,5 --agents 2 --chores 2 --k 2",
    ],
)
def test_a_decimal_comma_is_not_taken_for_two_factors(program, tmp_path, line):
    (tmp_path / "costs.json").write_text("[[1, 2], [2, 1]]")
    (tmp_path / "plan.json").write_text("[[0], [1]]")
    outcome = program(line)
    assert (outcome.status, "decimal comma" in outcome.err) == (2, True)


def test_a_users_notion_is_checked_but_verify_imports_it_only_when_allowed(run, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    Path("own_notions.py").write_text(OWN_NOTION)
    outcome = run(f"{LAST_WEEK} --claims own_notions:few --certificate proof.json")
    assert (outcome.status, "few no (proof) It fails for Ana (4 against 3)." in outcome.words) == (1, True)
    del sys.modules["own_notions"]
    Path("imported").unlink()
    refusal = run("verify proof.json")
    assert (refusal.status, "--allow" in refusal.err, Path("imported").exists()) == (2, True, False)
    assert run("verify proof.json --allow own_notions").status == 0
    del sys.modules["own_notions"]
