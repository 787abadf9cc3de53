"""Invented files, shaped like public ones, that are easy to misread. `expected.json` gives each reading."""

import json
import shlex

import pytest

from bichores import InputError, check, read_instance, solve
from tests.bichores.files.formats.test_exports_of_other_systems import assert_as_expected
from tests.known import DATA

FOLDER = DATA / "doubtful"
CASES = json.loads((FOLDER / "expected.json").read_text(encoding="utf-8"))
# The exit status, the first offer, what else the message says, and what it must not.
MESSAGES = {
    "availability_ones.csv": (0, "--better higher", '"can"', "--ignore"),
    "form_slot_ratings.csv": (0, "--better higher", "keener", "--ignore"),
    "slots_column.csv": (0, '--ignore "slots"', '--max-load "slots"', "--chore-column"),
    "form_listed_days.csv": (2, '--answer-column "Days" --low "listed"', "listed=conflict,blank=1", "--keep"),
    "form_leave_dates.csv": (2, '--answer-column "Leave dates" --low "listed"', "No answers", "--keep"),
    "numbered_sections.csv": (2, '--ignore "max_assigned" --scale "U=COST,P=COST,W=COST"', "", "line 1"),
    "ranked_dates.csv": (2, '--ranked "2,3,4"', "first, second and later choices", "--ignore"),
    "tick_grid_with_extras.csv": (2, '--grid "Monday,Tuesday" --low "listed"', "hold lists", "--ignore"),
    "survey_codes.csv": (2, '--ignore "column 4" --ignore "column 5"', "column 2 and column 4", "--copies"),
}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["file"])
def test_a_file_is_read_rightly_or_the_first_offer_does_that(program, case):
    command = f"inspect --json {shlex.join([str(FOLDER / case['file']), *case['args']])}"
    if case["file"] in MESSAGES:
        status, offer, said, unsaid = MESSAGES[case["file"]]
        told = program(command)
        assert (told.status, said in told.err, unsaid in told.err) == (status, True, False)
        assert told.err.splitlines()[1].startswith(f"  {offer}")
        command += f" {offer}"
    if "easy" in case["expect"] and isinstance(case["expect"], dict):
        done = program(command)
        found = done.json
        costs = [[int(cell.split()[-1]) for cell in row] for row in found["corner"]]
        if case["file"] == "form_slot_ratings.csv":  # Its blank has a third cost.
            costs = [[min(cost, 4) for cost in row] for row in costs]
        conflicts = found["constraints"].get("conflicts", [])
        assert_as_expected(case["expect"], found["agents"], found["chores"], costs, conflicts)
        assert done.err == ""


def instance_of(name, **options):
    return read_instance(FOLDER / name, **options).instance


def test_a_bid_on_a_conflict_moves_no_cost(reading):
    assert instance_of("hotcrp_bid_on_conflict.csv").tolist() == [[3, 1, 3], [1, 3, 1]]
    text = "Name,Task,Bid,Conflict|Ida,A,20,yes|Ida,B,2,|Ida,C,1,"
    assert reading(text, better="higher") == ",A,B,C|Ida,conflict,1,2"


@pytest.mark.parametrize(
    ("heading", "options", "costs"),
    [("Bid", {"better": "higher"}, "2,1,3|Omar,3,3,1"), ("Rank", {}, "1,2,3|Omar,3,3,2")],
)
def test_a_missing_pair_is_worse_than_any_bid_or_rank(reading, heading, options, costs):
    assert reading(f"Name,Task,{heading}|Ida,A,1|Ida,B,2|Omar,C,2", **options) == f",A,B,C|Ida,{costs}"


def test_choices_cost_their_rank_and_any_other_chore_more(reading, advice):
    text = "Name,Second choice,First choice|Ida,Oven,Bins|Omar,,Dog"
    assert reading(text) == ",Bins,Oven,Dog|Ida,1,2,3|Omar,3,3,1"
    assert reading(text, answer_column="3,2") == ",Bins,Oven,Dog|Ida,1,1,2|Omar,2,2,1"
    assert "names chores too" in advice("Name,Choice 1,Choice 2,Never|Ida,Bins,Oven,Dog|Omar,Dog,Bins,")
    assert instance_of("ranked_dates.csv", ranked="2,3,4").tolist()[1] == [3, 1, 4, 2, 4, 4]


