"""The arguments and options that several commands share."""

from typing import Annotated, Any

from typer import Argument, Option

_COSTS, _LAYOUT, _CONSTRAINTS = "What the answers cost", "Where the answers are", "Constraints"


def _option(panel: str, metavar: str, text: str, *flags: str) -> Any:
    return Option(*flags, metavar=metavar, help=text, rich_help_panel=panel)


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
K = Annotated[str | None, _option(_COSTS, "K", "What a hard chore costs if an easy one costs 1.", "--k")]
Low = Annotated[
    str | None, _option(_COSTS, "LABEL,...", "The answers that mean easy. All others count as equally hard.")
]
Scale = Annotated[
    str | None, _option(_COSTS, "ANSWER=COST,...", "The cost of each answer, as in `yes=1,maybe=2,no=5`.")
]
Better = Annotated[
    str | None, _option(_COSTS, "higher|lower", "Which numbers, or which of High and Low, are welcome.")
]
Sheet = Annotated[str | None, _option(_LAYOUT, "NAME", "Which sheet of a workbook to read.")]
Encoding = Annotated[str | None, _option(_LAYOUT, "NAME", "The encoding of the text, such as `gbk`.")]
Transpose = Annotated[bool, Option("--transpose", help="The rows are chores.", rich_help_panel=_LAYOUT)]
AgentColumn = Annotated[
    str | None, _option(_LAYOUT, "COLUMN", "The heading or the number of the column that names the agents.")
]
ChoreColumn = Annotated[
    str | None, _option(_LAYOUT, "COLUMN", "The column that names the chores. `Day,Time` joins two.")
]
AnswerColumn = Annotated[
    str | None, _option(_LAYOUT, "COLUMN", "The column that holds the answers, or lists of easy chores.")
]
Ignore = Annotated[
    list[str] | None,
    _option(_LAYOUT, "NAME", "A row or column to leave out: its name, `line 3` or `column 2`. Repeatable."),
]
Keep = Annotated[
    list[str] | None, _option(_LAYOUT, "NAME", "A doubtful row or column that does hold answers. Repeatable.")
]
AgentList = Annotated[
    str | None, _option(_LAYOUT, "FILE", "All agents, such as the committee, with those who gave no answer.")
]
ChoreList = Annotated[str | None, _option(_LAYOUT, "FILE", "All chores, with those that got no answer.")]
Copies = Annotated[
    str | None, _option(_CONSTRAINTS, "R", "How many different agents each chore needs: a number or a file.")
]
MinLoad = Annotated[
    str | None, _option(_CONSTRAINTS, "L", "The fewest chores that an agent may get: a number or a file.")
]
MaxLoad = Annotated[
    str | None, _option(_CONSTRAINTS, "L", "The most chores that an agent may get: a number or a file.")
]
Conflicts = Annotated[
    str | None, _option(_CONSTRAINTS, "PAIRS", "Who must not get which chore: a file, or `Bo=Dog,Cy=Oven`.")
]
Pin = Annotated[
    str | None,
    _option(_CONSTRAINTS, "PAIRS", "Who must get which chore: a file, or `Ana=Oven`.", "--pin"),
]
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
