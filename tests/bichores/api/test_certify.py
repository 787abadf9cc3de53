import json
from dataclasses import replace
from fractions import Fraction

import pytest

import oracle
from bichores import InputError, Instance, InternalError, certify, generate, verify
from bichores.checks import claims, fairness
from bichores.checks.prices import Prices
from tests.bichores.checks.cases import cases
from tests.known import KNOWN

CROSSED = [[1, 3], [3, 1]]


@pytest.mark.parametrize("case", KNOWN["instances"], ids=lambda case: case["name"])
def test_known_answers_are_certified(case):
    found = certify(case["costs"], time_limit=None)
    assert found.certified is True
    assert found.best_factor == Fraction(case["best_factor_with_po"])
    assert found.efx_exists == (case["efx"] > 0)


def test_none_exists_is_called_proved_only_once_there_is_a_proof():
    found = certify(generate("he-tao", 4))
    before, after = (next(v for v in f.verdicts if v.id == "efx_po_exists") for f in (found, found.proved()))
    assert (before.holds, before.basis, "Proved" in before.reason) == (False, "exact search", False)
    assert (after.holds, after.basis) == (False, "proof")
    verdicts = verify(json.loads(json.dumps(found.certificate))).verdicts
    assert ("least_factor", True, "proof") in {(v.id, v.holds, v.basis) for v in verdicts}


NO_EFX = [[1, 1, 1, 8, 8, 8, 12, 12, 12, 7]] * 2 + [[8, 8, 8, 1, 1, 1, 12, 12, 12, 7]] * 2


@pytest.mark.parametrize(
    ("costs", "claim", "ending"),
    [
        (NO_EFX, "efx", "proves that it is above 1."),
        ([[2, 1, 0], [2, 0, 1]], "efx(<2) & po", "proves that none is lower."),
    ],
)
def test_the_best_factor_is_not_called_proved_where_the_certificate_only_bounds_it(costs, claim, ending):
    found = certify(costs, [list(range(len(costs[0]))), *[[]] * (len(costs) - 1)]).proved()
    verdict = next(v for v in found.verdicts if v.id == "efx_po_exists")
    assert (found.certificate["claims"]["none"], verdict.holds, verdict.basis) == (claim, False, "proof")
    assert ("Established by" in verdict.reason, verdict.reason.endswith(ending)) == (True, True)


def test_findings_and_certificates_under_constraints_agree_with_the_brute_force():
    for case in cases(60, seed=4, most_chores=4):
        found = certify(case.instance, case.bundles)
        plain = case.plain
        factors = [(plain.factor(rival, "efx"), plain.holds(rival, "po")) for rival in plain.allocations]
        assert found.pareto_optimal == plain.holds(case.bundles, "po")
        assert found.best_factor == min(factor for factor, optimal in factors if optimal)
        assert found.efx_exists == (min(factors)[0] == 1)
        assert {(v.holds, v.basis) for v in verify(found.certificate).verdicts} == {(True, "proof")}


def test_a_broken_constraint_is_not_certified():
    found = certify(Instance(CROSSED, max_load=1), [[0, 1], []])
    assert (found.certified, found.verdicts[0].id, found.best_factor) == (False, "constraints", 1)
    with pytest.raises(InputError, match="may have at most 1"):
        found.proved()


def test_a_given_allocation_fails_with_its_witness():
    found = certify(CROSSED, [[1], [0]])
    assert (found.certified, found.pareto_optimal, found.best_factor) == (False, False, 1)
    assert "agent 0 saves 2" in str(found)
    assert certify([[1, 1, 1, 2]] * 2, [[0, 1, 2, 3], []]).certified is False


def test_out_of_time_is_undecided():
    found = certify(generate("he-tao", 4), time_limit=0)
    assert (found.certified, found.best_factor, found.efx_exists) == (None, None, None)


def test_prices_that_the_kernel_rejects_are_our_bug(monkeypatch):
    wrong = Prices([3, 3], Fraction(1), [Fraction(1)] * 2)
    monkeypatch.setattr(claims, "prices_or_trade", lambda *_: wrong)
    with pytest.raises(InternalError, match=r"The instance: \[\[1, 3\], \[3, 1\]\]"):
        certify(CROSSED, [[1], [0]])


def test_a_factor_that_the_kernel_denies_is_our_bug(monkeypatch):
    monkeypatch.setattr(fairness, "exceeds", lambda *_: False)
    with pytest.raises(InternalError, match="says 1, but it is inf"):
        certify(CROSSED, [[0, 1], []])


def test_an_oracle_that_misses_our_improvement_is_our_bug(monkeypatch):
    honest = oracle.Oracle.check
    monkeypatch.setattr(oracle.Oracle, "check", lambda *given: replace(honest(*given), value=None))
    with pytest.raises(InternalError, match="contradicts"):
        certify(CROSSED, [[1], [0]])
