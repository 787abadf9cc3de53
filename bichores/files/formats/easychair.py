"""EasyChair's bids, in either of its two downloads.

The conference data hold `bidding.csv`, with the columns `member #`, `member name`, `submission #` and `bid`.
The assignment page gives `bid.csv`, with the two numbers and the bid but no header. A bid is yes, maybe, no
or conflict, and a pair with no bid has no line.
"""

from collections import Counter
from dataclasses import replace

from bichores.files.answers import Answers
from bichores.files.cells import folded
from bichores.files.options import Options
from bichores.files.tables.grid import Grid
from bichores.files.tables.long import Columns, pivoted, table_below
from bichores.files.tables.margins import without_footnote, without_title
from bichores.files.tables.roles import Table

_HEADINGS = "member #", "submission #", "bid"
_BIDS = "yes", "maybe", "no", "conflict"


def read(grid: Grid, options: Options) -> Answers | None:
    if (header := grid.row_with(*_HEADINGS)) is not None:
        table = table_below(grid, header, options)
        headings = list(map(folded, table.headings))
        columns = Columns(*map(headings.index, _HEADINGS))
        name = headings.index("member name") if "member name" in headings else None
        answers = pivoted(table, columns, name=name, number=columns.agent)
        return (
            by_name(answers) if options.describes_an_assignment and options.agent_column is None else answers
        )
    if grid.width != 3 or options.transpose or options.agent_column or options.chore_column:
        return None
    grid = without_footnote(without_title(grid))
    bids = all(
        len(row) == 3 and row[0].isdecimal() and row[1].isdecimal() and folded(row[2]) in _BIDS
        for row in grid.top
    )
    return pivoted(Table(grid, False, options), Columns(0, 1, 2), number=0) if bids else None


def by_name(answers: Answers) -> Answers:
    """Call the members by their names where these are known. Namesakes keep their numbers too."""
    names, numbers = answers.origin.agent_names, answers.origin.agent_ids
    if not names:
        return answers
    times = Counter(names)
    agents = [
        name if name and times[name] == 1 else f"{name} #{number}".strip()
        for name, number in zip(names, numbers, strict=True)
    ]
    return replace(answers, agents=agents)
