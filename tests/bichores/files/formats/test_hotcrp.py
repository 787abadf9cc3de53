import csv
from collections import Counter
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    "text",
    [
        "paper,title,name,email,preference,topic_score,conflict|1,Moss,Ida,i@a.test,9,4,|2,Tide,Ida,i@a.test,,,conflict"
        "|2,Tide,Omar,o@a.test,-3,,",
        "paper,email,score,preference,conflict|1,i@a.test,0.3,9,False|2,i@a.test,0.1,0,True|2,o@a.test,0.1,-3,False",
        "paper,action,email,preference|1,pref,i@a.test,9|2,conflict,i@a.test,|2,pref,o@a.test,-3",
        "paper,title,email,preference|1,Moss,i@a.test,9X|2,Tide,i@a.test,-100|2,Tide,o@a.test,-3Z",
    ],
)
def test_a_higher_preference_is_keener_and_a_missing_one_is_0(reading, text):
    assert reading(text) == ",1,2|i@a.test,1,conflict|o@a.test,10,13"


def test_the_preferences_of_one_reviewer_are_refused(advice):
    assert "whole committee" in advice("paper,title,preference,topic_score|1,Moss,20,4|2,Tide,0,1")


def test_one_command_gives_three_reviews_a_paper_and_no_conflict(run):
    assert run("solve workshop.csv --copies 3 -o reviews.csv --for hotcrp").status == 0
    bids, reviews = (
        list(csv.DictReader(Path(name).read_text().splitlines())) for name in ("workshop.csv", "reviews.csv")
    )
    pairs = {(line["paper"], line["email"]) for line in reviews}
    conflicts = {(line["paper"], line["email"]) for line in bids if line["conflict"]}
    assert list(reviews[0]) == ["paper", "action", "email"]
    assert Counter(paper for paper, _ in pairs) == {line["paper"]: 3 for line in bids}
    assert conflicts
    assert conflicts.isdisjoint(pairs)
    assert run("check workshop.csv reviews.csv --copies 3 --claims po").status == 0
