from dataclasses import replace
from fractions import Fraction

import pytest

import oracle
from bichores import InternalError, certify, generate
from bichores.api import certify as certifier
from bichores.checks import report as checker
from bichores.checks.pareto import Pareto
from tests.known import KNOWN

CROSSED = [[1, 3], [3, 1]]


@pytest.mark.parametrize("case", KNOWN["instances"], ids=lambda case: case["name"])
def test_known_answers_are_certified(case):
    found = certify(case["costs"], time_limit=None)
    assert found.certified is True
    assert found.best_factor == Fraction(case["best_factor_with_po"])
    assert found.efx_exists == (case["efx"] > 0)


def test_none_exists_is_confirmed_by_a_second_engine():
    pareto, _, best, _ = certify(generate("he-tao", 4)).verdicts
    assert "confirmed by integer programming with CBC" in pareto.reason
    assert "confirmed by integer programming with CBC" in best.reason


def test_a_given_allocation_fails_with_its_witness():
    found = certify(CROSSED, [[1], [0]])
    assert (found.certified, found.pareto_optimal, found.best_factor) == (False, False, 1)
    assert "agent 0 saves 2" in str(found)
    assert certify([[1, 1, 1, 2]] * 2, [[0, 1, 2, 3], []]).certified is False


def test_out_of_time_is_undecided():
    found = certify(generate("he-tao", 4), time_limit=0)
    assert (found.certified, found.best_factor, found.efx_exists) == (None, None, None)


def test_a_wrong_pareto_verdict_of_ours_is_our_bug(monkeypatch):
    monkeypatch.setattr(checker, "fractional_pareto", lambda *_: Pareto(True, "prices"))
    with pytest.raises(InternalError, match=r"The instance: \[\[1, 3\], \[3, 1\]\]"):
        certify(CROSSED, [[1], [0]])


def test_a_factor_that_the_oracle_denies_is_our_bug(monkeypatch):
    monkeypatch.setattr(certifier, "efx_factor", lambda *_: Fraction(2))
    with pytest.raises(InternalError, match="2 for the oracle"):
        certify(CROSSED)


def test_engines_that_disagree_are_our_bug(monkeypatch):
    honest = oracle.Oracle.pareto_improvement

    def blind_but_for_cbc(judge, bundles):
        answer = honest(judge, bundles)
        return answer if answer.engine == "cbc" else replace(answer, value=None)

    monkeypatch.setattr(oracle.Oracle, "pareto_improvement", blind_but_for_cbc)
    with pytest.raises(InternalError, match="but cbc"):
        certify(CROSSED, [[1], [0]])


def test_one_solver_alone_does_not_prove_absence(monkeypatch):
    def only_highs(judge, bundles):
        return oracle.Answer(None, "highs", "HiGHS")

    monkeypatch.setattr(oracle.Oracle, "pareto_improvement", only_highs)
    assert certify(CROSSED).pareto_optimal is None
