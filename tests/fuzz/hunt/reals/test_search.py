import json
import subprocess
import sys
from fractions import Fraction

import pytest

import bichores
from fuzz.hunt import hunt as hunted
from fuzz.hunt.reals import covering, shards
from fuzz.hunt.reals.smt import Solver
from oracle.certificates.checking import verify
from oracle.errors import Undecided
from oracle.notions import NOTIONS

LISTED = {"any": "0,1,3", "positive": "1,2,5", "personal": "1,3"}
LINEAR = [name for name in NOTIONS if name != "fpo"]


def assert_proved_and_as_a_census_finds(conjecture, tmp_path, costs, **sizes):
    result = hunted(conjecture, costs=costs, certificate=tmp_path / "proof.json", **sizes)
    assert (result.basis, result.complete) == ("proof", True)
    assert verify(json.loads((tmp_path / "proof.json").read_text())) == []
    if result.holds:
        assert hunted(conjecture, values=LISTED[costs], **sizes).holds
    for example in result.counterexamples:
        assert costs == "any" or min(map(min, example.costs)) > 0
        assert costs != "personal" or all(len(set(row)) <= 2 for row in example.costs)
    return result


@pytest.mark.parametrize("name", LINEAR)
def test_every_linear_notion_is_settled_with_a_proof(name, tmp_path):
    weights = [1, 2] if NOTIONS[name].weighted else None
    assert_proved_and_as_a_census_finds(name, tmp_path, "any", agents=2, chores=3, weights=weights)


@pytest.mark.parametrize(
    ("conjecture", "costs", "agents", "chores", "holds"),
    [
        ("efx", "any", 3, 5, True),
        ("efx", "personal", 3, 4, True),
        ("ef1 & po", "any", 2, 4, True),
        ("efx & po", "any", 2, 3, False),
        ("efx & po", "positive", 2, 3, True),
        ("efx & po", "personal", 2, 3, True),
        ("efx & eqx", "positive", 2, 3, False),
        ("ef1 & utilitarian", "personal", 2, 2, False),
        ("efx(<2)", "any", 2, 3, True),
        ("leximin -> po", "any", 2, 3, True),
        ("efx -> propx", "any", 3, 3, True),
        ("ef1 -> efx", "positive", 2, 3, False),
        ("efx+ -> efx", "positive", 2, 3, True),
        ("efx+ -> efx", "any", 2, 3, False),
    ],
)
def test_a_verdict_comes_with_its_proof(conjecture, costs, agents, chores, holds, tmp_path):
    result = assert_proved_and_as_a_census_finds(conjecture, tmp_path, costs, agents=agents, chores=chores)
    assert result.holds is holds


def test_a_proof_is_checked_with_no_solver(hunt):
    hunt("efx --agents 3 --chores 5 --costs any --certificate p.json")
    blocked = "import sys; sys.modules.update(dict.fromkeys(['z3', 'pulp', 'highspy']))"
    check = "import bichores, json; sys.exit(not bichores.verify(json.load(open('p.json'))).valid)"
    assert subprocess.run([sys.executable, "-c", f"{blocked}; {check}"], check=False).returncode == 0


def test_without_a_certificate_holding_is_only_the_solvers_word():
    result = hunted("propx", agents=3, chores=4, costs="any")
    assert (result.holds, result.basis, result.certificate) == (True, "solver", None)


def test_fpo_can_be_refuted_but_never_proved():
    refuted = hunted("efx & fpo", agents=2, chores=4, costs="positive")
    assert (refuted.holds, refuted.basis, refuted.complete) == (False, "proof", False)
    assert hunted("fpo -> ef1", agents=2, chores=2, costs="positive").holds is False
    for conjecture in "ef1 & fpo", "fpo -> po":
        result = hunted(conjecture, agents=2, chores=2, costs="any")
        assert result.holds is None
        assert "fpo is not linear in the costs" in str(result)


def test_one_allocation_a_round_is_enough(monkeypatch):
    monkeypatch.setattr(covering, "_BATCH", 1)
    assert hunted("efx", agents=2, chores=4, costs="personal").holds


def test_a_solver_that_gives_up_leaves_the_hunt_undecided(monkeypatch):
    def give_up(*_):
        raise Undecided("Z3 gave up (memory)")

    monkeypatch.setattr(Solver, "solve", give_up)
    result = hunted("ef1", agents=2, chores=3, costs="any")
    assert (result.holds, result.complete, result.undecided_count) == (None, False, 1)
    assert "at 2x3, Z3 gave up (memory)" in result.notes


