"""Columns that ask something: the rows of a form's grid, further questions, and cells that list chores."""

import re
from collections.abc import Sequence

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.cells import VOID, Kind, folded, holds_lists, is_label, parts_of
from bichores.files.headings import is_negated, terms
from bichores.files.lookup import Lookup
from bichores.files.raw_table import BLANK, Codes
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.samples import ColumnSample
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.names import Name, listing

GRID_ROW = re.compile(r"(.*?)\s*\[(.+)\]", re.DOTALL)
"""Google heads each row of a grid with `Question [Row]`."""
_QUESTION = re.compile(r"(?is)(do|are|is|have|will|would|can|could|how|what|which|who|any\w*) .*\?.*")
_ASIDE = re.compile(r"(?s).*\?|I .* .*")
_NAMES_CHORES = re.compile(
    r"(?is)(.*\W)?((first|second|third|1st|2nd|3rd|\dth|top) (choice|preference)|(choice|preference) ?\d)\W?"
    r"|(dis)?likes"
)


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


def refuse_lists(left: list[ColumnSample], answering: list[ColumnSample]) -> None:
    """Refuse cells that name chores, as tick boxes give them. Of the columns `left`, some are `answering`."""
    columns, table = answering or left, left[0].whole.table
    texts = {sample: _unknown_texts(sample) for sample in columns}
    lists = [
        sample for sample in columns if holds_lists(texts[sample]) and not GRID_ROW.fullmatch(sample.name)
    ]
    picks = [
        sample
        for sample in left
        if _NAMES_CHORES.fullmatch(sample.name) and not all(map(is_label, sample.texts))
    ]
    if len(left) == 1 and re.match("(?i)(which|what) .* ", left[0].name):
        picks = left
    picks = [sample for sample in picks if not is_negated(sample.name)] or picks
    if lists and not answering:
        picks = lists[:1]
    if named := [sample.index for sample in picks]:
        raise InputError(
            f"The cells of {listing(list(map(table.place, named)))} hold lists of chores, not answers.\n"
            f"If each agent has named some of the chores there, add {table.flag('answer_column', *named)}."
        )
    everything = [text for some in texts.values() for text in some]
    if not holds_lists([*table.options.easy, *everything]):
        return
    for sample in columns:
        if text := next((text for text in texts[sample] if len(parts_of(text)) > 1), None):
            raise InputError(
                f"The cells hold lists, such as {quoted(text)} in {table.place(sample.index)}.\n"
                "Give each chore a column of its own, with one answer in each cell."
            )


def listed_chores(table: RoleTable, column: int) -> tuple[list[str], Codes]:
    """All chores that a column lists, and for each row and chore its code among the words `LISTED`."""
    lists = list(map(parts_of, table.column(column)))
    chores = list(dict.fromkeys(part for parts in lists for part in parts))
    limits.enforce_shape(len(lists), len(chores))
    codes = [[BLANK + (chore in parts) for chore in chores] for parts in map(set, lists)]
    return chores, np.array(codes, np.int32).reshape(len(lists), len(chores))


def marked_chores(table: RoleTable, column: int, chores: Sequence[Name]) -> Flags:
    """The chores that each row lists in a column of conflicts or pins."""
    lookup = Lookup(chores, "chore")
    flags = np.zeros((len(table.codes), len(chores)), bool)
    for row, text in enumerate(table.column(column)):
        for part in parts_of(text) if lookup.find(text) is None else [text]:
            if (chore := lookup.find(part)) is not None:
                flags[row, chore] = True
            elif folded(part) not in VOID | {"no"}:
                raise InputError(
                    f"line {table.lines[row]}, {table.place(column)}: {quoted(part)} is not a chore. "
                    f"Correct it, or add {table.flag('ignore', column)}."
                )
    return flags


def _unknown_texts(sample: ColumnSample) -> list[str]:
    return sample.whole.table.texts(np.unique(sample.codes[sample.whole.kinds[:, sample.index] == Kind.TEXT]))
