"""Tables with one row for each agent and one column for each chore, or the other way round."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import Answers, Origin
from bichores.files.cells import Kind, folded, from_text, heading, heads_names, is_label, is_number, terms
from bichores.files.options import Options
from bichores.files.tables import roles
from bichores.files.tables.grid import (
    ABSENT,
    BLANK,
    SAMPLED_COLUMNS,
    Codes,
    Flags,
    Grid,
    without_comments,
    without_footnote,
    without_title,
)
from bichores.files.tables.roles import Contents, Table
from bichores.model.exact import quoted
from bichores.model.names import cell_place, listing

_SAMPLED_ROWS = 20
_GRID_QUESTION = re.compile(r"(.*?)\s*\[(.+)\]", re.DOTALL)


def wide_answers(grid: Grid, options: Options, is_added: Callable[[str], bool] = lambda _: False) -> Answers:
    """Read a table. `is_added` knows the headings of the columns that the exporting program adds itself."""
    table, named = _table(grid, options)
    for column in roles.edges(len(table.free)):
        if table.free[column] and is_added(table.headings[column]) and column not in table.kept_columns:
            table.give(column, "ignored", "added by the form")
    layout = _Layout(table, named)
    limits.enforce_shape(len(table.codes), int(table.free.sum()), transpose=layout.turned)
    answers = layout.answers()
    return answers.transposed() if layout.turned else answers


def parts_of(cell: str) -> list[str]:
    """The items of a list such as `Bins, Oven` or `Bins;Oven;`."""
    return [
        part.strip() for part in re.split("[;\n]" if re.search("[;\n]", cell) else ",", cell) if part.strip()
    ]


def holds_lists(texts: Sequence[str]) -> bool:
    """Whether some cell lists items that stand elsewhere too. "Yes, if needed" is one answer, not a list."""
    lists = [parts_of(text) for text in set(texts)]
    times = Counter(part for parts in lists for part in set(parts))
    for parts in (parts for parts in lists if len(parts) > 1):
        recur = [times[part] > 1 for part in parts]
        if all(recur) or (any(recur) and not any(part[0].islower() for part in parts)):
            return True
    return False


class _Evidence:
    """Tells names from answers, by comparing them with the cells in the last rows."""

    def __init__(self, grid: Grid, options: Options, rows: int) -> None:
        inside = Counter(grid.texts(grid.codes[grid.height - rows :, 1:SAMPLED_COLUMNS]))
        self.own_words = options.own_words
        self.inside = {folded(text) for text in inside if text}
        numbers = sum(count for text, count in inside.items() if is_number(text))
        words = sum(count for text, count in inside.items() if self._is_word(text))
        if not numbers + words:
            others = grid.texts(grid.codes[:_SAMPLED_ROWS, :SAMPLED_COLUMNS])
            numbers, words = (
                sum(map(is_number, others)),
                len(self.own_words) + sum(map(self._is_word, others)),
            )
        self.numeric = numbers >= words

    def are_names(self, texts: list[str]) -> bool:
        votes = Counter(map(self._is_name, texts[:SAMPLED_COLUMNS]))
        return votes[True] > votes[False]

    def are_numbering(self, texts: list[str]) -> bool:
        """Whether numbers beside an empty corner count the rows or columns, or are unlike every cost."""
        unlike = len(set(texts)) == len(texts) > 1 and self.inside.isdisjoint(texts)
        return unlike or (_count_up(texts) and texts[0] in ("0", "1"))

    def _is_word(self, text: str) -> bool:
        return cells.kind_of(text, self.own_words) is Kind.WORD

    def _is_name(self, text: str) -> bool | None:
        word = folded(text)
        if word in self.inside or word in self.own_words or word in cells.CONFLICT:
            return False
        if not word or word in cells.VOID or word in cells.PIN:
            return None
        if is_number(text):
            return True if not self.numeric else None if len(word) > 2 else False
        return True if self.numeric or not is_label(text) else None if len(word) == 1 else False


def _table(grid: Grid, options: Options) -> tuple[Table, bool]:
    """The table within the grid, and whether its first column looks like names."""
    grid = without_footnote(without_comments(grid))
    last_rows = _Evidence(grid, options, min(_SAMPLED_ROWS, max(grid.height // 3, grid.height > 1)))
    named = [folded(str(text)) for text in (options.agent_column, options.chore_column) if text]
    top = grid.row_with(*named) if named and not any(map(is_number, named)) else None
    grid = without_title(grid, last_rows.are_names) if top is None else grid.ignoring(range(top), "a title")
    evidence = _Evidence(grid, options, min(_SAMPLED_ROWS, grid.height - 1))
    grid = _with_corner(grid, evidence)
    headed, has_names = _has_names(grid, evidence, options.transpose)
    headed = headed or top is not None
    if grid.codes[0, -1] == ABSENT:
        # Under a header that is too short, or among mostly shorter rows, the long row is the slip.
        reaches = grid.codes[:, -1] > BLANK
        if headed or (2 * reaches.sum() < grid.height and (grid.codes[:, :-1] > BLANK).all()):
            row = int(reaches.argmax())
            raise InputError(
                f"line {grid.lines[row]}: The row of {quoted(grid.row(row)[0])} has more cells than line "
                f"{grid.lines[0]}. Give every agent one cost for each chore, and quote names with commas."
            )
    return Table(grid, headed, options), has_names


def _has_names(grid: Grid, evidence: _Evidence, transpose: bool) -> tuple[bool, bool]:
    """Whether the first row names the columns, and whether the first column names the rows."""
    corner, *top = grid.texts(grid.codes[0, :SAMPLED_COLUMNS])
    side = grid.texts(grid.codes[1:SAMPLED_COLUMNS, 0])
    if heads_names(corner):
        return True, True
    if not corner:
        header, named = evidence.are_names(top), evidence.are_names(side)
        numbered = evidence.are_numbering(top) and evidence.are_numbering(side)
        both = (header or named or numbered) and all(top) and all(side)
        return both or header, both or named
    # A corner that is an answer votes against names. One that is a name may belong to either edge.
    is_name = evidence.are_names([corner])
    votes = [] if is_name else [corner]
    header, named = evidence.are_names(top + votes), evidence.are_names(side + votes)
    if heading(corner) in cells.CHORE_HEADINGS and (named or (transpose and header)):
        return True, True
    if is_name and not header and not named:
        as_header, as_names = evidence.are_names([corner, *top]), evidence.are_names([corner, *side])
        return as_header and bool(side), as_names and bool(top)
    return header or any(heads_names(text) and folded(text) not in evidence.inside for text in top), named


def _with_corner(grid: Grid, evidence: _Evidence) -> Grid:
    """R writes a header that lacks the cell above the names."""
    top = grid.codes[0]
    if grid.height == 1 or top[-1] != ABSENT or top[:-1].min(initial=BLANK + 1) <= BLANK:
        return grid
    corner = grid.texts(top[:1])[0]
    if heads_names(corner) or grid.codes[1:, -1].min() == ABSENT:
        return grid
    if not evidence.are_names(grid.row(0)[1:] or [corner]) or not evidence.are_names(grid.column(0)[1:]):
        return grid
    return replace(grid, codes=np.vstack([[BLANK, *top[:-1]], grid.codes[1:]]).astype(np.int32))


def _count_up(texts: Sequence[str]) -> bool:
    start = int(texts[0]) if texts and re.fullmatch("[0-9]{1,9}", texts[0]) else None
    return start is not None and all(text == str(number) for number, text in enumerate(texts, start))


class _Layout:
    """Gives every column and then every row of a table its role. What is left holds the answers."""

    def __init__(self, table: Table, first_holds_names: bool) -> None:
        self.table, self.options = table, table.options
        self.lists = table.column("answer_column")
        """A column in which each agent lists the chores that are easy."""
        if self.lists is not None:
            table.give(self.lists, "answer", "lists of easy chores")
        # A row of totals would make every column look mixed, so it is set aside until they have their roles.
        ends = roles.edges(len(table.codes))
        firsts = {row: table.texts(table.codes[row, :4]) for row in ends}
        totals = [row for row in ends if any(roles.is_total(text) for text in firsts[row] if len(text) < 20)]
        self.contents = Contents(table, totals if len(totals) < len(table.codes) - len(totals) + 1 else ())
        self.unlike = self.contents.unlike_answers(self.contents.codes, 0)
        if table.free[0] and 0 not in table.kept_columns:
            self.unlike[0] = first_holds_names or (self.unlike[0] and self.contents.kind(0) > Kind.WORD)
        self._single_out_long_numbers()
        self.turned = self.options.transpose
        self.name_columns = self._name_columns()
        for column in self.name_columns:
            table.give(column, "chore" if self.turned else "agent")
        self.lists_of: dict[str, int] = {}
        """The columns in which each agent lists conflicts or pins."""
        self._sort_columns()
        self._sort_rows()

    def answers(self) -> Answers:
        table, (down, across) = self.table, ("chore", "agent") if self.turned else ("agent", "chore")
        columns = np.flatnonzero(table.free)
        whole = len(columns) and columns[-1] - columns[0] == len(columns) - 1
        codes = table.codes[:, columns[0] : columns[-1] + 1] if whole else table.codes[:, columns]
        rows = self._distinct(self._row_names(), down) if self.name_columns else None
        headings = [table.headings[column] for column in columns.tolist()] if table.headed else None
        if headings and "" in headings:
            index = headings.index("")
            after = f"after {quoted(headings[index - 1])}" if index else "at the start"
            remedy = self.options.spell("ignore", table.label(columns[index]))
            raise InputError(
                f"line {table.line}: The {across} {after} has no name. Name it, or add {remedy}."
            )
        emails = [
            column
            for column in np.flatnonzero(self.unlike).tolist()
            if self.contents.kind(column) is Kind.ADDRESS
        ]
        answers = Answers(
            codes,
            table.words,
            rows,
            headings and list(map(from_text, headings)),
            table.separator,
            question=self._question(headings or []),
            origin=Origin(
                roles=table.roles,
                emails=table.texts(table.codes[:, emails[0]]) if emails and not self.turned else (),
            ),
            notes=self._notes(down, across),
        )
        answers = answers if self.lists is None else self._picked(answers, self.lists)
        flags = {role: self._listed(answers, column) for role, column in self.lists_of.items()}
        return replace(answers, conflicts=flags.get("conflict"), pinned=flags.get("pin"))

    def _single_out_long_numbers(self) -> None:
        """Distinct numbers of five digits or more are no costs where all the other numbers are short."""
        if self.contents.numeric and self.table.headed and len(self.contents.rows) > 1:
            columns = [column for column in roles.edges(len(self.unlike)) if not self.unlike[column]]
            texts = {
                column: self.table.texts(self.contents.codes[:_SAMPLED_ROWS, column]) for column in columns
            }
            long = [c for c in columns if all(re.fullmatch(r"\+?[\d ]{5,}", text) for text in texts[c])]
            short = [c for c in columns if all(len(text) < 4 for text in texts[c])]
            if len(long) + len(short) == len(columns) and len(short) >= max(len(long), 2):
                self.unlike[[c for c in long if len(set(texts[c])) == len(texts[c])]] = True

    def _name_columns(self) -> list[int]:
        """The column that names the rows, or the two with first and last names. This may set `turned`."""
        table = self.table
        agent, chore = table.column("agent_column"), table.column("chore_column")
        if agent is not None and self.turned:
            flags = self.options.spell("agent_column"), self.options.spell("transpose")
            raise InputError("{} makes the rows agents, and {} makes them chores. Give one.".format(*flags))
        if (asked := chore if agent is None else agent) is not None:
            self.turned = agent is None
            return [asked]
        ranked = sorted(filter(None, map(self._claim_to_name, roles.edges(len(table.free)))))
        if not ranked:
            return []
        *_, best = ranked[0]
        self.turned = self.turned or self._names_chores(best)
        halves = [
            next((column for *_, column in ranked if half & set(terms(table.headings[column]))), None)
            for half in ({"first", "given", "forename"}, {"last", "family", "surname"})
        ]
        return (
            [half for half in halves if half is not None]
            if best in halves and len({*halves} - {None}) == 2
            else [best]
        )

    def _claim_to_name(self, column: int) -> tuple[int, int, int] | None:
        """How well a column would name the rows, as a key that sorts the best first. None means not at all."""
        table, text = self.table, self.table.headings[column]
        if not table.free[column] or column in table.kept_columns:
            return None
        about, kind, texts = heading(text), self.contents.kind(column), self.contents.texts(column)
        of_agents, of_chores = (
            about in cells.AGENT_HEADINGS and about != "email",
            about in cells.CHORE_HEADINGS,
        )
        is_name = (
            of_agents and (about in ("name", "agent") or roles.is_identifier(text)) and kind is Kind.NUMBER
        )
        vacant = not any(texts) or (len(texts) > 1 and set(map(folded, texts)) == {"anonymous"})
        if not (self.unlike[column] or is_name) or (vacant and texts) or kind is Kind.TIMESTAMP:
            return None
        is_text, other = kind is Kind.TEXT, roles.reason_to_ignore(text, kind, True) and not of_chores
        plain = is_text and not other and all(texts) and len(set(texts)) == len(texts) and "?" not in text
        claims = (
            self.turned and of_chores,
            of_agents and is_text,
            is_text and not {"name", "surname", "forename"}.isdisjoint(terms(text)),
            not column
            and kind is not Kind.ADDRESS
            and kind is not Kind.NUMBER
            and not other
            and kind is not Kind.DATE
            and (of_chores or plain or not text),
            of_agents,
            kind is Kind.ADDRESS,
            of_chores and about != "title",
            plain,
            not column and (not other or roles.is_identifier(text) or about == "email" or kind is Kind.DATE),
        )
        order = cells.AGENT_HEADINGS.index(about) if of_agents else len(cells.AGENT_HEADINGS)
        return (claims.index(True), order, column) if any(claims) else None

    def _names_chores(self, column: int) -> bool:
        """Whether the rows are chores, as the heading of their names says, or as they are days or times."""
        text, names = self.table.headings[column], self.contents.texts(column)
        across = self.table.headings[column + 1 : column + SAMPLED_COLUMNS]
        if _most(cells.is_moment, across) or self.contents.kind(column) is Kind.ADDRESS:
            return False
        first, *others = map(heading, re.split(r"[/\\]", text))
        if first in cells.CHORE_HEADINGS and not set(others).isdisjoint(cells.AGENT_HEADINGS):
            flags = self.options.spell("agent_column", text), self.options.spell("chore_column", text)
            raise InputError(
                "{} does not say what the rows are.\nIf they are agents, add {}, and else {}.".format(
                    quoted(text), *flags
                )
            )
        if first in cells.AGENT_HEADINGS:
            return False
        addressed = _most(lambda name: "@" in name, across)
        return first in cells.CHORE_HEADINGS or addressed or (bool(across) and _most(cells.is_moment, names))

    def _sort_columns(self) -> None:
        table, contents = self.table, self.contents
        suspects = {*np.flatnonzero(self.unlike).tolist(), *roles.edges(len(table.free))}
        doubts: dict[int, str] = {}
        for column in sorted(
            suspects - table.kept_columns, key=lambda column: (not self.unlike[column], column)
        ):
            about, kind = heading(table.headings[column]), contents.kind(column)
            if not table.free[column]:
                continue
            if self.lists is not None:
                table.give(column, "ignored", "no answers")
            elif (about in cells.CONFLICT or about in cells.PIN) and not self.turned:
                self.lists_of[role := "pin" if about in cells.PIN else "conflict"] = column
                table.give(column, role, "lists of chores")
            elif not (self.unlike[column] or kind is Kind.BLANK and self._is_optional(column)):
                doubts |= self._look_at_answers(column)
            elif reason := roles.reason_to_ignore(table.headings[column], kind, contents.numeric):
                table.give(column, "ignored", reason)
            elif not table.headings[column] and not column and _count_up(contents.texts(column)):
                table.give(column, "ignored", "identifiers")
            elif kind is not Kind.BLANK and len(table.codes) > 1:
                doubts[column] = ""
        doubts = (
            dict.fromkeys(self._other_questions(), "its heading asks another question than the others")
            | doubts
        )
        self._refuse_lists(
            [column for column in roles.edges(len(table.free)) if table.free[column] and column not in doubts]
        )
        if doubts:
            raise self._doubt_about_columns(doubts)

    def _is_optional(self, column: int) -> bool:
        """Whether an empty column is one that nobody had to fill, and not a chore that nobody marked."""
        text = self.table.headings[column]
        return not is_label(text) and (
            not self._others_have_gaps(column) or roles.heading_is_doubtful(text, False)
        )

    def _others_have_gaps(self, column: int) -> bool:
        others = self.table.free & ~self.unlike & self.contents.kinds.any(axis=0)
        others[column] = False
        return bool((self.contents.kinds[:, others] == Kind.BLANK).any())

    def _look_at_answers(self, column: int) -> dict[int, str]:
        """A column whose cells could be answers may still be a total, an identifier or a doubt."""
        table, contents, text = self.table, self.contents, self.table.headings[column]
        if not table.headed:
            return {}
        texts, about = contents.texts(column), heading(text)
        before_names = column < min(self.name_columns, default=len(table.free) if not column else 0)
        if contents.numeric and roles.is_total(text):
            parts = table.free & ~self.unlike & (np.arange(len(table.free)) != column)
            if (
                roles.adds_up(texts[0], table.texts(contents.codes[0, parts]), table.separator)
                if texts
                else False
            ):
                table.give(column, "ignored", "totals")
                return {}
            return {column: "its heading speaks of totals, but it does not add up"}
        if (
            contents.numeric
            and (roles.is_identifier(text) or not (text or column))
            and (before_names or not is_label(text))
        ):
            if len(set(texts)) == len(texts) and (
                _count_up(texts) if not text else len(texts) > 1 or before_names
            ):
                table.give(column, "ignored", "identifiers")
                return {}
            return {column: "its heading speaks of identifiers"} if text else {}
        if (
            before_names
            and len(texts) > (2 if self.name_columns or about in cells.CHORE_HEADINGS else 3)
            and _count_up(texts)
        ):
            return {column: "it only counts the rows"}
        has_gaps = "" in texts and (not any(texts) or not self._others_have_gaps(column))
        one_a_line = not self.name_columns and about in cells.ANSWER_HEADINGS and len(table.free) > 2
        return (
            {column: "its heading does not name a chore"}
            if one_a_line or roles.heading_is_doubtful(text, has_gaps)
            else {}
        )

    def _other_questions(self) -> list[int]:
        """The columns that stand beside a form's grid, or the few that ask a question among plain names."""
        table = self.table
        columns = [c for c in roles.edges(len(table.free)) if table.free[c] and c not in table.kept_columns]
        in_grid = [
            c
            for c in columns
            if (found := _GRID_QUESTION.fullmatch(table.headings[c])) and len(terms(found[1])) > 2
        ]
        if len(in_grid) > 1:
            return [column for column in columns if not _GRID_QUESTION.fullmatch(table.headings[column])]
        asking = [c for c in columns if table.headings[c].endswith("?") and " " in table.headings[c]]
        return asking if 2 * len(asking) <= len(columns) else []

    def _doubt_about_columns(self, doubts: dict[int, str]) -> InputError:
        table, spell, (column, *others) = self.table, self.options.spell, sorted(doubts)
        label, place = table.label(column), table.role(column).place
        texts = self.contents.texts(column)
        if table.free.sum() == len(doubts) and (
            lists := [c for c in doubts if holds_lists(self.contents.texts(c))]
        ):
            if len(doubts) == 1 or len(lists) == 1 and not self._share_items(lists[0], doubts):
                return InputError(
                    f"The cells of {table.role(lists[0]).place} hold lists.\nIf each lists the chores that are "
                    f"easy for its agent, add {spell('answer_column', table.label(lists[0]))}."
                )
            self._refuse_lists(list(doubts))
        if doubts[column]:
            cause = f"The role of {place} is not clear: {doubts[column]}."
        else:
            foreign = self.contents.foreign(self.contents.codes[:, column])
            row = int(foreign.argmax()) if foreign.any() else 0
            name = self._row_names()[self.contents.rows[row]] if self.name_columns else row
            number = table.headings[column] if table.headed else int(table.free[:column].sum())
            cause = f"{cell_place(name, number)}: {self._oddity(texts[row])}."
        also = f" The same goes for {listing([table.role(other).place for other in others])}." * bool(others)
        ignore = spell("ignore", *map(table.label, sorted(doubts)[:20]))
        naming = ""
        if all(texts) and len(set(texts)) == len(texts) and self.contents.kind(column) is not Kind.WORD:
            kind = (
                "chore" if self.turned or heading(table.headings[column]) in cells.CHORE_HEADINGS else "agent"
            )
            naming = f" If it names the {kind}s, add {spell(f'{kind}_column', label)}."
        return InputError(
            f"{cause}{also}\nIf {'these columns hold' if others else 'the column holds'} no answers, add "
            f"{ignore}.{naming} If it does hold answers, add {spell('keep', label)}."
        )

    def _oddity(self, text: str) -> str:
        if cells.is_date(text):
            return f"{quoted(text)} is a date"
        is_slip = self.contents.numeric and not is_number(text)
        return f"{quoted(text)} is {'not a number' if is_slip else 'unlike the other answers'}"

    def _share_items(self, column: int, columns: Sequence[int] | dict[int, str]) -> bool:
        items = {c: {part for text in self.contents.texts(c) for part in parts_of(text)} for c in columns}
        return any(items[column] & items[other] for other in columns if other != column)

    def _refuse_lists(self, columns: list[int]) -> None:
        """A grid of tick boxes holds several answers in a cell, and none of them is the cell's cost."""
        contents, table = self.contents, self.table
        codes = np.unique(contents.codes[:, columns][contents.kinds[:, columns] == Kind.TEXT])
        texts = table.texts(codes)
        if holds_lists([*texts, *self.options.easy]) and any(len(parts_of(text)) > 1 for text in texts):
            text, code = next(
                (text, code) for text, code in zip(texts, codes, strict=True) if len(parts_of(text)) > 1
            )
            place = table.role(int((contents.codes == code).any(axis=0).argmax())).place
            raise InputError(
                f"The cells hold lists, such as {quoted(text)} in {place}.\n"
                "Give each chore a column of its own, with one answer in each cell."
            )

    def _sort_rows(self) -> None:
        table, contents = self.table, self.contents
        columns = np.flatnonzero(table.free)[:SAMPLED_COLUMNS]
        if not self.name_columns:
            return
        rows = sorted({*contents.rows[:1000].tolist(), *roles.edges(len(table.codes))})
        codes, names = table.codes[np.ix_(rows, columns)], self._row_names()
        unlike, kinds = contents.unlike_answers(codes, 1), contents.kinds_of(codes)
        reasons: dict[int, str] = {}
        for row, is_unlike, row_kinds in zip(rows, unlike, kinds, strict=True):
            kind = roles.main_kind(row_kinds)
            name = names[row] or "".join(table.texts(table.codes[row, :4][table.codes[row, :4] > BLANK][:1]))
            if table.lines[row] in table.kept_lines:
                continue
            if reason := self._reason_to_drop(row, name, kind, is_unlike, columns):
                reasons[row] = reason
        for row in sorted(reasons, reverse=True):
            table.drop([row], reasons[row])

    def _reason_to_drop(self, row: int, name: str, kind: Kind, unlike: bool, columns: Codes) -> str | None:
        table, numeric = self.table, self.contents.numeric
        texts = table.texts(table.codes[row, columns]) if unlike or roles.is_total(name) else []
        if roles.is_total(name) and (unlike or kind is Kind.BLANK):
            return "totals"
        if roles.is_total(name) and numeric and len(table.codes) > 1:
            parts = table.texts(np.delete(table.codes[:, columns[0]], row))
            above = table.texts(table.codes[:row, columns[0]])
            if any(roles.adds_up(texts[0], some, table.separator) for some in (parts, above)):
                return "totals"
            cause = "its name speaks of totals, but it does not add up" if len(parts) > 1 else ""
        elif unlike and len(table.codes) > 1:
            if self.turned and (reason := roles.reason_to_ignore(name, kind, numeric)):
                return reason
            # One odd cell is a slip, which is refused as such.
            is_slip = sum(map(bool, texts)) < 2 and not self.options.easy
            odd = texts[int(self.contents.foreign(table.codes[row, columns]).argmax())]
            cause = "" if is_slip else self._oddity(odd)
        else:
            cause = "its name is not that of a person or a chore" * roles.heading_is_doubtful(name, False)
        if not cause:
            return None
        line, spell = f"line {table.lines[row]}", self.options.spell
        raise InputError(
            f"{line}: The role of the row {quoted(name)} is not clear: {cause}.\n"
            f"If it holds no answers, add {spell('ignore', line)}. If it does, correct it or add {spell('keep', line)}."
        )

    def _row_names(self) -> list[str]:
        halves = (self.table.texts(self.table.codes[:, column]) for column in self.name_columns)
        return [from_text(" ".join(filter(None, name))) for name in zip(*halves, strict=True)]

    def _distinct(self, names: list[str], kind: str) -> list[str]:
        first: dict[str, int] = {}
        for index, (name, line) in enumerate(zip(names, self.table.lines.tolist(), strict=True)):
            if name and first.setdefault(name, line) == line:
                continue
            remedy = self.options.spell("ignore", f"line {first.get(name, line)}")
            if not name:
                after = f"after {quoted(names[index - 1])}" if index else "at the start"
                raise InputError(f"line {line}: The {kind} {after} has no name. Name it, or add {remedy}.")
            flags = " and ".join(map(self.options.spell, ("agent_column", "chore_column", "answer_column")))
            hint = f" If each line is one answer, name the columns with {flags}." * (
                2 * len(set(names)) <= len(names) > 2
            )
            raise InputError(
                f"line {line}: Two {kind}s are named {quoted(name)}, here and on line {first[name]}.\n"
                f"Rename one, or if this line replaces the other, add {remedy}.{hint}"
            )
        return names

    def _question(self, headings: list[str]) -> str:
        """What a form asked about every chore, or else the heading of the names."""
        stems = {
            found[1] if (found := _GRID_QUESTION.fullmatch(text)) else ""
            for text in headings[:SAMPLED_COLUMNS]
        }
        if len(stems) == 1 and "" not in stems:
            return stems.pop()
        if headings and all(text.endswith("?") and " " in text for text in headings):
            return headings[0]
        corner = "".join(self.table.headings[column] for column in self.name_columns[:1])
        return corner if heading(corner) in (*cells.AGENT_HEADINGS, *cells.ANSWER_HEADINGS[:1]) else ""

    def _notes(self, down: str, across: str) -> list[str]:
        table = self.table
        where = listing([table.role(column).place for column in self.name_columns])
        rows = f"named in {where}" if where else "numbered from 0"
        if self.lists is not None:
            return [
                f"Rows are agents, {rows}. Their easy chores are listed in {table.role(self.lists).place}.",
                "A chore that nobody listed cannot be seen, and is left out.",
            ]
        notes = [f"Rows are {down}s, {rows}. Columns are {across}s{'' if table.headed else ', numbered from 0'}."]
        if table.headed and not where and table.free[0]:
            notes.append(
                f"The first column holds no names, so {quoted(table.headings[0])} is the first {across}."
            )
        if self.turned and not self.options.transpose and self.options.chore_column is None:
            notes.append(
                f"If the rows are agents, add {self.options.spell('agent_column', table.label(self.name_columns[0]))}."
            )
        if not (table.headed and where) and table.codes.min(initial=BLANK + 1) <= BLANK:
            notes.append("A row or column with no name and no answer cannot be seen, and is left out.")
        return notes

    def _picked(self, answers: Answers, column: int) -> Answers:
        lists = [parts_of(text) for text in self.table.texts(self.table.codes[:, column])]
        chores = {part: None for parts in lists for part in parts}
        limits.enforce_shape(len(lists), len(chores))
        codes = np.array(
            [[BLANK + (chore in parts) for chore in chores] for parts in map(set, lists)], np.int32
        )
        listed = replace(answers, codes=codes.reshape(len(lists), len(chores)), words=["", "", "listed"])
        return replace(listed, chores=list(chores), sparse=True, categories=["listed"])

    def _listed(self, answers: Answers, column: int) -> Flags:
        """The chores that each row lists in this column."""
        position = {folded(str(chore)): index for index, chore in enumerate(answers.names[1])}
        flags = np.zeros(answers.codes.shape, bool)
        for row, text in enumerate(self.table.texts(self.table.codes[:, column])):
            parts = (
                [] if folded(text) in cells.VOID else [text] if folded(text) in position else parts_of(text)
            )
            for part in parts:
                if folded(part) not in position:
                    place = cell_place(answers.names[0][row], self.table.headings[column])
                    remedy = self.options.spell("ignore", self.table.label(column))
                    raise InputError(f"{place}: {quoted(part)} is not a chore. Correct it, or add {remedy}.")
                flags[row, position[folded(part)]] = True
        return flags


def _most(holds: Callable[[str], bool], texts: Sequence[str]) -> bool:
    return 2 * sum(map(holds, texts[:SAMPLED_COLUMNS])) > len(texts[:SAMPLED_COLUMNS])
