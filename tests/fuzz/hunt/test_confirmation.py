from collections import Counter
from fractions import Fraction

import pytest

import oracle
from bichores import InternalError
from fuzz.hunt.arguments import read_search
from fuzz.hunt.confirmation import confirmed
from fuzz.hunt.tally import Finding, Tally
from fuzz.hunt.workers import Workers

HARMLESS = ((0, 1), (1, 0))
CLAIMED = Tally(refuting=Counter({"2x2": 1}), counterexamples=(Finding(HARMLESS, (0,)),))


@pytest.mark.parametrize(
    ("name", "tally"),
    [
        ("efx", CLAIMED),
        ("efx-po", CLAIMED),
        ("factor", CLAIMED),
        ("factor", Tally(worst=(Finding(HARMLESS, (0,), Fraction(5, 4)),))),
    ],
)
def test_a_false_finding_is_reported_as_our_bug(name, tally):
    with pytest.raises(InternalError, match=r"disagree .* \[\[1, 4\], \[4, 1\]\]"):
        confirmed(read_search(name, "2", "2", "4"), tally, Workers())


def test_what_the_oracle_cannot_confirm_is_undecided(monkeypatch):
    def out_of_time(*_, **__):
        raise oracle.Undecided

    monkeypatch.setattr(oracle, "find_efx", out_of_time)
    tally = confirmed(read_search("efx", "2", "2", "4"), CLAIMED, Workers())
    assert tally == Tally(undecided_count=1, undecided=CLAIMED.counterexamples)
