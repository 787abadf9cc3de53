"""The arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="The costs or bids: CSV, TSV, Excel, ODS, JSON or .cat. `-` is standard input.",
    ),
]
Allocation = Annotated[
    str, Argument(metavar="ALLOCATION", help="Who does what: JSON, or a table with one chore on each line.")
]
Weights = Annotated[
    str | None,
    Option(metavar="W", help="Unequal shares: `1,1,0.5`, `Ana=1/2` (the others get 1), a file or a column."),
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
Json = Annotated[bool, Option("--json", help="Print JSON.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="When the oracle gives up as undecided. `inf` is never.")
]
