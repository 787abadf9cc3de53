from collections import Counter
from fractions import Fraction

import pytest

import oracle
from bichores import InternalError
from fuzz.hunt.census.confirmation import conclude
from fuzz.hunt.census.tallies import Candidate, Tally
from fuzz.hunt.pools import Workers
from fuzz.hunt.result import Coverage
from tests.fuzz.hunt.questions import listed_range

HARMLESS = ((0, 1), (1, 0))
CLAIMED = Tally(refuting=Counter({"2x2": 1}), counterexamples=(Candidate(HARMLESS, (0,)),))


def concluded(conjecture, tally, k=4):
    return conclude(listed_range(conjecture, 2, "2..3", k), tally, Workers(), Coverage.EXHAUSTED, "")


@pytest.mark.parametrize(
    ("conjecture", "tally"),
    [
        ("efx", CLAIMED),
        ("efx-po", CLAIMED),
        ("ef -> prop", CLAIMED),
        ("factor", CLAIMED),
        ("tight", CLAIMED),
        ("factor", Tally(worst=(Candidate(HARMLESS, (0,), Fraction(5, 4)),))),
    ],
)
def test_a_false_candidate_is_reported_as_our_bug(conjecture, tally):
    with pytest.raises(InternalError, match=r"disagree .* \[\[1, 4\], \[4, 1\]\]"):
        concluded(conjecture, tally)


def test_a_candidate_is_confirmed_at_each_of_its_values_of_k():
    """Two alike agents with costs 1, 1 and k have an envy-free allocation only at k = 2."""
    candidate = Candidate(((0, 0, 1), (0, 0, 1)), (0, 1, 2))
    with pytest.raises(InternalError, match=r"\[\[1, 1, 2\]"):
        concluded("ef", Tally(counterexamples=(candidate,)), k="all")


def test_what_the_oracle_cannot_confirm_is_undecided(monkeypatch):
    def out_of_time(*_):
        raise oracle.Undecided

    monkeypatch.setattr(oracle.Oracle, "find", out_of_time)
    result = concluded("efx", CLAIMED)
    assert (result.holds, result.counterexample_count, result.undecided_count) == (None, 0, 1)


def test_a_verdict_that_holds_is_as_weak_as_its_weakest_instance():
    tallies = [Tally(examined=Counter({"2x2": 7}), by_solvers=count) for count in (0, 1)]
    assert [concluded("efx", tally).basis for tally in tallies] == ["exact search", "solver"]
