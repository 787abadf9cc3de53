"""Tables with one answer on each line, such as `Bidder,Submission,Bid`."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, limits
from bichores.files.answers import Answers, Origin
from bichores.files.cells import Kind, column_headed, folded, from_text, heading, is_label, is_number, terms
from bichores.files.options import Options
from bichores.files.tables import roles
from bichores.files.tables.grid import (
    ABSENT,
    BLANK,
    MOST_LINES,
    Codes,
    Flags,
    Grid,
    without_comments,
    without_footnote,
    without_title,
)
from bichores.files.tables.roles import Contents, Table
from bichores.files.tables.wide import holds_lists
from bichores.model.exact import quoted
from bichores.model.names import listing

_SAMPLED_ROWS = 1000
_OPTIONS = "agent_column", "chore_column", "answer_column"
_CHORE_HEADINGS = (*cells.CHORE_HEADINGS, "project", "session", "slot", "option", "date", "day", "week")
"""Those after the usual ones could head a remark in a wide table, so they count only where agents repeat."""


class Columns(NamedTuple):
    agent: int
    chore: int
    answer: int | None
    """Without one, each line picks a chore."""


def long_answers(grid: Grid, options: Options) -> Answers | None:
    """Read the grid if its headings, the options or its shape show one answer a line. Otherwise None."""
    asked = options.agent_column is not None and options.chore_column is not None
    if grid.width > MOST_LINES and not asked:
        return None
    for row, texts in enumerate(grid.top):
        if _could_head(texts, options) and (
            columns := _by_headings(table := table_below(grid, row, options))
        ):
            return pivoted(table, columns)
    grid = without_footnote(without_title(without_comments(grid)))
    if not (asked or _has_the_shape(grid)):
        return None
    first, *others = map(folded, grid.texts(grid.codes[:_SAMPLED_ROWS, -1]))
    kinds = [{cells.kind_of(text, options.own_words) for text in row} for row in grid.top[:1]]
    table = Table(
        grid,
        kinds == [{Kind.TEXT}]
        and first not in others
        or bool(first)
        and grid.width == 3
        and cells.kind_of(first, options.own_words) is Kind.TEXT
        and first not in others,
        options,
    )
    return pivoted(table, _by_contents(table))


def table_below(grid: Grid, header: int, options: Options) -> Table:
    return Table(without_footnote(without_comments(grid.ignoring(range(header), "a title"))), True, options)


def pivoted(table: Table, columns: Columns, *, name: int | None = None, number: int | None = None) -> Answers:
    """Turn the lines into a table. `name` and `number` are further columns that identify the agent.

    The options overrule `columns`. Further columns may mark conflicts and pins, and the rest are ignored.
    """
    asked = map(table.column, _OPTIONS)
    agent, chore, answer = (
        usual if given is None else given for given, usual in zip(asked, columns, strict=True)
    )
    assert agent is not None and chore is not None
    used = {
        column: role
        for column, role in ((agent, "agent"), (chore, "chore"), (answer, "answer"))
        if column is not None
    }
    if len(used) < 2 + (answer is not None):
        raise InputError(
            "The agents, the chores and the answers need a column each. Name three different ones."
        )
    for column, role in used.items():
        table.give(column, role)
    marks, extras = _sort_other_columns(table)
    _drop_totals(table, agent, chore)
    rows = table.codes
    agents, agent_of = _numbered(table, rows[:, agent], rows[:, chore])
    chores, chore_of = _numbered(table, rows[:, chore], agent_of)
    limits.enforce_shape(len(agents), len(chores))

    def marked(lines: Flags | None) -> Flags | None:
        if lines is None or not lines.any():
            return None
        flags = np.zeros((len(agents), len(chores)), bool)
        flags[agent_of[lines], chore_of[lines]] = True
        return flags

    def each(column: int | None, positions: Codes) -> list[str]:
        return [] if column is None else table.texts(rows[np.unique(positions, return_index=True)[1], column])

    if answer is None:
        words, said = ["", "", "listed"], np.full(len(rows), BLANK + 1, np.int32)
    else:
        words, said = table.words, np.maximum(rows[:, answer], BLANK)
    codes = np.full((len(agents), len(chores)), ABSENT, np.int32)
    codes[agent_of, chore_of] = said
    for row in np.flatnonzero(codes[agent_of, chore_of] != said):
        both = table.texts(np.array([said[row], codes[agent_of[row], chore_of[row]]]))
        if folded(both[0]) != folded(both[1]):
            raise InputError(
                f"line {table.lines[row]}: {quoted(agents[agent_of[row]])} answers both {quoted(both[0])} and, "
                f"on another line, {quoted(both[1])} for {quoted(chores[chore_of[row]])}. Delete one of them."
            )
    email = agent if "@" in "".join(agents[:1]) else extras.get("email")
    origin = Origin("table", table.roles, each(email, agent_of), each(number, agent_of), each(name, agent_of))
    places = listing([quoted(table.headings[c]) if table.headed else str(table.role(c).number) for c in used])
    notes = [f"Each line is one answer: the columns {places} were read as {listing(list(used.values()))}."]
    notes += [
        f"The {role}s are marked in {role_.place}." for role_ in table.roles if (role := role_.role) in marks
    ]
    for column, names in (agent, agents), (chore, chores):
        if others := sorted({*map(from_text, table.texts(np.unique(rows[:, column])))} - {*names}):
            notes.append(
                f"Names that differ only in their case or form count as one: {listing(list(map(quoted, others)))}."
            )
    return Answers(
        codes,
        words,
        agents,
        chores,
        table.separator,
        sparse=True,
        categories=["listed"] if answer is None else [],
        # Where reviewers stand second in a file with no headings, its numbers are affinities, as a rule.
        question=""
        if answer is None
        else table.headings[answer] or "score" * (email == agent > chore and not table.options.transpose),
        conflicts=marked(marks.get("conflict")),
        pinned=marked(marks.get("pin")),
        origin=origin._replace(titles=each(extras.get("title"), chore_of)),
        notes=notes,
    )


def _could_head(texts: list[str], options: Options) -> bool:
    """Whether the row has a heading for the agents and one for the chores."""
    found = [
        column_headed(texts, usual) is not None if given is None else folded(str(given)) in map(folded, texts)
        for given, usual in (
            (options.agent_column, cells.AGENT_HEADINGS),
            (options.chore_column, _CHORE_HEADINGS),
        )
    ]
    return all(found)


def _by_headings(table: Table) -> Columns | None:
    """`Name,Paper,Glass` is a wide table of two chores, unless names repeat or the cells are no answers."""
    header = [text if free else "" for text, free in zip(table.headings, table.free, strict=True)]
    asked = agent, chore, answer = [table.column(option) for option in _OPTIONS]
    header = ["" if column in asked else text for column, text in enumerate(header)]
    agent = column_headed(header, cells.AGENT_HEADINGS) if agent is None else agent
    chore = _chore_column(header) if chore is None else chore
    answer = _answer_column(header) if answer is None else answer
    if agent is None or chore is None:
        return None
    contents = Contents(table)
    agents, chores = contents.texts(agent), contents.texts(chore)
    rest = [
        c for c, text in enumerate(header) if text and c not in (agent, chore) and _may_answer(contents, c)
    ]
    repeats = len(set(agents)) < len(agents)
    if None in asked[:2]:
        weak = heading(table.headings[chore]) not in cells.CHORE_HEADINGS[:-1] and asked[1] is None
        if not repeats and (len(rest) > 1 + (answer is not None) or (weak and answer is None)):
            return None
        as_answers = all(is_label(text) or not text for text in chores) or (
            not repeats and any(map(is_number, chores))
        )
        if answer is None and (as_answers or (not rest and holds_lists(chores))):
            return None
        if (
            weak
            and answer is None
            and (len(rest) > 1 or not contents.numeric and 4 * len(set(agents)) > 3 * len(agents))
        ):
            return None
    if answer is None and len(rest) > 1:
        choices = " or ".join(
            table.options.spell("answer_column", table.label(column)) for column in rest[:4]
        )
        places = listing([table.role(column).place for column in rest])
        raise InputError(f"Each line is one answer, which could be in {places}.\nSay which, with {choices}.")
    return Columns(agent, chore, rest[0] if answer is None and rest else answer)


def _chore_column(header: list[str]) -> int | None:
    """A paper's number comes before its title, which two papers may share."""
    return column_headed(
        [text if terms(text)[-1:] != ["title"] else "title" for text in header], _CHORE_HEADINGS
    )


