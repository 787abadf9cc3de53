from fractions import Fraction

import pytest

from bichores import InputError
from bichores.files.reading import read_instance


def rota(cells):
    return "agent,a,b,c\n" + "\n".join(f"p{i},{row}" for i, row in enumerate(cells.split("|")))


@pytest.mark.parametrize(
    ("cells", "options", "costs", "easy"),
    [
        ("easy,HARD, Easy ", {"k": 3}, [[1, 3, 1]], '"easy"'),
        ("yes,maybe,no", {"k": "5/2"}, [[1, 2.5, 2.5]], '"yes"'),
        ("yes,maybe,no", {"k": 3, "low": "YES, maybe"}, [[1, 1, 3]], '"maybe" and "yes"'),
        ("yes,no,no", {"k": 3, "low": ["yes", "maybe"]}, [[1, 3, 3]], '"yes"'),
        ("x,,x", {}, [[1, 2, 1]], '"x"'),
        ("x,,x", {"low": "blank"}, [[2, 1, 2]], "blank"),
        ("1,,1", {"k": 3}, [[1, 3, 1]], "1"),
        ("no,no,no", {"k": 3}, [[3, 3, 3]], "nothing"),
        ("1,2.0,5", {"k": 4, "low": "1,2"}, [[1, 1, 4]], "1 and 2"),
        ("-1,0,2", {"k": 4, "low": [2]}, [[4, 4, 1]], "2"),
        ("1.5,2,", {"k": 4, "low": "1,5;"}, [[1, 4, 4]], "1.5"),
        ("love,meh,meh", {"k": 10**20, "low": "love"}, [[1, 10**20, 10**20]], '"love"'),
        ("1,5,5", {"k": 3}, [[1, 3, 3]], "1"),
        ("1,3,3|2,6,2", {"k": 3}, [[1, 3, 3], [2, 6, 2]], None),
        ("0,1/3,200", {}, [[0, Fraction(1, 3), 200]], None),
    ],
)
def test_answers_become_these_costs(table, saved, cells, options, costs, easy):
    assert table(rota(cells), **options)[2] == costs
    assert read_instance(saved(rota(cells)), **options).easy == easy


@pytest.mark.parametrize(
    ("cells", "options", "costs"),
    [
        ("yes,no,Conflict", {"k": 3}, [[1, 3, 3]]),
        ("1,1,conflict|1,5,5", {}, [[1, 1, 5], [1, 5, 5]]),
        ("1,3,conflict|2,6,6", {}, [[1, 3, 3], [2, 6, 6]]),
        ("1,1,conflict", {"k": 3}, [[1, 1, 3]]),
        ("1,2,COI", {"k": 3, "low": "1"}, [[1, 3, 3]]),
    ],
)
def test_a_conflict_is_hard_and_is_recorded(table, saved, cells, options, costs):
    assert table(rota(cells), **options)[2] == costs
    reading = read_instance(saved(rota(cells)), **options)
    assert reading.instance.conflicts.nonzero() == ([0], [2])
    assert reading.notes[-1].startswith("1 conflict counted ")


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("yes,no,no", {}, "no `k` was given"),
        ("1,5,5", {"k": 3}, "`k` replaced the file's costs of 1 and 5"),
        ("1,3,3", {"k": 3}, "`k` changed nothing"),
        ("4,4,4", {"k": 3}, "`k` changed nothing"),
        ("yes,yse,no", {"low": "yes"}, '"no" and "yse" counted as hard'),
        ("yes,,no", {}, "1 blank cell counted as hard"),
    ],
)
def test_nothing_is_decided_without_a_note(saved, cells, options, words):
    assert words in " ".join(read_instance(saved(rota(cells)), **options).notes)


@pytest.mark.parametrize(
    ("cells", "options", "words"),
    [
        ("1,2,5", {"k": 3}, "Leave it out to use them as they are."),
        ("0,1,1", {"k": 3}, "--low 1"),
        ("1,,3", {"k": 3}, 'column "b": the cost is missing'),
        ("1,,1", {}, 'column "b": the cost is missing'),
        ("yes,yse,no", {"k": 3}, 'column "b": "yse" is not a number or a known word'),
        ("✓,x,x", {"k": 3}, "could mean easy or hard"),
        ("yes,3,no", {"k": 3}, 'column "b": "3" is a number among words'),
        ("1,3,no", {}, 'column "c": "no" is not a number'),
        ("1,3,NaN", {"low": "1"}, 'column "c": "NaN" is not a number'),
        ("3-Feb,3-Feb,3-Feb", {}, "is a date"),
        ("yes,no,no", {"low": "yes,mabye"}, '--low names "mabye", but the answers in the file are "no" and'),
        ("1,2,3", {"low": "7"}, '--low names "7"'),
        ("yes,no,conflict", {"low": "conflict"}, "always counts as hard"),
    ],
)
def test_doubtful_answers_are_refused(refusal, cells, options, words):
    assert words in refusal(rota(cells), **options)


@pytest.mark.parametrize("options", [{"k": "three"}, {"k": 0}, {"k": "1/2"}, {"low": " ,"}])
def test_a_bad_option_is_named(saved, options):
    with pytest.raises(InputError, match=f"^`{next(iter(options))}"):
        read_instance(saved("yes,no"), **options)


def test_options_may_be_iterators(reading):
    options = {"low": iter(["no"]), "ignore": iter(["C"])}
    assert reading("Name,A,B,C|Ida,yes,no,no", **options) == ",A,B|Ida,2,1"


def test_a_scale_survives_when_all_its_levels_but_one_stand_on_conflicts(reading):
    text = "Name,Task,Bid,Conflict|Ida,A,yes,|Ida,B,maybe,yes|Ida,C,no,yes"
    assert reading(text, k=3, copies=1) == ",A,B,C|Ida,1,conflict,conflict"