def test_each_box_of_a_grid_is_a_chore(reading):
    text = "Name,Mon,Tue|Ida,am;pm,am|Omar,pm,"
    assert reading(text, grid="Mon,Tue", low="listed") == ",Mon am,Mon pm,Tue am|Ida,1,1,1|Omar,2,1,2"


@pytest.mark.parametrize(
    "text",
    [
        "Name,Bins,Oven|Ida,0:10,1:30|Omar,0:20,2:00:00",
        "Name,Bins,Oven|Ida,10 min,1 h 30|Omar,20min,2 hours",
        "Bins,Name,Oven|0:10,Ida,1:30|0:20,Omar,2:00",
        "Name,Bins,Oven|,min,(min)|Ida,10,90|Omar,20,120",
        "Name,Task,Time|Ida,Bins,0:10|Ida,Oven,1.5h|Omar,Bins,20 m|Omar,Oven,2h",
    ],
)
def test_durations_are_minutes(reading, text):
    assert reading(text) == ",Bins,Oven|Ida,10,90|Omar,20,120"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Name,Bins,Oven|Ida,1 h,2 h|Omar,20,1 h", "Add its unit"),
        ("Name,Bins,Oven|,min,h|Ida,10,1|Omar,20,2", "units differ"),
        ("Name,Start,End|Ida,9:00,17:00|Omar,8:00,12:00", "not a number"),
        ("Name,Jobs|Ida,Gate;Till;|Omar,Bar;Door;", "hold lists"),
        ("3|1,A|2,B|3,C|5,5,2|3,1,2,3|2,2,1,3", "old layout"),
        ("Name,Task,Bid|-,-,-|Ida,A,yes|Ida,B,no", "line 2: The agent is missing"),
        ("Name,Mon,Tue|Ida,off,|Omar,,off", '\n  --scale "off=conflict,blank=1"\n'),
        ('Ida,"May 2, May 3"|Omar,"May 3, May 9"|Pia,May 2', "3 agents and 3 chores"),
        ("Ida,2025-03-01|Ida,2025-03-02|Omar,2025-03-02", '--chore-column "column 2"'),
        ("Name,Top 1,Top 2|Ida,Gate,Bar|Omar,Bar,Till|Pia,Till,Gate", '--ranked "Top 1,Top 2"'),
        ("Name,A,B|Ida,-1,-3|Omar,-2,-1", "goods is a different problem"),
        ("Name,A,B,Balance|Ida,1,2,-2|Omar,2,1,1", '\n  --ignore "Balance"\n'),
        ('{"valuations": [[1, 2], [2, 1]]}', "goods is a different problem"),
        ('{"valuations": [[-1]], "item_weights": [2]}', '"item_weights" is unknown'),
        ("2 3||1 2 3|3 2 1||1 2 1", "several units"),
    ],
)
def test_the_cause_is_named(advice, text, words):
    assert words in advice(text)


@pytest.mark.parametrize("name", ["error.xls", "error_lo.ods"])
def test_an_error_cell_is_refused_in_every_kind_of_workbook(name):
    with pytest.raises(InputError, match=r'row "Ann", column "Oven": .* is an error'):
        instance_of(name)


def test_an_instance_of_fairpyx_keeps_its_rules(saved):
    document = {
        "valuations": {"Ida": {"a": -1, "b": -3, "c": -1}, "Omar": {"a": -2, "b": -0.5}},
        "item_capacities": {"a": 1, "b": 1, "c": 0},
        "agent_capacities": {"Ida": 1, "Omar": 2},
        "agent_conflicts": {"Ida": ["b", "c"]},
        "item_conflicts": {"a": ["b"]},
        "agent_entitlements": {"Ida": 2, "Omar": 1},
    }
    reading = read_instance(saved(json.dumps(document)))
    assert (reading.instance.tolist(), reading.weights) == ([[2, 2], [4, 1]], [2, 1])
    rules = {"copies": [1, 1], "max_load": [1, 2], "conflicts": [[0, 1]], "apart": [[0, 1]]}
    assert reading.instance.constraints() == rules


def test_openreview_gives_signs_limits_and_committees_their_meaning():
    signed = instance_of("or_scores.csv", pinned=FOLDER / "or_constraints.csv")
    assert signed.constraints() == {"conflicts": [[0, 0]], "pinned": [[1, 1]]}
    assert instance_of("or_bids_forced.json").constraints() == {"pinned": [[0, 0]]}
    assert instance_of("or_bids_max.json").max_load == [3, 0]
    assert instance_of("or_bids_max.json", max_load=4).max_load[1] == 0
    with pytest.raises(InputError, match='"Reviewers" and "Area_Chairs"'):
        instance_of("or_two_committees.json")


