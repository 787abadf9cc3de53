"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Allocation = Annotated[
    str, Argument(metavar="ALLOCATION", help="Who does what: JSON, or a table with one chore on each line.")
]
Algorithm = Annotated[
    str,
    Option(
        metavar="A",
        help="`auto` (the paper, then a search for exact EFX; or else `best`), `lwz` (the paper), `ef1`, "
        "`market` (prices only), `best` (the fairest plan, then the most even), "
        "or `exact` (the least factor, proved; any costs, small instances).",
    ),
]
Certificate = Annotated[
    Path | None, Option(metavar="FILE", help="Prove the findings, and write a certificate for `verify`.")
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="When the oracle gives up as undecided. `inf` is never.")
]
