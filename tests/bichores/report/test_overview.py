from fractions import Fraction

import numpy as np

import bichores
from bichores.report.legend import Legend, legend_of
from bichores.report.overview import Overview

BIDS = {  # 1 is yes, 2 no answer and 3 no.
    "Ana": {"p1": 1, "p2": 1, "p3": 1, "p4": 2, "p5": 1},
    "Bo": {"p1": 2, "p2": 3, "p3": 3, "p4": 3, "p5": 2},
    "Cy": {"p1": 1, "p2": 2, "p3": 2, "p4": 2, "p5": 2},
}
PLAN = {"Ana": ["p1", "p2", "p3"], "Bo": ["p4"], "Cy": ["p5"]}
WORDS = {Fraction(1): "Yes", Fraction(2): "No answer", Fraction(3): "No"}


def answers(costs=BIDS, weights=None, **legend):
    report = bichores.check(costs, PLAN, weights=weights)
    return {topic.title: " ".join(topic.sentences) for topic in Overview(report, **legend).topics()}


def test_the_four_questions_are_answered_in_peoples_own_words():
    assert answers(answers=WORDS, no_answer=Fraction(2), names=["Ana Ruiz", "", ""]) == {
        "Loads": "From 1 (Bo and Cy) to 3 chores (Ana Ruiz). Solve with --even-loads to even them out.",
        "Wishes": '"Yes" 3 times, "No answer" 1 time and "No" 1 time. '
        "2 people have unwanted chores: Bo (1) and Cy (1).",
        "Worst off": "Ana Ruiz, at 150% of an equal share by their own costs.",
        "Unwanted": "Nobody wants 1 chore: p4. 1 more went to nobody who wants it.",
    }


def test_loads_in_proportion_to_the_weights_are_even():
    found = answers(weights=[3, 1, 1])
    assert "--even-loads" not in found["Loads"]
    assert found["Worst off"] == "Bo, at 115% of their part by their own costs."


def test_hours_are_added_up():
    instance = bichores.Instance(BIDS, hours=[1, 1, 1, "7/2", 2], max_hours=4)
    assert answers(instance)["Loads"].endswith("From 2 (Cy) to 3.5 hours (Bo).")


def test_a_chore_that_only_somebody_with_a_conflict_wants_is_wanted_by_nobody():
    instance = bichores.Instance(BIDS, conflicts=[("Ana", "p5")])
    assert answers(instance, no_answer=Fraction(2))["Unwanted"] == "Nobody wants 2 chores: p4 and p5."


def test_a_legend_is_made_only_where_the_words_are_not_the_costs():
    instance, codes = bichores.Instance([[1, 2], [2, 3]]), np.array([[1, 0], [0, 2]])
    assert legend_of(instance, codes, ["", "Yes", "No"]) == Legend(WORDS, 2)
    assert legend_of(instance, codes, ["2", "1.0", "3"]) == Legend()
    assert legend_of(instance, np.array([[1, 0], [1, 0]]), ["No", "Yes"]) == Legend()
    assert legend_of(instance, codes, ["20", "10", "30"]).answers == {1: "10", 2: "20", 3: "30"}


def test_a_table_with_many_names_keeps_peoples_own_words(program):
    lines = [f"Person {i},{'Yes,No' if i % 2 else 'No,Yes'}" for i in range(70)]
    outcome = program(
        "solve - --scale yes=1,no=4 --algorithm market", stdin="\n".join(["Name,Bins,Oven", *lines])
    )
    assert 'Wishes "Yes" 2 times.' in outcome.words
