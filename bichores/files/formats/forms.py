"""The responses to a Google or Microsoft form: a wide table to which the form adds columns of its own.

Google begins with `Timestamp`, adds `Score` to a quiz, and heads each row of a grid with `Question [Row]`.
Microsoft begins with `ID`, `Start time` and `Completion time`, and adds points and feedback to a quiz.
"""

import re
from dataclasses import replace

from bichores.files.answers import Answers
from bichores.files.cells import folded
from bichores.files.options import Options
from bichores.files.tables.grid import Grid
from bichores.files.tables.wide import wide_answers

_GOOGLE = "timestamp", "zeitstempel", "horodateur", "marca temporal"
_ADDED = re.compile(
    rf"{'|'.join(_GOOGLE)}|(start|completion|last modified|grade posted) time|(total )?(score|points)"
    r"|quiz feedback|(points|feedback) - .*|.* \[(score|feedback)\]"
)


def read(grid: Grid, options: Options) -> Answers | None:
    from_google = any(folded(row[0]) in _GOOGLE for row in grid.top)
    if not from_google and grid.row_with("start time", "completion time") is None:
        return None
    answers = wide_answers(grid, options, _ADDED)
    headings = list(map(str, answers.names[1]))
    if not answers.question or not all(
        text.startswith(answers.question) and "[" in text for text in headings
    ):
        return answers
    rows = [text.removeprefix(answers.question).strip()[1:-1] for text in headings]
    chores, titles = (rows, headings) if options.describes_an_assignment else (headings, rows)
    return replace(answers, chores=chores, origin=answers.origin._replace(titles=titles))
