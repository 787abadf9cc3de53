"""Tables with one row for each agent and one column for each chore, or the other way round."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import Answers, Origin
from bichores.files.cells import Kind, folded, from_text, heading, holds_lists, parts_of, terms
from bichores.files.options import Options
from bichores.files.tables import roles
from bichores.files.tables.grid import BLANK, Flags, Grid
from bichores.files.tables.margins import SAMPLED_COLUMNS, SENTENCE, count_up, wide_table
from bichores.files.tables.roles import Contents, Strip, Table, Verdict, edges
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing

_GRID_QUESTION = re.compile(r"(.*?)\s*\[.+\]", re.DOTALL)
_HALF_NAMES = {"first", "given", "forename"}, {"last", "family", "surname"}


def wide_answers(grid: Grid, options: Options, added: re.Pattern[str] | None = None) -> Answers:
    """Read a table. `added` matches the headings of columns that the exporting program adds by itself."""
    grid, headed, named = wide_table(grid, options)
    table = Table(grid, headed, options)
    for column in table.undecided(edges(grid.width)):
        if added and added.fullmatch(folded(table.headings[column])):
            table.give(column, "ignored", "added by the form")
    lists = table.column("answer_column")
    if lists is not None:
        table.give(lists, "answer", "lists of easy chores")
    layout = _Layout(table, named)
    limits.enforce_shape(len(table.codes), int(table.free.sum()), transpose=layout.turned)
    if lists is None:
        layout.sort_columns()
        layout.sort_rows()
        answers = layout.answers()
    else:
        for column in np.flatnonzero(table.free).tolist():
            table.give(column, "ignored")
        answers = _picked(layout.answers(), table, lists)
    return answers.transposed() if layout.turned else answers


class _Layout:
    """Finds the names of the rows, and gives the columns and then the rows their roles."""

    def __init__(self, table: Table, first_holds_names: bool) -> None:
        self.table, self.spell = table, table.options.spell
        # A row of totals would make every column look mixed, so it is set aside until they have their roles.
        totals = [row for row in edges(len(table.codes)) if roles.is_total(table.first_text(row))]
        self.contents = contents = Contents(table, totals if len(totals) < len(table.codes) else ())
        odd = np.flatnonzero(contents.mostly_foreign(contents.codes, 0))[:SAMPLED_COLUMNS].tolist()
        suspects = table.undecided(sorted({*odd, *edges(len(table.free))}))
        self.columns = _with_outliers({column: contents.column(column) for column in suspects}, contents)
        """The columns that get a look of their own."""
        if first := self.columns.get(0):
            is_odd = first_holds_names or (first.odd and first.kind > Kind.WORD)
            self.columns[0] = first._replace(
                odd=(first.odd or max(first.texts, default="") or " ") if is_odd else ""
            )
        self.name_columns, self.turned = self._name_columns()
        """The columns that name the rows, and whether these are chores."""
        for column in self.name_columns:
            table.give(column, "chore" if self.turned else "agent")
        self.marks: dict[str, int] = {}
        """The columns in which each agent lists conflicts or pins."""

    def sort_columns(self) -> None:
        table, doubts = self.table, {}
        # The odd columns go first, so that a total is compared with answers alone.
        for column in sorted(table.undecided(self.columns), key=lambda column: not self.columns[column].odd):
            about = heading(table.headings[column])
            if (about in cells.CONFLICT or about in cells.PIN) and not self.turned:
                self.marks[role := "pin" if about in cells.PIN else "conflict"] = column
                table.give(column, role, "lists of chores")
            elif (verdict := self._column_verdict(column, list(doubts))).ignored:
                table.give(column, "ignored", verdict.ignored)
            elif verdict.doubt:
                doubts[column] = verdict.doubt
        answers = [column for column in edges(len(table.free)) if table.free[column] and column not in doubts]
        self._refuse_lists(answers or list(doubts), bool(answers))
        asking = table.undecided(_other_questions(table.headings, answers))
        if doubts := doubts | dict.fromkeys(asking, "It asks another question than the others"):
            raise self._doubt(doubts)

    def sort_rows(self) -> None:
        table, contents, columns = self.table, self.contents, np.flatnonzero(self.table.free)
        if not (self.name_columns and len(columns)) or len(table.codes) < 2:
            return
        sampled = table.codes[:1000, columns[:SAMPLED_COLUMNS]]
        odd = np.flatnonzero(contents.mostly_foreign(sampled, 1)).tolist()
        names, reasons, first_cells = self._row_names(), {}, table.texts(table.codes[:, columns[0]])
        has_gaps = (sampled <= BLANK).any(axis=1) & (sampled > BLANK).any(axis=1)
        for row in sorted({*odd, *edges(len(names))}):
            strip = contents.strip(
                names[row] or table.first_text(row), table.codes[row, columns[:SAMPLED_COLUMNS]]
            )
            crossing = first_cells[:row] + first_cells[row + 1 :] if roles.is_total(strip.heading) else []
            verdict = contents.verdict(strip, crossing, bool(has_gaps.any()))
            if not any(strip.texts) and SENTENCE.search(strip.heading) and not self.turned:
                verdict = Verdict(doubt="It has no answers, and reads like a remark")
            line = f"line {table.lines[row]}"
            if table.lines[row] in table.kept_lines:
                continue
            if verdict.ignored:
                reasons[row] = verdict.ignored
            elif verdict.doubt:
                raise InputError(
                    f"{line}: The role of the row {quoted(strip.heading)} is not clear. {verdict.doubt}.\n"
                    f"If it holds no answers, add {self.spell('ignore', line)}. If it does, correct it or add "
                    f"{self.spell('keep', line)}."
                )
        for row in reversed(reasons):
            table.drop([row], reasons[row])
        self._refuse_numbers_as_header(names[0], table.texts(sampled[0]), table.texts(np.unique(sampled[1:])))

    def answers(self) -> Answers:
        table, (down, across) = self.table, ("chore", "agent") if self.turned else ("agent", "chore")
        columns = np.flatnonzero(table.free).tolist()
        adjacent = columns and columns[-1] - columns[0] == len(columns) - 1
        headings = [table.headings[column] for column in columns]
        if table.headed and "" in headings:
            index = headings.index("")
            remedy = self.spell("ignore", table.label(columns[index]))
            raise InputError(
                f"line {table.line}: {_nameless(across, headings, index)} Name it, or add {remedy}."
            )
        emails = [column for column, strip in self.columns.items() if "@" in strip.odd and not self.turned]
        answers = Answers(
            table.codes[:, columns[0] : columns[-1] + 1] if adjacent else table.codes[:, columns],
            table.words,
            self._distinct(self._row_names(), down) if self.name_columns else None,
            list(map(from_text, headings)) if table.headed else None,
            table.separator,
            question=_question(headings, "".join(table.headings[column] for column in self.name_columns[:1])),
            origin=Origin(roles=table.roles, emails=table.texts(table.codes[:, emails[0]]) if emails else ()),
            notes=self._notes(down, across),
        )
        flags = {role: _listed(answers, table, column) for role, column in self.marks.items()}
        return replace(answers, conflicts=flags.get("conflict"), pinned=flags.get("pin"))

    def _name_columns(self) -> tuple[list[int], bool]:
        table, transpose = self.table, self.table.options.transpose
        agent, chore = table.column("agent_column"), table.column("chore_column")
        if agent is not None and transpose:
            raise InputError(
                f"{self.spell('agent_column')} makes the rows agents, so leave out {self.spell('transpose')}."
            )
        if (asked := chore if agent is None else agent) is not None:
            return [asked], agent is None
        claims = {
            column: _claim_to_name(strip, not column, transpose) for column, strip in self.columns.items()
        }
        ranked = sorted((column for column in claims if claims[column]), key=claims.__getitem__)
        if not ranked:
            return [], transpose
        halves = [
            column for half in _HALF_NAMES for column in ranked if half & {*terms(table.headings[column])}
        ]
        best = halves if len(set(halves)) == 2 and ranked[0] in halves else ranked[:1]
        return best, transpose or self._names_chores(ranked[0])

    def _names_chores(self, column: int) -> bool:
        """Whether the rows are chores: their heading says so, they are dates, or the columns are addresses."""
        strip, across = self.columns[column], self.table.headings[column + 1 : SAMPLED_COLUMNS]
        first, *others = map(heading, re.split(r"[/\\]", strip.heading))
        if _most(cells.is_moment, across) or strip.kind is Kind.ADDRESS or first in cells.AGENT_HEADINGS:
            return False
        if first in cells.CHORE_HEADINGS and not set(others).isdisjoint(cells.AGENT_HEADINGS):
            agents, chores = (
                self.spell(option, strip.heading) for option in ("agent_column", "chore_column")
            )
            raise InputError(
                f"{quoted(strip.heading)} does not say what the rows are.\nAdd {agents} or {chores}."
            )
        addressed = _most(lambda text: "@" in text, across)
        return (
            first in cells.CHORE_HEADINGS
            or addressed
            or (bool(across) and _most(cells.is_moment, strip.texts))
        )

    def _column_verdict(self, column: int, doubts: list[int]) -> Verdict:
        table, contents, strip = self.table, self.contents, self.columns[column]
        leads = column < min(self.name_columns, default=1)
        if table.headed and leads and count_up(strip.texts):
            if self.name_columns and (not strip.heading or roles.is_identifier(strip.heading)):
                return Verdict(ignored="identifiers")
            if len(strip.texts) > 3 or (
                len(strip.texts) > 2 and heading(strip.heading) in cells.CHORE_HEADINGS
            ):
                return Verdict(doubt="It only counts the rows")
        others = table.free & contents.kinds.any(axis=0)
        others[[column, *doubts]] = False
        crossing = (
            table.texts(contents.codes[0, others]) if roles.is_total(strip.heading) and strip.texts else []
        )
        verdict = contents.verdict(strip, crossing, not contents.kinds[:, others].all())
        # One cell cannot show what a column is for, so an odd one is refused as the slip that it may be.
        return Verdict() if strip.odd and verdict.doubt and len(table.codes) < 2 else verdict

    def _doubt(self, doubts: dict[int, str]) -> InputError:
        table, (column, *others) = self.table, sorted(doubts)
        strip, label = self.columns[column], table.label(column)
        cause = f"The role of {table.role(column).place} is not clear."
        if strip.odd in strip.texts and strip.odd:
            row = int(self.contents.rows[strip.texts.index(strip.odd)])
            name = self._row_names()[row] if self.name_columns else row
            cause = cell_place(name, strip.heading if table.headed else int(table.free[:column].sum())) + ":"
        also = f" There is doubt about {listing([table.role(other).place for other in others])} too."
        kind = "chore" if self.turned or heading(strip.heading) in cells.CHORE_HEADINGS else "agent"
        could_name = (
            all(strip.texts) and len(set(strip.texts)) == len(strip.texts) and strip.kind is not Kind.WORD
        )
        return InputError(
            f"{cause} {doubts[column]}.{also * bool(others)}\n"
            f"To leave out what holds no answers, add {self.spell('ignore', *map(table.label, sorted(doubts)[:20]))}. "
            + f"If this column names the {kind}s, add {self.spell(f'{kind}_column', label)}. " * could_name
            + f"If it does hold answers, add {self.spell('keep', label)}."
        )

    def _refuse_lists(self, columns: list[int], hold_answers: bool) -> None:
        """Tick boxes put several answers in a cell, and none of them is the cell's cost."""
        table, contents = self.table, self.contents
        texts = {
            c: table.texts(np.unique(contents.codes[contents.kinds[:, c] == Kind.TEXT, c])) for c in columns
        }
        named = [label for label in table.options.easy if len(parts_of(label)) == 1]
        alone = [column for column in columns if holds_lists(texts[column])]
        if (
            not hold_answers
            and len(alone) == 1
            and (len(columns) == 1 or "[" not in table.headings[alone[0]])
        ):
            raise InputError(
                f"The cells of {table.role(alone[0]).place} hold lists.\nIf each lists the chores that are easy "
                f"for its agent, add {self.spell('answer_column', table.label(alone[0]))}."
            )
        if holds_lists([*named, *(text for some in texts.values() for text in some)]):
            text, column = next((text, c) for c in columns for text in texts[c] if len(parts_of(text)) > 1)
            raise InputError(
                f"The cells hold lists, such as {quoted(text)} in {table.role(column).place}.\n"
                "Give each chore a column of its own, with one answer in each cell."
            )

    def _refuse_numbers_as_header(self, corner: str, first: list[str], below: list[str]) -> None:
        """Numbered chores under an unknown heading look like one more agent."""
        table, line = self.table, f"line {self.table.line}"
        numbering = len(first) > 2 and count_up(first) and first[-1] not in below and len(table.codes) > 2
        if numbering and not table.headed and table.line not in table.kept_lines:
            raise InputError(
                f"{line}: The row {quoted(corner)} only counts the columns.\nIf it is the header, add "
                f"{self.spell('agent_column', corner)}. If it holds costs, add {self.spell('keep', line)}."
            )

    def _row_names(self) -> list[str]:
        halves = (self.table.texts(self.table.codes[:, column]) for column in self.name_columns)
        return [from_text(" ".join(filter(None, name))) for name in zip(*halves, strict=True)]

    def _distinct(self, names: list[str], kind: str) -> list[str]:
        first: dict[str, int] = {}
        for index, (name, line) in enumerate(zip(names, self.table.lines.tolist(), strict=True)):
            if not name:
                remedy = self.spell("ignore", f"line {line}")
                raise InputError(f"line {line}: {_nameless(kind, names, index)} Name it, or add {remedy}.")
            if first.setdefault(name, line) != line:
                raise InputError(
                    f"line {line}: Two {kind}s are named {quoted(name)}, here and on line {first[name]}.\n"
                    f"If this line replaces the other, add {self.spell('ignore', f'line {first[name]}')}. If "
                    f"other columns name the agents or chores, choose them with {self.spell('agent_column')} "
                    f"and {self.spell('chore_column')}."
                )
        return names

    def _notes(self, down: str, across: str) -> list[str]:
        table, options, numbered = self.table, self.table.options, "numbered from 0"
        where = listing([table.role(column).place for column in self.name_columns])
        rows = f"Rows are {down}s, {f'named in {where}' if where else numbered}."
        notes = [f"{rows} Columns are {across}s{'' if table.headed else f', {numbered}'}."]
        if table.headed and not where and table.free[0]:
            notes.append(
                f"The first column holds no names, so {quoted(table.headings[0])} is the first {across}."
            )
        if self.turned and not options.transpose and options.chore_column is None:
            notes.append(
                f"If the rows are agents, add {self.spell('agent_column', table.label(self.name_columns[0]))}."
            )
        if not (table.headed and where) and table.codes.min(initial=BLANK + 1) <= BLANK:
            notes.append("A row or column with no name and no answer cannot be seen, and is left out.")
        return notes if options.answer_column is None else [rows]


