"""One test or more for each way in which PuLP, CBC and HiGHS are known to mislead."""

import os
import shutil
import tempfile
import tomllib
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import pulp
import pytest

import oracle
from bichores import generate
from oracle import FalseWitness, Oracle, Undecided
from oracle.engines import highs, ilp, solvers
from oracle.engines.deadline import Deadline
from oracle.engines.model import Model
from oracle.engines.processes import Workspace
from oracle.engines.symmetry import bundles_of
from oracle.inputs import read_problem
from oracle.notions import parse_claim
from oracle.search import Search
from tests.oracle.plain import Plain

ROOT = Path(__file__).parents[3]
CROSSED = [[1, 3], [3, 1]]
SWAPPED, OPTIMAL = [[1], [0]], [[0], [1]]
each_solver = pytest.mark.parametrize("solver", ["cbc", "highs"])


@pytest.fixture
def cbc_says(monkeypatch):
    """Replace CBC by a stand-in that writes this first line as its solution."""

    def replace(line, afterwards=lambda deadline: None):
        def run(space, command, deadline):
            (space.folder / solvers.SOLUTION_FILE).write_text(f"{line}\n")
            afterwards(deadline)
            return 0, ""

        monkeypatch.setattr(Workspace, "run", run)

    return replace


@pytest.fixture
def coefficients(monkeypatch):
    """The largest coefficient of each constraint that is put to a solver."""
    seen = []
    solve = solvers.solve

    def recording(solver, program):
        seen.extend(max(map(abs, row.weights), default=0) for row in program.rows)
        return solve(solver, program)

    monkeypatch.setattr(solvers, "solve", recording)
    return seen


@pytest.fixture
def working_cbc(monkeypatch, tmp_path):
    """The real CBC, while the one that PuLP names is a file that does not start."""
    real = pulp.PULP_CBC_CMD.pulp_cbc_path
    (broken := tmp_path / "broken").write_bytes(b"\0")
    broken.chmod(0o755)
    monkeypatch.setattr(pulp.PULP_CBC_CMD, "pulp_cbc_path", str(broken))
    monkeypatch.setenv("PATH", str(tmp_path))
    solvers.cbc_path.cache_clear()
    yield real
    solvers.cbc_path.cache_clear()


@each_solver
def test_the_least_factor_does_not_rest_on_a_solver_finding_an_optimum(solver, monkeypatch):
    weights = Model.relative_costs
    monkeypatch.setattr(Model, "relative_costs", lambda model: [-weight for weight in weights(model)])
    assert oracle.best_factor([[4, 3, 0], [4, 0, 3]], True, engine=solver)[0] == Fraction(4, 3)


def test_cbc_stopping_without_a_solution_is_undecided(cbc_says):
    cbc_says("Stopped on time (no integer solution - continuous used) - objective value 2.00000000")
    with pytest.raises(Undecided, match="neither a solution nor a proof"):
        oracle.pareto_improvement(CROSSED, SWAPPED, engine="cbc")


def test_a_crash_of_cbc_is_no_proof_unless_a_second_run_says_infeasible(monkeypatch):
    def ends(*runs):
        results = iter(runs)
        monkeypatch.setattr(Workspace, "run", lambda *_: next(results))
        return oracle.pareto_improvement(CROSSED, OPTIMAL, engine="cbc")

    crash = (-11, "")
    assert ends(crash, (0, "Problem is infeasible - tightenPrimalBounds")) is None
    for second in (crash, (0, "Optimal")):
        with pytest.raises(Undecided, match="neither a solution nor a proof"):
            ends(crash, second)


def test_highs_stopping_without_a_solution_is_undecided(monkeypatch):
    monkeypatch.setattr(highs, "first_solution", lambda *_: (None, "kMemoryLimit"))
    with pytest.raises(Undecided, match="neither a solution nor a proof: kMemoryLimit"):
        oracle.pareto_improvement(CROSSED, SWAPPED, engine="highs")


