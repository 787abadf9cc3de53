import pytest


@pytest.mark.parametrize("corner", ["Chore", "Household chores", "Task description", "Activity", "Title"])
def test_the_corner_tells_that_the_rows_are_chores(reading, corner):
    assert reading(f"{corner},Ida,Omar|Bins,1,3|Oven,2,1") == ",Bins,Oven|Ida,1,2|Omar,3,1"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",Ida,Omar|Paper 1,1,3|Paper 2,2,1", ",Paper 1,Paper 2|Ida,1,2|Omar,3,1"),
        (",i@a.test,o@a.test|Bins,1,3|Oven,2,1", ",Bins,Oven|i@a.test,1,2|o@a.test,3,1"),
        (
            "Time,Ida,Omar|2024-05-06 09:00,1,3|2024-05-06 10:30,2,1",
            ",2024-05-06 09:00,2024-05-06 10:30|Ida,1,2|Omar,3,1",
        ),
        ("Shift,Mon,Tue|Ida,1,2|Omar,3,1", ",Mon,Tue|Ida,1,2|Omar,3,1"),
        ("Name,Bins,Oven|Sun,1,2|Mon,3,1", ",Bins,Oven|Sun,1,2|Mon,3,1"),
        ("ID,Title,Ida,Omar|1,Moss,yes,no|2,Tide,no,no", ",Moss,Tide|Ida,1,2|Omar,2,2"),
        (
            "Room,Task,Ida,Bo|Hall,Mop,1,2|Bath,Mop,2,2|Hall,Dust,1,3",
            ",Hall Mop,Bath Mop,Hall Dust|Ida,1,2,1|Bo,2,2,3",
        ),
    ],
)
def test_the_names_tell_which_way_a_table_runs(reading, text, expected):
    assert reading(text) == expected


@pytest.mark.parametrize("corner", ["Paper", "Chore/Person"])
def test_a_corner_that_could_be_about_either_edge_is_refused_with_both_flags(reading, advice, corner):
    text = f"{corner},P1,P2|Ida,1,2|Omar,3,1"
    assert f'--agent-column "{corner}"' in advice(text)
    assert f'--chore-column "{corner}"' in advice(text)
    assert reading(text, agent_column=corner) == ",P1,P2|Ida,1,2|Omar,3,1"
    assert reading(text, chore_column=corner) == ",Ida,Omar|P1,1,3|P2,2,1"
