import copy
import json
import random
import subprocess
import sys
from fractions import Fraction

import pytest

import oracle
from bichores import InputError, Instance, generate, solve, verify
from tests.known import DATA
from tests.oracle.plain import Plain
from tests.random_instances import bivalued_instances, random_allocation

COSTS = {"Ana": {"a": 1, "b": 4, "c": 4, "d": 1}, "Bo": {"a": 1, "b": 4, "c": 4, "d": 4}}


def rejected_claim(certificate):
    found = verify(certificate)
    assert found.valid is False
    return next(verdict.name for verdict in found.verdicts if verdict.holds is False)


def edited(certificate, path, value):
    certificate = part = copy.deepcopy(certificate)
    for key in path[:-1]:
        part = part[key]
    part[path[-1]] = value
    return certificate


def paths(value, above=()):
    keys = value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    for key in keys:
        yield (*above, key)
        yield from paths(value[key], (*above, key))


@pytest.mark.parametrize(
    ("path", "value", "claim"),
    [
        (("claims", "efx_factor"), "5/4", "efx_factor"),
        (("claims", "guarantee"), "1/2", "guarantee"),
        (("claims", "ef1"), False, "ef1"),
        (("claims", "envy_free"), True, "envy_free"),
        (("evidence", "prices"), [0, 0, 0, 0], "pareto_optimal"),
        (("evidence", "pain_per_buck", 0), "0", "pareto_optimal"),
        (("instance", "costs", 1, 3), 0, "pareto_optimal"),
        (("bundles", "Bo"), [], "bundles"),
        (("bundles", "Cy"), [], "bundles"),
        (("bundles",), {"Ana": ["a", "b", "c", "d"], "Bo": []}, "efx_factor"),
    ],
)
def test_a_false_claim_is_rejected_by_name(path, value, claim):
    assert rejected_claim(edited(solve(COSTS).certificate, path, value)) == claim


def test_whatever_verifies_after_an_edit_is_true():
    dice, accepted = random.Random(0), 0
    for costs in bivalued_instances(600, seed=9, most_agents=3, most_chores=5):
        certificate = solve(costs).certificate
        rows = certificate["instance"]["costs"]
        if costs[0] and dice.random() < 0.5:
            dice.choice(rows)[dice.randrange(len(costs[0]))] = dice.choice([0, 1, 2, 5])
        else:
            certificate["bundles"] = dict(
                zip(certificate["bundles"], random_allocation(costs, dice), strict=True)
            )
        if dice.random() < 0.3:
            certificate["evidence"] = {"oracle": ["pareto_optimal"]}
        if verify(certificate):
            accepted += 1
            bundles = list(certificate["bundles"].values())
            assert Plain(rows).factor(bundles, "efx") == Fraction(certificate["claims"]["efx_factor"])
            assert oracle.pareto_improvement(rows, bundles) is None
    assert 120 < accepted < 480


def test_no_damage_to_any_part_causes_a_crash():
    certificate = solve(Instance(COSTS, max_load=2, conflicts=[("Bo", "d")]), weights=[1, 2]).certificate
    outcomes = set()
    for path in paths(certificate):
        for value in None, -1, 1.5, True, "x", "inf", "1/0", [], {}, [[]], [{}], 10**30:
            try:
                outcomes.add(verify(edited(certificate, path, value)).valid)
            except InputError:
                outcomes.add("refused")
    assert outcomes == {True, False, "refused"}


def test_a_later_version_is_refused():
    with pytest.raises(InputError, match="version 4"):
        verify({**solve(COSTS).certificate, "version": 4})


def test_claims_that_rest_on_the_oracle_say_so_and_are_never_taken_on_trust():
    certificate = solve(generate("he-tao", 4), "exact").certificate
    assert (certificate["evidence"]["oracle"], verify(certificate, time_limit=0).valid) == ([], True)
    certificate["evidence"] |= {"oracle": ["least_factor"], "proofs": {}}
    assert "rests on the oracle" in str(verify(certificate))
    assert {(v.holds, v.basis) for v in verify(certificate).verdicts} == {
        (True, "proof"),
        (True, "exact search"),
    }
    assert verify(certificate, time_limit=0).valid is None
    beatable = next(
        r for r in (solve(generate("uniform", 3, 7, 4, s), "lwz") for s in range(99)) if r.efx_factor > 1
    )
    assert rejected_claim(edited(beatable.certificate, ("claims", "least_factor"), True)) == "least_factor"


def test_a_large_certificate_takes_under_two_bits_a_cell_and_is_still_checked():
    certificate = solve(generate("sparse", 400, 1000, 3)).certificate
    assert len(json.dumps(certificate["instance"])) < 400 * 1000 / 4
    assert verify(certificate)
    assert rejected_claim(edited(certificate, ("instance", "costs", 7, "high"), 1)) == "pareto_optimal"


@pytest.mark.parametrize("name", ["priced", "weighted", "packed", "on-the-oracle"])
def test_stored_certificates_of_version_1_verify(name):
    assert verify(json.loads((DATA / f"certificate-v1-{name}.json").read_text(encoding="utf-8")))


