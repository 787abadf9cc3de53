"""Tables with one row for each agent and one column for each chore, or the other way round.

The names are found first. Then each column and each row gets its role, and what is left holds the answers.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import LISTED, RULE_OF_ROLE, Answers, Origin
from bichores.files.cells import Kind, folded, from_text
from bichores.files.headings import Topic, is_total, subject
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, RawTable
from bichores.files.tables import questions
from bichores.files.tables.margins import SAMPLED_COLUMNS, counts_up, wide_table
from bichores.files.tables.naming import Names, find_names, kind_by_heading
from bichores.files.tables.role_table import RoleTable
from bichores.files.tables.roles import Doubt, Ignored, objection_to
from bichores.files.tables.samples import ColumnSample, TableSample, edges
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing

_MANY_UNKNOWN_WORDS = 0.5
"""The share of the cells, names included, above which unknown words may well be the table's answers."""


def wide_answers(raw: RawTable, options: Options, added: re.Pattern[str] | None = None) -> Answers:
    """Read a table. `added` matches the headings of columns that the exporting program adds by itself."""
    raw, headed, first_holds_names = wide_table(raw, options)
    table = RoleTable(raw, headed, options)
    for column in set(edges(raw.width)) - table.kept_columns - {*table.asked}:
        if added and table.free[column] and added.fullmatch(folded(table.headings[column])):
            table.give(column, "ignored", "added by the form")
    if (lists := table.asked[2]) is not None:
        table.give(lists, "answer", "lists of chores")
    columns = TableSample(table, _rows_but_totals(table))
    names = find_names(columns, first_holds_names)
    if names.column is not None:
        table.give(names.column, names.down)
    limits.enforce_shape(len(table.codes), int(table.free.sum()), transpose=names.down == "chore")
    marks = _take_marks(table) if names.down == "agent" else {}
    columns.open &= table.free
    if lists is None:
        _sort_columns(columns, names)
        _sort_rows(table, names)
        answers = _answers(table, names)
    else:
        answers = _answers_from_lists(table, names, lists)
    flags = {key: questions.marked_chores(table, column, answers.names[1]) for key, column in marks.items()}
    emails = (c for c in edges(raw.width) if names.down == "agent" and columns[c].kind is Kind.ADDRESS)
    origin = Origin(roles=table.roles, emails=next(map(table.column, emails), ()))
    answers = replace(answers, marks=flags, origin=origin)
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


def _sort_columns(columns: TableSample, names: Names) -> None:
    table, doubts = columns.table, dict[ColumnSample, str]()
    suspects = [sample for sample in columns.suspects() if sample.index not in table.kept_columns]
    # The odd columns go first, so that the others are compared with answers alone.
    for sample in sorted(suspects, key=lambda sample: not sample.is_odd):
        objection = objection_to(sample)
        columns.open[sample.index] = objection is None
        if isinstance(objection, Ignored):
            table.give(sample.index, "ignored", objection.reason)
        elif isinstance(objection, Doubt) and (len(table.codes) > 1 or not sample.foreign):
            # A single odd cell is refused later, as the slip that it may be.
            doubts[sample] = objection.reason
    left = [sample for sample in suspects if table.free[sample.index]]
    answering = [sample for sample in left if not (sample.is_odd and sample in doubts)]
    if left:
        questions.refuse_lists(left, answering)
    asking = dict.fromkeys(questions.other_questions(answering), "It asks another question than the others")
    if doubts := asking | doubts:
        raise _doubt(dict(sorted(doubts.items(), key=lambda item: item[0].index)), names)


def _doubt(doubts: dict[ColumnSample, str], names: Names) -> InputError:
    sample, *others = doubts
    table, spell = sample.whole.table, sample.whole.table.options.spell
    cause = f"The role of {table.place(sample.index)} is not clear. {doubts[sample]}."
    if sample.foreign:
        row = sample.whole.crossing[int(sample.whole.foreign[:, sample.index].argmax())]
        name = row if names.column is None else table.column(names.column)[row]
        column = sample.name if table.headed else int(table.free[: sample.index].sum())
        cause = f"{cell_place(name, column)}: {doubts[sample]}."
    if others:
        cause += f" There is doubt about {listing([table.place(other.index) for other in others])} too."
    labels = [table.label(sample.index) for sample in doubts][:20]
    remedies = [f"To leave out what holds no answers, add {spell('ignore', *labels)}."]
    kind = kind_by_heading(sample.name) or (sample.is_distinct and sample.kind is Kind.TEXT and names.down)
    if kind and sample.topic is not Topic.MEASURE:
        remedies.append(
            f"If this column names the {kind}s, add {table.flag(f'{kind}_column', sample.index)}."
        )
    if sample.foreign and not sample.whole.numeric and sample.whole.foreign.mean() > _MANY_UNKNOWN_WORDS:
        remedies.insert(0, f"If such words are answers, give each a cost with {spell('scale')}.")
    remedies.append(f"To keep what does hold answers, add {spell('keep', *labels)}.")
    return InputError(f"{cause}\n{' '.join(remedies)}")


