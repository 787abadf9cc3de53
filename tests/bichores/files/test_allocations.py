import csv
import io
from pathlib import Path

import pytest

import bichores
from bichores import InputError, Instance
from bichores.files.formulas import as_text, from_text
from bichores.files.reading import read_allocation
from bichores.files.results import allocation_csv

ROTA = Instance([[1, 1], [1, 1]], agents=["Ana", "Bo"], chores=["Dishes", "Bins"])
AWKWARD = ["007", "7", "1.50", "1.5", "NA", " a", "a", "a ", "A", "=1+1", "'x", "x", "'007", "", "a,b", "# b"]
AWKWARD += ["agent", "chore", "Total", "a\nb", 'a"b', "@b", "-1", "TRUE", "Mar 2", "a;b", "\tb"]


@pytest.mark.parametrize("name", ["allocation-v1.json", "allocation-v1.csv"])
def test_version_1_is_read(name):
    assert read_allocation(Path(__file__).parents[2] / "data/files" / name, ROTA) == [[0, 1], []]


@pytest.mark.parametrize(
    "text",
    [
        '{"Ana": ["Bins"], "Bo": ["Dishes"]}',
        "[[1], [0]]",
        '{"bundles": [["Bins"], ["Dishes"]]}',
        '[{"chore": "Bins", "agent": "Ana"}, {"chore": "Dishes", "agent": "Bo"}]',
        "Week 3\n\nCost;Task;Name\n1,5; bins ;ANA\n1;Dishes;Bo\n",
        "Ana,Bins\nBo,Dishes",
        "Bins,Ana\nDishes,Bo",
        "Wer,Was\nAna,Bins\nBo,Dishes",
    ],
)
def test_every_shape_gives_the_same_bundles(saved, text):
    assert read_allocation(saved(text), ROTA) == [[1], [0]]


@pytest.mark.parametrize("text", ["Ana,Dishes,Bins\nBo", 'agent,chores\nAna,"Dishes, Bins"'])
def test_a_line_may_hold_a_whole_bundle(saved, text):
    assert read_allocation(saved(text), ROTA) == [[0, 1], []]


@pytest.mark.parametrize("separator", ",;\t")
def test_awkward_names_come_back_after_a_spreadsheet_saves_them(saved, separator):
    instance = Instance([[1] * len(AWKWARD)] * len(AWKWARD), agents=AWKWARD, chores=AWKWARD)
    bundles = [[chore] for chore in reversed(range(len(AWKWARD)))]
    written = allocation_csv(bichores.check(instance, bundles))
    again = io.StringIO()
    csv.writer(again, delimiter=separator).writerows(csv.reader(io.StringIO(written[1:], newline="")))
    assert read_allocation(saved(written), instance) == bundles
    assert read_allocation(saved(again.getvalue().encode("utf-16")), instance) == bundles


def test_a_name_that_lost_its_zeros_is_found_if_no_other_fits(saved):
    instance = Instance([[1, 1]], agents=["007"], chores=["1.50", "b"])
    assert read_allocation(saved("agent;chore\n7;1,5\n7;b"), instance) == [[0, 1]]


@pytest.mark.parametrize("name", AWKWARD)
def test_no_name_is_written_as_a_formula_and_each_comes_back(name):
    assert not as_text(name).lstrip().startswith(("=", "+", "-", "@"))
    assert from_text(as_text(name)) == name


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 2, "bundles": {}}', "version 2"),
        ('{"costs": [[1, 1], [1, 1]]}', "an instance, not an allocation"),
        ("agent,chore\nAna,Bins", '"Dishes" is missing'),
        ("agent,chore\nAna,Bins\nBo,Bins", '"Bins" is given twice'),
        ("agent,chore\nAna,Bins\nCy,Dishes", 'line 3: There is no agent named "Cy"'),
        ("Cy,Dishes\nAna,Bins", '"Dishes" is missing|"Cy"'),
        ("agent,chore\nAna,Oven", 'line 2: There is no chore named "Oven"'),
        ("agent,chore\n,Bins", "line 2: The agent is missing"),
    ],
)
def test_a_faulty_allocation_is_refused_with_the_cause(saved, text, words):
    with pytest.raises(InputError, match=f"t.csv.*({words})"):
        read_allocation(saved(text), ROTA)
