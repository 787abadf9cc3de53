"""The flags, exit statuses and JSON keys of `solve`, `check`, `certify`, `verify` and `generate`."""

import csv
import json
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

GRADES = (
    "version input bundles efx_factor ef ef1 efx pareto_optimal own_costs conflicts violations improvement"
)
LAST_WEEK = "rota.csv last-week.csv"


def keeps(new, old):
    """Whether a document holds everything that an older one does."""
    if isinstance(old, dict):
        return all(key in new and keeps(new[key], value) for key, value in old.items())
    return new == old


def stored(name):
    return json.loads(Path(name).read_text())


def test_help_lists_every_command_and_version_names_the_program(command):
    listed = command("--help").out
    for name in ["solve", "check", "certify", "verify", "generate", "oracle", "fuzz", "hunt"]:
        assert name in listed
        assert name in command(f"{name} -h").out
    assert command("--version").out.startswith("bichores ")


@pytest.mark.parametrize(
    "line",
    ["solve", "solve absent.csv", "solve rota.csv -o rota.csv", "solve rota.csv --algorithm other", "x"],
)
def test_bad_input_exits_with_2(command, line):
    assert command(line, 2).err


def test_solve_prints_and_writes_all_that_it_did(answer):
    printed = answer(
        "solve rota.csv -o plan.json --certificate proof.json --report page.html --time-limit inf"
    )
    old = stored("allocation-v1.json")
    del old["input"]["easy"], old["input"]["notes"]
    assert keeps(printed, old)
    assert (type(printed["input"]["easy"]), type(printed["input"]["notes"])) == (str, list)
    assert stored("plan.json") == printed
    assert "Chidi" in Path("page.html").read_text(encoding="utf-8")
    assert answer("verify proof.json")["valid"] is True
    assert answer("check rota.csv proof.json")["bundles"] == printed["bundles"]


def test_solve_writes_the_same_csv(command):
    assert "Chidi" in command("solve rota.csv --output plan.csv").out
    new, old = (
        list(csv.reader(Path(name).read_text(encoding="utf-8").splitlines()))
        for name in ("plan.csv", "allocation-v1.csv")
    )
    assert [row[:3] for row in new] == old


def test_a_name_that_looks_like_a_formula_stays_text_and_is_read_back(command, answer):
    Path("odd.json").write_text('{"=1+1": {"007": 1}}')
    command("solve odd.json -o plan.csv")
    assert "'=1+1,'007" in Path("plan.csv").read_text(encoding="utf-8")
    assert answer("check odd.json plan.csv")["bundles"] == {"=1+1": ["007"]}


@pytest.mark.parametrize("algorithm", ["auto", "lwz", "ef1", "exact"])
def test_solve_runs_each_algorithm_and_traces_on_stderr(command, algorithm):
    ending = command(f"solve - --algorithm {algorithm} --trace --json", stdin=Path("rota.csv").read_text())
    assert keeps(json.loads(ending.out), {"algorithm": algorithm, "ef1": True, "pareto_optimal": True})
    assert "Ana" in ending.err


@pytest.mark.parametrize("weights", ["Ana=1/2", "0.5,1,1,1", "weights.json", "weights.csv"])
def test_weights_are_a_list_or_names_or_a_file(answer, weights):
    Path("weights.json").write_text('{"Ana": 0.5}')
    Path("weights.csv").write_text("Ana,0.5\nBo,1\nChidi,1\nDana,1\n")
    found = answer(f"solve rota.csv --weights {weights}")
    assert Fraction(found["weights"]["Bo"]) == 2 * Fraction(found["weights"]["Ana"])
    assert (found["weighted_ef1"], found["pareto_optimal"]) == (True, True)


def test_solve_avoids_the_conflicts_in_bids(answer):
    found = answer("solve bids.csv --low yes,maybe --k 3")
    assert keeps(
        found, {"conflicts": [], "pareto_optimal": True, "input": {"agents": 3, "chores": 7, "k": "3"}}
    )
    assert "Paper 7" not in found["bundles"]["Imani"]


def test_a_conflict_that_cannot_be_avoided_is_listed(command):
    ending = command("solve - --json", stdin='{"costs": [[1, 3]], "conflicts": [[0, 1]]}')
    assert (json.loads(ending.out)["conflicts"], bool(ending.err)) == ([[0, 1]], True)


