import random

import pytest

import oracle
from bichores import InputError
from fuzz import ClaimFailed, Reject, assert_claims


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
        ({"costs": "all"}, "costs cannot be"),
        ({"costs": "any", "k": 2}, "^k is the ratio"),
        ({"agents": "3..2"}, "^agents 3..2"),
        ({"claims": "efy"}, "the nearest is ef"),
        ({"time": 0}, "^time must be"),
        ({"weights": [1, 2]}, "one matrix"),
        ({"against": take_turns}, "Name the notion"),
        ({"costs": [[1, -1]]}, "negative"),
    ],
)
def test_bad_arguments_are_refused_in_pythons_terms(options, message):
    with pytest.raises(InputError, match=message):
        assert_claims(take_turns, **options)
