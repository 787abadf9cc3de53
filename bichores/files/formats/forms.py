"""The responses to a Google or Microsoft form: a wide table to which the form adds columns of its own.

Google begins with `Timestamp`, adds `Score` to a quiz, and heads each row of a grid with `Question [Row]`.
Microsoft begins with `ID`, `Start time` and `Completion time`, and adds points and feedback to a quiz.
"""

import re
from dataclasses import replace

from bichores.files.answers import Answers
from bichores.files.cells import folded
from bichores.files.options import Options
from bichores.files.raw_table import RawTable
from bichores.files.tables.questions import GRID_ROW
from bichores.files.tables.wide import wide_answers

_GOOGLE = "timestamp", "zeitstempel", "horodateur", "marca temporal"
_ADDED = re.compile(
    rf"{'|'.join(_GOOGLE)}|(start|completion|last modified|grade posted) time|(total )?(score|points)"
    r"|quiz feedback|(points|feedback) - .*|.* \[(score|feedback)\]"
)


def read(raw: RawTable, options: Options) -> Answers | None:
    from_google = any(folded(row[0]) in _GOOGLE for row in raw.top)
    if not from_google and raw.row_with("start time", "completion time") is None:
        return None
    answers = wide_answers(raw, options, _ADDED)
    headings = list(map(str, answers.names[1]))
    rows = [found[2] for found in map(GRID_ROW.fullmatch, headings) if found and found[1] == answers.question]
    if len(rows) < len(headings):
        return answers
    # A chore is known by its whole heading and by its row alone. An assignment shows the shorter name.
    chores, titles = (rows, headings) if options.describes_an_assignment else (headings, rows)
    return replace(answers, chores=chores, origin=answers.origin._replace(titles=titles))
