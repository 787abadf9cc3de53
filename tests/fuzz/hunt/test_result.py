import json
from pathlib import Path

import pytest

import bichores


@pytest.mark.parametrize(
    "arguments",
    [
        "efx-po --agents 2 --chores 3 --values 0,1,2",
        "'leximin -> ef1' --agents 2 --chores 2 --k all",
        "wprop --agents 2 --chores 2 --k 3 --weights 1,4 --keep 2",
        "'2-1/k & ef' --agents 2 --chores 1 --k 3 --keep 1",
    ],
)
def test_a_saved_counterexample_is_both_an_instance_and_a_certificate(hunt, program, arguments):
    counterexamples = hunt(f"{arguments} --json").json["counterexamples"]
    assert counterexamples
    for found in counterexamples:
        assert bichores.read_instance(found["file"]).instance.tolist() == found["costs"]
        assert (found["basis"], program(f"verify {found['file']}").status) == ("proof", 0)


def test_the_instance_with_the_largest_factor_is_saved_with_its_proof(hunt, program):
    worst = hunt("po --worst efx --agents 2 --chores 3 --values 0,1,5 --json").json["worst"]
    assert json.loads(Path(worst["file"]).read_text())["claims"]["none"] == "efx(<5) & po"
    assert program(f"verify {worst['file']}").status == 0


def test_saving_twice_makes_one_file_and_never_replaces_other_content(hunt):
    def saved():
        return Path(
            hunt("efx-po --agents 2 --chores 3 --values 0,1,2 --json").json["counterexamples"][0]["file"]
        )

    first = saved()
    assert saved() == first
    first.write_text("my notes")
    assert saved() != first
    assert first.read_text() == "my notes"


def test_the_certificate_of_a_census_is_its_first_counterexample(hunt, program, tmp_path):
    holding = hunt("efx --agents 2 --chores 3 --k 2 --certificate p.json")
    assert (holding.status, "exact search" in holding.err, (tmp_path / "p.json").exists()) == (0, True, False)
    hunt("ef --agents 2 --chores 3 --k 2 --certificate p.json")
    assert program("verify p.json").status == 0


def test_a_counterexample_is_shown_even_if_it_cannot_be_saved(hunt, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "mkdir", refuse)
    ending = hunt("efx-po --agents 2 --chores 3 --values 0,1,2 --json")
    assert (ending.status, ending.json["counterexamples"][0]["file"]) == (1, None)
    assert "Cannot save in the folder" in ending.err


def test_a_folder_that_cannot_exist_is_refused_before_the_hunt(hunt, tmp_path):
    (tmp_path / "file").touch()
    assert "not a folder" in hunt("efx --agents 2 --chores 3 --k 2 --save file/inside").err
