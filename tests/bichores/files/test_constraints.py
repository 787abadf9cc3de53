import pytest

from bichores import InputError, read_instance

BIDS = "Name,Bins,Oven,Lawn|Ida,yes,maybe,no|Omar,no,yes,yes"


@pytest.fixture
def bids(saved):
    return saved(BIDS.replace("|", "\n"), "bids.csv")


@pytest.mark.parametrize(
    ("options", "costs"),
    [
        ({}, "1,2,2|Omar,2,1,1"),
        ({"k": 3}, "1,3,3|Omar,3,1,1"),
        ({"copies": 1}, "1,2,3|Omar,3,1,1"),
        ({"max_load": 2, "k": 5}, "1,3,5|Omar,5,1,1"),
        ({"copies": 1, "low": "yes,maybe"}, "1,1,2|Omar,2,1,1"),
        ({"scale": "yes=0,maybe=2,no=5"}, "0,2,5|Omar,5,0,0"),
        ({"scale": {"yes": 1, "maybe": 2, "no": "conflict"}}, "1,2,conflict|Omar,conflict,1,1"),
    ],
)
def test_words_are_easy_or_hard_until_a_constraint_or_a_scale_is_given(reading, options, costs):
    assert reading(BIDS, **options) == f",Bins,Oven,Lawn|Ida,{costs}"


def test_the_scale_is_stated(bids):
    assert '"yes" = 1, "maybe" = 2 and "no" = 3' in " ".join(read_instance(bids, copies=2).notes)


@pytest.mark.parametrize(("cells", "low"), [("must,3|Omar,2,1", None), ("must,no|Omar,yes,yes", "yes")])
def test_must_is_a_pin(reading, cells, low):
    assert "Ida,pin," in reading(f"Name,Bins,Oven|Ida,{cells}", low=low)


@pytest.mark.parametrize("option", ["conflicts", "pinned"])
@pytest.mark.parametrize(
    "text",
    [
        "Ida,Oven",
        "Oven,Ida",
        "Rules\n\nchore,agent,why\noven,IDA,allergy",
        "Person,Cannot do\nIda,Oven\nOmar,",
        "Name,Bins,Oven,Lawn\nIda,,x,\nOmar,0,no,",
        "Ida,Oven,yes\nOmar,Bins,no",
        '{"Ida": ["Oven"]}',
        '[["Ida", "Oven"]]',
    ],
)
def test_pairs_are_read_in_every_shape(bids, saved, option, text):
    instance = read_instance(bids, **{option: saved(text)}).instance
    assert instance.constraints() == {option: [[0, 1]]}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Ida,Ovn", 'line 1: There is no chore named "Ovn"'),
        ("Idda,Oven\nOmar,Bins", 'line 1: There is no agent named "Idda"'),
        ("paper,action,email\nOven,primary,Ida", "does not declare a conflict"),
    ],
)
def test_a_conflict_is_never_dropped(bids, saved, text, words):
    with pytest.raises(InputError, match=words):
        read_instance(bids, conflicts=saved(text))


def test_counts_are_a_number_a_list_or_a_file(bids, saved):
    loads = saved("name,min,max\nOmar,0,3\nIda,1,2")
    instance = read_instance(bids, copies="Bins=2", min_load=loads, max_load=loads).instance
    assert instance.constraints() == {"copies": [2, 1, 1], "min_load": [1, 0], "max_load": [2, 3]}


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--copies x", '--copies: "x" is neither a number nor a file'),
        ("--copies 0", "--copies must be a whole number, 1 or more"),
        ("--max-load Ida=1.5", '--max-load for agent "Ida" must be a whole number'),
        ("--min-load absent.csv", "no such file"),
        ("--scale yes=1,no=5", '--scale "yes=1,no=5,maybe=COST"'),
        ("--scale yes=1,maybe=2,no=5 --low yes", "leave out --low"),
        ("--pin pins.csv -o pins.csv", "Will not write over"),
    ],
)
def test_a_bad_flag_is_named(program, bids, saved, flags, words):
    saved("Ida,Oven", "pins.csv")
    refused = program(f"solve bids.csv {flags}")
    assert refused.status == 2
    assert words in " ".join(refused.err.split())


def test_an_unavoidable_conflict_is_assigned_with_a_warning_unless_a_constraint_is_given(program, saved):
    saved("Name,Bins,Oven\nIda,conflict,yes\nOmar,conflict,no")
    released = program("solve t.csv --json")
    assert (released.status, len(released.json["conflicts"])) == (0, 1)
    assert "conflict" in released.err
    refused = program("solve t.csv --copies 1")
    assert refused.status == 2
    assert "Bins" in refused.err


@pytest.mark.parametrize(
    "names", ["P1 (1),P1 (2),P2 (1),P2 (2)", "1a,1b,2a,2b", "Moss_1,Moss_2,Tide_1,Tide_2"]
)
def test_chores_that_look_like_copies_get_a_warning(saved, names):
    def notes(costs):
        return " ".join(read_instance(saved(f"Name,{names}\nIda,{costs}\nOmar,3,3,1,1")).notes)

    assert "look like copies" in notes("1,1,3,3")
    assert "look like copies" not in notes("1,3,1,3")


def test_pins_and_conflicts_may_be_typed_and_a_slip_gets_the_nearest_name(reading):
    assert reading(BIDS, pinned="Ida=Lawn", conflicts="Omar=Bins, Omar=Lawn").endswith(
        "pin|Omar,conflict,1,conflict"
    )
    with pytest.raises(InputError, match='The nearest is "Omar"'):
        reading(BIDS, pinned="omer=Bins")