def _answer_column(header: list[str]) -> int | None:
    """`Bid`, or failing such a heading, one such as `Bid value` or `Affinity score`."""
    exact = column_headed(header, cells.ANSWER_HEADINGS)
    pairs = [
        found[0] if len(found := terms(text)) == 2 and found[1] in cells.ANSWER_HEADINGS else ""
        for text in header
    ]
    return column_headed(pairs, cells.ANSWER_HEADINGS) if exact is None else exact


def _may_answer(contents: Contents, column: int) -> bool:
    text, kind = contents.table.headings[column], contents.kind(column)
    if _marks(text) or kind is Kind.BLANK or terms(text)[-1:] == ["title"]:
        return False
    answers_alike = kind in (Kind.NUMBER, Kind.WORD) and not roles.is_identifier(text)
    return answers_alike or not roles.reason_to_ignore(text, kind, False)


def _has_the_shape(grid: Grid) -> bool:
    """Three columns, where names repeat, and the second holds no answers like the third."""
    if grid.width != 3 or grid.height < 2:
        return False
    agents, chores, answers = (grid.texts(grid.codes[:, column][-_SAMPLED_ROWS:]) for column in range(3))
    if len(set(agents)) == len(agents) and len(set(chores)) == len(chores):
        return False
    top, chores, answers = chores[0], chores[1:], answers[1:]
    if not all(chores) or any(map(is_label, agents[1:] + chores)):
        return False
    if heading(grid.top[0][2]) in cells.ANSWER_HEADINGS[:5] and len(
        {*zip(agents[1:], chores, strict=True)}
    ) == len(chores):
        return len(set(agents)) < len(agents)
    if len(set(agents)) == len(agents) and not is_number(agents[-1]) and roles.is_clutter(top):
        return False
    in_words = any(map(is_label, answers)) and not any(map(is_number, answers))
    named = not any(is_number(cell) or folded(cell) in cells.VOID for cell in chores)
    return set(chores).isdisjoint(answers) and (in_words or named)


