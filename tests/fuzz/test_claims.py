from fractions import Fraction

import pytest

from bichores import InputError
from fuzz.claims import read_claims


@pytest.mark.parametrize(
    ("text", "factor_at_4"),
    [
        ("po, EFX", None),
        ("ef1,1.5", Fraction(3, 2)),
        ("factor=3/2", Fraction(3, 2)),
        ("(2 - 1/k)-EFX", Fraction(7, 4)),
        ("2-1/k,2", Fraction(7, 4)),
    ],
)
def test_claims_are_read_and_written_back(text, factor_at_4):
    claims = read_claims(text)
    assert claims.factor_at(Fraction(4)) == factor_at_4
    assert read_claims(str(claims)) == claims


@pytest.mark.parametrize(
    ("text", "message"),
    [("mms", "no claim"), ("po,", "no claim"), ("1/2", "at least 1"), ("2,3", "two factors")],
)
def test_a_claim_that_cannot_be_checked_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_claims(text)
