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
