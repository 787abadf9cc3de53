import json

import pytest

from fuzz.hunt import hunt as hunted
from fuzz.hunt.reals import cases, covering, shards, signs
from oracle.certificates.checking import verify

SIZES = {"agents": 2, "chores": 5, "jobs": 1}


def cut_small_shapes(patch):
    patch.setattr(cases, "_FEWEST_UNKNOWNS", 0)
    patch.setattr(cases, "_FEWEST_ALLOCATIONS", 0)


def interrupted(monkeypatch, after, **arguments):
    left = iter(range(after))

    def settle(*question, **options):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return shards.settle(*question, **options)

    with monkeypatch.context() as patch:
        patch.setattr("fuzz.hunt.reals.search.settle", settle)
        with pytest.raises(KeyboardInterrupt):
            hunted("efx", costs="any", **SIZES, **arguments)
    return json.loads(arguments["checkpoint"].read_text())


@pytest.mark.parametrize(
    ("claim", "costs", "by_signs"), [("efx", "any", True), ("propx", "any", False), ("efx", "ordered", False)]
)
def test_the_proofs_of_all_cases_join_into_one(claim, costs, by_signs, monkeypatch, tmp_path):
    cut_small_shapes(monkeypatch)
    if by_signs:
        monkeypatch.setattr(signs, "_FEWEST_ALLOCATIONS", 0)
        monkeypatch.setattr(covering, "_SHORT_LIST", 0)
    assert hunted(claim, costs=costs, certificate=tmp_path / "p.json", **SIZES).holds
    assert verify(json.loads((tmp_path / "p.json").read_text())) == []


def test_a_shape_gives_one_counterexample_however_many_of_its_cases_fail(monkeypatch):
    cut_small_shapes(monkeypatch)
    result = hunted("ef", costs="any", keep=5, **SIZES)
    assert (result.holds, result.classes, len(result.counterexamples)) == (False, 1, 1)


def test_a_hunt_resumes_in_the_middle_of_a_shape(monkeypatch, tmp_path):
    cut_small_shapes(monkeypatch)
    hunted("efx", costs="any", certificate=tmp_path / "whole.json", **SIZES)
    files = {"checkpoint": tmp_path / "c.json", "certificate": tmp_path / "p.json"}
    stored = interrupted(monkeypatch, 3, **files)
    assert (stored["shards"], stored["layout"]["splits"]) == (3, 3)
    assert hunted("efx", costs="any", **SIZES, **files).holds
    assert (tmp_path / "p.json").read_text() == (tmp_path / "whole.json").read_text()


def test_a_checkpoint_of_whole_shapes_resumes_with_whole_shapes(monkeypatch, tmp_path):
    files = {"checkpoint": tmp_path / "c.json", "certificate": tmp_path / "p.json"}
    assert "splits" not in interrupted(monkeypatch, 1, **files)["layout"]
    cut_small_shapes(monkeypatch)
    assert hunted("efx", costs="any", **SIZES, **files).holds
    assert json.loads(files["checkpoint"].read_text())["shards"] == 2