def test_cbc_runs_without_preprocessing(monkeypatch):
    commands = []
    run = Workspace.run
    monkeypatch.setattr(Workspace, "run", lambda *given: commands.append(given[1]) or run(*given))
    assert oracle.pareto_improvement(CROSSED, SWAPPED, engine="cbc") == OPTIMAL
    assert "-preprocess off" in " ".join(commands[0])


def test_cbc_misses_no_allocation_where_its_cutting_planes_would(monkeypatch):
    costs = [
        [50000, 99999, 1, 50000, 1, 50000],
        [99999, 99999, 100000, 50000, 1, 100000],
        [50001, 100000, 100000, 1, 50001, 50001],
    ]
    assert oracle.count_efx(costs, True, engine="cbc") == 6
    monkeypatch.setattr(ilp, "MAX_COEFFICIENT", 100_000)
    assert oracle.count_efx(costs, True, engine="cbc") == oracle.count_efx(costs, True) == 6


def test_infeasible_counts_in_time_but_not_past_the_limit(cbc_says):
    cbc_says("Infeasible - objective value 0")
    assert oracle.pareto_improvement(CROSSED, OPTIMAL, engine="cbc", time_limit=1000) is None
    cbc_says("Infeasible - objective value 0", afterwards=lambda deadline: deadline.__init__(0))
    with pytest.raises(Undecided, match="time limit"):
        oracle.find_efx(CROSSED, engine="cbc", time_limit=1000)


@each_solver
@pytest.mark.parametrize("k", [10**9, Fraction(1000001, 1000000)])
def test_an_extreme_k_reaches_a_solver_as_small_numbers(solver, k, coefficients):
    costs = generate("uniform", 3, 12, k).tolist()
    assert Plain(costs).factor(oracle.find_efx(costs, True, engine=solver), "efx") == 1
    assert 0 < max(coefficients) <= ilp.MAX_COEFFICIENT


@each_solver
def test_wide_costs_reach_a_solver_digit_by_digit(solver, coefficients):
    costs = [[1, 2, 10**9 + 1, 10**9], [2, 1, 10**9, 10**9 + 2]]
    assert sorted(oracle.efx_allocations(costs, engine=solver)) == sorted(oracle.efx_allocations(costs))
    assert max(coefficients) <= ilp.MAX_COEFFICIENT


@each_solver
@pytest.mark.parametrize("costs", [CROSSED, [[1, 1, 2], [2, 2, 1]], [[0, 1], [1, 1]]])
def test_a_search_for_po_is_offered_nothing_that_a_simple_trade_dominates(solver, costs):
    search = Search(read_problem(costs), solver, Deadline())
    offered = list(search.engines.solutions(search.model(parse_claim("po"))))
    bundles = [bundles_of(search.problem, counts) for counts in offered]
    assert bundles
    assert not any(oracle.pareto_improvement(costs, each) for each in bundles)


def test_one_solver_alone_cannot_say_none(cbc_says):
    cbc_says("Infeasible - objective value 0")
    assert oracle.find_efx(CROSSED, True, engine="cbc") is not None


def test_none_from_two_solvers_has_the_basis_solver_until_it_is_proved():
    answer = oracle.find([[2, 1, 0], [2, 0, 1]], "efx & po", engine="highs")
    assert (answer.value, answer.basis, answer.proved().basis) == (None, "solver", "proof")
    assert "HiGHS, confirmed by CBC" in answer.method


def test_a_solution_that_is_no_allocation_is_caught(cbc_says):
    cbc_says("Optimal - objective value 0")
    with pytest.raises(FalseWitness, match="not an allocation"):
        oracle.find_efx(CROSSED, engine="cbc")


