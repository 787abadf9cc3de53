import pytest

from bichores import InputError, Instance, solve

BIDS = {name: {"Paper 7": 1, "Paper 8": 2, "Paper 9": 3} for name in ("Ana", "Bo", "Cy", "Di")}
ONLY_ANA_AND_BO = [(name, paper) for name in ("Cy", "Di") for paper in ("Paper 7", "Paper 9")]


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (
            {"conflicts": ONLY_ANA_AND_BO, "copies": 2, "max_load": {"Ana": 1}},
            "Paper 7 and Paper 9 need 4 assignments, but the people who may take them can give only 3. "
            "Raise the maximum load of Ana",
        ),
        (
            {"conflicts": ONLY_ANA_AND_BO, "min_load": {"Cy": 1, "Di": 1}},
            "Cy and Di must have at least 2 chores between them, but can be given only 1.",
        ),
        (
            {"conflicts": ONLY_ANA_AND_BO, "copies": 3},
            "Paper 7 needs 3 people, but all but 2 have a conflict",
        ),
        ({"conflicts": [(name, "Paper 8") for name in BIDS], "copies": 1}, "but everybody has a conflict"),
        ({"copies": 2, "max_load": 1}, "need 6 assignments in all, but the maximum loads add up to only 4."),
        ({"min_load": 10**30}, "but can be given only 3."),
        (
            {"pinned": [("Ana", "Paper 8"), ("Bo", "Paper 8")]},
            "Paper 8 is pinned to Ana and Bo, but needs only 1",
        ),
        (
            {"pinned": [("Bo", "Paper 7"), ("Bo", "Paper 8")], "max_load": 1},
            "Bo may have at most 1 chore, but is pinned to Paper 7 and Paper 8.",
        ),
    ],
)
def test_impossible_constraints_get_their_reason_in_the_users_names(options, reason):
    with pytest.raises(InputError) as refusal:
        solve(Instance(BIDS, **options))
    assert reason in str(refusal.value)


def test_a_maximum_load_may_be_huge_or_zero():
    result = solve(Instance(BIDS, max_load={"Ana": 10**30, "Bo": 0, "Cy": 0, "Di": 0}))
    assert result.bundles["Ana"] == ("Paper 7", "Paper 8", "Paper 9")
