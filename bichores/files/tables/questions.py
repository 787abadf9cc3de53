"""Columns that ask something: the rows of a form's grid, and further questions."""

import re
from collections.abc import Sequence

from bichores.files.headings import terms
from bichores.files.tables.samples import ColumnSample

GRID_ROW = re.compile(r"(.*?)\s*\[(.+)\]", re.DOTALL)
"""Google heads each row of a grid with `Question [Row]`."""
_QUESTION = re.compile(r"(?is)(do|are|is|have|will|would|can|could|how|what|which|who|any\w*) .*\?.*")
_ASIDE = re.compile(r"(?s).*\?|I .* .*")


def question_of(headings: Sequence[str]) -> str:
    """What was asked about every chore, if the headings tell."""
    stems = {found[1] if (found := GRID_ROW.fullmatch(text)) else "" for text in headings}
    if len(stems) == 1 and "" not in stems:
        return stems.pop()
    return headings[0] if headings and all(map(_QUESTION.fullmatch, headings)) else ""


def other_questions(columns: list[ColumnSample]) -> list[ColumnSample]:
    """The columns that stand beside a form's grid, or that ask a question among plain names."""
    in_grid = {sample: GRID_ROW.fullmatch(sample.name) for sample in columns}
    if sum(len(terms(found[1])) > 1 for found in in_grid.values() if found) > 1:
        return [sample for sample in columns if not in_grid[sample]]
    asking = [
        sample
        for sample in columns
        if _QUESTION.fullmatch(sample.name)
        or (_ASIDE.fullmatch(sample.name) and sample.whole.table.is_cluttered)
    ]
    return asking if len(asking) < len(columns) else []
