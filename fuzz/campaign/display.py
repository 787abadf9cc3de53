"""A campaign's result, for people and as JSON."""

from typing import Any

from bichores.cli.terminal import print_table
from bichores.model.exact import printable
from bichores.model.names import counted
from fuzz.campaign.saving import pytest_function, replay_command
from fuzz.campaign.search import Campaign
from fuzz.harness.findings import Finding
from fuzz.invariants import INVARIANTS
from fuzz.invariants.runs import BRANCHES


def as_json(campaign: Campaign) -> dict[str, object]:
    seen, failure, (branches, invariants) = campaign.seen, campaign.seen.failure, _counts(campaign)
    return {
        "holds": campaign.holds,
        "undecided": campaign.undecided,
        "seed": campaign.seed,
        "seconds": round(campaign.seconds, 2),
        "cases": seen.cases,
        "rejected": seen.rejected,
        "oracle_gave_up": seen.undecided,
        "branches": branches,
        "invariants": invariants,
        "finding": failure
        and {
            "invariant": failure.name,
            "statement": failure.statement,
            "step": failure.step,
            "evidence": failure.evidence,
            "costs": failure.case.costs,
            **failure.case.details(),
            "smallest": failure.smallest,
            "repeatable": campaign.repeatable,
            "file": failure.file and str(failure.file),
            "replay": failure.file and replay_command(failure.file, campaign.plan),
            "pytest": pytest_function(failure, campaign.plan),
        },
    }


def print_campaign(campaign: Campaign) -> None:
    """A row that never came up is listed only where everything was meant to."""
    plan, seen, (branches, invariants) = campaign.plan, campaign.seen, _counts(campaign)
    in_full = campaign.seed is not None and not plan.algorithm
    if rows := [(name, f"{count:,}") for name, count in branches.items() if count or in_full]:
        print_table(("Branch", "Ran"), rows, right=[1])
        print()
    rows = [(name, f"{count:,}") for name, count in invariants.items() if count or in_full]
    if rows and plan.target:
        print_table(("Claim", "Held"), rows, right=[1])
    elif rows:
        sourced = [(name, count, INVARIANTS[name].source) for name, count in rows]
        print_table(("Invariant", "Exercised", "Paper"), sourced, right=[1])
    print(f"\n{summary(campaign)}")
    if seen.failure:
        print(f"\n{failure_text(campaign, seen.failure)}")
    elif campaign.undecided:
        print(f"Undecided. {printable(campaign.undecided)}")
    else:
        if in_full and (missed := sum(not count for count in (branches | invariants).values())):
            print(f"Of the rows above, {missed} never came up.")
        print("Nothing failed.")


def summary(campaign: Campaign) -> str:
    """How many cases ran, and how many of them got no verdict."""
    seen, with_seed = campaign.seen, "" if campaign.seed is None else f" with seed {campaign.seed}"
    lines = [f"Ran {counted(seen.cases, 'case')} in {campaign.seconds:.1f} seconds{with_seed}."]
    if seen.rejected:
        lines.append(f"The code under test rejected {seen.rejected:,} as outside its domain.")
    if seen.undecided:
        lines.append(f"In {seen.undecided:,} a limit was reached, so those were checked in part.")
    return "\n".join(lines)


def failure_text(campaign: Campaign, failure: Finding) -> str:
    plan, case = campaign.plan, failure.case
    source = INVARIANTS[failure.name].source if failure.name in INVARIANTS else ""
    lines = [f"FAILED: {failure.name}{f' ({source})' if source else ''}"]
    lines += [f"At step {failure.step}"] if failure.step else []
    lines += [str(failure), *([f"Algorithm: {case.algorithm}"] if case.algorithm else [])]
    if failure.smallest:
        lines.append("It is the smallest there is: no smaller instance made of the same numbers fails.")
    if not campaign.repeatable:
        lines.append("It did not fail a second time, so it depends on chance or on earlier calls.")
    if campaign.seed is not None and (test := pytest_function(failure, plan)):
        lines.append(f"\nAs a test for pytest:\n\n{test}")
    if failure.file:
        lines.append(f"\nSaved as {failure.file}. Replay it with:\n{replay_command(failure.file, plan)}")
    return "\n".join(lines)


def print_attempts(by_mutant: list[list[dict[str, Any]]]) -> None:
    rows = []
    for attempts in by_mutant:
        times = [f"{each['seconds']:.1f} s" if each["killed_by"] else "SURVIVED" for each in attempts]
        killers = dict.fromkeys(each["killed_by"] for each in attempts if each["killed_by"])
        rows.append([attempts[0]["mutant"], *times, ", ".join(killers)])
    seeds = [f"Seed {each['seed']}" for each in by_mutant[0]]
    print_table(["Mutant", *seeds, "Killed by"], rows, right=range(1, len(seeds) + 1))
    print(f"\nKilled on every seed: {sum('SURVIVED' not in row for row in rows)} of {len(rows)}.")


def _counts(campaign: Campaign) -> tuple[dict[str, int], dict[str, int]]:
    """Those of the branches and of the invariants. A target's branches cannot be seen."""
    counts = campaign.seen.counts
    if campaign.plan.target:
        return {}, dict(counts)
    return {branch: counts[branch] for branch in BRANCHES}, {name: counts[name] for name in INVARIANTS}
