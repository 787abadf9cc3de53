import json

import pytest


def edges(*rows):
    keys = "invitation", "head", "tail", "label", "weight", "ddate"
    return json.dumps({"edges": [dict(zip(keys, row, strict=False)) for row in rows], "count": len(rows)})


@pytest.mark.parametrize("header", ["head,tail,label|", ""])
def test_a_high_bid_is_keen_and_a_missing_one_is_neutral(reading, header):
    bids = "a,~Ida1,Very High|b,~Ida1,Low|a,~Omar1,High"
    assert reading(header + bids, copies=1) == ",a,b|~Ida1,1,4|~Omar1,2,3"


@pytest.mark.parametrize("header", ["head,tail,weight|", ""])
def test_a_high_affinity_is_keen_and_a_missing_one_is_0(reading, header):
    assert reading(header + "a,~Ida1,0.9|b,~Ida1,0.4|b,~Omar1,0.5") == ",a,b|~Ida1,1,3/2|~Omar1,19/10,7/5"


def test_of_mixed_edges_the_bids_and_the_conflicts_count(reading):
    text = edges(
        ("V/-/Bid", "a", "~Ida1", "High"),
        ("V/-/Bid", "b", "~Ida1", "High"),
        ("V/-/Conflict", "b", "~Ida1", "Personal", -1),
        ("V/-/Affinity_Score", "a", "~Omar1", None, 0.9),
        ("V/-/Bid", "a", "~Omar1", "High", None, 1700000000),
        ("V/-/Bid", "b", "~Omar1", "Very Low"),
    )
    assert reading(text, copies=1) == ",a,b|~Ida1,1,conflict|~Omar1,2,3"


def test_edges_that_are_no_bids_are_refused(refusal):
    assert '"Assignment". Export bids or scores' in refusal(edges(("V/-/Assignment", "a", "~Ida1", None, 1)))
