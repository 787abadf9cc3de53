import os
import runpy

import numba
import pytest
from numba.core import caching

SOURCE = "from fuzz.hunt.census.compiled.jit import Loop\n@Loop\ndef double(x):\n    return 2 * x\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a loop from a folder in which no cache can be made, even by the superuser."""
    (tmp_path / "__pycache__").touch()
    (tmp_path / "doubling.py").write_text(SOURCE)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.syspath_prepend(tmp_path)
    return lambda: runpy.run_module("doubling", run_name=__name__)["double"].compiled


def use_as_cache(folder, monkeypatch):
    monkeypatch.setattr(caching.AppDirs, "user_cache_dir", os.fspath(folder))


def test_a_read_only_installation_caches_in_the_users_folder(load, tmp_path, monkeypatch):
    use_as_cache(tmp_path / "home", monkeypatch)
    assert load()(2) == 4
    assert list((tmp_path / "home").rglob("*.nbi"))


def test_a_loop_runs_where_no_cache_can_be_made(load, tmp_path, monkeypatch):
    use_as_cache(tmp_path / "doubling.py" / "home", monkeypatch)
    assert load()(2) == 4


def test_a_loop_runs_where_the_disk_is_full(load, tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    use_as_cache(tmp_path / "home", monkeypatch)
    monkeypatch.setattr(caching.IndexDataCacheFile, "save", full)
    assert load()(2) == 4
