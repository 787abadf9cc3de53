from benchmarks import lean


def test_without_lean_one_row_says_how_to_get_it(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    [row] = lean.rows()
    assert "make test-lean" in row.result
    assert row.met is None