@each_solver
@pytest.mark.parametrize(
    "question",
    [
        (lambda judge: judge.pareto_improvement([[0, 1, 2], []])),
        (lambda judge: judge.find_efx(pareto_optimal=True)),
        (lambda judge: list(judge.efx_allocations())),
        (lambda judge: judge.count_efx()),
    ],
    ids=["improvement", "cut", "list", "count"],
)
def test_a_false_witness_is_caught(solver, question, monkeypatch):
    require = ilp.Program.require
    monkeypatch.setattr(ilp.Program, "require", lambda program, roots: require(program, roots[:1]))
    with pytest.raises(FalseWitness, match="fails the exact check"):
        question(Oracle([[1, 1, 1], [1, 1, 1]], solver))


def test_finding_no_allocation_at_all_is_caught(monkeypatch):
    monkeypatch.setattr(solvers, "solve", lambda *_: None)
    with pytest.raises(FalseWitness, match="no allocation at all"):
        oracle.best_factor(CROSSED, engine="highs")


@each_solver
def test_the_efx_model_needs_no_big_m_at_ten_agents_and_forty_chores(solver, coefficients):
    costs = generate("uniform", 10, 40, 4).tolist()
    assert Plain(costs).factor(oracle.find_efx(costs, engine=solver), "efx") == 1
    assert max(coefficients) <= 4


@each_solver
def test_a_space_in_the_temporary_folder_does_no_harm(solver, monkeypatch, tmp_path):
    (folder := tmp_path / "Ana María").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(solvers, "MAX_TERMS_IN_A_THREAD", 0)
    assert oracle.pareto_improvement(CROSSED, SWAPPED, engine=solver) == OPTIMAL
    assert oracle.pareto_improvement(CROSSED, OPTIMAL, engine=solver) is None
    assert not list(folder.iterdir())


def test_a_highs_process_that_fails_is_undecided(monkeypatch, tmp_path):
    (script := tmp_path / "failing.py").write_text("raise MemoryError")
    monkeypatch.setattr(highs, "__file__", str(script))
    monkeypatch.setattr(solvers, "MAX_TERMS_IN_A_THREAD", 0)
    with pytest.raises(Undecided, match="status 1, MemoryError"):
        oracle.find_efx(CROSSED, engine="highs")


@each_solver
def test_no_two_variables_collide_and_an_unused_one_reads_zero(solver):
    rows = [ilp.MatrixRow(sign * v, [v], [sign]) for v in range(1, 12 * 12) for sign in (1, -1)]
    program = SimpleNamespace(deadline=Deadline(), columns=[ilp.Column(0, 200)] * (12 * 12), rows=rows)
    assert solvers.solve(solver, program) == list(range(12 * 12))


@pytest.mark.skipif(os.name == "nt", reason="Windows finds programs by their extension")
def test_a_cbc_on_the_path_stands_in_for_one_that_does_not_start(working_cbc, tmp_path):
    shutil.copy(working_cbc, tmp_path / "cbc")
    with pytest.warns(RuntimeWarning, match="using the CBC on the PATH"):
        answer = Oracle(CROSSED, "cbc").pareto_improvement(SWAPPED)
    assert (answer.value, answer.engine) == (OPTIMAL, "cbc")
    assert "the CBC on the PATH" in answer.method


@pytest.mark.usefixtures("working_cbc")
def test_highs_stands_in_where_no_cbc_starts():
    with pytest.warns(RuntimeWarning, match="using HiGHS"):
        answer = Oracle(CROSSED, "cbc").pareto_improvement(SWAPPED)
    assert (answer.value, answer.engine) == (OPTIMAL, "highs")
    assert "bundled CBC does not start" in answer.method


def test_pulp_is_pinned_below_four_and_imported_by_one_module():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert "pulp>=3.3.2,<4" in project["dependencies"]
    sources = {path.name: path.read_text(encoding="utf-8") for path in (ROOT / "oracle").rglob("*.py")}
    assert [name for name, source in sources.items() if "pulp" in source] == ["solvers.py"]
