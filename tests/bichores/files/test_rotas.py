"""Tables as the organiser of a rota keeps them."""

import pytest

import oracle
from bichores import InputError, ReadingWarning, read_instance, solve

AWAY = "Name,A,B,C,D\nIda,yes,no,no,no\nOmar,away,away,away,away\nPia,no,yes,no,no"


@pytest.mark.parametrize("rules", [{"apart": "A+B"}, {"hours": 3, "max_hours": 9}, {"apart": "B+C,C+D"}])
def test_away_is_a_conflict_beside_hours_and_groups(saved, rules):
    assert solve(read_instance(saved(AWAY), **rules).instance).bundles["Omar"] == ()


@pytest.mark.parametrize("rules", [{"apart": "A+B,B+C,A+C"}, {"hours": 3, "max_hours": 5}])
def test_away_is_only_hard_where_hours_or_groups_leave_no_plan(saved, rules):
    with pytest.warns(ReadingWarning, match='No plan spares all who said "away"'):
        assert read_instance(saved(AWAY), **rules).instance.conflicts is None


def test_away_stays_a_conflict_while_that_is_undecided(saved, monkeypatch):
    def find(*_):
        raise oracle.Undecided("out of time")

    monkeypatch.setattr(oracle.Oracle, "find", find)
    assert read_instance(saved(AWAY), apart="A+B,B+C,A+C").instance.conflicts[1].all()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Mark the days you are away,,|Name,Mon,Tue|Ida,✓,|Omar,,✓", "cannot do"),
        ("Days you can not come,,|Name,Mon,Tue|Ida,x,|Omar,,x", "cannot do"),
        ("Name,Bar,Door|Ida,✔️,|Omar,,✔️", "cannot do"),
        ("Name,A,B|Ida,yes,no|Omar,no,yes|ida,no,no", '"Ida" and "ida" were taken for two agents'),
        (
            "Name,1st choice,2nd choice|Ida,Bar,Door|Omar,bar,Till",
            '"Bar" and "bar" were taken for two chores',
        ),
    ],
)
def test_bare_ticks_and_twin_names_get_a_warning(saved, text, cause):
    with pytest.warns(ReadingWarning, match=cause):
        read_instance(saved(text.replace("|", "\n")))


def test_a_list_may_say_and(saved, reading):
    options = {"answer_column": "Avoid", "scale": "listed=conflict,blank=1"}
    found = reading("Name,Avoid|Ida,Pots and pans|Pia,Mon and Thu", **options)
    assert found == ",Pots and pans,Mon,Thu|Ida,conflict,1,1|Pia,1,conflict,conflict"
    with pytest.warns(ReadingWarning, match='"Mon-Thu" was taken for one chore'):
        read_instance(saved("Name,Avoid\nIda,Tue\nPia,Mon-Thu"), **options)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("Name,Mon,Tue,Wed|Ida,off,,|Omar,,off,|Pia,,,off", '--scale "off=conflict,blank=1"'),
        ("Name,A,B,C|Ida,off,,|Omar,,OFF,|Pia,,,leave", '--scale "off=conflict,leave=conflict,blank=1"'),
        ("Name,A,B,C|Ida,1st,2nd,3rd|Omar,2nd,1st,|Pia,3rd,1st,2nd", '--scale "1st=1,2nd=2,3rd=3,blank=4"'),
    ],
)
def test_the_first_offer_is_the_likely_one(advice, text, flags):
    assert advice(text).splitlines()[1].strip() == flags


def test_one_duration_among_numbers_costs_nobody_their_row(saved):
    with pytest.raises(InputError, match=r'row "Ana", column "Oven": .* its unit\.$'):
        read_instance(saved("Name,Dishes,Bins,Oven\nAna,20,5,1h\nBo,30,10,45"))


def test_the_first_offer_takes_hours_limits_and_weights_from_the_table(program, saved):
    saved("Name,FTE,Max hours,A,B,C\nHours,,,10,8,6\nAsha,1,25,1,3,4\nBen,0.5,12,2,1,3")
    flags = program("solve t.csv").err.splitlines()[1].strip()
    assert flags == '--max-hours "Max hours" --hours "line 2" --weights "FTE"'
    by_hand = program(
        'solve t.csv --json --max-hours "Max hours" --hours Hours --ignore FTE --weights 1,0.5'
    ).json
    found = program(f"solve t.csv --json {flags}").json
    assert found | {"input": None} == by_hand | {"input": None}
    assert "Each agent has at most this many hours: 25 for Asha and 12 for Ben." in found["input"]["notes"]
    assert program(f"inspect t.csv {flags}").status == 0


def test_weights_may_stand_in_the_table(saved):
    path = saved("Task,Ida,Omar\nFTE,1,0.5\nBins,1,2\nOven,2,1")
    assert read_instance(path, weights="FTE").weights == [1, 0.5]
    with pytest.raises(InputError, match='No row or column is called "Part"'):
        read_instance(path, weights="Part")


def test_what_is_ignored_has_no_bearing_on_durations(reading, advice):
    text = "Chore,Mum,Dad|Bins,20 min,1 h|Oven,1 h,5 min|Total,80,65"
    assert reading(text, ignore="Total") == ",Bins,Oven|Mum,20,60|Dad,60,5"
    assert 'line 4, column 2: "80" stands among durations' in advice(text)
    assert reading("Name,Bins,Car|Ida,1 h,yes|Omar,5 min,no", ignore="Car") == ",Bins|Ida,60|Omar,5"
