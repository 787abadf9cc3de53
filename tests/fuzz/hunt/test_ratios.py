from fractions import Fraction
from itertools import product

import pytest

from fuzz.hunt.ratios import Interval, breakpoints, merged, pieces, simple_ratios, small_equivalent
from oracle.notions import parse_claim

EVERY_K = Interval(Fraction(1), None)


def comparisons(k, chores):
    """How p easy chores compare with q hard ones, wherever EFX can ask."""
    return [(p > q * k) - (p < q * k) for p, q in product(range(chores), repeat=2) if p + q < chores]


@pytest.mark.parametrize("chores", [1, 4, 9, 14])
def test_a_sample_stands_for_its_whole_piece_and_no_other(chores):
    parts = list(pieces(EVERY_K, simple_ratios(chores)))
    for part in parts:
        width = (10**30 if part.high is None else part.high) - part.low
        for share in (Fraction(1, 10**40), Fraction(1, 2), 1 - Fraction(1, 10**40)):
            k = part.low + share * width
            assert comparisons(k, chores) == comparisons(part.sample, chores)
            assert small_equivalent(k, simple_ratios(chores)) == part.sample
    assert len({tuple(comparisons(part.sample, chores)) for part in parts}) == len(parts)


@pytest.mark.parametrize(
    ("interval", "text"),
    [
        (EVERY_K, "k > 1"),
        (Interval(Fraction(3), None, includes_low=True), "k >= 3"),
        (Interval(Fraction(1), Fraction(3), includes_high=True), "1 < k <= 3"),
        (Interval(Fraction(21, 10), Fraction(22, 10), includes_low=True), "21/10 <= k < 11/5"),
        (Interval.point(Fraction(7, 2)), "k = 7/2"),
    ],
)
def test_the_pieces_make_up_the_interval_with_its_exact_ends(interval, text):
    assert list(map(str, merged(pieces(interval, simple_ratios(9))))) == [text]


def test_a_missing_point_keeps_two_intervals_apart():
    parts = [part for part in pieces(EVERY_K, simple_ratios(9)) if part != Interval.point(Fraction(2))]
    assert list(map(str, merged(parts))) == ["1 < k < 2", "k > 2"]


@pytest.mark.parametrize("chores", range(1, 15))
def test_efx_and_po_keep_the_breakpoints_by_which_version_1_checkpoints_number_their_value_sets(chores):
    demands = parse_claim("efx & po").demands
    assert breakpoints(demands, range(2, 5), range(1, chores + 1), None) == simple_ratios(chores)


@pytest.mark.parametrize("claim", ["'efx(1.01)'", "wefx --weights 2,3,5,7,11"])
def test_too_many_breakpoints_are_never_listed(hunt, monkeypatch, claim):
    monkeypatch.setattr("fuzz.hunt.census.listed.breakpoints", lambda *_: pytest.fail("they were listed"))
    sizes = f"{claim} --agents 5 --chores 60 --k all"
    assert "k was sampled" in hunt(f"{sizes} --time 0.01").out
    refused = hunt(f"{sizes} --agent-types 1")
    assert (refused.status, "too many values of k" in refused.err) == (2, True)
