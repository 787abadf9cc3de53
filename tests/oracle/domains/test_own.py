import json
import pickle
import subprocess
import sys
from random import Random

import pytest

import bichores
import fuzz
from bichores.api.verify import examined
from bichores.explain.script import python_script
from bichores.user_code import load
from fuzz.hunt import hunt
from oracle.certificates.checking import checked
from oracle.domains import parse_domain
from oracle.errors import Malformed

MODULE = """
from oracle.notions import All, Any

def narrow(costs):
    return All(a <= 2 * b for row in costs for a in row for b in row)

def same_first(costs):
    first = costs[0][0]
    return All(All(row[0] <= first, first <= row[0], Any(c > row[0] for c in row)) for row in costs)

def empty(costs):
    return costs[0][0] < costs[0][0]

def capped(costs):
    return costs[0][0] <= 3

def plain(costs):
    return max(costs[0]) <= 3
"""


@pytest.fixture(autouse=True)
def _own_domains(tmp_path, monkeypatch):
    (tmp_path / "Spreads.py").write_text(MODULE)
    monkeypatch.chdir(tmp_path)
    yield
    sys.modules.pop("Spreads", None)


def test_a_proof_for_an_own_domain_needs_leave_to_run_it_and_passes_for_no_wider_one(tmp_path):
    options = {"agents": 2, "chores": 3}
    assert hunt("ef1 -> propx(4/3)", costs="any", **options).holds is False
    assert hunt("ef1 -> propx(4/3)", costs="Spreads:narrow", certificate="p.json", **options).basis == "proof"
    document = json.loads((tmp_path / "p.json").read_text())
    assert document["claims"]["always"]["lemmas"] == []
    del sys.modules["Spreads"]
    with pytest.raises(bichores.InputError, match="--allow"):
        bichores.verify(document)
    found, certificate = examined(document, 10, ["Spreads"])
    assert (found.valid, "costs that meet Spreads:narrow" in str(found)) == (True, True)
    ran = subprocess.run(
        [sys.executable, "-I", "-"], input=python_script(certificate), text=True, capture_output=True
    )
    assert (ran.returncode, "Spreads:narrow" in ran.stdout) == (0, True)
    for change in {"costs": "any"}, {"lemmas": ["renaming"]}:
        changed = document | {"claims": {"always": document["claims"]["always"] | change}}
        assert bichores.verify(changed, allow=["Spreads"]).valid is False


@pytest.mark.parametrize("function", ["builtins:print", "sys:exit", "builtins:callable"])
def test_a_certificate_cannot_have_a_function_of_an_imported_module_called(function, tmp_path, capsys):
    hunt("ef1", agents=2, chores=2, costs="ordered", certificate="p.json")
    document = json.loads((tmp_path / "p.json").read_text())
    document["claims"]["always"]["costs"] = function
    with pytest.raises(bichores.InputError, match="--allow"):
        bichores.verify(document)
    with pytest.raises(Malformed, match="has not been allowed"):
        checked(document)
    assert not capsys.readouterr().out


@pytest.mark.parametrize("costs", ["Spreads:same_first", "identical", "restricted", "normalised,ordered"])
@pytest.mark.parametrize("conjecture", ["ef", "ef1 -> efx"])
def test_a_counterexample_lies_in_the_domain(conjecture, costs):
    (found,) = hunt(conjecture, agents=2, chores=3, costs=costs).counterexamples
    assert (found.basis, found.costs in parse_domain(costs, load)) == ("proof", True)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("empty", "no costs of these sizes"),
        ("capped", "number other than 0"),
        ("plain", "raised TypeError"),
        ("All.__name__", "not a function"),
    ],
)
def test_a_hunt_refuses_a_domain_that_it_cannot_use(name, message):
    with pytest.raises(bichores.InputError, match=message):
        hunt("ef", agents=2, chores=2, costs=f"Spreads:{name}")


@pytest.mark.parametrize("name", ["narrow", "same_first", "capped"])
def test_most_random_matrices_are_mended(name):
    domain, random = pickle.loads(pickle.dumps(parse_domain(f"Spreads:{name}", load))), Random(0)
    drawn = [[random.choices(range(50), k=5) for _ in range(3)] for _ in range(20)]
    assert sum(domain.fit(costs) in domain for costs in drawn) >= 15 > sum(map(domain.test, drawn))


@pytest.mark.parametrize("costs", ["Spreads:same_first", "normalised", "restricted"])
def test_the_fuzzer_sends_and_shrinks_to_the_domain_only(costs):
    sent = []

    def target(matrix):
        sent.append(matrix)
        return [list(range(len(matrix[0]))), []]

    with pytest.raises(fuzz.ClaimFailed, match="2 agents and 3 chores"):
        fuzz.assert_claims(target, "ef1", costs=costs, agents="2..2", chores="3..6", time=20)
    assert all(map(parse_domain(costs, load).test, sent))