def _by_contents(table: Table) -> Columns:
    """Without two known headings the agents come first, unless the cells speak against that."""
    agent, chore, answer = map(table.column, _OPTIONS)
    others = [
        column for column in np.flatnonzero(table.free).tolist() if column not in (agent, chore, answer)
    ]
    if agent is not None and chore is not None:
        if answer is None and len(others) > 1:
            raise InputError(
                f"Name the column of the answers too, with {table.options.spell('answer_column')}."
            )
        return Columns(agent, chore, next(iter(others), None))
    contents = Contents(table)
    leaning = [_leaning(contents, column) for column in (0, 1)]
    if agent is not None or chore is not None:
        second = agent == 1 or chore == 0
    elif table.options.transpose or leaning[0] != leaning[1]:
        second = table.options.transpose or leaning[1] > leaning[0]
    elif second := (contents.kind(0), contents.kind(1)) == (Kind.NUMBER, Kind.TEXT):
        first, other = (table.options.spell("agent_column", table.label(column)) for column in (0, 1))
        raise InputError(
            f"Each line is one answer, but the agents could be the numbers in {table.role(0).place} or the "
            f"names in {table.role(1).place}.\nSay which, with {first} or with {other} (as {table.options.spell('transpose', True)} does)."
        )
    return Columns(int(second), int(not second), 2)


