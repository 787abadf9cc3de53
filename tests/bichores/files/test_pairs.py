import json
from pathlib import Path

import pytest

from bichores import InputError, Instance
from bichores.files.pairs import read_allocation
from bichores.files.reading import read_instance
from bichores.model.allocation import named_bundles
from bichores.model.names import json_bundles

ROTA = Instance([[1, 1], [1, 1]], agents=["Ana", "Bo"], chores=["Dishes", "Bins"])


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


def test_a_certificate_of_version_2_stands_for_its_instance_and_its_allocation():
    path = Path(__file__).parents[2] / "data/certificate-v2-constrained.json"
    instance = read_instance(path).instance
    bundles = named_bundles(instance, read_allocation(path, instance))
    assert json_bundles(bundles) == json.loads(path.read_text())["bundles"]


HOTCRP = Instance([[1, 1]] * 2, agents=["ida@a.test", "omar@a.test"], chores=["1", "2"], copies={"1": 2})


def test_the_reviews_that_hotcrp_exports_are_read(saved):
    text = """pid,action,name,email,round,title
1,clearreview,,#pc,any,Moss
1,primaryreview,Ida Voss,ida@a.test,R1,
1,secondary,Omar Lund,omar@a.test,R1,
2,clearreview,,#pc,any,Tide
2,primary,Omar Lund,omar@a.test,R1,
"""
    assert read_allocation(saved(text), HOTCRP) == [[0], [0, 1]]


@pytest.mark.parametrize("action", ["conflict", "clearreview", "lead", ""])
def test_a_hotcrp_line_that_is_no_review_is_never_taken_for_one(saved, action):
    with pytest.raises(InputError, match=f'line 3: The action "{action}" does not assign a review'):
        read_allocation(saved(f"Paper,Action,Email\n1,primary,ida@a.test\n1,{action},omar@a.test"), HOTCRP)


def test_too_few_holders_are_left_for_check_to_name(saved):
    assert read_allocation(saved("paper,action,email\n1,primary,ida@a.test"), HOTCRP) == [[0], []]


def test_a_name_that_lost_its_zeros_is_found_if_no_other_fits(saved):
    instance = Instance([[1, 1]], agents=["007"], chores=["1.50", "b"])
    assert read_allocation(saved("agent;chore\n7;1,5\n7;b"), instance) == [[0, 1]]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('{"version": 2, "bundles": {}}', "version 2"),
        ('{"costs": [[1, 1], [1, 1]]}', "an instance, not an allocation"),
        ("agent,chore\nAna,Bins", '"Dishes" is missing'),
        ("agent,chore\nAna,Bins\nBo,Bins", '"Bins" is given twice'),
        ("agent,chore\nAna,Bins\nCy,Dishes", 'line 3: There is no agent named "Cy"'),
        ("Cy,Dishes\nAna,Bins", 'line 1: There is no agent named "Cy"'),
        ("agent,chore\nAna,Oven", 'line 2: There is no chore named "Oven"'),
        ("agent,chore\n,Bins", "line 2: The agent is missing"),
    ],
)
def test_a_faulty_allocation_is_refused_with_the_cause(saved, text, words):
    with pytest.raises(InputError, match=f"t.csv.*({words})"):
        read_allocation(saved(text), ROTA)
