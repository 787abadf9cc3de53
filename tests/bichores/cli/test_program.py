import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from bichores import InternalError
from bichores.api import solve as solver

COMMANDS = ["solve", "check", "verify", "certify", "generate", "fuzz", "hunt", "oracle"]


@pytest.mark.parametrize(
    "command", ["", *COMMANDS, "oracle find", "oracle pareto", "oracle efx", "oracle best"]
)
def test_every_help_has_an_example(run, command):
    outcome = run(f"{command} --help")
    assert outcome.status == 0
    assert "Example" in outcome.out


@pytest.mark.parametrize(
    ("command", "status", "said"),
    [
        ("check rota.csv last-week.csv", 1, "after dropping Bins (7 against 3)"),
        ("check rota.csv last-week.csv --claims 7/3", 0, "The EFX factor is 7/3"),
        ("check rota.csv last-week.csv --claims pef1 --prices 1,1,1,1,1,3,1,1,3", 1, "Equilibrium no"),
        ("check rota.csv last-week.csv --claims fair", 2, "there is no notion"),
        ("--", 2, "Missing command"),
        ("check - -", 2, "one file only"),
        ("check rota.csv - --weights -", 2, "one file only"),
        ("certify rota.csv --weights Ana=2", 0, "looks at the weights"),
        ("solve missing.csv", 2, "missing.csv"),
        ("verify rota.csv", 2, "rota.csv"),
        ("certify rota.csv", 0, "confirmed by"),
        ("certify rota.csv last-week.csv", 1, "Pareto optimal no"),
        ("certify rota.csv --time-limit 0", 3, "undecided"),
        ("oracle pareto rota.csv last-week.csv --engine cbc", 1, "costs nobody more"),
        ("oracle efx he-tao.csv", 0, "This allocation is EFX."),
        ("oracle efx he-tao.csv --po", 1, "No allocation is EFX and Pareto optimal. Established by"),
        ("oracle efx he-tao.csv --po --beta 5/4", 0, "is 5/4-EFX and Pareto optimal"),
        ("oracle efx he-tao.csv --count", 0, "3,888 allocations are EFX"),
        ("oracle efx he-tao.csv --time-limit 0", 3, "Undecided"),
        ("oracle efx he-tao.csv --engine gurobi", 2, "no engine"),
        ("oracle efx he-tao.csv --beta 1/2", 2, "1 or more"),
        ("oracle best he-tao.csv --po --json --time-limit inf", 0, '"efx_factor": "5/4"'),
        ("solve he-tao.csv --algorithm exact --time-limit 0", 3, "Undecided"),
        ("generate uniform --k 1", 2, "k must be above 1"),
    ],
)
def test_exit_statuses(run, command, status, said):
    run("generate he-tao -o he-tao.csv")
    outcome = run(command)
    assert outcome.status == status
    assert said in outcome.words + outcome.err
    assert "Traceback" not in outcome.err


def test_every_efx_allocation_is_a_line_of_json(run):
    lines = run("oracle efx - --all", stdin="[[2, 1, 0], [2, 0, 1]]").out.splitlines()
    assert sorted(json.loads(line)["0"] for line in lines) == [[0], [1, 2]]


@pytest.mark.parametrize("k", ["3", "2.5", "4/3", "1e20"])
def test_both_generated_formats_hold_one_instance(run, k):
    table, document = (run(f"generate nested --agents 5 --k {k} {flag}").out for flag in ("", "--json"))
    first, second = (run("solve - --json", stdin=text).json for text in (table, document))
    assert list(first["own_costs"].values()) == list(second["own_costs"].values())
    assert first["input"]["k"] == second["input"]["k"] != "1"


def test_a_falsified_certificate_exits_with_1_and_names_the_claim(run):
    run("solve rota.csv --certificate proof.json")
    outcome = run("verify -", stdin=Path("proof.json").read_text().replace('"ef1": true', '"ef1": false'))
    assert outcome.status == 1
    assert "NOT valid. ef1 no" in outcome.words


@pytest.mark.parametrize(
    ("fault", "status"),
    [(InternalError("x"), 70), (KeyError("x"), 70), (MemoryError(), 3), (KeyboardInterrupt(), 130)],
)
def test_a_fault_is_never_taken_for_a_verdict(run, monkeypatch, fault, status):
    def fail(*_, **__):
        raise fault

    monkeypatch.setattr(solver, "solve", fail)
    assert run("solve rota.csv").status == status


def test_python_dash_m_is_the_same_program(run):
    printed = subprocess.check_output(
        [sys.executable, "-m", "bichores", "solve", "rota.csv"],
        encoding="utf-8",
        env=os.environ | {"PYTHONIOENCODING": "utf-8"},
    )
    assert printed == run("solve rota.csv").out


@pytest.mark.parametrize(("file", "arguments"), [("oracle.py", ["solve", "rota.csv"]), ("fuzz.py", ["fuzz"])])
def test_a_file_that_hides_one_of_our_packages_is_named_in_one_line(run, file, arguments):
    Path(file).write_text("raise SystemExit('it was run')")
    ended = subprocess.run([sys.executable, "-m", "bichores", *arguments], capture_output=True, text=True)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (2, 1)
    assert f"{Path(file).resolve()} hides the package" in ended.stderr


def test_importing_beside_a_file_named_oracle_names_that_file(run):
    Path("oracle.py").touch()
    ended = subprocess.run([sys.executable, "-c", "import bichores"], capture_output=True, text=True)
    assert ended.stderr.splitlines()[-1].startswith(f"ImportError: {Path('oracle.py').resolve()} hides")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no device that is always full")
@pytest.mark.parametrize("flags", [[], ["--json"]])
def test_a_full_disk_under_the_output_gets_a_plain_message(run, flags):
    with Path("/dev/full").open("w") as full:
        command = [sys.executable, "-m", "bichores", "solve", "rota.csv", *flags]
        ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (ended.returncode, ended.stderr) == (
        2,
        "Error: Cannot write the output: No space left on device.\n",
    )
