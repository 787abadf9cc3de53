import pytest

from fuzz.mutants import MUTANTS
from fuzz.plan import Plan
from tests.fuzz.seeded import finding_of, first_finding

# Only the kind of batch that meets each fault is run here. `bichores fuzz --mutants` runs whole campaigns.
BATCHES = {
    "no-reindexing": "paper",
    "ties-to-largest": "paper",
    "no-three-way-move": "paper",
    "raise-one-agent": "paper",
    "paths-as-written": "paper",
    "richest-rival": "paper-large-k",
    "swap-all-low-chores": "paper-k2",
    "binary-stops-at-ef1": "paper",
    "weights-inverted": "weights",
    "conflicts-only-listed": "conflicts",
    "search-forgets-conflicts": "conflicts",
    "search-ignores-mpb": "conflicts",
    "check-drops-dearest": "check",
    "check-skips-free": "check",
    "check-is-strict": "check",
    "check-ignores-weights": "check",
    "ilp-not-strict": "oracle",
    "ilp-everybody-gains": "oracle",
    "verifier-trusts-prices": "solve",
}


@pytest.mark.parametrize("name", MUTANTS)
def test_each_mutant_fails_on_a_case_that_the_real_code_passes(name):
    with MUTANTS[name].applied():
        finding = first_finding(Plan(), rounds=30, only=BATCHES[name])
    assert finding is not None
    assert finding.error is None, "A crash would only show that the mutant no longer fits its seam."
    assert finding_of(Plan(), finding.case) is None
