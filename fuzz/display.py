"""A campaign's progress and result, for people and as JSON."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from textwrap import indent

from bichores.cli.terminal import console, print_json, print_table
from bichores.model.exact import printable
from bichores.model.names import counted
from fuzz.branches import BRANCHES
from fuzz.campaign import Campaign
from fuzz.findings import Finding
from fuzz.invariants import ALL_RULEBOOKS, OUR_RULEBOOKS
from fuzz.invariants.claims import claimed
from fuzz.saving import replay_command

_SOURCES = {rule.name: rule.source for rulebook in ALL_RULEBOOKS for rule in rulebook.invariants}


@contextmanager
def progress(seconds: float) -> Iterator[Callable[[Campaign], None]]:
    """On a terminal, a bar for the time with the number of cases."""
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    columns = (
        TextColumn("Fuzzing"),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[cases]:,} cases"),
    )
    with Progress(
        *columns,
        console=console(stderr=True),
        transient=True,
        redirect_stdout=False,
        disable=not sys.stderr.isatty(),
    ) as bar:
        task = bar.add_task("", total=seconds, cases=0)
        yield lambda campaign: bar.update(task, completed=campaign.seconds, cases=campaign.cases)


def branch_counts(campaign: Campaign) -> dict[str, int]:
    """Empty for a target, whose branches cannot be seen."""
    return {} if campaign.plan.target else {branch: campaign.tally[branch] for branch in BRANCHES}


def invariant_counts(campaign: Campaign) -> dict[str, int]:
    ours = [rule.name for rulebook in OUR_RULEBOOKS for rule in rulebook.invariants]
    return {
        name: campaign.tally[name]
        for name in (claimed(campaign.plan.claims) if campaign.plan.target else ours)
    }


def show(campaign: Campaign, seed: int | None, saved: Path | None, *, as_json: bool) -> None:
    """`seed` is None for a replay, which lists only what it exercised."""
    if as_json:
        print_json(_document(campaign, seed, saved))
    else:
        _print_campaign(campaign, seed, saved)


def _document(campaign: Campaign, seed: int | None, saved: Path | None) -> dict[str, object]:
    finding = campaign.finding
    return {
        "holds": campaign.holds,
        "undecided": campaign.undecided,
        "seed": seed,
        "seconds": round(campaign.seconds, 2),
        "cases": campaign.cases,
        "oracle_gave_up": campaign.oracle_gave_up,
        "branches": branch_counts(campaign),
        "invariants": invariant_counts(campaign),
        "finding": finding
        and {
            "invariant": finding.invariant,
            "statement": finding.statement,
            "step": finding.step,
            "evidence": finding.evidence,
            "costs": finding.case.costs,
            "repeatable": campaign.repeatable,
            "file": saved and str(saved),
            "replay": saved and replay_command(saved, campaign.plan),
        },
    }


def _print_campaign(campaign: Campaign, seed: int | None, saved: Path | None) -> None:
    branches, invariants = branch_counts(campaign), invariant_counts(campaign)
    if rows := [(name, f"{count:,}") for name, count in branches.items() if count or seed is not None]:
        print_table(("Branch", "Ran"), rows, right=[1])
        print()
    counts = {name: f"{count:,}" for name, count in invariants.items() if count or seed is not None}
    if counts and campaign.plan.target:
        print_table(("Claim", "Held"), counts.items(), right=[1])
    elif counts:
        print_table(
            ("Invariant", "Exercised", "Paper"),
            [(*row, _SOURCES[row[0]]) for row in counts.items()],
            right=[1],
        )
    with_seed = "" if seed is None else f" with seed {seed}"
    print(f"\nRan {counted(campaign.cases, 'case')} in {campaign.seconds:.1f} seconds{with_seed}.")
    if campaign.oracle_gave_up:
        print(f"In {campaign.oracle_gave_up:,} the oracle reached a limit, so those were checked in part.")
    if campaign.finding:
        _print_finding(campaign, campaign.finding, saved)
    elif campaign.undecided:
        print(f"Undecided. {campaign.undecided}")
    else:
        if seed is not None and (missed := sum(not count for count in (branches | invariants).values())):
            print(f"Of the rows above, {missed} never came up.")
        print("Nothing failed.")


def _print_finding(campaign: Campaign, finding: Finding, saved: Path | None) -> None:
    case, source = finding.case, _SOURCES.get(finding.invariant)
    print(f"\nFAILED: {finding.invariant}{f' ({source})' if source else ''}")
    print(f"Expected: {finding.statement}")
    if finding.step:
        print(f"At step {finding.step}")
    print("\n".join(map(printable, finding.evidence.splitlines())))
    print(f"\nThe costs, for {counted(case.n, 'agent')} and {counted(case.m, 'chore')}:")
    print(indent("\n".join(map(str, case.costs)), "  "))
    extras = {"Weights": case.weights, "Conflicts": case.conflicts, "Bundles": case.owners and case.bundles}
    for title, values in extras.items():
        if values:
            print(f"{title}: {values}")
    if not campaign.repeatable:
        print("It did not fail again in a new process, so it depends on chance or on earlier calls.")
    if saved:
        print(f"\nSaved as {saved}. Replay it with:\n{replay_command(saved, campaign.plan)}")