def test_a_certificate_has_version_1_unless_it_holds_constraints_or_proofs():
    assert solve(COSTS).certificate["version"] == 1
    instance = Instance([[1, 1, 1, 2], [5, 5, 5, 5]], min_load=2, max_load=2, conflicts=[(1, 0)])
    certificate = solve(instance).certificate
    assert (certificate["version"], certificate["instance"]["conflicts"]) == (3, [[1, 0]])
    assert (certificate["claims"]["conflict_free"], verify(certificate).valid) == (True, True)
    assert rejected_claim(edited(certificate, ("instance", "conflicts"), [[0, 0]])) == "bundles"


def test_load_prices_prove_nothing_without_their_limits():
    certificate = solve(Instance([[0, 0, 0, 0], [2, 2, 2, 2]], max_load=2)).certificate
    assert any(certificate["evidence"]["load_prices"])
    assert verify(certificate)
    assert rejected_claim(edited(certificate, ("instance", "max_load"), [3, 3])) == "pareto_optimal"


@pytest.mark.parametrize(("bundles", "valid"), [({"0": [1], "1": [0]}, True), ({"0": [0], "1": [1]}, False)])
def test_a_claim_that_the_allocation_is_not_pareto_optimal_is_judged_on_its_merits(bundles, valid):
    certificate = solve([[1, 3], [3, 1]]).certificate | {
        "claims": {"pareto_optimal": False},
        "bundles": bundles,
    }
    assert verify(certificate).valid is valid


def test_maximin_shares_are_shown_in_the_users_units_with_or_without_their_proof():
    certificate = oracle.Oracle([[0.5, 1, 1], [1, 1, 4]]).shares().certificate
    assert "1.5 and 4" in str(verify(certificate))
    certificate["evidence"] |= {"oracle": ["shares"], "proofs": {}}
    assert [(v.holds, v.basis) for v in verify(certificate).verdicts] == [(True, "exact search")]


def test_verifying_needs_no_solver(tmp_path):
    (tmp_path / "none.json").write_text(
        json.dumps(oracle.find(generate("he-tao", 4), "efx & po").certificate)
    )
    program = (
        "import sys; sys.modules.update(dict.fromkeys(['pulp', 'highspy', 'z3', 'numba']))\n"
        "from bichores.cli import main; main()"
    )
    for path in tmp_path / "none.json", DATA / "certificate-v1-on-the-oracle.json":
        assert "is valid" in subprocess.check_output(
            [sys.executable, "-c", program, "verify", path], text=True
        )


def test_a_claim_that_holds_only_under_constraints_says_so():
    instance = Instance([[1, 1], [1, 1]], conflicts=[(0, 0), (0, 1)], max_load=2)
    (verdict,) = verify(oracle.find(instance, "efx").certificate).verdicts
    assert verdict.reason.startswith("No allocation meets efx. Only allocations that keep")
    assert "load limits and conflicts" in verdict.reason


def test_a_certificate_for_all_real_costs_names_the_lemmas_that_it_relies_on(run):
    run("hunt efx --agents 2 --chores 3 --costs any --certificate always.json")
    outcome = run("verify always.json")
    assert outcome.status == 0
    assert "relies on the renaming, free chore and insertion lemmas" in outcome.words


def test_a_verification_shows_as_a_table():
    assert "<td" in verify(solve(COSTS).certificate)._repr_html_()


def test_a_stored_certificate_of_version_2_with_load_prices_verifies():
    certificate = json.loads((DATA / "certificate-v2-load-prices.json").read_text(encoding="utf-8"))
    assert {(v.holds, v.basis) for v in verify(certificate).verdicts} == {(True, "proof")}


def test_weights_are_named_wherever_they_bear_on_a_claim():
    shares = oracle.Oracle(2 * [[1, 1, 1]], weights=[1, 2]).shares().certificate
    assert "weighted maximin shares are 1 and 2, for the weights 1 and 2" in str(verify(shares))
    met = oracle.Oracle(2 * [[1, 1]]).check([[0], [1]], "efx,wefx").certificate
    assert "meets efx & wefx. The weights are equal." in str(verify(met))


def test_the_claim_is_shown_as_it_was_parsed():
    certificate = oracle.Oracle(2 * [[1, 1]]).check([[0], [1]], "efx").certificate
    certificate["claims"] = {"meets": "EFX( 1.50 )"}
    assert "meets efx(3/2)." in str(verify(certificate))


def test_an_extension_of_the_kernel_is_named_only_where_it_was_used():
    large, small = (solve(generate("uniform", 10, m, 3)).certificate for m in (300, 20))
    assert "extension arrays" in str(verify(large))
    assert "extension" not in str(verify(small))


def test_the_command_spells_out_the_rules(program):
    certificate = oracle.Oracle(2 * [[1, 2, 3]], constraints={"max_load": [0, 3]}).find("ef1").certificate
    assert "agent 1 has at most 0 chores" in program("verify -", stdin=json.dumps(certificate)).words
