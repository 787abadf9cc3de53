import pytest

from tests.fuzz.hunt.questions import asked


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
    assert str(asked("efx", "2", "1..3", k)) == f"2 agents, 1 to 3 chores, {text}"


def test_a_comma_in_k_is_said_to_be_a_decimal_one(hunt):
    assert "read as the one number 23/10" in hunt("efx --agents 2 --chores 2 --k 2,3").err


def test_values_are_sorted_and_scaled_to_whole_numbers():
    assert asked("efx", "2", "3", values="5/2, 0,1").costs == (0, 2, 5)


def test_weights_are_brought_to_the_least_whole_numbers():
    assert str(asked("wefx", 2, 3, 2, weights="1.5,3")) == "2 agents with weights 1:2, 3 chores, k = 2"


def test_weights_that_no_notion_looks_at_draw_a_warning(hunt):
    assert "looks at the weights" in hunt("efx --agents 2 --chores 2 --k 2 --weights 1,2").err


@pytest.mark.parametrize(
    ("spelling", "claim"),
    [("efx-po", "efx & po"), ("PO,EFX", "po & efx"), ("3/2", "efx(3/2)"), ("2-1/k", "efx(2-1/k)")],
)
def test_each_short_spelling_means_a_claim(spelling, claim):
    assert str(asked(spelling, 2, 2, 2).conjecture) == claim


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("efxx --agents 2 --chores 3 --k 2", "no notion 'efxx'; the nearest is efx"),
        ("'ef -> ef1 -> efx' --agents 2 --chores 3 --k 2", "more than one arrow"),
        ("math:pi --agents 2 --chores 3 --k 2", "not a function or a notion"),
        ("wefx --agents 3 --chores 3 --k 2 --weights 1,2", "one for each agent"),
        ("wefx --agents 2..3 --chores 3 --k 2 --weights 1,2", "no range of --agents"),
        ("wefx --agents 2 --chores 3 --k 2 --weights 1,0", "above 0"),
        ("wefx --agents 9 --chores 2 --k 2 --weights 1,1,1,1,1,1,1,1,2", "cannot be listed"),
        ("builtins:all --agents 2 --chores 3 --k 2 --weights 1,2", "given only the costs"),
        ("builtins:all --agents 2 --chores 3 --costs any", "needs a claim"),
        ("builtins:all --agents 2 --chores 3 --k 2 --certificate p.json", "cannot prove"),
        ("factor --agents 2 --chores 3 --costs any", "needs a claim"),
        ("2-1/k --agents 2 --chores 3 --values 1,2,3", "needs two positive costs"),
        ("2-1/k --agents 2 --chores 3 --costs binary", "needs two positive costs"),
        ("efx --agents 2 --chores 3 --costs any,nice", "there is no domain 'nice'"),
        ("efx --agents 2 --chores 3 --costs binary,positive", "lie in all of these domains"),
        ("efx --agents 2 --chores 3 --k 2 --costs any", "in one way"),
        ("efx --agents 2 --chores 3 --k 2 --worst po", "has no factor"),
        ("efx --agents 2 --chores 3 --k 2 --worst 'efx(2)'", "name one notion"),
        ("factor --agents 2 --chores 3 --k 2 --worst efx", "needs a claim"),
        ("efx --agents 2 --chores 3 --k 2 --certificate absent/p.json", "folder that exists"),
        ("efx --agents 2 --chores 3 --k 2 --certificate p --checkpoint ./p", "the same file"),
        ("efx --agents 2 --chores 3 --k 2 --jobs 0", "from 1 to"),
        ("efx --agents 1..20 --chores 1..100 --values 0,1,2,3,4,5,6,7,8,9", "at least 4.4 x 10^1823"),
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
        ("efx --agents 50 --chores 500 --k 2", "hopeless. The hunter takes at most 20"),
    ],
)
def test_bad_input_exits_with_2_and_names_the_cause(hunt, arguments, cause):
    ending = hunt(arguments)
    assert (ending.status, ending.out) == (2, "")
    assert cause in ending.err
