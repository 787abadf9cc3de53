import pytest

from fuzz.hunt.arguments import read_search


@pytest.mark.parametrize(
    ("k", "text"),
    [
        ("4", "k = 4"),
        ("2.5", "k = 5/2"),
        ("2,5", "k = 5/2"),
        ("ALL", "k > 1"),
        ("1..3", "1 < k <= 3"),
        ("..3", "1 < k <= 3"),
        ("1.5..7/2", "3/2 <= k <= 7/2"),
        ("3..", "k >= 3"),
        ("3..inf", "k >= 3"),
        ("3..3", "k = 3"),
    ],
)
def test_k_is_a_number_or_a_range(k, text):
    assert str(read_search("efx", "2", "1..3", k)) == f"2 agents, 1 to 3 chores, {text}"


def test_values_are_sorted_and_scaled_to_whole_numbers():
    assert read_search("efx", "2", "3", values="5/2, 0,1").costs == (0, 2, 5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("efxpo --agents 2 --chores 3 --k 2", "no conjecture 'efxpo'"),
        ("absent:holds --agents 2 --chores 3 --k 2", "No module absent"),
        ("efx --agents two --chores 3 --k 2", '--agents "two"'),
        ("efx --agents 0 --chores 3 --k 2", "1 or more"),
        ("efx --agents 2 --chores 9..3 --k 2", "smaller end first"),
        ("efx --agents 2 --chores 101 --k 2", "at most 20 agents and 100 chores"),
        ("efx --agents 2 --chores 3", "in one way"),
        ("efx --agents 2 --chores 3 --k 2 --values 1,2", "in one way"),
        ("efx --agents 2 --chores 3 --k 1", "must exceed 1"),
        ("efx --agents 2 --chores 3 --k -2..4", "must exceed 1"),
        ("efx --agents 2 --chores 3 --k 4..3", "smaller end first"),
        ("efx --agents 2 --chores 3 --k nan", "not a number"),
        ("efx --agents 2 --chores 3 --k ''", "missing"),
        ("efx --agents 2 --chores 3 --k 1e999999999", "digits"),
        ("efx --agents 2 --chores 3 --values 3", "2 to 10 different"),
        ("efx --agents 2 --chores 3 --values 1,2,2.0", "2 to 10 different"),
        ("efx --agents 2 --chores 3 --values -1,2", "negative"),
        ("tight --agents 2 --chores 3 --values 1,2,3", "needs two costs"),
        ("efx --agents 2 --chores 3 --k 2 --time 0", "positive"),
        ("efx --agents 2 --chores 3 --k 2 --time nan", "positive"),
        ("efx --agents 2 --chores 3 --k 2 --agent-types 0", "agent-types"),
        ("efx --agents 2 --chores 3 --k 2 --scheduler ''", "is empty"),
        ("efx --agents 6 --chores 30 --k 2", "hopeless: it has 3,055,234,423,305,893,078,054 classes"),
        ("efx --agents 12 --chores 40 --k 2 --agent-types 10", "hopeless: it has at least"),
        ("efx --agents 50 --chores 500 --k 2", "hopeless: it has at least 10^6327 classes"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(hunt, arguments, cause):
    ending = hunt(arguments)
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err
