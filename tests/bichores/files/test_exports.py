import csv
import io

import openpyxl
import pytest

import bichores
from bichores import InputError, Instance
from bichores.files import exports
from bichores.files.pairs import read_allocation

AWKWARD = ["007", "7", "1.50", "1.5", "NA", " a", "a", "a ", "A", "=1+1", "'x", "x", "'007", "", "a,b", "# b"]
AWKWARD += ["agent", "chore", "Total", "a\nb", 'a"b', "@b", "-1", "TRUE", "Mar 2", "a;b", "\tb"]
AWKWARD += ["<r><t>x</t></r>", "{=A1}", "https://a.test", "_x0041_", "1e5", "12345678901234567890"]
NAMED = Instance([[1] * len(AWKWARD)] * len(AWKWARD), agents=AWKWARD, chores=AWKWARD)
REVERSED = [[chore] for chore in reversed(range(len(AWKWARD)))]


def lines(text):
    return list(csv.reader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


def sheets(report):
    book = openpyxl.load_workbook(io.BytesIO(exports.allocation_workbook(report)))
    return {sheet.title: sheet for sheet in book}


def reviewed(**names):
    """Paper 7 has two reviewers and paper 12 has one. The third person has none."""
    instance = Instance([[1, "4/3"], [2.5, 1], [3, 3]], chores=["7", "12"], copies=[2, 1], **names)
    return bichores.check(instance, [[0, 1], [0], []])


@pytest.mark.parametrize("separator", ",;\t")
def test_awkward_names_come_back_after_a_spreadsheet_saves_them(saved, separator):
    written = exports.allocation_csv(bichores.check(NAMED, REVERSED))
    again = io.StringIO()
    csv.writer(again, delimiter=separator).writerows(lines(written))
    assert read_allocation(saved(written), NAMED) == REVERSED
    assert read_allocation(saved(again.getvalue().encode("utf-16")), NAMED) == REVERSED
    assert not any(cell.lstrip().startswith(tuple("=+-@")) for line in lines(written) for cell in line)


def test_awkward_names_are_text_cells_in_a_workbook_and_come_back(saved):
    report = bichores.check(NAMED, REVERSED)
    assert read_allocation(saved(exports.allocation_workbook(report)), NAMED) == REVERSED
    names = sheets(report)["Allocation"]["A"]
    assert {cell.data_type for cell in names} == {"s"}
    assert {"007", "=1+1", "TRUE", "1e5"} <= {cell.value for cell in names}
    assert not any(cell.hyperlink for cell in names)


def test_a_workbook_has_a_sheet_by_agent_and_with_copies_one_by_chore():
    report = reviewed(agents=["Ida", "Omar", "Pia"])
    allocation, by_agent, by_chore = (list(sheet.values)[1:] for sheet in sheets(report).values())
    assert allocation == [("Ida", "7", 1), ("Ida", "12", "4/3"), ("Omar", "7", 2.5), ("Pia", None, None)]
    assert by_agent == [("Ida", 2, "7/3"), ("Omar", 1, 2.5), ("Pia", 0, 0)]
    assert by_chore == [("7", "Ida", "Omar"), ("12", "Ida", None)]
    assert exports.allocation_workbook(report) == exports.allocation_workbook(report)


def test_a_cost_that_a_spreadsheet_would_round_is_text():
    assert sheets(bichores.check([[10**20 + 1]], [[0]]))["Allocation"]["C2"].value == str(10**20 + 1)


def test_a_name_that_excel_would_cut_short_is_refused():
    with pytest.raises(InputError, match="too large for Excel"):
        exports.allocation_workbook(bichores.check({"x" * 40_000: [1]}, [[0]]))


def test_conflicts_and_pins_are_noted_and_the_file_is_still_read_back(saved):
    report = reviewed(agents=["Ida", "Omar", "Pia"], conflicts=[("Omar", "7")], pinned=[("Ida", "12")])
    written = exports.allocation_csv(report)
    assert [line[3] for line in lines(written)] == ["note", "", "pinned", "conflict of interest", ""]
    assert read_allocation(saved(written), report.instance) == report.positions


def test_hotcrp_gets_a_primary_review_on_each_line(saved):
    report = reviewed(agents=["ida@a.test", "omar@a.test", "pia@a.test"])
    written = exports.hotcrp_writer(report.instance.agents, report.instance.chores)(report)
    assert written.split() == [
        "paper,action,email",
        "7,primary,ida@a.test",
        "7,primary,omar@a.test",
        "12,primary,ida@a.test",
    ]
    assert read_allocation(saved(written), report.instance) == report.positions


def test_easychair_gets_a_member_and_a_submission_on_each_line(saved):
    report = reviewed(agents=["12", "7", "3"])
    written = exports.easychair_writer(report.instance.agents, report.instance.chores)(report)
    assert written.split() == ["12,7", "7,7", "12,12"]
    assert read_allocation(saved(written), report.instance) == report.positions


@pytest.mark.parametrize(
    ("writer", "agent", "chore", "message"),
    [
        (exports.hotcrp_writer, "all", "1", 'e-mail address, and the agent "all" has none'),
        (exports.hotcrp_writer, "=A1&@a.test", "1", "e-mail address"),
        (exports.hotcrp_writer, "ida@a.test", "1-9", 'number, and the chore "1-9" has none'),
        (exports.hotcrp_writer, "ida@a.test", 0, "number, and the chore 0 has none"),
        (exports.easychair_writer, "Ida", "1", 'member number, and the agent "Ida" has none'),
        (exports.easychair_writer, "4", "Moss", 'number, and the chore "Moss" has none'),
    ],
)
def test_a_name_that_the_system_would_misread_is_refused(writer, agent, chore, message):
    with pytest.raises(InputError, match=message):
        writer([agent], [chore])
