"""Cells that name chores in place of answering for them: tick boxes, ranked choices, conflicts and pins."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from bichores.files import limits
from bichores.files.answers import LISTED, Answers
from bichores.files.cells import (
    UNAVAILABLE,
    VOID,
    WEEKDAY,
    Kind,
    folded,
    holds_lists,
    is_label,
    is_moment,
    kind_of,
    parts_of,
)
from bichores.files.doubts import COST, Caution, Choice, Doubt, Notes
from bichores.files.headings import ABSENCE, mentions
from bichores.files.lookup import Lookup
from bichores.files.raw_table import BLANK
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.samples import ColumnSample, edges
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.names import Name, listing

_ORDINALS = "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"
_CHOICE = "(?:choice|preference|pref|pick)"
_RANK = re.compile(
    rf"(?is)(?:.*\W)?(?:({'|'.join(_ORDINALS)}|top|\d\d?(?=st|nd|rd|th))\w*[ _]{_CHOICE}"
    rf"|{_CHOICE}[ _#]*(\d\d?))\W?"
)
_LIKES = re.compile("(?i)(dis)?likes")
_AND, _JOINT = re.compile(r"(?i)^and | and |[&+/]"), re.compile(r"(?i) (?:and|or|to) |[-\u2013&+/]")
_MOST_WORDS = 12


class Picks(NamedTuple):
    """The columns in which the agents name chores, and the option that says how."""

    option: str
    columns: list[int]


def picks_of(table: RoleTable) -> Picks | None:
    """The columns that the options name, or else those headed as first, second and later choices."""
    if table.asked[2] is not None:
        return Picks("answer_column", [table.asked[2]])
    for option in "ranked", "grid":
        if columns := table.columns_of(option):
            return Picks(option, columns)
    free = [column for column in edges(len(table.free)) if table.free[column]]
    ranks = sorted(
        (rank, c) for c in free if c not in table.kept_columns and (rank := _rank(table.headings[c]))
    )
    if len(ranks) > 1 and [rank for rank, _ in ranks] == list(range(1, len(ranks) + 1)):
        named = [text for _, column in ranks for text in table.column(column) if text]
        # Numbers under "Choice 1" may be the ratings of a chore that is called so.
        if not any(is_label(text) and folded(text) not in VOID for text in named) and not all(
            map(is_number, named)
        ):
            return Picks("ranked", [column for _, column in ranks])
    return None


def picked(table: RoleTable, picks: Picks) -> Answers:
    """The answers, with a column for each chore that somebody names. The rows have no names yet."""
    rows: list[dict[str, int]] = [{} for _ in table.codes]
    named = {folded(part) for c in picks.columns for text in table.column(c) for part in parts_of(text)}
    for place, column in enumerate(picks.columns, 1):
        prefix = f"{table.headings[column]} " if picks.option == "grid" else ""
        for row, text in zip(rows, table.column(column), strict=True):
            is_whole = picks.option == "ranked" or folded(text) in VOID
            for part in [text] if is_whole else _items(text, named):
                if part and folded(part) not in VOID:
                    row.setdefault(prefix + part, place if picks.option == "ranked" else 1)
    chores = list(dict.fromkeys(chore for row in rows for chore in row))
    limits.enforce_shape(len(rows), len(chores))
    places = [[row.get(chore, 0) for chore in chores] for row in rows]
    codes = BLANK + np.array(places, np.int32).reshape(len(rows), len(chores))
    where = listing(list(map(table.place, picks.columns)))
    notes: Notes = [f"The chores are named in {where}. One that nobody names is left out."]
    for chore in chores:
        known = [_is_chore(piece, named) for piece in _JOINT.split(chore)]
        if len(known) > 1 and (all(known) or (any(known) and _AND.search(chore))):
            notes.append(Caution(f"{quoted(chore)} was taken for one chore. Part several with commas."))
    if picks.option != "ranked":
        question = table.headings[picks.columns[0]]
        return Answers(codes, LISTED, None, chores, sparse=True, question=question, notes=notes)
    words = ["", "", *map(str, range(1, len(picks.columns) + 1))]
    return Answers(codes, words, None, chores, sparse=True, question="rank", notes=notes)


def _items(cell: str, named: set[str]) -> Iterator[str]:
    """The items of a list. "Mon and Thu" is two, since each is a chore by itself. "Pots and pans" is one."""
    for part in parts_of(cell):
        pieces = [piece.strip() for piece in _AND.split(part) if piece.strip()]
        yield from pieces if all(_is_chore(piece, named) for piece in pieces) else [part]


def _is_chore(text: str, named: set[str]) -> bool:
    return not is_number(text.strip()) and (
        folded(text) in named or bool(re.fullmatch(WEEKDAY, folded(text)))
    )


def refuse_own_words(left: list[ColumnSample]) -> None:
    """Refuse a table that is answered with ranks such as "1st", or with blanks and words such as "off"."""
    table, texts = left[0].whole.table, [folded(text) for sample in left for text in sample.texts]
    words = list(dict.fromkeys(filter(None, texts)))
    name_chores = holds_lists(words) or any(map(is_moment, words))
    if table.options.own_words or len(left) < 2 or not 0 < len(words) <= _MOST_WORDS or name_chores:
        return
    ranks = {word: _rank(word) or _rank(f"{word} choice") for word in words}
    cause = f"The cells say {listing(list(map(quoted, words)))}, which could mean several things."
    if all(ranks.values()):
        ranks |= {"blank": max(ranks.values()) + 1} if "" in texts else {}
        scale = ",".join(f"{word}={ranks[word]}" for word in sorted(ranks, key=ranks.__getitem__))
        raise Doubt(cause, Choice("Each chore costs its rank.", scale=scale))
    are_unknown = all(kind_of(word) is Kind.TEXT or word in UNAVAILABLE for word in words)
    is_rota = mentions(" ".join(words)) & ABSENCE or all(is_moment(sample.name) for sample in left)
    if "" in texts and are_unknown and is_rota and not {*words} <= UNAVAILABLE:
        raise Doubt(
            cause,
            Choice("A word means that one cannot do it.", scale="=conflict,".join([*words, "blank=1"])),
            Choice("A word marks an easy chore.", low=",".join(words)),
            Choice("The words are answers.", scale=",".join(f"{w}={COST}" for w in [*words, "blank"])),
        )


def refuse_picks(left: list[ColumnSample], answering: list[ColumnSample]) -> None:
    """Refuse cells that seem to name chores. Of the columns `left`, some are `answering`."""
    table, texts = left[0].whole.table, {sample: _unknown_texts(sample) for sample in left}
    items = {sample: {part for text in texts[sample] for part in parts_of(text)} for sample in left}
    sharing = [one for one in left if any(items[one] & items[other] for other in left if other != one)]
    lists = [sample for sample in left if _LIKES.fullmatch(sample.name) and texts[sample]]
    if not lists and holds_lists([*table.options.easy, *(text for one in sharing for text in texts[one])]):
        lists = sharing
        if len(lists) > 1:
            boxes = Choice("Each box of each column is a chore.", grid=table.labels(*_indices(lists)))
            raise _lists_doubt(lists, left, boxes)
    ranks = [one for one in left if _rank(one.name) and not all(map(is_label, one.texts))]
    if not lists and (ranks := ranks or _like_choices(sharing, left)):
        places, columns = listing([table.place(one.index) for one in ranks]), _indices(ranks)
        raise Doubt(
            f"The cells of {places} seem to hold first, second and later choices of chores, not answers.",
            Choice("Earlier choices cost less, and all others the most.", ranked=table.labels(*columns)),
            Choice("The columns are chores.", keep=list(map(table.label, columns))),
        )
    if not lists and len(left) == 1 and re.match("(?i)(which|what) .* ", left[0].name):
        lists = left
    if lists := lists or [one for one in left if len(answering) < 2 and holds_lists(texts[one])]:
        raise _lists_doubt(lists, left, *(listing_chores(table, one.index) for one in lists))


def listing_chores(table: RoleTable, column: int) -> Choice:
    return Choice(f"The chores are listed in {table.place(column)}.", answer_column=table.label(column))


def _lists_doubt(lists: list[ColumnSample], left: list[ColumnSample], *choices: Choice) -> Doubt:
    """To leave the lists out is a choice only if most of the table would remain."""
    table, example = left[0].whole.table, max(lists[0].texts, key=lambda text: len(parts_of(text)))
    places = listing([table.place(sample.index) for sample in lists])
    without = [table.leaving_out(*_indices(lists))] if 2 * len(lists) < len(left) else []
    return Doubt(f"The cells hold lists, such as {quoted(example)}, in {places}.", *choices, *without)


def _like_choices(sharing: list[ColumnSample], left: list[ColumnSample]) -> list[ColumnSample]:
    """The columns, if they draw on one pool of names and no row names anything twice."""
    if any(sample.kind not in (Kind.TEXT, Kind.DATE) for sample in sharing):
        return []
    if sharing and all(sample.kind is Kind.DATE for sample in sharing):
        sharing = [sample for sample in left if sample.kind is Kind.DATE]
    elif not sharing or max(len(sharing), len(sharing[0].texts)) < 3:
        return []
    rows = [list(filter(None, row)) for row in zip(*(sample.texts for sample in sharing), strict=True)]
    return sharing if all(len(set(row)) == len(row) for row in rows) else []


def _indices(samples: list[ColumnSample]) -> list[int]:
    return [sample.index for sample in samples]


def _rank(heading: str) -> int:
    """The 2 in "Second choice" or "Choice 2". It is 0 under any other heading."""
    if not (found := _RANK.fullmatch(heading[:300])):
        return 0
    word = (found[1] or found[2]).lower().replace("top", "first")
    return int(word) if word.isdecimal() else _ORDINALS.index(word) + 1


def marked_chores(table: RoleTable, column: int, chores: Sequence[Name]) -> Flags:
    """The chores that each row lists in a column of conflicts or pins."""
    lookup = Lookup(chores, "chore")
    flags = np.zeros((len(table.codes), len(chores)), bool)
    for row, text in enumerate(table.column(column)):
        for part in parts_of(text) if lookup.find(text) is None else [text]:
            if (chore := lookup.find(part)) is not None:
                flags[row, chore] = True
            elif folded(part) not in VOID | {"no"}:
                place = f"line {table.lines[row]}, {table.place(column)}"
                raise Doubt(f"{place}: {quoted(part)} is not a chore. Correct it.", table.leaving_out(column))
    return flags


def _unknown_texts(sample: ColumnSample) -> list[str]:
    is_unknown = np.isin(sample.whole.kinds[:, sample.index], (Kind.TEXT, Kind.DATE))
    return sample.whole.table.texts(np.unique(sample.codes[is_unknown]))
