from pathlib import Path

import pytest

from bichores.files.reading import read_instance

TESTS = Path(__file__).parents[3]
SAMPLE = TESTS / "data/files/bids.cat"
TEXT = SAMPLE.read_text()


def test_multiplicities_empty_categories_and_bare_items_are_read():
    instance, easy, _ = read_instance(SAMPLE, k=3)
    assert instance.agents == ("voter 1", "voter 2", "voter 3")
    assert instance.chores == ("Envy: a survey", "Prices", "Swaps")
    assert (instance.tolist(), easy) == ([[1, 3, 3], [1, 3, 3], [3, 3, 3]], '"Yes"')


def test_an_omitted_alternative_is_a_conflict():
    assert read_instance(SAMPLE).instance.conflicts.nonzero() == ([2], [1])


def test_a_category_named_conflict_is_never_the_easy_one(saved):
    reading = read_instance(saved(TEXT.replace("Yes", "Conflict"), "t.txt"))
    assert (reading.easy, reading.instance.conflicts.sum()) == ('"Maybe"', 3)


@pytest.mark.parametrize("low", ["yes,MAYBE", "1,2"])
def test_low_picks_categories_by_name_or_number(low):
    assert read_instance(SAMPLE, k=3, low=low).instance.tolist()[2] == [3, 3, 1]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("1: {},3,1", "", "NUMBER VOTERS is 3, but the lines hold 2"),
        ("{},3,1", "{},3", "line 13: The vote has 2 categories"),
        ("{},3,1", "{},4,1", "line 13: There is no alternative 4"),
        ("{},3,1", "{},0,1", "line 13: There is no alternative 0"),
        ("{},3,1", "{},1,1", "line 13: Alternative 1 stands twice"),
        ("{2, 3}", "{2 3}", "line 12"),
        ("{2, 3}", "{2, 3", "line 12"),
        ("2: 1", "-2: 1", "line 12"),
        ("TYPE: cat", "TYPE: soc", 'the type "soc"'),
        ("NAME 3: Swaps", "NAME 3: Prices", 'Two chores are named "Prices"'),
        ("NAME 3: Swaps", "NAME 4: Swaps", "numbered from 1 to 3"),
    ],
)
def test_a_faulty_file_is_refused_with_its_line(refusal, old, new, words):
    assert words in refusal(TEXT.replace(old, new), "t.cat")


@pytest.mark.parametrize(("name", "shape"), [("00037-00000002", (161, 442)), ("00039-00000001", (31, 54))])
def test_real_bids_are_read(name, shape):
    path = TESTS.parents[1] / f"shared/preflib/{name}.cat"
    if not path.exists():
        pytest.skip("PrefLib's files are not part of the project")
    instance = read_instance(path, k=3).instance
    votes = [line for line in path.read_text().splitlines() if not line.startswith("#")]
    listed = sum(vote.count(",") + 1 - vote.count("{}") for vote in votes)
    assert instance.matrix.shape == shape
    assert instance.conflicts.sum() == instance.matrix.size - listed
