"""The certificates that the commands stored, and `verify`, `explain` and `export` on them."""

import json
import subprocess
import sys
from pathlib import Path

import highspy
import pytest
import z3

import bichores

STORED = Path(__file__).with_name("stored")
CERTIFICATES = sorted(path.name for path in STORED.glob("certificate-v2-*"))
COUNTEREXAMPLES = sorted(path.name for path in STORED.glob("counterexample-v2-*"))
NONE = "counterexample-v2-claim.json"


def load(name):
    return json.loads(Path(name).read_text(encoding="utf-8"))


def falsified(name):
    """A stored refutation, with costs at which an allocation does meet its claim."""
    document = load(name)
    document["costs"] = document["instance"]["costs"] = [[1, 1, 1, 2], [1, 1, 1, 2]]
    Path("false.json").write_text(json.dumps(document))
    return "false.json"


@pytest.mark.parametrize("name", CERTIFICATES + COUNTEREXAMPLES)
def test_every_claim_of_a_stored_certificate_is_proved(answer, stored, name):
    found = answer(f"verify {stored(name)} --allow own")
    assert found["valid"] is True
    assert set(load(name)["claims"]) <= {verdict["id"] for verdict in found["verdicts"] if verdict["holds"]}
    assert {verdict["basis"] for verdict in found["verdicts"]} == {"proof"}


def test_a_stored_theorem_that_rests_on_a_promise_of_symmetry_is_not_rejected(answer, stored):
    """The release took the promise on trust, so a later one may leave the theorem undecided."""
    found = answer(f"verify {stored('promised-v2-always.json')} --allow own", (0, 3))
    assert found["valid"] is not False


@pytest.mark.parametrize("name", COUNTEREXAMPLES)
def test_a_stored_counterexample_is_an_instance_too(stored, name):
    assert bichores.read_instance(stored(name)).instance.tolist() == load(name)["costs"]


def test_a_stored_certificate_is_an_instance_with_its_constraints(stored):
    name = stored("certificate-v2-constrained.json")
    certificate, instance = load(name), bichores.read_instance(name).instance
    assert instance.constraints() == {
        key: certificate["instance"][key] for key in ("copies", "max_load", "pinned", "conflicts")
    }


def test_a_false_certificate_is_rejected(answer, stored):
    assert answer(f"verify {falsified(stored(NONE))}", 1)["valid"] is False
    verification = bichores.verify(load("false.json"))
    assert isinstance(verification, bichores.Verification)
    assert (verification.valid, bool(verification), verification.verdicts[0].holds) == (False, False, False)


def test_a_module_is_imported_only_if_it_is_allowed(command, stored):
    name = stored("certificate-v2-own.json")
    for line in f"verify {name}", f"explain {name}", f"export {name} --format lp":
        assert "--allow" in command(line, 2).err
    with pytest.raises(bichores.InputError):
        bichores.verify(load(name))
    assert "own" not in sys.modules
    assert bichores.verify(load(name), time_limit=5, allow=["own"]).valid is True


@pytest.mark.parametrize(
    ("kind", "word"),
    [
        ("constrained", "Ana"),
        ("load-prices", "Ana"),
        ("checked", "Ana"),
        ("po-without-prices", "Pareto"),
        ("own-symmetric", "envies"),
        ("always-insertion", "EFX"),
        ("always-implication", "PROP1"),
    ],
)
def test_a_stored_certificate_is_explained(command, stored, kind, word):
    told = command(f"explain {stored(f'certificate-v2-{kind}.json')} --allow own").out
    assert word.lower() in told.lower()


def test_an_explanation_has_three_formats(command, stored):
    text = command(f"explain {stored(NONE)} --format text").out
    assert text == command(f"explain {NONE}").out
    command(f"explain {NONE} --format markdown --output proof.md")
    command(f"explain {NONE} --format latex -o proof.tex")
    markdown, latex = (Path(name).read_text(encoding="utf-8") for name in ("proof.md", "proof.tex"))
    assert all("EFX" in told and "balanced" in told for told in (text, markdown, latex))
    assert "|" in markdown
    assert "\\documentclass" in latex
    assert "\\end{document}" in latex
    command(f"explain {falsified(NONE)}", 1)


def run_script(name):
    return subprocess.run([sys.executable, "-I", "-S", name], capture_output=True, text=True, check=False)


@pytest.mark.parametrize(
    "name",
    [
        "counterexample-v2-reals.json",
        "certificate-v2-load-prices.json",
        "certificate-v2-least-factor.json",
        "certificate-v2-always-insertion.json",
    ],
)
def test_the_exported_script_checks_with_nothing_installed(command, stored, name):
    command(f"export {stored(name)} --format python -o check.py")
    ending = run_script("check.py")
    assert (ending.returncode, ending.stderr) == (0, "")
    assert ending.stdout


def test_the_exported_script_rejects_another_statement(command, stored):
    script = command(f"export {stored(NONE)} --format python").out
    assert "efx & balanced" in script
    Path("check.py").write_text(script.replace("efx & balanced", "efx(2) & balanced"), encoding="utf-8")
    ending = run_script("check.py")
    assert ending.returncode == 1
    assert "Traceback" not in ending.stderr


def is_feasible(name):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(name) != highspy.HighsStatus.kError
    solver.run()
    return {"kOptimal": True, "kInfeasible": False}[solver.getModelStatus().name]


def z3_answers(text):
    context = z3.Context()
    return set(z3.Z3_eval_smtlib2_string(context.ref(), text).split())


@pytest.mark.parametrize(
    ("question", "exists"),
    [
        ('"efx & po" zeros.csv', False),
        ("efx pair.csv", True),
        ("efx pair.csv --max-load 2", False),
        ("own:ef pair.csv", False),
    ],
)
def test_another_solver_agrees_with_an_exported_question(command, question, exists):
    command(f"oracle find {question} --certificate proof.json", 0 if exists else 1)
    command("export proof.json --format lp --output question.lp --allow own")
    assert is_feasible("question.lp") is exists
    smtlib = command("export proof.json --format smtlib --allow own").out
    assert z3_answers(smtlib) == {"sat" if exists else "unsat"}


def test_a_statement_about_all_real_costs_is_exported_as_smtlib(command, stored):
    smtlib = command(f"export {stored('certificate-v2-always-any.json')} --format smtlib").out
    assert z3_answers(smtlib) == {"unsat"}
