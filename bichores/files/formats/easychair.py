"""EasyChair's bids, in either of its two downloads.

The conference data hold `bidding.csv`, with the columns `member #`, `member name`, `submission #` and `bid`.
The assignment page gives `bid.csv`, with the two numbers and the bid but no header. A bid is yes, maybe, no
or conflict, and a pair with no bid has no line.
"""

from collections import Counter
from dataclasses import replace
from itertools import zip_longest

from bichores.files.answers import Answers
from bichores.files.cells import folded
from bichores.files.headings import terms
from bichores.files.options import Options
from bichores.files.raw_table import RawTable
from bichores.files.tables.long import table_below
from bichores.files.tables.margins import without_footnote, without_title
from bichores.files.tables.pivot import Columns, pivoted
from bichores.files.tables.role_table import RoleTable

_HEADINGS = "member #", "submission #", "bid"
_BIDS = "yes", "maybe", "no", "conflict"


def read(raw: RawTable, options: Options) -> Answers | None:
    if (header := raw.row_with(*_HEADINGS)) is not None:
        table = table_below(raw, header, options)
        column = {folded(text): index for index, text in enumerate(table.headings)}
        member, submission, bid = (column[heading] for heading in _HEADINGS)
        answers = pivoted(
            table, Columns(member, submission, bid), name=column.get("member name"), number=member
        )
        return _by_name(answers) if options.describes_an_assignment and not options.agent_column else answers
    if raw.width != 3 or options.transpose or options.agent_column or options.chore_column:
        return None
    raw = without_footnote(without_title(raw))
    if raw.width != 3 or not all(
        (row[0] + row[1]).isdecimal() and folded(row[2]) in _BIDS for row in raw.top
    ):
        return None
    return pivoted(RoleTable(raw, False, options), Columns(0, 1, 2), number=0)


def with_committee(answers: Answers, header: list[str], members: dict[str, list[str]]) -> Answers:
    """Add the names and addresses from the committee's file, whose rows `members` holds by number.

    `committee.csv` has a header. `reviewer.csv` has none, and holds the number, the name and the address.
    """
    origin = answers.origin
    rows = [members.get(number, []) for number in origin.agent_ids]
    parts = [column for column, text in enumerate(header) if "name" in terms(text)] if header else [1]
    listed = (" ".join(row[column] for column in parts if column < len(row)) for row in rows)
    names = [own or other for other, own in zip_longest(listed, origin.agent_names)]
    emails = [next((cell for cell in row if "@" in cell), "") for row in rows]
    return _by_name(replace(answers, origin=origin._replace(agent_names=names, emails=emails)))


def is_withdrawn(header: list[str], row: list[str]) -> bool:
    """Whether a line of `submission.csv` is that of a paper which needs no reviews."""
    cells = {folded(heading).rstrip("?"): folded(cell) for heading, cell in zip(header, row, strict=False)}
    return cells.get("deleted") == "yes" or cells.get("decision", "").startswith(("desk", "withdraw"))


def _by_name(answers: Answers) -> Answers:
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