def _claim_to_name(strip: Strip, is_first: bool, transpose: bool) -> tuple[int, ...]:
    """How well a column would name the rows, as a key that sorts the best first. It is empty for none."""
    about, texts, is_text = heading(strip.heading), strip.texts, strip.kind is Kind.TEXT
    of_agents, of_chores = about in cells.AGENT_HEADINGS[:-1], about in cells.CHORE_HEADINGS[:-1]
    numbered = (
        of_agents and strip.kind is Kind.NUMBER and (about == "name" or roles.is_identifier(strip.heading))
    )
    vacant = texts and set(map(folded, texts)) <= {"", "anonymous"} and not is_first
    if not (strip.odd or numbered) or vacant or strip.kind is Kind.TIMESTAMP:
        return ()
    unknown = not roles.reason_to_ignore(strip.heading, strip.kind, True)
    distinct = (
        is_text and unknown and all(texts) and len(set(texts)) == len(texts) and "?" not in strip.heading
    )
    claims = (
        transpose and of_chores,
        is_text and (of_agents or not {"name", "surname", "forename"}.isdisjoint(terms(strip.heading))),
        is_first and (distinct or (is_text and (of_chores or not strip.heading))),
        of_agents,
        strip.kind is Kind.ADDRESS,
        of_chores,
        distinct,
        is_first
        and (unknown or roles.is_identifier(strip.heading) or about in ("email", "title", "date", "time")),
    )
    order = cells.AGENT_HEADINGS.index(about) if of_agents else len(cells.AGENT_HEADINGS)
    return (claims.index(True), order) if any(claims) else ()


