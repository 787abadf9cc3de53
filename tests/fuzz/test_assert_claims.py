import pickle
import random
import time

import pytest

import oracle
from bichores import InputError
from fuzz import ClaimFailed, Reject, assert_claims
from fuzz.campaign import search
from fuzz.campaign.plan import Batch, Scope

FEW_LARGE_DRAWS = Batch("large", "target", [Scope(agents=range(5, 9), chores=range(5, 9))], 5, 1)


def take_turns(costs):
    return [chore % len(costs) for chore in range(len(costs[0]))]


def by_ratio(costs):
    first, second = costs
    order = sorted(range(len(first)), key=lambda chore: first[chore] / second[chore])
    return [order[::2], order[1::2]]


def test_a_target_that_divides_by_a_cost_passes_on_positive_costs_and_fails_on_a_zero():
    assert_claims(by_ratio, "balanced", costs="positive", agents="2..2", time=1)
    with pytest.raises(ClaimFailed, match="ZeroDivisionError") as failed:
        assert_claims(by_ratio, costs="any", agents=range(2, 3))
    assert failed.value.finding.case.costs == [[0], [0]]
    assert "It is the smallest there is" in str(failed.value)


def test_the_test_in_the_message_fails_until_the_target_is_mended(tmp_path):
    with pytest.raises(ClaimFailed) as failed:
        assert_claims(take_turns, "po", save=tmp_path)
    assert failed.value.finding.file.parent == tmp_path
    source = str(failed.value).split("As a test for pytest:")[1].split("Saved as")[0]
    exec(source, names := {"take_turns": take_turns})
    with pytest.raises(ClaimFailed, match="FAILED: po"):
        names["test_po_on_2x2"]()
    names["take_turns"] = lambda costs: [column.index(min(column)) for column in zip(*costs, strict=True)]
    names["test_po_on_2x2"]()


def test_a_weighted_claim_is_searched_with_weights():
    with pytest.raises(ClaimFailed) as failed:
        assert_claims(lambda costs, weights: take_turns(costs), "wprop1", k=2, chores=4)
    assert len(set(failed.value.finding.case.weights)) > 1
    with pytest.raises(ClaimFailed, match=r"Weights: \[1, 3\]"):
        assert_claims(
            lambda costs, weights: take_turns(costs), "wef1", costs=[[1] * 4] * 2, weights=[0.5, 1.5]
        )


@pytest.mark.parametrize(
    ("error", "message"), [(Reject, "Most cases were rejected"), (oracle.Undecided("too hard"), "too hard")]
)
def test_a_run_in_which_most_cases_get_no_verdict_is_undecided(error, message):
    def evasive(costs):
        if hash(str(costs)) % 8:
            raise error
        return take_turns(costs)

    with pytest.raises(oracle.Undecided, match=message):
        assert_claims(evasive, time=0.5)


def test_tiny_cases_do_not_outvote_the_larger_ones(monkeypatch):
    def only_tiny(costs):
        if len(costs) + len(costs[0]) > 8:
            raise Reject
        return take_turns(costs)

    monkeypatch.setattr(search, "round_of", lambda *_, **__: [FEW_LARGE_DRAWS])
    monkeypatch.setattr(search, "count", lambda: range(1))
    with pytest.raises(oracle.Undecided, match="beyond the tiny ones were rejected"):
        assert_claims(only_tiny, time=600)


def test_a_target_that_spends_most_of_the_time_giving_up_is_undecided():
    def ponder(costs):
        if len(costs) > 2:
            time.sleep(0.2)
            raise oracle.Undecided("too hard")
        return take_turns(costs)

    with pytest.raises(oracle.Undecided, match="too hard"):
        assert_claims(ponder, time=1)


def test_a_named_target_is_found_on_the_callers_import_path(tmp_path, monkeypatch):
    (tmp_path / "beside_the_tests.py").write_text("def divide(costs): return [0] * len(costs[0])")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(ClaimFailed, match="Agent 0 would still") as failed:
        assert_claims("beside_the_tests:divide", "ef1", costs=[[1, 1], [1, 1]])
    assert str(pickle.loads(pickle.dumps(failed.value))) == str(failed.value)


def test_one_of_our_algorithms_without_claims_is_held_to_its_promise_on_its_domain():
    assert_claims("market", costs=[[1, 2, 3], [3, 1, 0]], weights=[1, 2])
    with pytest.raises(oracle.Undecided, match="outside the domain"):
        assert_claims("lwz", costs=[[1, 2, 3], [3, 1, 0]])


def test_the_test_for_a_lambda_is_valid_python():
    with pytest.raises(ClaimFailed) as failed:
        assert_claims(lambda costs: take_turns(costs), "po")
    exec(str(failed.value).split("As a test for pytest:")[1], names := {"algorithm": take_turns})
    with pytest.raises(ClaimFailed):
        names["test_po_on_2x2"]()


def test_a_few_rejections_do_no_harm_and_the_callers_random_state_is_kept():
    def not_alone(costs):
        if len(costs) == 1:
            raise Reject
        return take_turns(costs)

    state = random.getstate()
    assert_claims(not_alone, "balanced", time=1)
    assert random.getstate() == state


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"costs": "all"}, "`costs` cannot be"),
        ({"costs": "any", "k": 2}, "^`k` is the ratio"),
        ({"agents": "3..2"}, "^`agents` 3..2"),
        ({"agents": range(2, 9, 2)}, "^`agents`"),
        ({"claims": ["ef1"]}, "claim is text"),
        ({"claims": "efy"}, "the nearest is ef"),
        ({"time": 0}, "^`time` must be"),
        ({"weights": [1, 2]}, "one matrix"),
        ({"against": take_turns}, "Name the notion"),
        ({"costs": [[1, -1]]}, "negative"),
    ],
)
def test_bad_arguments_are_refused_in_pythons_terms(options, message):
    with pytest.raises(InputError, match=message):
        assert_claims(take_turns, **options)
