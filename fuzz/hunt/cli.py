"""The `bichores hunt` command."""

import math
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Option

from bichores.errors import InputError

_EXIT_STATUS = {True: 0, False: 1, None: 3}
_MOST_JOBS = 1024


def hunt(
    conjecture: Annotated[str, Argument(help="efx-po, efx, factor, tight, or your own MODULE:FUNCTION.")],
    agents: Annotated[str, Option(metavar="N[..N2]", help="How many agents.")],
    chores: Annotated[str, Option(metavar="M[..M2]", help="How many chores.")],
    k: Annotated[
        str | None, Option("--k", metavar="K[..K2]|all", help="The hard cost over the easy one.")
    ] = None,
    values: Annotated[
        str | None, Option(metavar="A,B,...", help="The costs that may occur, in place of --k.")
    ] = None,
    agent_types: Annotated[
        int | None, Option(metavar="T", min=1, help="At most this many different agents.")
    ] = None,
    chore_types: Annotated[
        int | None, Option(metavar="T", min=1, help="At most this many different chores.")
    ] = None,
    time: Annotated[
        float | None,
        Option(metavar="SECONDS", help="Search this long. A range that would take longer is sampled."),
    ] = None,
    seed: Annotated[int, Option(metavar="S", min=0, help="The seed for sampling.")] = 0,
    jobs: Annotated[
        int | None,
        Option(metavar="J", min=1, max=_MOST_JOBS, help="How many processes. All cores by default."),
    ] = None,
    checkpoint: Annotated[
        Path | None, Option(metavar="FILE", help="Keep a census's progress here, and resume from it.")
    ] = None,
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")] = None,
    keep: Annotated[
        int, Option(metavar="N", min=1, help="Confirm and save this many counterexamples; count the rest.")
    ] = 100,
    save: Annotated[Path, Option(metavar="FOLDER", help="Where instances are saved.")] = Path("findings"),
    as_json: Annotated[bool, Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Hunt for counterexamples, through every instance of a range or a sample of it.

    - `efx-po`: some allocation is EFX and Pareto optimal.
    - `efx`: some allocation is EFX.
    - `factor`: the largest EFX factor that Pareto optimality forces, against 2 - 1/k.
    - `tight`: the largest EFX factor that the paper's algorithm returns, against 2 - 1/k.
    - `MODULE:FUNCTION`: your function takes the costs as a list of lists, and returns whether it holds.

    The exit status is 0 if it holds in the whole range, 1 for a counterexample and 3 if undecided.

    Example: `bichores hunt efx-po --agents 4 --chores 1..9 --k all`
    """
    from bichores.cli.terminal import print_json
    from fuzz.hunt.arguments import read_search
    from fuzz.hunt.display import print_summary
    from fuzz.hunt.run import Means, run
    from fuzz.hunt.summary import Summary
    from fuzz.hunt.workers import available_cores

    if time is not None and not 0 < time < math.inf:
        raise InputError(f"--time must be a positive number of seconds, not {time}.")
    if jobs and scheduler is not None:
        raise InputError("--jobs cannot be used with --scheduler: the cluster's workers set the pace.")
    if save.exists() and not save.is_dir():
        raise InputError(f"{save} is not a folder. Choose another with --save.")
    with redirect_stdout(sys.stderr):  # What a conjecture prints must not mix with the results.
        search = read_search(
            conjecture, agents, chores, k, values, agent_types=agent_types, chore_types=chore_types, keep=keep
        )
        outcome = run(search, Means(jobs or available_cores(), scheduler, checkpoint, time, seed))
        summary = Summary.of(outcome).saved(save)
    if as_json:
        print_json(summary.as_json())
    else:
        print_summary(summary)
    raise typer.Exit(_EXIT_STATUS[outcome.holds])
