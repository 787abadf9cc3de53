"""The `bichores fuzz` command."""

import math
import os
import secrets
from dataclasses import asdict
from fractions import Fraction
from pathlib import Path
from typing import Annotated

import typer
from typer import Option

from bichores.errors import InputError
from bichores.model.exact import exact, quoted
from fuzz.claims import Claims, read_claims
from fuzz.plan import MAX_AGENTS, MAX_CHORES, Plan

_EXIT_STATUS = {True: 0, False: 1, None: 3}
_MOST_JOBS = 1024
_MOST_DIGITS = 100
_SEEDS_FOR_A_MUTANT = 3


def fuzz(
    time: Annotated[float, Option(metavar="SECONDS", help="How long to search.")] = 60,
    seed: Annotated[int | None, Option(min=0, metavar="S", help="The seed. A new one by default.")] = None,
    k: Annotated[
        str | None, Option("--k", metavar="K", help="The hard cost over the easy one. It varies by default.")
    ] = None,
    target: Annotated[
        str | None,
        Option(
            metavar="MODULE:FUNCTION", help="Fuzz this function from a matrix of costs to a list of bundles."
        ),
    ] = None,
    claims: Annotated[
        str | None,
        Option(
            metavar="CLAIM,...",
            help="What the target promises: po, ef, ef1, efx, and a factor such as 3/2 or 2-1/k.",
        ),
    ] = None,
    agents: Annotated[int, Option(min=2, max=MAX_AGENTS, metavar="N", help="The most agents.")] = MAX_AGENTS,
    chores: Annotated[int, Option(min=2, max=MAX_CHORES, metavar="M", help="The most chores.")] = MAX_CHORES,
    jobs: Annotated[
        int | None,
        Option(min=1, max=_MOST_JOBS, metavar="J", help="How many processes. All cores by default."),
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

    The exit status is 0 if nothing failed, 1 for a failure and 3 if the target was too slow to judge.

    Example: `bichores fuzz --target mine:divide --claims po,efx --k 2 --time 30`
    """
    from fuzz.harness.commands import available_cores

    if not 0 < time < math.inf:
        raise InputError(f"--time must be a positive number of seconds, not {time}.")
    _refuse_clashes(target=target, claims=claims, replay=replay, mutant=mutant, mutants=mutants or None)
    _require_folder(save, "--save")
    if database:
        _require_folder(database, "--database")
    promises = Claims() if claims is None else read_claims(claims)
    plan = Plan(
        target, promises, _known_mutant(mutant), _ratio(k), agents, chores, database and database.resolve()
    )
    seed, jobs = secrets.randbelow(10**6) if seed is None else seed, jobs or available_cores()
    if mutants:
        holds = _try_mutants(plan, time, seed, jobs, as_json=as_json)
    elif replay:
        holds = _replay(plan, replay, as_json=as_json)
    else:
        holds = _campaign(plan, time, seed, jobs, save, as_json=as_json)
    raise typer.Exit(_EXIT_STATUS[holds])


def _campaign(
    plan: Plan, seconds: float, seed: int, jobs: int, folder: Path, *, as_json: bool
) -> bool | None:
    from bichores.cli.terminal import warn, working
    from fuzz import campaign, display, saving

    if plan.target and not str(plan.claims):
        warn("without --claims, only crashes, hangs and invalid allocations are looked for.")
    with display.progress(seconds) as show:
        result = campaign.search(plan, seconds, seed, jobs, show)
    with working("Shrinking"):
        campaign.settle(result)
        campaign.seek_fewer_agents(result, seed, jobs)
    saved = None
    if result.finding:
        try:
            saved = saving.save(result.finding, folder)
        except InputError as error:
            warn(error)  # The failure is still printed in full.
    display.show(result, seed, saved, as_json=as_json)
    return result.holds


def _replay(plan: Plan, path: Path, *, as_json: bool) -> bool | None:
    from fuzz import campaign, display, saving

    result = campaign.replay(plan, saving.read_cases(path, plan))
    display.show(result, None, None, as_json=as_json)
    return result.holds


def _try_mutants(plan: Plan, seconds: float, seed: int, jobs: int, *, as_json: bool) -> bool | None:
    from bichores.cli.terminal import print_json
    from fuzz.mutants import MUTANTS
    from fuzz.trial import attempts, print_attempts

    names = [plan.mutant] if plan.mutant else list(MUTANTS)
    tried = list(attempts(plan, names, seconds, range(seed, seed + _SEEDS_FOR_A_MUTANT), jobs))
    holds = all(attempt.killed_by for attempt in tried)
    if as_json:
        print_json({"holds": holds, "attempts": list(map(asdict, tried))})
    else:
        print_attempts(tried)
    return holds


def _refuse_clashes(**options: object) -> None:
    given = {name for name, value in options.items() if value is not None}
    for first, second in ("target", "mutant"), ("target", "mutants"), ("replay", "mutants"):
        if {first, second} <= given:
            raise InputError(f"--{first} and --{second} cannot be used together. Leave one out.")
    if "claims" in given and "target" not in given:
        raise InputError("--claims says what a target promises. Name one with --target MODULE:FUNCTION.")
    if options["target"] == "":
        raise InputError("--target is empty. Write MODULE:FUNCTION, such as mine:divide.")


def _require_folder(folder: Path, option: str) -> None:
    """It is made only when there is something to put in it."""
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{option} {folder}: {nearest} is not a folder. Choose another.")


def _ratio(text: str | None) -> Fraction | None:
    try:
        k = None if text is None else exact(text)
    except InputError as error:
        raise InputError(f"--k: {error}.") from None
    if k is not None and k <= 1:
        raise InputError(f"--k must be above 1, not {text}.")
    if k is not None and k.numerator >= 10**_MOST_DIGITS:
        raise InputError(f"--k has more than {_MOST_DIGITS} digits, which is the limit.")
    return k


def _known_mutant(name: str | None) -> str | None:
    from fuzz.mutants import MUTANTS

    if name is not None and name not in MUTANTS:
        raise InputError(f"There is no mutant {quoted(name)}. Choose from {', '.join(MUTANTS)}.")
    return name
