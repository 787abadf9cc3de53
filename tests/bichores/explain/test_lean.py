"""What `bichores export --format lean` writes and refuses. The tests in tests/lean run Lean on it."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import bichores
import oracle
from bichores.explain.lean import cases, theorem_of
from oracle.certificates.reading import read
from tests.known import DATA

COSTS = [[2, 1, 0], [2, 0, 1]]


@pytest.fixture
def export(program):
    def run(certificate, options=""):
        Path("p.json").write_text(json.dumps(certificate))
        return program(f"export p.json --format lean {options}")

    return run


def statement_of(outcome):
    assert outcome.status == 0, outcome.err
    return outcome.out.partition("/-! # The proof -/")[0]


def test_the_statement_is_a_screen_long_and_has_only_the_definitions_that_it_uses(export):
    outcome = export(json.loads((DATA.parents[1] / "results" / "factor-4x10.json").read_text()))
    statement = statement_of(outcome)
    assert len(statement.splitlines()) < 40
    assert re.findall(r"(?m)^def (\w+)", statement) == [
        "bundle",
        "cost",
        "EFX",
        "costs",
        "c",
        "X",
        "Statement",
    ]
    assert "EFX (331/305) c X ∧\n  (¬ ∃ Y, (∃ β, 1 ≤ β ∧ β < 331/305 ∧ EFX β c Y))" in statement
    assert outcome.out.count("[26, 26, 26, 203, 203, 203, 305, 305, 305, 185]") == 2  # Two agents have it.
    assert outcome.out.endswith("theorem main : Statement := Proof.whole\n\n#print axioms main\n")
    assert not re.search(r"sorry|native_decide|\baxiom\b|^import", outcome.out, re.MULTILINE)


def test_the_file_is_utf_8_whatever_the_terminal():
    command = [
        "-m",
        "bichores",
        "export",
        DATA.parents[1] / "results" / "no-wefx-3x6.json",
        "--format",
        "lean",
    ]
    printed = subprocess.check_output(
        [sys.executable, *command], env={**os.environ, "PYTHONIOENCODING": "cp1252"}
    )
    assert "¬ ∃ Y, WEFX 1 w c Y" in printed.decode("utf-8")


def test_every_claim_of_solve_is_stated(export):
    certificate = bichores.solve([[1, 1, 4], [4, 1, 1]], weights=[1, 2]).certificate
    certificate["claims"] |= {"guarantee": "7/4"}
    said = statement_of(export(certificate)).partition("def Statement : Prop :=")[2]
    assert {"WEF1 1 w c X", "PO c X", "EFX (7/4) c X"} <= set(map(str.strip, said.split("∧\n")))


def test_names_stand_only_in_line_comments(export):
    names = ["-/ #exit /-", "Zoë #exit"]
    text = export(bichores.solve(bichores.Instance(COSTS, agents=names)).certificate).out
    (line,) = [line for line in text.splitlines() if "#exit" in line]
    assert line.startswith("-- ")
    assert line.isascii()


@pytest.mark.parametrize(
    ("answer", "named"),
    [
        (lambda: oracle.find(COSTS, "efx & fpo"), '"fpo"'),
        (lambda: oracle.find(COSTS, "eefx"), '"eefx"'),
        (lambda: oracle.find(COSTS, "gmms"), '"gmms"'),
        (lambda: oracle.Oracle(COSTS).shares(), "shares"),
        (lambda: oracle.Oracle(COSTS, constraints={"max_load": 2}).find("ef1"), "load"),
        (lambda: oracle.Oracle(COSTS, constraints={"copies": [1, 2, 1]}).find("ef1"), "copies"),
        (lambda: oracle.Oracle(COSTS, constraints={"conflicts": [[0, 0]]}).find("ef1"), "conflicts"),
    ],
)
def test_what_has_no_exact_statement_is_refused_by_name(export, answer, named):
    outcome = export(answer().certificate, "-o p.lean")
    assert outcome.status == 2
    assert named in outcome.err
    assert not Path("p.lean").exists()


def test_an_own_notion_is_refused_even_under_the_name_of_ours(export, monkeypatch, tmp_path):
    Path("lean_own.py").write_text(
        "from oracle.notions import Notion\nefx = Notion('efx', '', lambda p: True)"
    )
    monkeypatch.syspath_prepend(tmp_path)
    outcome = export(oracle.find(COSTS, "lean_own:efx").certificate, "--allow lean_own")
    assert outcome.status == 2
    assert '"lean_own:efx" has no definition' in outcome.err


def test_a_false_claim_that_nothing_has_checked_gets_no_file():
    certificate = oracle.find(COSTS, "efx & po").certificate | {"claims": {"none": "efx"}}
    with pytest.raises(bichores.InputError, match='"none" is false'):
        theorem_of(read(certificate))


def test_a_proof_with_too_many_cases_is_undecided(export, monkeypatch):
    monkeypatch.setattr(cases, "MOST_CASES", 5)
    outcome = export(oracle.find(COSTS, "efx & po").certificate)
    assert outcome.status == 3
    assert "5 cases" in outcome.err + outcome.out


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (
            "ef1 --chores 1..2 --costs positive",
            0,
            "∧ (∀ i e, 0 < c i e) → ∃ X, EF1 1 c X) ∧\n  (∀ c : Fin 2 → Fin 2",
        ),
        ("'ef1 -> mms(2-1/n)' --chores 2 --costs any", 0, "→ ∀ X, EF1 1 c X → MMS (3/2) c X)"),
        ("ef1 --chores 2 --costs personal", 2, 'the domain "personal"'),
        ("ef1 --chores 3 --chore-types 2 --costs any", 2, "a limit on types"),
        ("'ef1(<2)' --chores 2 --costs any", 2, "ef1(<2)"),
        ("eefx --chores 2 --costs any", 2, '"eefx"'),
    ],
)
def test_a_conjecture_for_all_costs_is_stated_exactly_or_refused(program, arguments, status, said):
    assert program(f"hunt {arguments} --agents 2 --jobs 1 --certificate p.json").status == 0
    outcome = program("export p.json --format lean")
    assert outcome.status == status
    assert said in outcome.out + outcome.err


def test_an_instance_that_lean_could_not_check_is_undecided(export):
    outcome = export(bichores.solve([[1, 3] * 31, [3, 1] * 31]).certificate)
    assert outcome.status == 3
    assert "60 chores" in outcome.err + outcome.out