def _leaning(contents: Contents, column: int) -> int:
    """Above 0 where the column shows that it holds agents, and below 0 where it shows chores."""
    texts = contents.texts(column)
    about = {heading(contents.table.headings[column]), heading(re.sub(r"\d+", "", texts[0] if texts else ""))}
    of_agents = contents.kind(column) is Kind.ADDRESS or not about.isdisjoint(set(cells.AGENT_HEADINGS))
    return of_agents - (not about.isdisjoint(_CHORE_HEADINGS) or all(map(cells.is_moment, texts[:20])))


def _marks(text: str) -> str | None:
    found = {*terms(text), heading(text)}
    return "conflict" if found & cells.CONFLICT else "pin" if found & cells.PIN else None


def _sort_other_columns(table: Table) -> tuple[dict[str, Flags], dict[str, int]]:
    """The lines that are marked as conflicts or as pins, and the columns of e-mail addresses and titles."""
    marks: dict[str, Flags] = {}
    extras: dict[str, int] = {}
    for column in np.flatnonzero(table.free).tolist():
        codes = np.unique(table.codes[:, column])
        said = list(map(folded, table.texts(codes)))
        if role := _marks(table.headings[column]):
            # Any word but a denial marks the line, since systems write the kind of conflict there.
            denied = [
                not word or word in cells.VOID or word == "0" or cells.LEVEL.get(word) == cells.LEVEL["no"]
                for word in said
            ]
            yes = codes[~np.array(denied, bool)]
        else:
            yes = codes[np.array([word in cells.CONFLICT for word in said], bool)]
            role = "conflict" if len(yes) else None
        table.give(column, role or "ignored")
        if role:
            marks[role] = np.isin(table.codes[:, column], yes) | marks.get(role, False)
        for extra in {"email", "title"} & set(terms(table.headings[column])):
            extras.setdefault(extra, column)
    return marks, extras


def _drop_totals(table: Table, agent: int, chore: int) -> None:
    """Drop a last line of totals, and refuse any other that lacks its agent or its chore."""
    if len(table.codes) > 1:
        last = table.codes[-1]
        first = int((last > BLANK).argmax())
        alone = last[first] not in table.codes[:-1, first] and (
            min(last[agent], last[chore]) <= BLANK or not first
        )
        if alone and heading(table.words[last[first]]) in cells.TOTALS:
            table.drop([len(table.codes) - 1], "totals")
    for kind, column in ("agent", agent), ("chore", chore):
        for line in table.lines[table.codes[:, column] <= BLANK][:1]:
            remedy = table.options.spell("ignore", f"line {line}")
            raise InputError(f"line {line}: The {kind} is missing. Fill it in, or add {remedy}.")


def _numbered(table: Table, column: Codes, partners: Codes) -> tuple[list[str], Codes]:
    """The names in the order in which they first stand, and each line's position among them.

    "Ana" and "ANA" are one name, unless that would give some pair two answers.
    """
    codes, first = np.unique(column, return_index=True)
    codes = codes[np.argsort(first)]
    texts = [from_text(text) for text in table.texts(codes)]

    def numbered(key: Callable[[str], str]) -> tuple[list[str], Codes]:
        known: dict[str, tuple[int, str]] = {}
        position = np.zeros(len(table.words), np.int32)
        position[codes] = [known.setdefault(key(text), (len(known), text))[0] for text in texts]
        return [name for _, name in known.values()], position[column]

    def pairs(positions: Codes) -> int:
        return len(np.unique(positions.astype(np.int64) << 32 | partners))

    (names, positions), (fewer, merged) = numbered(str), numbered(_loosely)
    return (
        (names, positions)
        if len(fewer) == len(names) or pairs(merged) < pairs(positions)
        else (fewer, merged)
    )


def _loosely(name: str) -> str:
    return folded(unicodedata.normalize("NFKC", name)).removesuffix(".")
