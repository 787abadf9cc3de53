"""The arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

_READING = "Reading the costs"

File = Annotated[
    str,
    Argument(
        metavar="FILE",
        help="The costs, with agents as rows: CSV, TSV, Excel, ODS, JSON or .cat. `-` is standard input.",
    ),
]
Allocation = Annotated[
    str, Argument(metavar="ALLOCATION", help="Who does what: JSON, or a table with one chore on each line.")
]
K = Annotated[
    str | None,
    Option(
        "--k", metavar="K", help="What a hard chore costs if an easy one costs 1.", rich_help_panel=_READING
    ),
]
Low = Annotated[
    str | None,
    Option(
        metavar="LABEL,...", help="The words, categories or ratings that mean easy.", rich_help_panel=_READING
    ),
]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="Which sheet of a workbook to read.", rich_help_panel=_READING)
]
Transpose = Annotated[bool, Option("--transpose", help="The rows are chores.", rich_help_panel=_READING)]
Weights = Annotated[
    str | None,
    Option(metavar="W", help="Unequal shares: `1,1,0.5`, `Ana=1/2` (the others get 1) or a file."),
]
Algorithm = Annotated[
    str,
    Option(
        metavar="A",
        help="`auto` (the paper, then a search for exact EFX), `lwz` (the paper), `ef1`, "
        "or `exact` (the least factor, proved; any costs, small instances).",
    ),
]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
TimeLimit = Annotated[
    float, Option(metavar="SECONDS", help="When the oracle gives up as undecided. `inf` is never.")
]
