"""Tables with one row for each agent and one column for each chore, or the other way round."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import Answers, Origin
from bichores.files.cells import Kind, folded, from_text, heading, holds_lists, parts_of, terms
from bichores.files.options import Options
from bichores.files.tables import roles
from bichores.files.tables.grid import BLANK, Codes, Flags, Grid
from bichores.files.tables.margins import SAMPLED_COLUMNS, SENTENCE, count_up, wide_table
from bichores.files.tables.naming import find_names, nameless
from bichores.files.tables.roles import Contents, Strip, Table, Verdict, edges
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing

_GRID_QUESTION = re.compile(r"(.*?)\s*\[.+\]", re.DOTALL)
_QUESTION = re.compile(
    r"(?i)(do|are|is|have|will|would|can|could|how|what|which|who|any\w*) .*\?.*", re.DOTALL
)


def wide_answers(grid: Grid, options: Options, added: re.Pattern[str] | None = None) -> Answers:
    """Read a table. `added` matches the headings of columns that the exporting program adds by itself."""
    grid, headed, first_holds_names = wide_table(grid, options)
    table = Table(grid, headed, options)
    for column in table.undecided(edges(grid.width)):
        if added and added.fullmatch(folded(table.headings[column])):
            table.give(column, "ignored", "added by the form")
    if (lists := table.column("answer_column")) is not None:
        table.give(lists, "answer", "lists of easy chores")
    layout = _Layout(table, first_holds_names)
    limits.enforce_shape(len(table.codes), int(table.free.sum()), transpose=layout.names.of_chores)
    if lists is None:
        layout.sort_columns()
        layout.sort_rows()
        answers = layout.answers()
    else:
        for column in np.flatnonzero(table.free).tolist():
            table.give(column, "ignored")
        answers = _picked(layout.answers(), table, lists)
    return answers.transposed() if layout.names.of_chores else answers


class _Layout:
    """Gives the columns and then the rows their roles. What is left without one holds the answers."""

    def __init__(self, table: Table, first_holds_names: bool) -> None:
        self.table, self.spell = table, table.options.spell
        # A row of totals would make every column look mixed, so it is set aside until they have their roles.
        ends, outer = edges(len(table.codes)), table.codes[:, edges(len(table.free))]
        totals = [row for row in ends if any(map(roles.is_total, table.texts(outer[row])))]
        self.contents = contents = Contents(table, totals if 2 * len(totals) <= len(ends) else ())
        odd = np.flatnonzero(contents.mostly_foreign(contents.codes, 0))[:SAMPLED_COLUMNS].tolist()
        suspects = table.undecided(sorted({*odd, *edges(len(table.free))}))
        columns = {column: contents.column(column) for column in suspects}
        self.names = find_names(table, columns, first_holds_names)
        for column in self.names.columns:
            table.give(column, self.names.kinds[0])
        self.columns = columns | _outliers({c: columns[c] for c in table.undecided(columns)}, contents)
        """The columns that get a look of their own."""
        self.marks: dict[str, int] = {}
        """The columns in which each agent lists conflicts or pins."""

    def sort_columns(self) -> None:
        table, doubts = self.table, dict[int, str]()
        # The odd columns go first, so that a total is compared with answers alone.
        for column in sorted(table.undecided(self.columns), key=lambda c: not self.columns[c].is_odd):
            about = heading(table.headings[column])
            if about in cells.CONFLICT | cells.PIN and not self.names.of_chores:
                self.marks[role := "pin" if about in cells.PIN else "conflict"] = column
                table.give(column, role, "lists of chores")
            elif (verdict := self._column_verdict(column, list(doubts))).ignored:
                table.give(column, "ignored", verdict.ignored)
            elif verdict.doubt:
                doubts[column] = verdict.doubt
        odd = [column for column in doubts if self.columns[column].is_odd]
        answers = [column for column in edges(len(table.free)) if table.free[column] and column not in odd]
        self._refuse_lists(answers or odd, bool(answers))
        asking = table.undecided(_other_questions(table.headings, answers))
        if doubts := dict.fromkeys(asking, "It asks another question than the others") | doubts:
            raise self._doubt(doubts)

    def sort_rows(self) -> None:
        table, columns = self.table, np.flatnonzero(self.table.free)[:SAMPLED_COLUMNS]
        if not (self.names.columns and len(columns)) or len(table.codes) < 2:
            return
        names, sampled = self.names.texts(table), table.codes[:SAMPLED_COLUMNS, columns]
        odd = np.flatnonzero(self.contents.mostly_foreign(sampled, 1)).tolist()
        have_gaps = bool(((sampled <= BLANK).any(axis=1) & (sampled > BLANK).any(axis=1)).any())
        reasons = {}
        for row in sorted({*odd, *edges(len(names))}):
            if table.lines[row] not in table.kept_lines:
                strip = self.contents.strip(names[row] or table.first_text(row), table.codes[row, columns])
                reasons[row] = self._row_verdict(row, strip, columns, have_gaps)
        for row in filter(reasons.get, reversed(reasons)):
            table.drop([row], reasons[row])
        if not table.headed and table.line not in table.kept_lines and len(names) > 2 < len(columns):
            first, line = table.texts(sampled[0]), f"line {table.line}"
            if count_up(first) and sampled[0, -1] not in sampled[1:]:
                raise InputError(
                    f"{line}: The row {quoted(names[0])} only counts the columns.\nIf it is the header, add "
                    f"{self.spell('agent_column', names[0])}. If it holds costs, add {self.spell('keep', line)}."
                )

    def answers(self) -> Answers:
        table, names = self.table, self.names
        columns = np.flatnonzero(table.free).tolist()
        headings = [table.headings[column] for column in columns]
        if table.headed and "" in headings:
            remedy = self.spell("ignore", table.label(columns[index := headings.index("")]))
            raise InputError(f"line {table.line}: {nameless(names.kinds[1], headings, index, remedy)}")
        if table.headed and len(set(headings)) < len(headings) and not names.of_chores:
            twice, _ = Counter(headings).most_common(1)[0]
            raise InputError(
                f"line {table.line}: Two chores are named {quoted(twice)}.\nGive each a name of its own, or if "
                f"one chore needs several agents, list it once and add {self.spell('copies')}."
            )
        emails = [
            c for c, strip in self.columns.items() if strip.kind is Kind.ADDRESS and not names.of_chores
        ]
        are_adjacent = columns and columns[-1] - columns[0] == len(columns) - 1
        answers = Answers(
            table.codes[:, columns[0] : columns[-1] + 1] if are_adjacent else table.codes[:, columns],
            table.words,
            names.checked(table) if names.columns else None,
            list(map(from_text, headings)) if table.headed else None,
            table.separator,
            question=_question(headings, "".join(table.headings[column] for column in names.columns[:1])),
            origin=Origin(roles=table.roles, emails=table.texts(table.codes[:, emails[0]]) if emails else ()),
            notes=self._notes(),
        )
        flags = {role: _listed(answers, table, column) for role, column in self.marks.items()}
        return replace(answers, conflicts=flags.get("conflict"), pinned=flags.get("pin"))

    def _column_verdict(self, column: int, doubts: list[int]) -> Verdict:
        table, contents, strip = self.table, self.contents, self.columns[column]
        others = table.free & contents.kinds.any(axis=0)
        others[[column, *doubts]] = False
        counts_rows = table.headed and count_up(strip.texts) and strip.texts[0] in ("0", "1")
        if counts_rows and any(verdict := self._counter_verdict(column, others)):
            return verdict
        if heading(strip.heading) in cells.CHORE_HEADINGS and not (self.names.columns or column):
            is_key = strip.is_distinct and not np.isin(contents.codes[:, 0], contents.codes[:, others]).any()
            if is_key and len(strip.texts) > 2:
                return Verdict(doubt="Its numbers could name the rows")
        if (
            not others[column:].any()
            and len(strip.texts) > 2
            and self._sums_up(strip.heading, contents.codes[:, column], contents.codes[:, others])
        ):
            return Verdict(doubt="It holds the sums of the other columns")
        crossing = table.texts(contents.codes[:1, others].ravel()) if roles.is_total(strip.heading) else []
        verdict = contents.verdict(strip, crossing, not contents.kinds[:, others].all())
        # One cell cannot show what a column is for, so an odd one is refused as the slip that it may be.
        return Verdict() if strip.foreign and verdict.doubt and len(table.codes) < 2 else verdict

    def _counter_verdict(self, column: int, others: Flags) -> Verdict:
        """Three people may well rate a chore 1, 2 and 3, so it takes further signs to call that a counter."""
        strip, codes = self.columns[column], self.contents.codes
        about, rows = heading(strip.heading), len(strip.texts)
        leads = column < min(self.names.columns, default=1)
        is_index = about in cells.INDEX_HEADINGS or (leads and not strip.heading)
        if is_index and self.names.columns and (leads or rows > 2):
            return Verdict(ignored="identifiers")
        stands_out = not np.isin(codes[:, column], codes[:, others]).all()
        signs = rows > 3, leads, stands_out, len(self.table.roles) > 1, about in cells.CHORE_HEADINGS
        is_unexplained = not (strip.is_odd or roles.is_clutter(strip.heading))
        return Verdict(doubt="It only counts the rows" * (rows > 2 and sum(signs) > 1 and is_unexplained))

    def _sums_up(self, name: str, totals: Codes, parts: Codes) -> bool:
        """Whether a last row or column with no telling name holds sums, of which one stands nowhere else."""
        table, some = self.table, slice(SAMPLED_COLUMNS)
        if roles.is_total(name) or min(parts.shape) < 2 or np.isin(totals, parts[some, some]).all():
            return False
        pairs = zip(table.texts(totals[some]), map(table.texts, parts), strict=False)
        return self.contents.numeric and all(roles.adds_up(*pair, table.separator) for pair in pairs)

    def _row_verdict(self, row: int, strip: Strip, columns: Any, have_gaps: bool) -> str:
        """Why the row is ignored, if it is. A doubt is raised at once."""
        table, line = self.table, f"line {self.table.lines[row]}"
        crossing = (
            table.texts(np.delete(table.codes[:, columns[0]], row)) if roles.is_total(strip.heading) else []
        )
        ignored, doubt = self.contents.verdict(strip, crossing, have_gaps)
        if not any(strip.texts) and SENTENCE.search(strip.heading) and not self.names.of_chores:
            doubt = "It has no answers, and reads like a remark"
        elif row == len(table.codes) - 1 > 2 and self._sums_up(
            strip.heading, table.codes[row, columns], table.codes[:row, columns].T
        ):
            doubt = "It holds the sums of the other rows"
        if doubt and not ignored:
            raise InputError(
                f"{line}: The role of the row {quoted(strip.heading)} is not clear. {doubt}.\n"
                f"If it holds no answers, add {self.spell('ignore', line)}. If it does, correct it or add "
                f"{self.spell('keep', line)}."
            )
        return ignored

    def _doubt(self, doubts: dict[int, str]) -> InputError:
        table, (column, *others) = self.table, sorted(doubts)
        strip, labels = self.columns[column], list(map(table.label, sorted(doubts)[:20]))
        place = f"The role of {table.role(column).place} is not clear."
        if strip.foreign and strip.foreign[0] in strip.texts:
            row = int(self.contents.rows[strip.texts.index(strip.foreign[0])])
            name = self.names.texts(table)[row] if self.names.columns else row
            place = cell_place(name, strip.heading if table.headed else int(table.free[:column].sum())) + ":"
        also = f" There is doubt about {listing([table.role(other).place for other in others])} too."
        kind = "chore" if heading(strip.heading) in cells.CHORE_HEADINGS else self.names.kinds[0]
        naming = f" If this column names the {kind}s, add {self.spell(f'{kind}_column', labels[0])}."
        return InputError(
            f"{place} {doubts[column]}.{also * bool(others)}\n"
            f"To leave out what holds no answers, add {self.spell('ignore', *labels)}."
            f"{naming * (strip.is_distinct and strip.kind is not Kind.WORD)} "
            f"To keep what does hold answers, add {self.spell('keep', *labels)}."
        )

    def _refuse_lists(self, columns: list[int], hold_answers: bool) -> None:
        """Tick boxes put several answers in a cell, and none of them is the cell's cost."""
        table, codes, is_text = self.table, self.contents.codes, self.contents.kinds == Kind.TEXT
        texts = {column: table.texts(np.unique(codes[is_text[:, column], column])) for column in columns}
        alone = [
            c for c in columns if holds_lists(texts[c]) and not _GRID_QUESTION.fullmatch(table.headings[c])
        ]
        if alone and not hold_answers:
            raise InputError(
                f"The cells of {table.role(alone[0]).place} hold lists.\nIf each lists the chores that are "
                f"easy for its agent, add {self.spell('answer_column', table.label(alone[0]))}."
            )
        lists = [(text, column) for column in columns for text in texts[column] if len(parts_of(text)) > 1]
        if lists and holds_lists([*table.options.easy, *(text for some in texts.values() for text in some)]):
            raise InputError(
                f"The cells hold lists, such as {quoted(lists[0][0])} in {table.role(lists[0][1]).place}.\n"
                "Give each chore a column of its own, with one answer in each cell."
            )

    def _notes(self) -> list[str]:
        table, options, (down, across) = self.table, self.table.options, self.names.kinds
        where = listing([table.role(column).place for column in self.names.columns])
        rows = f"Rows are {down}s, {f'named in {where}' if where else 'numbered from 0'}."
        notes = [f"{rows} Columns are {across}s{'' if table.headed else ', numbered from 0'}."]
        if table.headed and not where and table.free[0]:
            notes.append(f"No column holds names, so {quoted(table.headings[0])} is the first {across}.")
        if self.names.of_chores and not options.transpose and options.chore_column is None:
            remedy = self.spell("agent_column", table.label(self.names.columns[0]))
            notes.append(f"If the rows are agents, add {remedy}.")
        if not (table.headed and where) and table.codes.min(initial=BLANK + 1) <= BLANK:
            notes.append("A row or column with no name and no answer cannot be seen, and is left out.")
        return notes if options.answer_column is None else [rows]