def test_check_gives_a_witness_for_each_failure(answer):
    found = answer(f"check {LAST_WEEK} --time-limit 5", 1)
    assert set(GRADES.split()) <= set(found)
    assert keeps(
        found, {"efx_factor": "7/3", "ef": False, "ef1": False, "efx": False, "pareto_optimal": False}
    )
    assert found["own_costs"] == {"Ana": "8", "Bo": "2", "Chidi": "4", "Dana": "3"}
    assert {"ef", "ef1", "efx"} <= set(found["violations"])
    envy = {"agent": "Ana", "rival": "Dana", "without": "Bins", "own": "7", "theirs": "3"}
    assert keeps(found["violations"]["efx"], envy)
    assert found["improvement"]
    for move in found["improvement"]:
        assert move["chore"] in set(found["bundles"][move["giver"]]) - set(found["bundles"][move["taker"]])


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("allocation-v1.csv", 0),
        ("allocation-v1.csv --claims po,ef1,efx,3/2", 0),
        ("allocation-v1.csv --claims ef", 1),
        ("allocation-v1.csv --weights 1,1,1,1", 0),
        ("allocation-v1.csv --weights Ana=1/100", 1),
        ("allocation-v1.csv --prices 1,1,1,1,1,3,1,1,3 --claims equilibrium,pef1", 0),
        ("allocation-v1.csv --prices 9,1,1,1,1,3,1,1,3 --claims equilibrium", 1),
        ("last-week.csv --claims 7/3", 0),
        ("last-week.csv --claims 2", 1),
        ("last-week.csv --claims po", 1),
        ("last-week.csv --claims nonsense", 2),
    ],
)
def test_the_status_of_check_is_about_the_claims(command, arguments, status):
    command(f"check rota.csv {arguments}", status)


def test_check_grades_weights_prices_and_conflicts(answer):
    Path("plan.json").write_text('{"Ana": ["Bins"], "Bo": ["Dishes"]}')
    found = answer("check instance-v1.json plan.json --weights 2,1 --prices Dishes=1,Bins=1", 1)
    assert keeps(found, {"weighted_ef1": True, "equilibrium": False, "pef1": True, "pefx_factor": "1"})
    assert (found["weights"], found["conflicts"]) == ({"Ana": "2", "Bo": "1"}, [["Ana", "Bins"]])


def test_certify_judges_a_result_or_an_allocation(answer, command):
    found = answer("certify - --algorithm lwz --time-limit 60", stdin=command("generate he-tao").out)
    assert set(GRADES.split()) <= set(found)
    assert keeps(found, {"certified": True, "best_factor": "5/4", "efx_exists": True, "guarantee": "7/4"})
    assert all({"name", "holds", "reason"} <= set(verdict) for verdict in found["verdicts"])
    assert keeps(answer(f"certify {LAST_WEEK}", 1), {"certified": False, "pareto_optimal": False})


def test_verify_names_a_false_claim(answer, command):
    forged = (
        Path("certificate-v1-priced.json").read_text().replace('"efx_factor": "1"', '"efx_factor": "9/8"')
    )
    found = answer("verify - --time-limit 5", 1, forged)
    (verdict,) = (verdict for verdict in found["verdicts"] if verdict["holds"] is False)
    assert (found["valid"], verdict["name"], "9/8" in verdict["reason"]) == (False, "efx_factor", True)
    command("verify rota.csv", 2)


def test_generate_prints_or_writes_an_instance(answer, command):
    line = "generate uniform --agents 3 --chores 8 --k 5 --seed 2"
    document = answer(line)
    assert (document["version"], len(document["costs"]), len(document["costs"][0])) == (1, 3, 8)
    Path("printed.csv").write_text(command(line).out)
    command(f"{line} -o made.csv")
    command(f"{line} --output made.json")
    for name in "printed.csv", "made.csv", "made.json":
        assert keeps(answer(f"solve {name}")["input"], {"agents": 3, "chores": 8, "k": "5"})


@pytest.mark.parametrize(
    "line",
    [
        "solve {}",
        "check {} p.json",
        "certify {}",
        "oracle pareto {} p.json",
        "oracle efx {} --po",
        "oracle best {}",
    ],
)
def test_every_command_takes_the_options_for_reading(answer, line):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Week")
    for row in (
        ["", "Ana", "Bo"],
        ["Bins", "fine", "awful"],
        ["Oven", "awful", "fine"],
        ["Cat", "fine", "fine"],
    ):
        sheet.append(row)
    book.save("week.xlsx")
    Path("p.json").write_text('{"Ana": ["Bins", "Cat"], "Bo": ["Oven"]}')
    found = answer(line.format("week.xlsx") + " --sheet Week --transpose --low fine --k 4")
    assert keeps(found["input"], {"agents": 2, "chores": 3, "k": "4"})
