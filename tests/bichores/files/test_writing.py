import json
import os

import pytest

from bichores import InputError
from bichores.files.writing import json_text, write_whole


def test_a_failed_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.csv"
    path.write_text("old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        write_whole(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_json_has_one_row_on_each_line():
    document = {"costs": [[1, 2], [3, 4]], "none": {}, "names": ["Zoë"]}
    assert json.loads(json_text(document)) == document
    assert "    [1, 2],\n    [3, 4]\n" in json_text(document)