def _outliers(columns: dict[int, Strip], contents: Contents) -> dict[int, Strip]:
    """The columns of long, varying numbers among short ones, such as phone numbers, marked as odd.

    Among other clutter two digits are long, as for an age beside ratings. In a clean table it takes five.
    """
    numbers = {column: {*strip.texts} - {""} for column, strip in columns.items() if not strip.is_odd}
    is_cluttered = len(numbers) < len(columns) or len(contents.table.roles) > 1
    is_long = re.compile(rf"\+?[\d ]{{{2 if is_cluttered else 5},}}").fullmatch
    long = [
        column
        for column, texts in numbers.items()
        if len("".join(texts)) > (2 if is_cluttered else max(map(len, texts), default=0))
        and all(map(is_long, texts))
    ]
    short = [texts for texts in numbers.values() if not any(len(text) > 2 or is_long(text) for text in texts)]
    if not (contents.numeric and contents.table.headed) or len(short) < max(2, len(numbers) / 2):
        return {}
    return {c: columns[c]._replace(foreign=sorted(numbers[c]), is_odd=True) for c in long}


def _other_questions(headings: Sequence[str], columns: list[int]) -> list[int]:
    """The columns that stand beside a form's grid, or that ask a question among plain names."""
    in_grid = {column: _GRID_QUESTION.fullmatch(headings[column]) for column in columns}
    if sum(len(terms(found[1])) > 1 for found in in_grid.values() if found) > 1:
        return [column for column in columns if not in_grid[column]]
    asking = [column for column in columns if _QUESTION.fullmatch(headings[column])]
    return [] if all("?" in headings[column] for column in columns) else asking


