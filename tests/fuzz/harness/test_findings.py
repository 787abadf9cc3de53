import json

from bichores import read_instance
from fuzz.harness.findings import Case, Finding
from oracle.rules import RULES, Layout, Rule

CASE = Case(
    [[1, 2, 3], [4, 5, 60]],
    weights=[1, 2],
    constraints={"copies": [1, 2, 1], "max_load": [3, 2], "conflicts": [[0, 2], [1, 0]]},
    bundles=[[0, 1], [1, 2]],
)


def test_a_restriction_carries_weights_constraints_and_bundles_along():
    assert CASE.restricted_to([1], [1, 0]) == Case(
        [[5, 4]], [2], {"copies": [2, 1], "max_load": [2], "conflicts": [[0, 1]]}, [[0, 1]]
    )


def test_a_restriction_follows_the_layout_of_any_rule(monkeypatch):
    monkeypatch.setitem(RULES, "together", Rule("together", Layout.GROUPS, lambda *_: [], title="groups"))
    case = Case([[1, 2, 3]], constraints={"together": [[0, 1, 2]]})
    assert case.restricted_to([0], [2, 0]).constraints == {"together": [[1, 0]]}


def test_a_saved_finding_is_an_instance_file_with_a_safe_name(tmp_path):
    finding = Finding(Case([[1, 10**30]]), "../efx(5/4) & po").saved(tmp_path / "new", note=7)
    assert finding.file.parent == tmp_path / "new"
    assert finding.file.name.startswith("efx-5-4-po-1x2-")
    assert read_instance(finding.file).instance.tolist() == [[1, 10**30]]
    assert json.loads(finding.file.read_text())["note"] == 7


def test_saving_again_reuses_the_file_but_never_replaces_other_content(tmp_path):
    finding = Finding(CASE, "po")
    first = finding.saved(tmp_path).file
    assert finding.saved(tmp_path).file == first
    first.write_text("my notes")
    assert finding.saved(tmp_path).file != first
    assert first.read_text() == "my notes"


def test_a_finding_shows_as_aligned_text_and_as_an_escaped_table():
    finding = Finding(CASE, "po", "It is <b>PO</b>.", "It is not.")
    assert "2 agents and 3 chores:\n   1  2  3\n   4  5 60\nWeights: [1, 2]" in str(finding)
    page = finding._repr_html_()
    assert "&lt;b&gt;PO" in page
    assert ">60*<" in page
    assert ">4<" in page
