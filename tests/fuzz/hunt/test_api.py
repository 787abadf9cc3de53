import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import bichores
from fuzz.hunt import hunt


def test_a_hunt_from_python_returns_proofs_and_saves_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = hunt("efx & balanced", agents=2, chores=range(1, 5), k=Fraction(3))
    (found,) = result.counterexamples
    assert (result.holds, result.classes, found.costs, found.file) == (False, 45, 2 * [[1, 1, 1, 3]], None)
    bichores.verify(found.certificate)
    assert not list(tmp_path.iterdir())


def test_python_and_the_command_give_the_same_result(program):
    result = hunt("wprop", agents=2, chores=2, values=np.array([0.5, 1]), weights=(1, 2), save="findings")
    arguments = "hunt wprop --agents 2 --chores 2 --values 1,2 --weights 1,2 --jobs 1"
    assert (result.to_dict(), f"{result}\n") == (program(f"{arguments} --json").json, program(arguments).out)


def test_a_function_may_be_passed_as_it_is():
    result = hunt(lambda costs: costs != [[3]], agents=1, chores=1, k=3, time=600)
    assert ([found.costs for found in result.counterexamples], result.basis) == ([[[3]]], None)


def test_jupyter_gets_tables_in_which_text_stays_text():
    page = hunt("ef(<2)", agents=2, chores=1, k=3, worst="prop")._repr_html_()
    assert all(part in page for part in ("<table", "ef(&lt;2)", "2x1", "Chore 0", "fails: 3 counterexamples"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"agent_types": 0}, "`agent_types` must be a whole number"),
        ({"keep": 1.5}, "`keep` must be a whole number"),
        ({"chores": range(1, 9, 2)}, "`chores`"),
        ({"weights": 2}, "`weights` has 1 number"),
        ({"weights": {0: 1, 1: 2}}, "not a number"),
        ({"time": "long"}, "`time` must be"),
        ({"conjecture": "efxx"}, "There is no notion 'efxx'"),
        ({"conjecture": 3}, "must be text"),
        ({"conjecture": all, "jobs": 2}, "Put the function in a file"),
    ],
)
def test_a_bad_argument_is_named_as_python_spells_it(arguments, message):
    with pytest.raises(bichores.InputError, match=message):
        hunt(**{"conjecture": "efx", "agents": 2, "chores": 2, "k": 2} | arguments)


def test_workers_do_not_run_the_callers_script_again(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "from fuzz.hunt import hunt\nprint(hunt('efx', agents=2, chores=2, k=2, time=600).holds)"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "True\n"


def test_a_result_is_true_only_if_the_conjecture_holds():
    assert hunt("ef1", agents=2, chores=1, k=2)
    assert not hunt("ef", agents=2, chores=1, k=2)


def test_a_weighted_theorem_says_that_its_weights_are_equal(program):
    assert "equal weights" in program("hunt wefx --agents 2 --chores 2 --costs any --certificate c.json").out
    assert "equal weights" in program("verify c.json").words
    assert "equal weights" in program("explain c.json").words