def _question(headings: list[str], corner: str) -> str:
    """What a form asked about every chore, or else a heading of the names that says who answered."""
    stems = {
        found[1] if (found := _GRID_QUESTION.fullmatch(text)) else "" for text in headings[:SAMPLED_COLUMNS]
    }
    if len(stems) == 1 and "" not in stems:
        return stems.pop()
    if headings and all(map(_QUESTION.fullmatch, headings)):
        return headings[0]
    return corner if heading(corner) in (*cells.AGENT_HEADINGS, "bid") else ""


def _picked(answers: Answers, table: Table, column: int) -> Answers:
    """The answers of a table in which one column lists each agent's easy chores."""
    lists = [parts_of(text) for text in table.texts(table.codes[:, column])]
    chores = list(dict.fromkeys(part for parts in lists for part in parts))
    limits.enforce_shape(len(lists), len(chores))
    codes = np.array([[BLANK + (chore in parts) for chore in chores] for parts in map(set, lists)], np.int32)
    note = f"Their easy chores are listed in {table.role(column).place}. One that nobody listed is left out."
    listed = replace(
        answers, codes=codes.reshape(len(lists), len(chores)), words=["", "", "listed"], chores=chores
    )
    return replace(listed, sparse=True, categories=["listed"], notes=[*answers.notes, note])


def _listed(answers: Answers, table: Table, column: int) -> Flags:
    """The chores that each row lists in a column of conflicts or pins."""
    position = {folded(str(chore)): index for index, chore in enumerate(answers.names[1])}
    flags = np.zeros(answers.codes.shape, bool)
    for row, text in enumerate(table.texts(table.codes[:, column])):
        for part in [text] if folded(text) in position else parts_of(text):
            if folded(part) in position:
                flags[row, position[folded(part)]] = True
            elif folded(part) not in cells.VOID | {"no"}:
                place = cell_place(answers.names[0][row], table.headings[column])
                remedy = table.options.spell("ignore", table.label(column))
                raise InputError(f"{place}: {quoted(part)} is not a chore. Correct it, or add {remedy}.")
    return flags
