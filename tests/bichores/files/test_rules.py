"""A rule that is only registered gets a flag, a keyword and a key in files."""

import json
import sys
from inspect import signature

import pytest

from bichores import InputError, read_instance
from bichores.files.options import flag_of, offered
from bichores.files.writing import instance_json
from tests.bichores.test_new_rules import _rules  # noqa: F401 (it registers three rules)

TABLE = "Name,Bins,Oven,Lawn\nAna,1,3,3\nBo,3,1,1"
FLAGS = "--kilos 1,2.5,2 --most-kilos bo=9/2 --one-of Oven+bins"
SETTINGS = {"kilos": [1, "5/2", 2], "most_kilos": [None, "9/2"], "one_of": [[1, 0]]}


@pytest.fixture(autouse=True)
def _fresh_commands(monkeypatch):
    """A command gets its flags when it is imported."""
    for name in "inspect", "grading":
        monkeypatch.setitem(sys.modules, f"bichores.cli.commands.{name}", None)
        monkeypatch.delitem(sys.modules, f"bichores.cli.commands.{name}")


def test_each_layout_is_read_from_a_flag_and_told(program, saved):
    saved(TABLE)
    found = program(f"inspect t.csv {FLAGS} --json").json
    assert found["constraints"] == SETTINGS
    assert "Each agent carries at most this many kilos: 4.5 for Bo." in found["input"]["notes"]


def test_each_layout_is_read_from_a_file(saved):
    files = {
        "kilos": saved("chore,kilos,room\nLawn,2,7\nOven,2.5,8\nBins,1,9", "a.csv"),
        "most_kilos": saved('{"Bo": 4.5}', "b.json"),
        "one_of": saved("Oven,Bins\n", "c.csv"),
    }
    assert read_instance(saved(TABLE), **files).instance.constraints() == SETTINGS


def test_an_instance_file_with_a_later_rule_has_a_version_that_earlier_readers_refuse(saved):
    text = instance_json([[1, 3, 3], [3, 1, 1]], **SETTINGS)
    assert json.loads(text)["version"] == 3
    assert read_instance(saved(text)).instance.constraints() == SETTINGS
    assert json.loads(instance_json([[1]], max_load=[1]))["version"] == 2


def test_a_flag_can_give_what_a_rule_in_the_file_needs(saved):
    path = saved('{"costs": [[1, 2]], "most_kilos": 5}')
    assert read_instance(path, kilos="2").instance.constraints() == {"kilos": [2, 2], "most_kilos": [5]}
    with pytest.raises(InputError, match=r"t\.csv: `most_kilos` needs `kilos`"):
        read_instance(path)


def test_a_certificate_gives_its_rules_back(program, saved):
    saved(TABLE)
    saved("Ana,Bins\nBo,Oven,Lawn", "plan.csv")
    assert program(f"check t.csv plan.csv {FLAGS} --claims ef1 --certificate c.json").status == 0
    assert read_instance("c.json").instance.constraints() == SETTINGS


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--most-kilos 3", "--most-kilos needs --kilos too"),
        ("--one-of Oven+Lwn", '--one-of: There is no chore named "Lwn"'),
    ],
)
def test_a_bad_setting_is_called_by_its_flag(program, saved, flags, words):
    saved(TABLE)
    assert words in program(f"inspect t.csv {flags}").err


def test_every_keyword_is_documented_and_is_a_flag(program):
    shown = program("inspect --help").out
    for keyword in list(signature(read_instance).parameters)[1:]:
        assert f"{keyword}: {offered()[keyword].help}" in read_instance.__doc__
        assert flag_of(keyword) in shown
    with pytest.raises(TypeError, match="max_lode"):
        read_instance("t.csv", max_lode=1)
