import datetime
import io

import openpyxl
import pandas as pd
import pytest

from bichores.files.reading import read_instance

ROWS = [["agent", "Dishes", 2024], ["NA", 1, 1.125], ["007", 1.125, 1]]
TABLE = (["NA", "007"], ["Dishes", "2024"], [[1, 1.125], [1.125, 1]])


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = "hidden" if name == "Hidden" else "visible"
        for row in rows:
            sheet.append(row)
    book.save(data := io.BytesIO())
    return data.getvalue()


def test_a_sheet_with_a_title_and_margins_is_read(table):
    assert table(xlsx(Rota=[[], ["Rota"], [], *([None, *row] for row in ROWS)]), "t.xlsx") == TABLE


def test_an_opendocument_sheet_is_read(table):
    pd.DataFrame(ROWS).to_excel(data := io.BytesIO(), engine="odf", header=False, index=False)
    assert table(data.getvalue(), "t.ods") == TABLE


def test_the_first_visible_table_is_chosen_and_the_others_are_named(saved):
    reading = read_instance(saved(xlsx(Cover=[["Our rota"]], Hidden=[[1, 1], [1, 1]], March=ROWS), "t.xlsx"))
    assert reading.instance.agents == ("NA", "007")
    assert reading.notes[0] == 'The sheet "March" was read, and not "Cover". Choose with `sheet`.'


@pytest.mark.parametrize("sheet", ["april", "2"])
def test_sheet_takes_a_name_or_a_number(table, sheet):
    assert table(xlsx(March=[[1, 1], [1, 1]], April=ROWS), "t.xlsx", sheet=sheet) == TABLE


def test_an_unknown_sheet_is_refused_with_the_known_ones(refusal):
    assert 'The sheets are "March"' in refusal(xlsx(March=ROWS), "t.xlsx", sheet="May")
    assert "Leave out --sheet" in refusal("1,2", sheet="May")


def test_rounding_noise_makes_no_third_cost(table):
    (first, second), *_ = table(xlsx(Rota=[[0.3, 0.3000000000000001]]), "t.xlsx")[2]
    assert first == second


def test_a_fraction_that_became_a_date_is_named(refusal):
    rows = [["agent", "a", "b"], ["Ana", 1, datetime.datetime(2024, 3, 2)]]
    message = refusal(xlsx(March=rows, April=ROWS), "t.xlsx")
    assert 'sheet "March", row "Ana", column "b": "2024-03-02" is a date' in message


@pytest.mark.parametrize("damage", [lambda data: data[:-40], lambda data: b"\xd0\xcf\x11\xe0" + data[:600]])
def test_a_damaged_workbook_is_refused(refusal, capfd, damage):
    assert "damaged" in refusal(damage(xlsx(Rota=ROWS)), "t.xlsx")
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize("cell", ["#N/A", "#REF!", '=IF(A1="","yes","no")'])
@pytest.mark.parametrize("low", [None, "yes"])
def test_an_error_or_a_formula_with_no_value_is_refused_by_its_cell(refusal, cell, low):
    rows = [["agent", "Bins", "Oven"], ["Ana", "yes", cell], ["Bo", "no", "yes"]]
    assert 'row "Ana", column "Oven"' in refusal(xlsx(Rota=rows), "t.xlsx", low=low)


def test_a_merged_answer_holds_for_each_of_its_cells(table):
    book = openpyxl.Workbook()
    for row in ["agent", "Bins", "Oven"], ["Ana", "yes"], ["Bo", "no", "yes"]:
        book.active.append(row)
    book.active.merge_cells("B2:C2")
    book.save(data := io.BytesIO())
    assert table(data.getvalue(), "t.xlsx")[2] == [[1, 1], [2, 1]]