def test_a_padded_word_rules_a_pair_out_too(reading):
    assert reading("Name, A|Ida, Not available|Omar, yes") == ",A|Ida,conflict|Omar,1"


def test_deleted_and_desk_rejected_papers_are_left_out_and_listed():
    lists = {"agent_list": FOLDER / "ec_committee.csv", "chore_list": FOLDER / "ec_submission.csv"}
    reading = read_instance(FOLDER / "ec_bidding.csv", **lists)
    assert reading.instance.chores == ("1", "2")
    assert any(note.startswith('Left out: "3" and "4"') for note in reading.notes)


@pytest.mark.parametrize("flags", ["", "--max-load 3", "--even-loads"])
def test_nobody_is_rostered_when_unavailable_if_a_plan_allows_that(program, flags):
    done = program(f"solve {shlex.quote(str(FOLDER / 'unavailable.csv'))} --json {flags}")
    assert (set(done.json["bundles"]["Cy"]) <= {"Sat"}, done.err) == (True, "")


@pytest.mark.parametrize("flags", ["--min-load 2", "--copies 3"])
def test_unavailable_is_only_hard_if_no_plan_allows_more(program, flags):
    done = program(f"solve {shlex.quote(str(FOLDER / 'unavailable.csv'))} --json {flags}")
    assert len(done.json["bundles"]["Cy"]) > 1
    assert "only counted as hard" in done.err


@pytest.mark.parametrize(
    "text",
    [
        "Name,Bins,Oven|Length,0.5,2|Ida,1,2|Omar,2,1",
        "Task,Length,Ida,Omar|Bins,0:30,1,2|Oven,2 h,2,1",
        "Task,Length,Ida,Omar|Bins,0:30,x,|Oven,2 h,,x",
        "Name,Task,Cost,Length|Ida,Bins,1,30 min|Ida,Oven,2,2|Omar,Bins,2,30 min|Omar,Oven,1,2",
    ],
)
def test_hours_may_stand_in_a_row_or_column(saved, text):
    instance = read_instance(saved(text.replace("|", "\n")), hours="Length").instance
    assert (instance.tolist(), instance.hours) == ([[1, 2], [2, 1]], [0.5, 2])


def test_hours_are_not_taken_for_a_count(saved):
    with pytest.raises(InputError, match="--max-hours"):
        read_instance(saved("Name,A\nIda,1"), max_load=saved("Name,Max hours\nIda,50", "caps.csv"))


def test_a_voter_can_be_left_out_or_given_a_limit_of_their_own():
    path = DATA / "files/bids.cat"
    instance = read_instance(path, ignore=["voter 2", "Prices"], max_load="9,voter 3=0").instance
    assert (instance.agents, instance.m, instance.max_load) == (("voter 1", "voter 3"), 2, [9, 0])


def test_a_data_frame_is_read_as_the_table_that_it_shows():
    pandas = pytest.importorskip("pandas")
    long = pandas.DataFrame({"reviewer": [1, 1, 2, 2], "paper": [7, 8, 7, 8], "cost": [1, 3, 3, 1]})
    wide = long.pivot(index="reviewer", columns="paper", values="cost")
    with pytest.raises(InputError, match="read_instance"):
        solve(long)
    for frame in long, long[::-1][::-1], wide:
        instance = read_instance(frame, better="lower").instance
        assert (instance.agents, instance.chores) == (("1", "2"), ("7", "8"))
        assert instance.tolist() == [[1, 3], [3, 1]]
    for plan in long[long.cost == 1][["paper", "reviewer"]], wide == 1, solve(wide).to_frame():
        assert check(wide, plan).bundles == {1: (7,), 2: (8,)}
        assert check(instance, plan).bundles == {"1": ("7",), "2": ("8",)}


def test_a_stored_instance_of_version_3_opens_whole():
    reading = read_instance(DATA / "files/instance-v3.json")
    assert (reading.instance.tolist(), reading.weights) == ([[2, 3, 4], [3, 2, 2]], [2, 1])
    assert reading.instance.constraints() == {
        "hours": [2, "1/2", 1],
        "min_hours": [1, 0],
        "max_hours": [3, 2],
        "apart": [[0, 1]],
    }
