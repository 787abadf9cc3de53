"""Cells that name chores in place of answering for them: tick boxes, ranked choices, conflicts and pins."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import LISTED, Answers
from bichores.files.cells import VOID, Kind, folded, holds_lists, is_label, is_moment, parts_of
from bichores.files.doubts import COST, Caution, Choice, Doubt
from bichores.files.headings import ABSENCE, mentions
from bichores.files.lookup import Lookup
from bichores.files.raw_table import BLANK, distinct
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.samples import ColumnSample
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.names import Name, listing

_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"
_CHOICE = "(?:choice|preference|pref|pick)"
_RANK = (
    rf"(?is)(?:.*\W)?(?:({'|'.join(_ORDINALS)}|top|\d\d?(?=st|nd|rd|th))\w*[ _]{_CHOICE}"
    rf"|{_CHOICE}[ _#]*(\d\d?))\W?"
)
_AND, _JOINT = r"(?i)^and | and |[&+/]", r"(?i) (?:and|or|to) |[-\u2013&+/]"
_MOST_WORDS = 12


def picks_of(table: RoleTable) -> tuple[str, list[int]]:
    """The option that says how the agents name chores, and its columns. Headings can show ranked choices."""
    if "answer" in table.asked:
        return "answer_column", [table.asked["answer"]]
    for option in "ranked", "grid":
        if columns := table.columns_of(option):
            return option, columns
    ranks = sorted((rank, c) for c in table.outer_columns() if (rank := _rank(table.headings[c])))
    named = [text for _, column in ranks for text in table.column(column) if text]
    # Numbers under "Choice 1" may be the ratings of a chore that is called so.
    are_answers = all(map(is_number, named)) or any(is_label(text) and text != "-" for text in named)
    if len(ranks) < 2 or [rank for rank, _ in ranks] != list(range(1, len(ranks) + 1)) or are_answers:
        return "", []
    return "ranked", [column for _, column in ranks]


def picked(table: RoleTable, option: str, columns: list[int]) -> Answers:
    """The answers, with a column for each chore that somebody names. The rows have no names yet."""
    rows: list[dict[str, int]] = [{} for _ in table.codes]
    named = {folded(part) for column in columns for text in table.column(column) for part in parts_of(text)}
    for place, column in enumerate(columns, 1):
        prefix = f"{table.headings[column]} " if option == "grid" else ""
        for row, text in zip(rows, table.column(column), strict=True):
            for part in [text] if option == "ranked" or folded(text) in VOID else _items(text, named):
                if part and folded(part) not in VOID:
                    row.setdefault(prefix + part, place if option == "ranked" else 1)
    if not (chores := list(dict.fromkeys(chore for row in rows for chore in row))):
        raise InputError(f"Nobody names a chore in {table.places(*columns)}.")
    limits.enforce_shape(len(rows), len(chores))
    codes = BLANK + np.array([[row.get(chore, 0) for chore in chores] for row in rows], np.int32)
    table.note(f"The chores are named in {table.places(*columns)}. One that nobody names is left out.")
    for chore in chores:
        known = [_is_chore(piece, named) for piece in re.split(_JOINT, chore)]
        if len(known) > 1 and (all(known) or (any(known) and re.search(_AND, chore))):
            table.note(Caution(f"{quoted(chore)} was taken for one chore. Part several with commas."))
    if option != "ranked":
        return Answers(codes, LISTED, None, chores, sparse=True, question=table.headings[columns[0]])
    ranks = map(str, range(1, len(columns) + 1))
    return Answers(codes, ["", "", *ranks], None, chores, sparse=True, question="rank")


def marked_chores(table: RoleTable, column: int, chores: Sequence[Name]) -> Flags:
    """The chores that each row lists in a column of conflicts or pins."""
    lookup = Lookup(chores, "chore")
    flags = np.zeros((table.height, len(chores)), bool)
    for row, text in enumerate(table.column(column)):
        for part in [text] if text in lookup else parts_of(text):
            if part in lookup:
                flags[row, lookup.position(part)] = True
            elif folded(part) not in VOID | {"no"}:
                place = f"line {table.lines[row]}, {table.places(column)}"
                raise Doubt(f"{place}: {quoted(part)} is not a chore. Correct it.", table.leaving_out(column))
    return flags


def refuse_own_words(left: list[ColumnSample]) -> None:
    """Refuse a table that is answered with ranks such as "1st", or with blanks and words such as "off"."""
    texts = dict.fromkeys(map(folded, dict.fromkeys(text for sample in left for text in sample.texts)))
    words = list(filter(None, texts))
    if len(left) < 2 or left[0].table.options.own_words or not 0 < len(words) <= _MOST_WORDS:
        return
    if holds_lists(words) or any(is_number(word) or is_moment(word) for word in words):
        return
    ranks = {word: _rank(word) or _rank(f"{word} choice") for word in words}
    cause = f"The cells say {listing(list(map(quoted, words)))}, which could mean several things."
    if all(ranks.values()):
        ranks |= {"blank": max(ranks.values()) + 1} if "" in texts else {}
        scale = ",".join(f"{word}={ranks[word]}" for word in sorted(ranks, key=ranks.__getitem__))
        raise Doubt(cause, Choice("Each chore costs its rank.", scale=scale))
    kinds = {cells.kind_of(word) for word in words if word not in cells.UNAVAILABLE}
    is_rota = mentions(" ".join(words)) & ABSENCE or all(is_moment(sample.name) for sample in left)
    if "" in texts and kinds == {Kind.TEXT} and is_rota:
        raise Doubt(
            cause,
            Choice("A word means that one cannot do it.", scale="=conflict,".join([*words, "blank=1"])),
            Choice("A word marks an easy chore.", low=",".join(words)),
            Choice("The words are answers.", scale=",".join(f"{w}={COST}" for w in [*words, "blank"])),
        )


def refuse_picks(table: RoleTable, left: list[ColumnSample], answering: int) -> None:
    """Refuse cells that seem to name chores. Of the columns `left`, a number are `answering`."""
    unknown = {one: one.codes[(one.kinds == Kind.TEXT) | (one.kinds == Kind.DATE)] for one in left}
    texts = {sample: table.texts(distinct(codes)) for sample, codes in unknown.items()}
    items = {sample: {part for text in texts[sample] for part in parts_of(text)} for sample in left}
    times = Counter(item for own in items.values() for item in own)
    sharing = [sample for sample in left if any(times[item] > 1 for item in items[sample])]
    lists = [sample for sample in left if folded(sample.name) in ("likes", "dislikes") and texts[sample]]
    is_grid = False
    if not lists and holds_lists([*table.options.easy, *(text for one in sharing for text in texts[one])]):
        lists, is_grid = sharing, len(sharing) > 1
    ranks = [one for one in left if _rank(one.name) and not all(map(is_label, one.texts))]
    if not lists and (columns := [sample.index for sample in ranks or _like_choices(sharing, left)]):
        raise Doubt(
            f"The cells of {table.places(*columns)} seem to hold first, second and later choices of chores.",
            Choice("Earlier choices cost less, and all others the most.", ranked=table.label(*columns)),
            Choice("The columns are chores.", keep=list(map(table.label, columns))),
        )
    if not lists and len(left) == 1 and re.match("(?i)(which|what) .* ", left[0].name):
        lists = left
    if lists := lists or [one for one in left if answering < 2 and holds_lists(texts[one])]:
        columns = [sample.index for sample in lists]
        example = quoted(max(lists[0].texts, key=lambda text: len(parts_of(text))))
        boxes = Choice("Each box of each column is a chore.", grid=table.label(*columns))
        choices = [boxes] if is_grid else [listing_chores(table, column) for column in columns]
        if 2 * len(lists) < len(left):  # Most of the table would remain.
            choices.append(table.leaving_out(*columns))
        raise Doubt(f"The cells hold lists, such as {example}, in {table.places(*columns)}.", *choices)


def listing_chores(table: RoleTable, column: int) -> Choice:
    return Choice(f"The chores are listed in {table.places(column)}.", answer_column=table.label(column))


def _items(cell: str, named: set[str]) -> list[str]:
    """The items of a list. "Mon and Thu" is two, since each is a chore by itself. "Pots and pans" is one."""
    items: list[str] = []
    for part in parts_of(cell):
        pieces = [piece.strip() for piece in re.split(_AND, part) if piece.strip()]
        items += pieces if all(_is_chore(piece, named) for piece in pieces) else [part]
    return items


def _is_chore(text: str, named: set[str]) -> bool:
    word = folded(text)
    return not is_number(word) and (word in named or bool(re.fullmatch(cells.WEEKDAY, word)))


def _like_choices(sharing: list[ColumnSample], left: list[ColumnSample]) -> list[ColumnSample]:
    """The columns, if they draw on one pool of names and no row names anything twice."""
    kinds = {sample.kind for sample in sharing}
    if kinds == {Kind.DATE}:
        sharing = [sample for sample in left if sample.kind is Kind.DATE]
    elif not sharing or kinds - {Kind.TEXT, Kind.DATE} or max(len(sharing), len(sharing[0].texts)) < 3:
        return []
    rows = [list(filter(None, row)) for row in zip(*(sample.texts for sample in sharing), strict=True)]
    return sharing if all(len(set(row)) == len(row) for row in rows) else []


def _rank(heading: str) -> int:
    """The 2 in "Second choice" or "Choice 2". It is 0 under any other heading."""
    if not (re.search(_CHOICE, heading.lower()) and (found := re.fullmatch(_RANK, heading[:300]))):
        return 0
    word = (found[1] or found[2]).lower().replace("top", "first")
    return int(word) if word.isdecimal() else _ORDINALS.index(word) + 1
