from fractions import Fraction

import pytest


@pytest.mark.parametrize(
    "cell", ["2.5", "2,5", "5/2", "2 1/2", "2½", "25E-1", "+2.50", "250%", "$2.50", "2,50 €", "'2.5"]
)
def test_a_number_has_many_spellings(table, cell):
    assert table(f"agent\ta\nAna\t{cell}")[2] == [[Fraction(5, 2)]]


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        ("Ana;1 500;1'500", [1500, 1500]),
        ("Ana;1.500;2,5", [1500, 2.5]),
        ("Ana;1,125;2", [1.125, 2]),
        ("Ana;1.125;2.5", [1.125, 2.5]),
        ("Ana,1.125,2", [1.125, 2]),
        ('Ana,"1,500","1,000,000"', [1500, 10**6]),
        ('Ana,"1,500","1,000.5"', [1500, 1000.5]),
        ('Ana,"1,125","2,5"', [1.125, 2.5]),
        ("Ana,1e20,100000000000000000001", [10**20, 10**20 + 1]),
    ],
)
def test_the_other_cells_tell_a_decimal_mark_from_a_group_mark(table, cells, numbers):
    assert table(cells)[2] == [numbers]


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ('Ana,1,"1,500"', "could be 1500 or 1.5."),
        ("Ana;1;1.500", "could be 1500 or 1.5."),
        ("Ana,1,1/0", "divides by zero"),
        ("Ana,1,-2", "negative"),
        ("Ana,1,3²", "not a number"),
        *(
            (f"Ana,1,{date}", "is a date")
            for date in ("3-Feb", "Mar-02", "03. Feb", "3/2/2024", "2024-03-02")
        ),
    ],
)
def test_a_doubtful_number_is_refused_with_its_cell(refusal, cells, words):
    message = refusal(cells)
    assert 'row "Ana", column 1' in message
    assert words in message


def test_two_currencies_are_refused(refusal):
    assert "another currency" in refusal("Ana,$1,€2")
