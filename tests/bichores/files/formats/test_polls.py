import pytest


@pytest.mark.parametrize(
    ("text", "chores"),
    [
        (  # Doodle
            'Poll "Desk",,,,|https://polls.test/x,,,,|,,May 2024,,|,,Mon 6,,Tue 7|Name,Email,9:00,14:00,9:00'
            "|Ida,i@a.test,YES,(YES),NO|Omar,,NO,YES,YES|Count,,1:0:1,1:1:0,1:0:1",
            "May 2024 Mon 6 9:00,May 2024 Mon 6 14:00,May 2024 Tue 7 9:00",
        ),
        (
            ',May 2024,,|,6,7,8|Ida,OK,,|Omar,,OK,OK|Count,1,1,1||Comments,,,|Ida,"May 2",Not early,',
            "May 2024 6,May 2024 7,May 2024 8",
        ),
        (  # Framadate
            ',"06/05/2024","06/05/2024","07/05/2024",|,"matin","soir","matin",'
            '|"Ida","Oui","Si nécessaire","Non",'
            '|"Omar","Inconnu","Oui","Oui",',
            "06/05/2024 matin,06/05/2024 soir,07/05/2024 matin",
        ),
        (  # Nextcloud
            "Participants,Email address,A,B,C|From,,9:00,10:00,11:00|To,,9:30,10:30,11:30"
            "|Ida,i@a.test,✔,❔,❌|Omar,,❌,✔,✔",
            "9:00 9:30,10:00 10:30,11:00 11:30",
        ),
        (
            ",Kitchen,,Garden|Name,Sweep,Mop,Sweep|Ida,1,2,2|Omar,2,1,1",
            "Kitchen Sweep,Kitchen Mop,Garden Sweep",
        ),
    ],
)
def test_stacked_headings_are_joined_and_counts_and_comments_left_out(reading, text, chores):
    assert reading(text) == f",{chores}|Ida,1,2,2|Omar,2,1,1"


def test_when2meet_has_a_slot_on_each_row_and_1_for_available(reading, advice):
    text = "Day,Time,Ida,Omar|Mon,9:00,1,0|Mon,9:15,0,1|Tue,9:00,0,1"
    assert "--better higher" in advice(text)
    assert reading(text, low=1) == ",Mon 9:00,Mon 9:15,Tue 9:00|Ida,1,2,2|Omar,2,1,1"


@pytest.mark.parametrize(
    "row",
    ["Nombre,1:0:1,1:0:1", "Stimmen,1,1", "Available,1/2,1/2", "Assigned,Ida,Omar", "Location,Hall,Hall"],
)
def test_a_row_that_is_no_participant_is_refused_with_its_line(reading, advice, row):
    text = f"Name,Mon 6,Tue 7|Ida,OK,|Omar,,OK|Pia,OK,OK|{row}"
    assert '--ignore "line 5"' in advice(text, low="OK")
    assert reading(text, ignore="line 5") == ",Mon 6,Tue 7|Ida,1,2|Omar,2,1|Pia,1,1"


def test_rows_that_have_lost_their_names_are_not_taken_for_headings(reading, advice):
    text = "Name,Bins,Oven,Dog|,1,2,3|,1,3,3|Cy,3,3,1|Di,1,1,3"
    assert advice(text).count("What has no name holds no answers.") == 1
    assert reading(text, ignore=["line 2", "line 3"]) == ",Bins,Oven,Dog|Cy,3,3,1|Di,1,1,3"
