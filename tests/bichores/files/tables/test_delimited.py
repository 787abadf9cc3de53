import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bichores.files.tables import delimited

CELLS = st.sampled_from(["1", "12345678", "123456789", "123456780", "x" * 40]) | st.text('a,"\né', min_size=1)
ROTA = (["Ana", "Bo"], ["Dishes", "Bins"], [[1, 2.5], [2.5, 1]])


@pytest.mark.parametrize(
    "text",
    [
        "agent;Dishes;Bins\nAna;1;2,5\nBo;2,5;1\n",
        "Rota, March\nKitchen, hall\nagent;Dishes;Bins\nAna;1,0;2,5\nBo;2,5;1,0\n",
        "Rota; March\nagent,Dishes,Bins\nAna,1,2.5\nBo,2.5,1\n",
        "agent\tDishes\tBins\nAna\t1\t2,5\nBo\t2,5\t1\n",
        "sep=:\r\nagent:Dishes:Bins\r\nAna:1:2.5\r\nBo:5/2:1\r\n",
        'agent, "Dishes" , Bins\r Ana ,\t1,\t"2,5"\rBo\xa0,\t2.5,\t1\r',
        "| agent | Dishes | Bins |\n|---|--:|---|\n| Ana | 1 | 2.5 |\n| Bo | 2.5 | 1 |\n",
        "     Dishes  Bins\nAna       1   2.5\nBo      2.5     1\n",
    ],
)
def test_every_separator_gives_the_same_table(table, text):
    assert table(text) == ROTA


def test_numpy_text_is_read(table):
    text = "# costs\n1.000000000000000000e+00 2.500000000000000000e+00\n"
    assert table(text) == ([0], [0, 1], [[1, 2.5]])


def test_decimal_commas_in_every_cell_are_not_separators(table):
    assert table("1,5;2,5\n2,5;1,5")[2] == [[1.5, 2.5], [2.5, 1.5]]


def test_a_separator_inside_names_is_not_chosen(table):
    assert table('agent,a\nAna;x,1\n"Bo;y",1\nCy;z,1')[0] == ["Ana;x", "Bo;y", "Cy;z"]


def cells_of(text):
    grid = delimited.split(text.encode(), ",")
    return [[cell for cell in row if cell] for row in grid.padded_rows()]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(
    st.lists(st.lists(CELLS.filter(str.strip), min_size=1, max_size=5), min_size=1, max_size=8),
    st.sampled_from([csv.QUOTE_ALL, csv.QUOTE_MINIMAL]),
    st.sampled_from([1, 7, 1000]),
)
def test_cells_are_those_that_the_csv_module_wrote_wherever_blocks_end(rows, quoting, block):
    text = io.StringIO()
    csv.writer(text, quoting=quoting, lineterminator="\n").writerows(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "_BLOCK", block)
        assert cells_of(text.getvalue()) == rows


def test_a_quote_inside_a_cell_is_an_ordinary_character():
    assert cells_of('5" nails,"a,""b""",6" nails\n1,2,3') == [['5" nails', 'a,"b"', '6" nails'], list("123")]


def test_a_quote_that_is_never_closed_is_refused_with_its_line(refusal):
    assert "line 3: A quotation mark" in refusal('agent,a\nAna,1\n"Bo,1\nCy,1\n')
