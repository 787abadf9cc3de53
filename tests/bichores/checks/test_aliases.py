import pytest

from bichores import check
from bichores.checks.claims import spelled_plainly
from oracle.notions import parse_conjecture


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("EFX-PO", "efx & po"),
        ("po, factor = 3/2", "po & efx(3/2)"),
        ("efx<=1.25 & ef1", "efx(5/4) & ef1"),
        ("efx:2", "efx(2)"),
        ("(2 - 1/k)-EFX -> 2-efx", "efx(2-1/k) -> efx(2)"),
        ("efx(<3/2) & ef1", "efx(<3/2) & ef1"),
    ],
)
def test_an_alias_stands_for_its_plain_spelling(text, meaning):
    assert str(parse_conjecture(spelled_plainly(text))) == meaning


def test_the_digits_of_a_mixed_fraction_are_never_joined():
    assert spelled_plainly("factor=1 1/2") == "efx(1 1/2)"


def test_check_takes_an_alias():
    report = check([[1] * 6, [3] * 6], [[0, 1, 2, 3], [4, 5]])
    assert (report.holds("3/2-EFX"), report.holds("factor=7/5")) == (True, False)
