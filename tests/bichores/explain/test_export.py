"""`bichores export`: the script runs alone, and other solvers agree with the files."""

import ast
import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import highspy
import pytest
import z3

import bichores
import oracle
from tests.known import PUBLISHED

HE_TAO = 2 * [[4, 4, 4, 1, 1, 1, 4, 4, 4]] + 2 * [[4, 4, 4, 4, 4, 4, 1, 1, 1]]
QUESTIONS = [
    pytest.param(case, claim, id=claim)
    for case in PUBLISHED[2:]
    for claim in [case["none"][-1], case["some"][-1]]
]


@pytest.fixture
def export(program):
    def run(certificate, form):
        Path("p.json").write_text(json.dumps(certificate))
        outcome = program(f"export p.json --format {form} -o out.{form}")
        assert outcome.status == 0, outcome.err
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
    assert text.count("\n") <= 1050
    script.write_text(text.replace("4, 4, 4, 1", "3, 3, 3, 1"))
    ran = run_bare(script)
    assert (ran.returncode, ran.stderr.startswith("NOT valid")) == (1, True)


def test_the_script_checks_a_certificate_that_would_otherwise_use_arrays(export):
    ran = run_bare(export(bichores.solve(bichores.generate("uniform", 10, 300, 3)).certificate, "python"))
    assert (ran.returncode, ran.stdout.count("Proved")) == (0, 4)


def test_a_statement_about_all_real_costs_is_exported_too(export, program):
    program("hunt propx --agents 2 --chores 3 --costs any --certificate range.json --jobs 1")
    certificate = json.loads(Path("range.json").read_text())
    assert set(z3_says(export(certificate, "smtlib"))) == {"unsat"}
    script = export(certificate, "python")
    assert run_bare(script).returncode == 0
    assert "some allocation is PROPX" in program("explain range.json").words
    assert program("export range.json --format lp").status == 2
    body = ast.parse(script.read_text(encoding="utf-8")).body
    imports = {(a.asname or a.name, n.module) for n in body if isinstance(n, ast.ImportFrom) for a in n.names}
    defined = [node.name for node in body if isinstance(node, ast.FunctionDef | ast.ClassDef)]
    defined += [getattr(node.targets[0], "id", node) for node in body if isinstance(node, ast.Assign)]
    assert [
        name for name, times in Counter(defined + [name for name, _ in imports]).items() if times > 1
    ] == []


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
    assert z3_says(export(certificate, "smtlib")) == ["unsat"]
    assert run_bare(export(certificate, "python")).returncode == 3


def test_the_question_of_a_solved_instance_is_whether_it_can_be_improved(export):
    assert not highs_finds_a_solution(export(bichores.solve(HE_TAO).certificate, "lp"))
