"""Tables with one row for each agent and one column for each chore, or the other way round.

The names are found first. Then each column and each row gets its role, and what is left holds the answers.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import RULE_OF_ROLE, Answers, Origin
from bichores.files.cells import Kind, folded, from_text, holds_lists, is_moment, parts_of
from bichores.files.doubts import Choice, Doubt, Notes
from bichores.files.headings import Topic, is_total, mentions, subject
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.rules import sentence
from bichores.files.tables import questions
from bichores.files.tables.margins import SAMPLED_COLUMNS, counts_up, wide_table
from bichores.files.tables.naming import Names, find_names, kind_by_heading
from bichores.files.tables.picks import (
    Picks,
    listing_chores,
    marked_chores,
    picked,
    picks_of,
    refuse_own_words,
    refuse_picks,
)
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.roles import Ignored, Unclear, Unusual, objection_to
from bichores.files.tables.samples import ColumnSample, TableSample, edges
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing
from oracle.rules import RULES

_MOST_NAMED = 20
_OF_TIME, _OF_WEIGHT = {"hour", "minute", "duration", "length"}, {"fte", "weight", "share"}


def wide_answers(raw: RawTable, options: Options, added: re.Pattern[str] | None = None) -> Answers:
    """Read a table. `added` matches the headings of columns that the exporting program adds by itself."""
    raw, headed, first_holds_names = wide_table(raw, options)
    table = RoleTable(raw, headed, options)
    for column in set(edges(raw.width)) - table.kept_columns - {*table.asked}:
        if added and table.free[column] and added.fullmatch(folded(table.headings[column])):
            table.give(column, "ignored", "added by the form")
    picks = picks_of(table)
    for column in picks.columns if picks else ():
        table.give(column, "answer", "names of chores")
    columns = TableSample(table, _rows_but_totals(table))
    leads = bool(picks and picks.option != "answer_column" and columns[0].is_distinct)
    names = find_names(columns, first_holds_names or leads)
    if names.column is not None:
        table.give(names.column, names.down)
    limits.enforce_shape(len(table.codes), int(table.free.sum()), transpose=names.down == "chore")
    marks = _take_marks(table) if names.down == "agent" else {}
    columns.open &= table.free
    if picks is None:
        assumed = _sort_columns(columns, names) + _sort_rows(table, names)
        answers = _answers(table, names, assumed)
    else:
        answers = _answers_from_picks(table, names, picks)
    flags = {key: marked_chores(table, column, answers.names[1]) for key, column in marks.items()}
    emails = (c for c in edges(raw.width) if names.down == "agent" and columns[c].kind is Kind.ADDRESS)
    origin = Origin(roles=table.roles, emails=next(map(table.column, emails), ()))
    amounts = table.amounts({names.down: names.column}, table.free_columns())
    answers = replace(answers, marks=flags, amounts=amounts, origin=origin)
    return answers.transposed() if names.down == "chore" else answers


def _rows_but_totals(table: RoleTable) -> Sequence[int] | None:
    """The rows by which to judge the columns, or None for all. A row of totals would make each look mixed."""
    ends, outer = edges(len(table.codes)), table.codes[:, edges(len(table.free))]
    totals = {row for row in ends if any(map(is_total, table.texts(outer[row])))}
    if not 0 < 2 * len(totals) <= len(ends):
        return None
    return [row for row in range(len(table.codes)) if row not in totals]


def _take_marks(table: RoleTable) -> dict[str, int]:
    """Give their roles to the columns in which each agent lists conflicts or pins."""
    marks = {}
    for column in set(edges(len(table.free))) - table.kept_columns:
        if table.free[column] and (about := subject(table.headings[column])) in cells.CONFLICT | cells.PIN:
            role = "pin" if about in cells.PIN else "conflict"
            marks[RULE_OF_ROLE[role]] = column
            table.give(column, role, "lists of chores")
    return marks


def _sort_columns(columns: TableSample, names: Names) -> Notes:
    """Ignore the columns that hold no answers, refuse the unclear ones, and return what is only assumed."""
    table, unclear, unusual = columns.table, dict[ColumnSample, str](), dict[ColumnSample, str]()
    suspects = [sample for sample in columns.suspects() if sample.index not in table.kept_columns]
    # The odd columns go first, so that the others are compared with answers alone.
    for sample in sorted(suspects, key=lambda sample: not sample.is_odd):
        objection = objection_to(sample)
        columns.open[sample.index] = objection is None
        if isinstance(objection, Ignored):
            table.give(sample.index, "ignored", objection.reason)
        elif isinstance(objection, Unusual):
            unusual[sample] = objection.reason
        elif objection and (len(table.codes) > 1 or not sample.foreign):
            # A single odd cell is refused later, as the slip that it may be.
            unclear[sample] = objection.reason
    left = [sample for sample in suspects if table.free[sample.index]]
    answering = [sample for sample in left if not (sample.is_odd and sample in unclear)]
    if left:
        refuse_own_words(left)
        refuse_picks(left, answering)
    asking = dict.fromkeys(questions.other_questions(answering), "It asks another question than the others")
    if unclear := asking | unclear:
        raise _unclear(dict(sorted(unclear.items(), key=lambda item: item[0].index)), names)
    assumed = _distrust(table, [sample for sample in suspects if not table.free[sample.index]])
    for sample, reason in unusual.items():
        cause = f"{_capital(table.place(sample.index))} was taken for {_one(names.across)}, but {reason}."
        assumed.append(Doubt(cause, *_roles_for([sample], names)))
    return assumed


def _distrust(table: RoleTable, ignored: list[ColumnSample]) -> Notes:
    """Doubt a table of which next to nothing is left, or whose lists of days were ignored."""
    left, written = int(table.free.sum()), [one for one in ignored if one.kind in (Kind.TEXT, Kind.DATE)]
    if not left and (table.is_cluttered or table.options.ignored):
        places = listing(
            [role.place for role in table.roles if (role.axis, role.role) == ("column", "ignored")]
        )
        choices = (listing_chores(table, sample.index) for sample in written)
        raise Doubt(f"No answers are left without {places}.", *choices)
    return [
        Doubt(
            f"{_capital(table.place(one.index))} was ignored, but may hold the answers.",
            table.leaving_out(one.index),
            listing_chores(table, one.index),
        )
        for one in written
        if left == 1 or (holds_lists(one.texts) and all(map(is_moment, filter(None, one.texts))))
    ]


def _unclear(reasons: dict[ColumnSample, str], names: Names) -> Doubt:
    sample, *others = reasons
    table = sample.whole.table
    cause = f"The role of {table.place(sample.index)} is not clear. {reasons[sample]}."
    if sample.foreign:
        row = sample.whole.crossing[int(sample.whole.foreign[:, sample.index].argmax())]
        name = row if names.column is None else table.column(names.column)[row]
        column = sample.name if table.headed else int(table.free[: sample.index].sum())
        cause = f"{cell_place(name, column)}: {reasons[sample]}. If that is a slip, correct it."
    if others:
        cause += f" There is doubt about {listing([table.place(other.index) for other in others])} too."
    return Doubt(cause, *_roles_for(list(reasons)[:_MOST_NAMED], names))


def _roles_for(samples: list[ColumnSample], names: Names) -> Iterator[Choice]:
    """What doubtful columns could be. To drop most of the table for its unknown words is no choice."""
    first, table = samples[0], samples[0].whole.table
    columns, texts = [sample.index for sample in samples], [t for one in samples for t in set(one.foreign)]
    are_unrelated, rule = (
        len(set(texts)) == len(texts),
        _as_a_rule(first.name, table.label(first.index), names.down),
    )
    if is_told := mentions(first.name) & (_OF_TIME | _OF_WEIGHT):
        yield rule
    if 2 * len(samples) <= table.free.sum() or are_unrelated:
        yield table.leaving_out(*columns)
    elif alone := [one.index for one in samples if all(texts.count(text) == 1 for text in one.foreign)]:
        yield table.leaving_out(*alone)
    if first.kind is Kind.NUMBER and not is_told:
        yield rule
    are_named = names.column is not None and kind_by_heading(table.headings[names.column])
    kind = kind_by_heading(first.name) or (first.kind is Kind.TEXT and not are_named and names.down)
    if kind and first.is_distinct and (kind == names.down or first.kind is Kind.TEXT):
        option = {f"{kind}_column": table.label(first.index)}
        yield Choice(f"The {kind}s are named in {table.place(first.index)}.", **option)
    if table.free.sum() == 1 and first.is_odd:
        if names.column is None or first.whole[names.column].is_distinct:
            yield listing_chores(table, first.index)
        else:
            yield _one_answer_a_line(table, names, names.column)
    never_repeats = len(set(texts)) == sum(len(sample.foreign) for sample in samples) > 1
    if not first.is_odd or not (never_repeats or first.kind is Kind.NUMBER):
        yield Choice(f"There are answers in {table.places(*columns)}.", keep=list(map(table.label, columns)))


def _as_a_rule(heading: str, label: str, kind: str) -> Choice:
    """The rule that a row or column of numbers would set, with one number for each agent or chore."""
    about = mentions(heading)
    if kind == "agent" and about & _OF_WEIGHT:
        return Choice("Each agent has that weight.", weights=label)
    if kind == "chore":
        key = "hours" if about & _OF_TIME else "copies"
    else:
        key = f"{'min' if about & {'min', 'minimum'} else 'max'}_{'hours' if about & _OF_TIME else 'load'}"
    return Choice(sentence(RULES[key], "that many"), **{key: label})


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]


def _one(kind: str) -> str:
    return "an agent" if kind == "agent" else "a chore"


def _sort_rows(table: RoleTable, names: Names) -> Notes:
    columns, assumed = table.free_columns(), Notes()
    if names.column is None or not columns or len(table.codes) < 2:
        return assumed
    texts = table.column(names.column)
    rows = TableSample(table, columns, [text or table.first_text(row) for row, text in enumerate(texts)])
    objections = {
        sample: objection_to(sample)
        for sample in rows.suspects()
        if table.lines[sample.index] not in table.kept_lines
    }
    for sample, objection in objections.items():
        line, row = f"line {table.lines[sample.index]}", f"row {quoted(sample.name)}"
        if sample.index and sample.is_odd and sample.topic is Topic.NAME:
            raise InputError(f"{line}: Another table begins here. Join the two, or give each its own file.")
        keep = Choice(f"There are answers on {line}.", keep=[line])
        is_measure = sample.topic is Topic.MEASURE or isinstance(objection, Unusual)
        rules = [_as_a_rule(sample.name, line, names.across)] if is_measure else []
        choices = *rules, Choice(f"No answers are on {line}.", ignore=[line]), keep
        if isinstance(objection, Unclear):
            raise Doubt(f"{line}: The role of the {row} is not clear. {objection.reason}.", *choices)
        if isinstance(objection, Unusual):
            cause = f"{line}: The {row} was taken for {_one(names.down)}, but {objection.reason}."
            assumed.append(Doubt(cause, *choices))
        may_be_header = not (table.headed or sample.index) and min(rows.codes.shape) > 2
        if may_be_header and counts_up(sample.texts) and sample.codes[-1] not in sample.others:
            header = Choice("It is the header.", agent_column=sample.name)
            raise Doubt(f"{line}: The {row} only counts the columns.", header, keep)
    for sample, objection in reversed(objections.items()):
        if isinstance(objection, Ignored):
            table.drop([sample.index], objection.reason)
    return assumed


def _answers(table: RoleTable, names: Names, assumed: Notes) -> Answers:
    columns = table.free_columns()
    are_adjacent = columns and columns[-1] - columns[0] == len(columns) - 1
    corner = "" if names.column is None else table.headings[names.column]
    return Answers(
        table.codes[:, columns[0] : columns[-1] + 1] if are_adjacent else table.codes[:, columns],
        table.words,
        _row_names(table, names),
        _column_names(table, names, columns) if table.headed else None,
        table.separator,
        question=questions.question_of([table.headings[c] for c in columns[:SAMPLED_COLUMNS]]) or corner,
        notes=[*_notes(table, names), *assumed],
    )


def _answers_from_picks(table: RoleTable, names: Names, picks: Picks) -> Answers:
    answers = picked(table, picks)
    for other in table.free_columns():
        parts = {part for text in table.column(other) for part in parts_of(text)}
        if picks.option == "ranked" and not table.options.ranked and not parts.isdisjoint(answers.names[1]):
            cause = (
                f'{_capital(table.place(other))} names chores too. If they are conflicts, head it "conflict".'
            )
            raise Doubt(cause, table.leaving_out(other))
        table.give(other, "ignored")
    if not answers.chores:
        raise InputError(f"Nobody names a chore in {table.place(picks.columns[0])}.")
    return replace(answers, agents=_row_names(table, names), notes=[_rows_are(table, names), *answers.notes])


def _row_names(table: RoleTable, names: Names) -> list[str] | None:
    """The names, of which none may be missing or stand twice. In an export, "ida" is "Ida" again."""
    if names.column is None:
        return None
    texts = list(map(from_text, table.column(names.column)))
    first: dict[str, int] = {}
    key = folded if table.is_cluttered else str
    for index, (name, line) in enumerate(zip(texts, table.lines.tolist(), strict=True)):
        if not name:
            raise _nameless(line, names.down, texts[:index], f"line {line}")
        if (earlier := first.setdefault(key(name), line)) != line:
            cause = f"line {line}: Two {names.down}s are named {quoted(name)}, here and on line {earlier}."
            raise Doubt(cause, *_for_repeated_names(table, names, names.column, list(map(key, texts))))
    return texts


def _for_repeated_names(table: RoleTable, names: Names, column: int, keys: list[str]) -> Iterator[Choice]:
    """A few repeats are second responses. Many show a table with one answer on each line."""
    last = dict(zip(keys, table.lines.tolist(), strict=True))
    replaced = [f"line {line}" for line in sorted({*table.lines.tolist()} - {*last.values()})]
    if 3 * len(replaced) >= len(keys) and len(replaced) > 1 and table.free.any():
        yield _one_answer_a_line(table, names, column)
    yield Choice("A later line replaces an earlier one.", ignore=replaced[:_MOST_NAMED])


def _one_answer_a_line(table: RoleTable, names: Names, column: int) -> Choice:
    columns = {f"{names.down}_column": column, f"{names.across}_column": table.free_columns()[0]}
    return Choice("Each line is one answer.", **{option: table.label(c) for option, c in columns.items()})


def _column_names(table: RoleTable, names: Names, columns: list[int]) -> list[str]:
    texts = [from_text(table.headings[column]) for column in columns]
    if "" in texts:
        index = texts.index("")
        raise _nameless(table.first_line, names.across, texts[:index], table.label(columns[index]))
    if len(set(texts)) < len(texts) and names.across == "chore":
        first, last = (
            dict(zip(texts[::-1], columns[::-1], strict=True)),
            dict(zip(texts, columns, strict=True)),
        )
        name = next(text for text in texts if first[text] != last[text])
        raise Doubt(
            f"line {table.first_line}: Two chores are named {quoted(name)}, in column "
            f"{table.number(first[name])} and column {table.number(last[name])}. Give each its own name.",
            *(table.leaving_out(*sorted({*columns} - {*kept.values()})) for kept in (first, last)),
        )
    return texts


def _nameless(line: int, kind: str, before: list[str], label: str) -> Doubt:
    place = f"after {quoted(before[-1])}" if before else "at the start"
    skip = Choice("What has no name holds no answers.", ignore=[label])
    return Doubt(f"line {line}: The {kind} {place} has no name. Name it.", skip)


def _rows_are(table: RoleTable, names: Names) -> str:
    places = listing([role.place for role in sorted(table.roles) if role.role == names.down])
    return f"Rows are {names.down}s, {f'named in {places}' if places else 'numbered from 0'}."


def _notes(table: RoleTable, names: Names) -> Iterator[str]:
    numbered = "" if table.headed else ", numbered from 0"
    yield f"{_rows_are(table, names)} Columns are {names.across}s{numbered}."
    if names.column is None and table.headed and table.free[0]:
        yield f"No column holds names, so {quoted(table.headings[0])} is the first {names.across}."
    if (names.column is None or not table.headed) and np.min(table.codes, initial=BLANK + 1) <= BLANK:
        yield "A row or column with no name and no answer cannot be seen, and is left out."
