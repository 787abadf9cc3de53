"""Set the fuzzer on each mutant in turn, and tabulate which invariant kills it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from bichores.cli.terminal import print_table, working
from fuzz.campaign import search, settle
from fuzz.plan import Plan
from fuzz.pool import Pool


@dataclass(frozen=True)
class Attempt:
    """One campaign against one mutant. `killed_by` is None if the mutant survived."""

    mutant: str
    seed: int
    seconds: float
    cases: int
    killed_by: str | None


def attempts(
    plan: Plan, mutants: Sequence[str], seconds: float, seeds: Sequence[int], jobs: int
) -> Iterator[Attempt]:
    """A finding kills only if it comes again, and its case is clean without the fault."""
    with Pool(replace(plan, mutant=None)) as unmutated:
        for mutant in mutants:
            for seed in seeds:
                with working(f"{mutant}, seed {seed}"):
                    campaign = search(replace(plan, mutant=mutant, database=None), seconds, seed, jobs)
                    settle(campaign, seconds=0)
                    finding = campaign.finding if campaign.repeatable else None
                    control = finding and unmutated.examine(finding.case, plan.patience)
                caused = finding and control and not control.finding and not control.undecided
                killed_by = finding.invariant if finding and caused else None
                yield Attempt(mutant, seed, round(campaign.seconds, 2), campaign.cases, killed_by)


def print_attempts(tried: Sequence[Attempt]) -> None:
    seeds = list(dict.fromkeys(attempt.seed for attempt in tried))
    by_mutant: dict[str, list[Attempt]] = {}
    for attempt in tried:
        by_mutant.setdefault(attempt.mutant, []).append(attempt)
    rows = [
        (
            mutant,
            *(f"{attempt.seconds:.1f} s" if attempt.killed_by else "SURVIVED" for attempt in row),
            ", ".join(dict.fromkeys(attempt.killed_by for attempt in row if attempt.killed_by)),
        )
        for mutant, row in by_mutant.items()
    ]
    print_table(
        ("Mutant", *(f"Seed {seed}" for seed in seeds), "Killed by"), rows, right=range(1, len(seeds) + 1)
    )
    killed = sum(all(attempt.killed_by for attempt in row) for row in by_mutant.values())
    print(f"\nKilled on every seed: {killed} of {len(by_mutant)}.")