def test_costs_that_the_oracle_does_not_confirm_are_no_verdict(monkeypatch):
    monkeypatch.setattr(
        "fuzz.hunt.reals.search.settle", lambda *_, **__: {"counterexample": [[1, 1], [1, 1]]}
    )
    result = hunted("ef", agents=2, chores=2, costs="any")
    assert (result.holds, result.counterexample_count) == (None, 0)


def test_a_failure_at_a_size_that_the_range_builds_on_is_no_verdict_on_the_range(monkeypatch):
    def fails_with_three_chores(_question, _conjecture, shape, **_options):
        return {"counterexample": [[1] * 3] * 3} if shards.size(shape) == "3x3" else {}

    monkeypatch.setattr("fuzz.hunt.reals.search.settle", fails_with_three_chores)
    result = hunted("efx", agents=3, chores=4, costs="any")
    assert result.holds is None
    assert "it fails at 3x3" in str(result)


def test_too_many_rivals_are_undecided_and_too_many_shapes_are_refused(hunt):
    assert "compared with over 100,000 others" in str(hunted("po", agents=4, chores=12, costs="any"))
    with pytest.raises(bichores.InputError, match="over 10,000 shapes"):
        hunted("efx", agents="4..20", chores="1..40", chore_types=3, agent_types=2, costs="any")


def test_the_hunt_stops_once_it_has_as_many_counterexamples_as_it_keeps():
    result = hunted("ef", agents=2, chores="1..6", costs="positive", keep=2)
    assert (result.holds, result.complete, result.classes, len(result.counterexamples)) == (
        False,
        False,
        2,
        2,
    )


def test_a_stopped_hunt_resumes_on_other_processes_to_the_same_proof(hunt, tmp_path, monkeypatch):
    command = "ef1 --agents 2 --chores 1..4 --costs any --json"
    whole = hunt(f"{command} --certificate whole.json").out
    settle = shards.settle

    def stop_at_three_chores(question, conjecture, shape, **options):
        if shards.size(shape) == "2x3":
            raise KeyboardInterrupt
        return settle(question, conjecture, shape, **options)

    with monkeypatch.context() as patch:
        patch.setattr("fuzz.hunt.reals.search.settle", stop_at_three_chores)
        with pytest.raises(KeyboardInterrupt):
            hunted("ef1", agents=2, chores="1..4", costs="any", checkpoint="c.json", certificate="p.json")
    assert json.loads((tmp_path / "c.json").read_text())["shards"] == 2
    assert hunt(f"{command} --certificate p.json --checkpoint c.json --jobs 2").out == whole
    assert (tmp_path / "p.json").read_text() == (tmp_path / "whole.json").read_text()


def test_a_notion_of_the_users_own_gets_no_symmetry_unless_it_declares_one(hunt, conjecture, tmp_path):
    conjecture(
        "from oracle.notions import Notion\n"
        "rising = Notion('rising', 'The first cost is the lower.', lambda p: p.cost(0, 0) <= p.cost(0, 1))\n"
    )
    found = json.loads(hunt("mine:rising --agents 1 --chores 2 --costs any --json").out)
    assert found["counterexamples"][0]["costs"] == [[1, 0]]
    assert "symmetric" in hunt("mine:rising --agents 1 --chores 3 --chore-types 2 --costs any").err


@pytest.mark.parametrize(
    ("conjecture", "costs", "chores", "factor"),
    [("efx", "any", 3, 1), ("prop", "any", 1, 2), ("ef", "positive", 1, float("inf"))],
)
def test_a_largest_factor_that_is_attained_is_found_exactly(conjecture, costs, chores, factor):
    peak = hunted(conjecture, agents=2, chores=chores, costs=costs, worst=conjecture).worst
    assert peak.factor == factor
    assert peak.at_most == (None if factor == float("inf") else factor)


def test_a_largest_factor_that_is_not_attained_is_narrowed_to_a_thousandth():
    peak = hunted("prop", agents=2, chores=2, costs="positive", worst="prop").worst
    assert 2 - Fraction(1, 1000) <= peak.factor < peak.at_most == 2
    assert peak.example.basis == "proof"


def test_an_unbounded_factor_has_no_upper_end():
    peak = hunted("efx & po", agents=2, chores=3, costs="any", worst="efx").worst
    assert peak.factor > 1000
    assert peak.at_most is None


def test_the_instance_with_the_largest_factor_has_no_zero_if_the_costs_are_positive():
    peak = hunted("efx & eqx", agents=2, chores=3, costs="positive", worst="efx").worst
    assert peak.factor > 1
    assert min(map(min, peak.example.costs)) > 0
