import pytest

from fuzz.campaign.plan import Plan
from fuzz.mutants import MUTANTS
from tests.fuzz.seeded import failure_of, first_failure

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
    "weights-inverted": "ef1",
    "conflicts-only-listed": "lwz-conflicts",
    "search-forgets-conflicts": "auto-conflicts",
    "search-ignores-mpb": "auto",
    "check-drops-dearest": "check",
    "check-skips-free": "check",
    "check-is-strict": "check",
    "check-ignores-weights": "check",
    "market-forgets-conflicts": "market",
    "market-load-off-by-one": "market",
    "bids-overflow": "market-tight",
    "ilp-not-strict": "oracle",
    "ilp-everybody-gains": "oracle",
    "verifier-trusts-prices": "lwz",
}


@pytest.mark.parametrize("name", MUTANTS)
def test_each_mutant_fails_on_a_case_that_the_real_code_passes(name):
    with MUTANTS[name].applied():  # It raises if the function that it replaces no longer exists.
        finding = first_failure(Plan(), rounds=30, only=BATCHES[name])
    assert finding is not None
    # Any other crash would only show that the mutant no longer fits its seam.
    assert finding.error is None or (name, finding.error) == ("bids-overflow", "OverflowError")
    assert failure_of(Plan(), finding.case) is None
