"""The `bichores fuzz` command."""

import secrets
from dataclasses import replace
from itertools import product
from pathlib import Path
from typing import Annotated

from typer import Option

from bichores.cli.showing import finish
from bichores.cli.terminal import print_json, warn, working
from bichores.errors import InputError
from bichores.model.exact import quoted
from fuzz.campaign.plan import MAX_AGENTS, MAX_CHORES, Plan, read_plan
from fuzz.harness.commands import (
    DOMAINS_HELP,
    MOST_JOBS,
    available_cores,
    progress,
    require_folder,
    require_time,
)

_SEEDS_FOR_A_MUTANT = 3


def fuzz(
    target: Annotated[
        str | None,
        Option(
            metavar="MODULE:FUNCTION",
            help="Fuzz this function from a matrix of costs to an allocation, or one of our algorithms.",
        ),
    ] = None,
    claims: Annotated[
        str | None, Option(metavar="CLAIM", help='What the target promises, such as "efx(3/2) & po".')
    ] = None,
    against: Annotated[
        str | None,
        Option(metavar="MODULE:FUNCTION", help="Fail only where this algorithm does better on a claim."),
    ] = None,
    costs: Annotated[
        str | None, Option(metavar="DOMAIN", help=f"{DOMAINS_HELP} A target's default is bivalued.")
    ] = None,
    k: Annotated[
        str | None, Option("--k", metavar="K", help="The hard cost over the easy one. It varies by default.")
    ] = None,
    agents: Annotated[str, Option(metavar="[N1..]N", help="The most agents, or a range.")] = str(MAX_AGENTS),
    chores: Annotated[str, Option(metavar="[M1..]M", help="The most chores, or a range.")] = str(MAX_CHORES),
    time: Annotated[float, Option(metavar="SECONDS", help="How long to search.")] = 60,
    seed: Annotated[int | None, Option(min=0, metavar="S", help="The seed. A new one by default.")] = None,
    jobs: Annotated[
        int | None,
        Option(min=1, max=MOST_JOBS, metavar="J", help="How many processes. All cores by default."),
    ] = None,
    database: Annotated[
        Path | None, Option(metavar="FOLDER", help="Keep Hypothesis's examples here, and try them first.")
    ] = None,
    save: Annotated[Path, Option(metavar="FOLDER", help="Where a failure is saved.")] = Path("findings"),
    replay: Annotated[
        Path | None, Option(metavar="FILE", help="Run only this saved failure, or any instance file.")
    ] = None,
    mutant: Annotated[str | None, Option(metavar="NAME", help="Put this fault into bichores first.")] = None,
    mutants: Annotated[
        bool, Option("--mutants", help="Try to kill each mutant on three seeds, in --time seconds each.")
    ] = False,
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Search for an instance on which bichores, or an algorithm of your own, goes wrong.

    Without `--target`, each lemma of the paper is checked after each step, and the results are set against
    the oracle. A failure is shrunk, and saved with the command that replays it.

    The exit status is 0 if nothing failed, 1 for a failure, and 3 if too few cases got a verdict.

    Example: `bichores fuzz --target mine:divide --claims "ef1 & po" --costs any --agents 2..2 --time 30`
    """
    from fuzz.campaign import display, saving, search  # Hypothesis is slow to import.
    from fuzz.mutants import MUTANTS

    require_time(time)
    _refuse_clashes(target, claims, against, replay, mutant, mutants)
    if mutant is not None and mutant not in MUTANTS:
        raise InputError(f"There is no mutant {quoted(mutant)}. Choose from {', '.join(MUTANTS)}.")
    require_folder("--save", save)
    require_folder("--database", database)
    plan = replace(read_plan(target, claims or "", against, costs, k, agents, chores), mutant=mutant)
    seed, jobs = secrets.randbelow(10**6) if seed is None else seed, jobs or available_cores()
    if mutants:
        finish(_try_mutants(plan, [mutant] if mutant else list(MUTANTS), time, seed, jobs, as_json=as_json))
    if replay:
        campaign = search.replay(plan, saving.read_cases(replay, plan))
    else:
        if plan.target and not plan.claims:
            warn("without --claims, only crashes, hangs and invalid allocations are looked for.")
        with progress("cases", seconds=time) as show:
            campaign = search.search(replace(plan, database=database), time, seed, jobs, show)
        with working("Shrinking"):
            search.settle(campaign)
        try:
            campaign.seen.failure = campaign.seen.failure and saving.saved(campaign.seen.failure, save)
        except InputError as error:
            warn(error)  # The failure is still printed in full.
    if as_json:
        print_json(display.as_json(campaign))
    else:
        display.print_campaign(campaign)
    finish(campaign.holds)


def _try_mutants(
    plan: Plan, names: list[str], seconds: float, seed: int, jobs: int, *, as_json: bool
) -> bool:
    from fuzz.campaign import display, search

    seeds, attempts = range(seed, seed + _SEEDS_FOR_A_MUTANT), []
    with progress("campaigns", total=len(names) * len(seeds)) as show:
        for name, each in product(names, seeds):
            attempts.append(search.try_to_kill(replace(plan, mutant=name), seconds, each, jobs))
            show(len(attempts), name)
    holds = all(attempt["killed_by"] for attempt in attempts)
    if as_json:
        print_json({"holds": holds, "attempts": attempts})
    else:
        display.print_attempts([[each for each in attempts if each["mutant"] == name] for name in names])
    return holds


def _refuse_clashes(
    target: object, claims: object, against: object, replay: object, mutant: object, mutants: bool
) -> None:
    if target is None and (claims, against) != (None, None):
        flag = "--against" if claims is None else "--claims"
        raise InputError(f"{flag} is about a target. Name one with --target MODULE:FUNCTION.")
    if target is not None and (mutants or mutant is not None):
        raise InputError(f"--target and --mutant{'s' * mutants} cannot be used together. Leave one out.")
    if replay and mutants:
        raise InputError("--replay and --mutants cannot be used together. Leave one out.")
    if claims == "":
        raise InputError('--claims is empty. Write a claim such as "ef1 & po".')