def _sort_rows(table: RoleTable, names: Names) -> None:
    columns, spell = table.free_columns(), table.options.spell
    if names.column is None or not columns or len(table.codes) < 2:
        return
    texts = table.column(names.column)
    rows = TableSample(table, columns, [text or table.first_text(row) for row, text in enumerate(texts)])
    objections = {
        sample: objection_to(sample)
        for sample in rows.suspects()
        if table.lines[sample.index] not in table.kept_lines
    }
    for sample, objection in objections.items():
        line = f"line {table.lines[sample.index]}"
        if sample.index and sample.is_odd and sample.topic is Topic.NAME:
            raise InputError(f"{line}: Another table begins here. Join the two, or give each its own file.")
        if isinstance(objection, Doubt):
            raise InputError(
                f"{line}: The role of the row {quoted(sample.name)} is not clear. {objection.reason}.\n"
                f"If it holds no answers, add {spell('ignore', line)}. If it does, correct it or add "
                f"{spell('keep', line)}."
            )
        may_be_header = not (table.headed or sample.index) and min(rows.codes.shape) > 2
        if may_be_header and counts_up(sample.texts) and sample.codes[-1] not in sample.others:
            raise InputError(
                f"{line}: The row {quoted(sample.name)} only counts the columns.\nIf it is the header, add "
                f"{spell('agent_column', sample.name)}. If it holds costs, add {spell('keep', line)}."
            )
    for sample, objection in reversed(objections.items()):
        if objection:
            table.drop([sample.index], objection.reason)


def _answers(table: RoleTable, names: Names) -> Answers:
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
        notes=list(_notes(table, names)),
    )


def _answers_from_lists(table: RoleTable, names: Names, column: int) -> Answers:
    """The answers of a table in which one column lists some chores for each agent."""
    for other in table.free_columns():
        table.give(other, "ignored")
    listed, codes = questions.listed_chores(table, column)
    note = f"The {names.across}s are listed in {table.place(column)}. One that is never listed is left out."
    question, notes = table.headings[column], [_rows_are(table, names), note]
    return Answers(
        codes, LISTED, _row_names(table, names), listed, sparse=True, question=question, notes=notes
    )


def _row_names(table: RoleTable, names: Names) -> list[str] | None:
    """The names, of which none may be missing or stand twice. In an export, "ida" is "Ida" again."""
    if names.column is None:
        return None
    texts, spell = list(map(from_text, table.column(names.column))), table.options.spell
    first: dict[str, int] = {}
    key = folded if table.is_cluttered else str
    for index, (name, line) in enumerate(zip(texts, table.lines.tolist(), strict=True)):
        if not name:
            raise _nameless(line, names.down, texts[:index], spell("ignore", f"line {line}"))
        if (earlier := first.setdefault(key(name), line)) != line:
            raise InputError(
                f"line {line}: Two {names.down}s are named {quoted(name)}, here and on line {earlier}.\n"
                f"If this line replaces the other, add {spell('ignore', f'line {earlier}')}. If each line is "
                f"one answer, name the columns with {spell('agent_column')} and {spell('chore_column')}."
            )
    return texts


def _column_names(table: RoleTable, names: Names, columns: list[int]) -> list[str]:
    texts = [from_text(table.headings[column]) for column in columns]
    if "" in texts:
        index = texts.index("")
        raise _nameless(table.first_line, names.across, texts[:index], table.flag("ignore", columns[index]))
    if len(set(texts)) < len(texts) and names.across == "chore":
        raise InputError(
            f"line {table.first_line}: Two chores are named {quoted(Counter(texts).most_common(1)[0][0])}.\n"
            "Give each a name of its own, or if one chore needs several agents, list it once and add "
            f"{table.options.spell('copies')}."
        )
    return texts


def _nameless(line: int, kind: str, before: list[str], flag: str) -> InputError:
    place = f"after {quoted(before[-1])}" if before else "at the start"
    return InputError(f"line {line}: The {kind} {place} has no name. Name it, or add {flag}.")


def _rows_are(table: RoleTable, names: Names) -> str:
    places = listing([role.place for role in sorted(table.roles) if role.role == names.down])
    return f"Rows are {names.down}s, {f'named in {places}' if places else 'numbered from 0'}."


def _notes(table: RoleTable, names: Names) -> Iterator[str]:
    numbered = "" if table.headed else ", numbered from 0"
    yield f"{_rows_are(table, names)} Columns are {names.across}s{numbered}."
    if names.column is None:
        if table.headed and table.free[0]:
            yield f"No column holds names, so {quoted(table.headings[0])} is the first {names.across}."
    elif names.down == "chore" and not table.options.transpose and table.options.chore_column is None:
        yield f"If the rows are agents, add {table.flag('agent_column', names.column)}."
    elif table.headed and not table.headings[names.column] and not table.options.transpose:
        yield f"If the rows are chores, add {table.options.spell('transpose', True)}."
    if (names.column is None or not table.headed) and np.min(table.codes, initial=BLANK + 1) <= BLANK:
        yield "A row or column with no name and no answer cannot be seen, and is left out."
