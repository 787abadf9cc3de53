"""The `bichores hunt` command."""

import sys
from contextlib import redirect_stdout
from inspect import unwrap
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

from bichores.cli.showing import finish
from bichores.cli.terminal import print_json
from bichores.errors import InputError
from fuzz.harness.commands import DOMAINS_HELP, available_cores


def _option(panel: str, metavar: str, words: str, *flag: str) -> Any:
    return Option(*flag, metavar=metavar, help=words, rich_help_panel=panel)


_RANGE, _RUN, _OUTPUT = "The range", "Running", "Output"


def hunt(
    conjecture: Annotated[
        str, Argument(help='A claim such as "efx & po", an implication "A -> B", or MODULE:FUNCTION.')
    ],
    agents: Annotated[str, _option(_RANGE, "N[..N2]", "How many agents.")],
    chores: Annotated[str, _option(_RANGE, "M[..M2]", "How many chores.")],
    k: Annotated[
        str | None, _option(_RANGE, "K[..K2]|all", "The hard cost over the easy one.", "--k")
    ] = None,
    values: Annotated[
        str | None, _option(_RANGE, "A,B,...", "The costs that may occur, in place of --k.")
    ] = None,
    costs: Annotated[
        str | None,
        _option(_RANGE, "DOMAIN", f"In place of --k, all real costs of a domain. {DOMAINS_HELP}"),
    ] = None,
    weights: Annotated[
        str | None, _option(_RANGE, "W,W,...", "One for each agent, for the weighted notions.")
    ] = None,
    agent_types: Annotated[int | None, _option(_RANGE, "T", "At most this many different agents.")] = None,
    chore_types: Annotated[int | None, _option(_RANGE, "T", "At most this many different chores.")] = None,
    target: Annotated[
        str | None,
        Option(metavar="MODULE:FUNCTION", help="The claim is about the allocation of this algorithm."),
    ] = None,
    climb: Annotated[
        bool,
        Option(
            "--climb", help="Anneal towards the hardest instance, for --time or 60 s.", rich_help_panel=_RUN
        ),
    ] = False,
    start: Annotated[Path | None, _option(_RUN, "FILE", "Climb from this instance.", "--from")] = None,
    time: Annotated[
        float | None,
        _option(_RUN, "SECONDS", "Search this long. A census that would take longer is sampled."),
    ] = None,
    seed: Annotated[int, _option(_RUN, "S", "The seed of a sample or a climb.")] = 0,
    jobs: Annotated[int | None, _option(_RUN, "J", "How many processes. All cores by default.")] = None,
    checkpoint: Annotated[
        Path | None, _option(_RUN, "FILE", "Keep the progress here, and resume from it.")
    ] = None,
    scheduler: Annotated[str | None, _option(_RUN, "ADDRESS", "Run on this Dask cluster.")] = None,
    worst: Annotated[
        str | None,
        _option(_OUTPUT, "NOTION", "Also report the largest factor of this notion in the range."),
    ] = None,
    keep: Annotated[
        int, _option(_OUTPUT, "N", "Confirm and save this many counterexamples; count the rest.")
    ] = 100,
    save: Annotated[Path, _option(_OUTPUT, "FOLDER", "Where counterexamples are saved.")] = Path("findings"),
    certificate: Annotated[
        Path | None, _option(_OUTPUT, "FILE", "Write the proof of the verdict here.")
    ] = None,
    as_json: Annotated[
        bool, Option("--json", help="Print the result as JSON.", rich_help_panel=_OUTPUT)
    ] = False,
) -> None:
    """Hunt for counterexamples, through every instance of a range or a sample of it.

    - A claim, such as `"efx & po"`: every instance has an allocation that meets it.
    - An implication, such as `"leximin -> ef1"`: every allocation that meets the first meets the second.
    - `factor`: the largest EFX factor that Pareto optimality forces, against 2 - 1/k.
    - `tight`: the largest EFX factor that the paper's algorithm returns, against 2 - 1/k.
    - `MODULE:FUNCTION`: your function takes the costs as a list of lists, and returns whether it holds.

    With `--target`, the claim is about the allocation that your algorithm returns, as in `bichores fuzz`.

    The exit status is 0 if it holds in the whole range, 1 for a counterexample and 3 if undecided.

    Example: `bichores hunt "efx & po" --agents 4 --chores 1..9 --k all`
    """
    arguments = dict(locals(), jobs=available_cores() if jobs is None else jobs)
    del arguments["as_json"]  # The others are those of the function `hunt`.
    from fuzz.hunt import api

    if jobs is not None and scheduler is not None:
        raise InputError("--jobs cannot be used with --scheduler: the cluster's workers set the pace.")
    with redirect_stdout(sys.stderr):  # What a conjecture prints must not mix with the results.
        result = unwrap(api.hunt)(**arguments)  # Without its wrapper, its errors name flags.
    if as_json:
        print_json(result.to_dict())
    else:
        print(result)
    finish(result.holds)
