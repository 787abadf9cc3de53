import pytest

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
