"""`bichores export`: the script runs alone, and other solvers agree with the files."""

import json
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import highspy
import pytest
import z3

import bichores
import oracle
from bichores.explain.script import python_script
from oracle.certificates.checking import checked
from oracle.kernel.claims import BUILT_IN
from oracle.notions import NOTIONS
from tests.known import DATA, PUBLISHED

HE_TAO = 2 * [[4, 4, 4, 1, 1, 1, 4, 4, 4]] + 2 * [[4, 4, 4, 4, 4, 4, 1, 1, 1]]
QUESTIONS = [
    pytest.param(case, claim, id=claim)
    for case in PUBLISHED[2:10]
    for claim in [case["none"][-1], case["some"][-1]]
]


@pytest.fixture
def export(program):
    def run(certificate, form, options="", status=0):
        Path("p.json").write_text(json.dumps(certificate))
        outcome = program(f"export p.json --format {form} -o out.{form} {options}")
        assert outcome.status == status, outcome.err
        return Path(f"out.{form}")

    return run


def run_bare(script):
    return subprocess.run([sys.executable, "-I", "-S", script], capture_output=True, text=True)


def highs_finds_a_solution(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return {"kOptimal": True, "kInfeasible": False}[solver.getModelStatus().name]


def z3_says(path):
    context = z3.Context()
    return z3.Z3_eval_smtlib2_string(context.ref(), path.read_text()).split()


def test_the_script_checks_the_proof_with_only_the_standard_library(export):
    script = export(oracle.find(HE_TAO, "efx & po").certificate, "python")
    assert run_bare(script).stdout == 'Proved: none = "efx & po"\n'
    text = script.read_text()
    assert text.count("\n") <= 900
    script.write_text(text.replace("4, 4, 4, 1", "3, 3, 3, 1"))
    ran = run_bare(script)
    assert (ran.returncode, ran.stderr.startswith("NOT valid")) == (1, True)


@pytest.mark.parametrize("name", ["factor-4x10", "no-wefx-3x6", "pmms-5x12"])
def test_the_script_for_a_result_is_short(name):
    certificate = checked(json.loads((DATA.parents[1] / "results" / f"{name}.json").read_text()))
    assert python_script(certificate).count("\n") <= 900


@pytest.mark.parametrize("claim", ["eefx & po", "gmms & leximin", "ef2 & fpo"])
def test_the_script_for_a_refutation_under_rules_is_short(claim, export):
    judge = oracle.Oracle(2 * [[2, 2, 2, 2, 3]], constraints={"max_load": [0, 5], "conflicts": [(0, 0)]})
    script = export(judge.find(claim).certificate, "python")
    assert run_bare(script).stdout.startswith("Proved: none")
    assert script.read_text().count("\n") <= 920


def test_the_script_checks_a_certificate_that_would_otherwise_use_arrays(export):
    script = export(bichores.solve(bichores.generate("uniform", 10, 300, 3)).certificate, "python")
    ran, text = run_bare(script), script.read_text()
    assert (ran.returncode, ran.stdout.count("Proved")) == (0, 4)
    assert text.count("\n") <= 300
    script.write_text(text.replace("\nWEIGHTS", "\nCOSTS[0] = 300 * [0]\nWEIGHTS"))
    assert run_bare(script).stderr.startswith("NOT valid")


def test_a_statement_about_all_real_costs_is_exported_too(export, program):
    program("hunt propx --agents 2 --chores 3 --costs any --certificate range.json --jobs 1")
    certificate = json.loads(Path("range.json").read_text())
    assert set(z3_says(export(certificate, "smtlib"))) == {"unsat"}
    script = export(certificate, "python")
    assert run_bare(script).returncode == 0
    assert "some allocation is PROPX" in program("explain range.json").words
    assert program("export range.json --format lp").status == 2
    assert "(push" not in export(certificate, "smtlib").read_text()  # For that, cvc5 would need a flag.
    script.write_text(script.read_text().replace("chores=range(3, 4)", "chores=range(3, 6)"))
    assert run_bare(script).stderr.startswith("NOT valid")


@pytest.mark.parametrize(("case", "claim"), QUESTIONS)
def test_highs_and_z3_agree_with_the_certificate(case, claim, export):
    certificate = oracle.find(case["costs"], claim, case.get("weights")).certificate
    exists = claim in case["some"]
    assert highs_finds_a_solution(export(certificate, "lp")) == exists
    assert z3_says(export(certificate, "smtlib")) == ["sat" if exists else "unsat"]


def test_each_cut_comes_with_its_trade_and_names_stay_comments(export):
    instance = bichores.Instance([[2, 1, 0], [2, 0, 1]], agents=["End\nMaximize", "(assert false)\r"])
    path = export(oracle.find(instance, "efx & po").certificate, "lp")
    assert "\\ Pareto optimal: else 1 gives B to 2\n" in path.read_text()
    assert not highs_finds_a_solution(path)


def test_a_claim_with_no_proof_gets_its_cuts_from_a_search(export):
    certificate = oracle.find(HE_TAO, "efx & po").certificate
    certificate["evidence"] = {"oracle": ["none"]}
    assert z3_says(export(certificate, "smtlib", "--time-limit 0", status=3)) == ["unsat"]
    assert run_bare(export(certificate, "python", "--time-limit 0", status=3)).returncode == 3


def test_the_question_of_a_solved_instance_is_whether_it_can_be_improved(export):
    assert not highs_finds_a_solution(export(bichores.solve(HE_TAO).certificate, "lp"))


@pytest.mark.parametrize(
    ("bundles", "claim"),
    [
        ([[0], [1, 2]], "propx & mms & eefx & leximin & efx(<2)"),
        ([[0, 1, 2], []], "eefx"),
        ([[1, 2], [0]], "po"),
        ([[0, 1, 2], []], "eq1"),
        (None, "shares"),
    ],
)
def test_the_script_checks_each_kind_of_evidence_and_fails_at_other_costs(export, bundles, claim):
    judge = oracle.Oracle([[1, 3, 3], [3, 1, 1]])
    script = export((judge.check(bundles, claim) if bundles else judge.shares()).certificate, "python")
    assert run_bare(script).stdout.startswith("Proved")
    other = "[9, 0, 0]" if bundles == [[0], [1, 2]] else "[0, 0, 0]"
    script.write_text(script.read_text().replace("[1, 3, 3]", other).replace("[3, 1, 1]", "[0, 0, 0]"))
    assert run_bare(script).stderr.startswith("NOT valid")


def test_every_format_holds_the_witnesses_and_the_rules(export):
    judge = oracle.Oracle(2 * [[1, 1, 2]], constraints={"hours": [3, 3, "7/2"], "max_hours": [1, None]})
    certificate = judge.find("eefx").certificate
    ran = run_bare(export(certificate, "python"))
    assert (ran.returncode, "agent 1 has at most 1 hour, counting 3 for" in ran.stdout) == (0, True)
    assert z3_says(export(certificate, "smtlib")) == ["unsat"]
    assert not highs_finds_a_solution(export(certificate, "lp"))
    certificate = oracle.find([[2, 1, 0], [2, 0, 1], [1, 1, 1]], "eefx").certificate
    assert z3_says(export(certificate, "smtlib")) == ["sat"]
    assert highs_finds_a_solution(export(certificate, "lp"))


MINE = """
import fuzz
import {helper}
from oracle.notions import All, Notion

LIMITS = {{}}
LIMITS["cost"] = 1


def worst(p, agent):
    return p.own_cost(agent) <= LIMITS["cost"] * {helper}.{one}


calm = Notion("calm", "Nobody has much.", lambda p: All(worst(p, i) for i in p.agents), symmetric=True)
"""


@pytest.fixture
def mine(program, monkeypatch):
    """Write the user's module, and give a certificate that no allocation meets its notion."""

    def certificate(**names):
        Path("sibling.py").write_text("ONE = 1\n")
        Path("mine.py").write_text(MINE.format(**names))
        assert program("oracle find mine:calm - --certificate p.json", stdin="2,1,1\n1,1,3\n").status == 1
        return json.loads(Path("p.json").read_text())

    yield certificate
    for name in "mine", "sibling":
        sys.modules.pop(name, None)


def test_the_script_holds_a_notion_of_the_users(export, mine):
    script = export(mine(helper="sibling", one="ONE"), "python", "--allow mine")
    Path("mine.py").unlink()
    assert run_bare(script).stdout.startswith('Proved: none = "mine:calm"')
    script.write_text(script.read_text().replace("ONE = 1", "ONE = 2"))
    assert run_bare(script).returncode == 1


def test_a_notion_that_needs_an_installed_package_is_refused_by_name(program, mine):
    mine(helper="numpy", one="ones(1).size")
    outcome = program("export p.json --format python --allow mine")
    assert (outcome.status, "mine:calm: it needs the package numpy" in outcome.err) == (2, True)


def test_the_script_holds_a_later_notion_that_is_not_a_named_function(export, monkeypatch):
    Path("later.py").write_text(
        "from oracle.notions import All, Notion\n"
        "from oracle.notions.parsing import register\n"
        "for most in 1, 2:\n"
        "    define = lambda p, most=most: All(p.size(i) <= most for i in p.agents)\n"
        '    register(Notion(f"few{most}", "Nobody has many.", define))\n'
    )
    monkeypatch.setattr(oracle.notions, "__path__", [*oracle.notions.__path__, str(Path.cwd())])
    try:
        import_module("oracle.notions.later")
        BUILT_IN.add(NOTIONS["few1"])
        assert run_bare(export(oracle.find(2 * [[1, 2, 3]], "few1").certificate, "python")).returncode == 0
    finally:
        BUILT_IN.difference_update([NOTIONS.pop("few1"), NOTIONS.pop("few2")])
        del sys.modules["oracle.notions.later"]
