import pandas as pd
import pytest

from bichores import InputError, Instance
from bichores.model.allocation import broken_constraints, indexed_bundles, transfers_between

COSTS = {"Ana": {"Bins": 1, "Dishes": 2, "Lawn": 3}, "Bo": {"Bins": 3, "Dishes": 1, "Lawn": 2}}


def test_counts_come_as_one_number_a_list_or_a_mapping():
    instance = Instance(COSTS, copies={"Lawn": 2}, min_load=1, max_load=pd.Series({"Bo": 2}))
    assert instance.constraints() == {"copies": [1, 1, 2], "min_load": [1, 1], "max_load": [3, 2]}
    assert Instance(COSTS, copies=[2, 1, 2.0]).copies == [2, 1, 2]


def test_conflicts_alone_do_not_make_an_instance_constrained():
    assert not Instance(COSTS, conflicts=[("Bo", "Bins")]).constrained
    assert Instance(COSTS, pinned=[]).constrained


def test_constrain_adds_to_a_copy():
    plain = Instance(COSTS, conflicts=[("Bo", "Bins")])
    more = plain.constrain(conflicts=[("Ana", "Lawn")], pinned=[("Bo", "Dishes")])
    assert more.constraints() == {"pinned": [[1, 1]], "conflicts": [[0, 2], [1, 0]]}
    assert plain.constraints() == {"conflicts": [[1, 0]]}


def test_a_boolean_frame_is_read_by_label():
    frame = pd.DataFrame({"Lawn": [True, False]}, index=["Bo", "Ana"])
    assert Instance(COSTS, pinned=frame).constraints() == {"pinned": [[1, 2]]}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"copies": 0}, "`copies` must be a whole number, 1 or more, not 0"),
        ({"copies": True}, "whole number"),
        ({"copies": {"Lawn": 1.5}}, 'for chore "Lawn" must be a whole number'),
        ({"copies": {"Lwan": 2}}, 'no chore named "Lwan"'),
        ({"copies": 3}, "Bins needs 3 different people, but the instance has only 2"),
        ({"max_load": [1]}, "given for 2 agents"),
        ({"min_load": -1}, "0 or more"),
        ({"min_load": 2, "max_load": {"Bo": 1}}, "Bo has at least 2 chores, and .* Bo has at most 1"),
        ({"pinned": {"Bo": "Bins"}}, "Pins must be .agent, chore. pairs"),
        (
            {"pinned": [("Bo", "Bins")], "conflicts": [("Bo", "Bins")]},
            "pins say that Bo has Bins, and the conf",
        ),
    ],
)
def test_a_bad_constraint_is_named(options, message):
    with pytest.raises(InputError, match=message):
        Instance(COSTS, **options)


def test_every_broken_constraint_gets_a_sentence():
    instance = Instance(
        COSTS,
        copies={"Lawn": 2},
        min_load=1,
        max_load=2,
        pinned=[("Bo", "Bins")],
        conflicts=[("Ana", "Dishes")],
    )
    assert broken_constraints(instance, [[2], [0, 1]]) == ["Lawn goes to 1 agent, but needs 2."]
    assert broken_constraints(instance, [[0, 1, 2], []]) == [
        "Lawn goes to 1 agent, but needs 2.",
        "Bo has 0 chores, but must have at least 1.",
        "Ana has 3 chores, but may have at most 2.",
        "Bins is pinned to Bo, who does not have it.",
        "Ana has Dishes, which is a conflict of interest.",
    ]


def test_copies_stand_in_several_bundles_but_never_twice_in_one():
    instance = Instance(COSTS, copies={"Lawn": 2})
    assert indexed_bundles(instance, {"Ana": ["Lawn", "Bins"], "Bo": ["Lawn", "Dishes"]}) == [[0, 2], [1, 2]]
    with pytest.raises(InputError, match='"Lawn" is given to "Bo" more than once'):
        indexed_bundles(instance, {"Ana": ["Bins"], "Bo": ["Lawn", "Lawn", "Dishes"]})


def test_a_copy_that_stays_is_no_transfer():
    assert transfers_between([[0], [0], []], [[], [0], [0]]) == ((0, 0, 2),)


def test_the_notebook_table_marks_constraints_and_escapes_names():
    html = Instance({"<b>": {"Bins": 1.5}}, pinned=[("<b>", "Bins")], copies=1, max_load=4)._repr_html_()
    assert all(part in html for part in ("&lt;b&gt;", "1.5 (pinned)", "Copies", "Max load"))
