"""Columns that ask something: the rows of a form's grid, further questions, and cells that list chores."""

import re
from collections.abc import Sequence

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.cells import VOID, Kind, folded, holds_lists, is_label, parts_of
from bichores.files.headings import is_negated, terms
from bichores.files.tables.grid import BLANK, Codes, Flags
from bichores.files.tables.strips import Strip
from bichores.files.tables.table import Table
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


def other_questions(columns: list[Strip]) -> list[Strip]:
    """The columns that stand beside a form's grid, or that ask a question among plain names."""
    in_grid = {strip: GRID_ROW.fullmatch(strip.name) for strip in columns}
    if sum(len(terms(found[1])) > 1 for found in in_grid.values() if found) > 1:
        return [strip for strip in columns if not in_grid[strip]]
    asking = [
        strip
        for strip in columns
        if _QUESTION.fullmatch(strip.name)
        or (_ASIDE.fullmatch(strip.name) and strip.among.table.is_cluttered)
    ]
    return asking if len(asking) < len(columns) else []


def refuse_lists(left: list[Strip], answering: list[Strip]) -> None:
    """Refuse cells that name chores, as tick boxes give them. Of the columns `left`, some are `answering`."""
    columns, table = answering or left, left[0].among.table
    texts = {strip: _unknown_texts(strip) for strip in columns}
    lists = [strip for strip in columns if holds_lists(texts[strip]) and not GRID_ROW.fullmatch(strip.name)]
    picks = [
        strip for strip in left if _NAMES_CHORES.fullmatch(strip.name) and not all(map(is_label, strip.texts))
    ]
    if len(left) == 1 and re.match("(?i)(which|what) .* ", left[0].name):
        picks = left
    picks = [strip for strip in picks if not is_negated(strip.name)] or picks
    if named := [strip.index for strip in ([] if answering else lists[:1]) or picks]:
        raise InputError(
            f"The cells of {listing(list(map(table.place, named)))} hold lists of chores, not answers.\n"
            f"If each agent has named some of the chores there, add {table.flag('answer_column', *named)}."
        )
    everything = [text for some in texts.values() for text in some]
    for strip in columns if holds_lists([*table.options.easy, *everything]) else ():
        for text in (text for text in texts[strip] if len(parts_of(text)) > 1):
            raise InputError(
                f"The cells hold lists, such as {quoted(text)} in {table.place(strip.index)}.\n"
                "Give each chore a column of its own, with one answer in each cell."
            )


def listed_chores(table: Table, column: int) -> tuple[list[str], Codes]:
    """All chores that a column lists, and for each row and chore its code among the words `LISTED`."""
    lists = list(map(parts_of, table.column(column)))
    chores = list(dict.fromkeys(part for parts in lists for part in parts))
    limits.enforce_shape(len(lists), len(chores))
    codes = [[BLANK + (chore in parts) for chore in chores] for parts in map(set, lists)]
    return chores, np.array(codes, np.int32).reshape(len(lists), len(chores))


def marked_chores(table: Table, column: int, chores: Sequence[Name]) -> Flags:
    """The chores that each row lists in a column of conflicts or pins."""
    position = {folded(str(chore)): index for index, chore in enumerate(chores)}
    flags = np.zeros((len(table.codes), len(chores)), bool)
    for row, text in enumerate(table.column(column)):
        for part in [text] if folded(text) in position else parts_of(text):
            if folded(part) in position:
                flags[row, position[folded(part)]] = True
            elif folded(part) not in VOID | {"no"}:
                raise InputError(
                    f"line {table.lines[row]}, {table.place(column)}: {quoted(part)} is not a chore. "
                    f"Correct it, or add {table.flag('ignore', column)}."
                )
    return flags


def _unknown_texts(strip: Strip) -> list[str]:
    return strip.among.table.texts(np.unique(strip.codes[strip.among.kinds[:, strip.index] == Kind.TEXT]))
