import json

from fuzz.hunt.exhibits import Exhibit

EXHIBIT = Exhibit([[1, 4], [4, 4]], None, ())


def test_saving_twice_makes_one_file(tmp_path):
    first, second = (EXHIBIT.saved(tmp_path / "a" / "b", "mine:holds").file for _ in range(2))
    assert [first] == [second] == list(tmp_path.glob("a/b/mine-holds-2x2-*.json"))


def test_a_file_with_other_content_is_never_replaced(tmp_path):
    edited = EXHIBIT.saved(tmp_path, "efx").file
    edited.write_text("my notes")
    again = EXHIBIT.saved(tmp_path, "efx").file
    assert edited.read_text() == "my notes"
    assert json.loads(again.read_text())["costs"] == EXHIBIT.costs


def test_a_counterexample_is_shown_even_if_the_folder_cannot_be_made(hunt, tmp_path):
    (tmp_path / "file").touch()
    ending = hunt("efx-po --agents 2 --chores 3 --values 0,1,2 --save file/inside --json")
    assert ending.status == 1
    assert ending.json["counterexamples"][0]["file"] is None
    assert "Cannot save in the folder" in ending.err
    assert "not a folder" in hunt("efx --agents 2 --chores 3 --k 2 --save file").err