def _with_outliers(columns: dict[int, Strip], contents: Contents) -> dict[int, Strip]:
    """Mark as odd the columns of long, varying numbers among short ones, such as phone numbers.

    Among other clutter two digits are long, as for an age beside ratings. In a clean table it takes five.
    """
    if not (contents.numeric and contents.table.headed):
        return columns
    cluttered = not contents.table.free.all() or sum(bool(strip.odd) for strip in columns.values()) > 1
    is_long = re.compile(rf"\+?[\d ]{{{2 if cluttered else 5},}}").fullmatch
    numbers = {column: {*strip.texts} - {""} for column, strip in columns.items() if not strip.odd}
    long = [column for column, texts in numbers.items() if len(texts) > 1 and all(map(is_long, texts))]
    short = [
        column
        for column, texts in numbers.items()
        if all(len(text) < 3 for text in texts) and not any(map(is_long, texts))
    ]
    if len(short) < max(2, len(long), len(numbers) - len(short) - len(long) + 1):
        return columns
    return columns | {column: columns[column]._replace(odd=min(numbers[column])) for column in long}


def _other_questions(headings: Sequence[str], columns: list[int]) -> list[int]:
    """The columns that stand beside a form's grid, or the few that ask a question among plain names."""
    in_grid = {column: _GRID_QUESTION.fullmatch(headings[column]) for column in columns}
    if sum(len(terms(found[1])) > 1 for found in in_grid.values() if found) > 1:
        return [column for column in columns if not in_grid[column]]
    asking = [column for column in columns if _asks(headings[column])]
    return asking if len(asking) < len(columns) else []


def _question(headings: list[str], corner: str) -> str:
    """What a form asked about every chore, or else a heading of the names that says who answered."""
    stems = {
        found[1] if (found := _GRID_QUESTION.fullmatch(text)) else "" for text in headings[:SAMPLED_COLUMNS]
    }
    if len(stems) == 1 and "" not in stems:
        return stems.pop()
    if headings and all(map(_asks, headings)):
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


def _nameless(kind: str, names: list[str], index: int) -> str:
    return f"The {kind} {f'after {quoted(names[index - 1])}' if index else 'at the start'} has no name."


def _asks(text: str) -> bool:
    return text.endswith("?") and " " in text


def _most(holds: Callable[[str], bool], texts: Sequence[str]) -> bool:
    return 2 * sum(map(holds, texts)) > len(texts)
