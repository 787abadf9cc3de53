import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bichores.files import splitting

CELLS = st.sampled_from(["1", "12345678", "123456789", "123456780", "x" * 40]) | st.text('a,"\né', min_size=1)


def cells_of(text):
    grid = splitting.split(text.encode(), ",")
    return [[grid.words[code] for code in row if code] for row in grid.codes.tolist()]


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
        patch.setattr(splitting, "_BLOCK", block)
        assert cells_of(text.getvalue()) == rows


def test_a_quote_inside_a_cell_is_an_ordinary_character():
    assert cells_of('5" nails,"a,""b""",6" nails\n1,2,3') == [['5" nails', 'a,"b"', '6" nails'], list("123")]


def test_a_quote_that_is_never_closed_is_refused_with_its_line(refusal):
    assert "line 3: A quotation mark" in refusal('agent,a\nAna,1\n"Bo,1\nCy,1\n')
