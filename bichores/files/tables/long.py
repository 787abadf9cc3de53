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
from bichores.files.options import COLUMN_OPTIONS, Options
from bichores.files.tables import roles
from bichores.files.tables.grid import ABSENT, BLANK, MOST_LINES, Codes, Flags, Grid
from bichores.files.tables.margins import without_comments, without_footnote, without_title
from bichores.files.tables.roles import Contents, Strip, Table
from bichores.model.exact import quoted
from bichores.model.names import listing

_SAMPLED_ROWS = 1000
_WEAK_HEADINGS = "title", "project", "session", "slot", "option", "date", "day", "week"
"""These can head the chores, but also a remark in a wide table."""
_CHORE_HEADINGS = *cells.CHORE_HEADINGS, *_WEAK_HEADINGS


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
        heads_both = _heads(texts, options.agent_column, cells.AGENT_HEADINGS) and _heads(
            texts, options.chore_column, _CHORE_HEADINGS
        )
        if heads_both and (columns := _by_headings(table := table_below(grid, row, options))):
            return pivoted(table, columns)
    grid = without_footnote(without_title(without_comments(grid)))
    if not (asked or _has_the_shape(grid)):
        return None
    first, *others = grid.texts(grid.codes[:_SAMPLED_ROWS, -1])
    headed = cells.kind_of(first, options.own_words) is Kind.TEXT and folded(first) not in map(folded, others)
    table = Table(grid, headed, options)
    return pivoted(table, _by_contents(table))


def table_below(grid: Grid, header: int, options: Options) -> Table:
    return Table(without_footnote(without_comments(grid.ignoring(range(header), "a title"))), True, options)


def pivoted(table: Table, columns: Columns, *, name: int | None = None, number: int | None = None) -> Answers:
    """Turn the lines into a table of agents and chores.

    The options overrule `columns`. Further columns may mark conflicts and pins, and the rest are ignored.
    `name` and `number` are columns that the exporting system also knows the agents by.
    """
    asked = {option.removesuffix("_column"): table.column(option) for option in COLUMN_OPTIONS}
    agent, chore, answer = columns = columns._replace(**{key: c for key, c in asked.items() if c is not None})
    used = {column: role for role, column in columns._asdict().items() if column is not None}
    if len(used) < 2 + (answer is not None):
        raise InputError("The agents, the chores and the answers need a column each. Name different ones.")
    for column, role in used.items():
        table.give(column, role)
    places = listing([quoted(table.headings[c]) if table.headed else str(table.role(c).number) for c in used])
    notes = [f"Each line is one answer: the columns {places} were read as {listing(list(used.values()))}."]
    _drop_totals(table, agent, chore)
    marks = _marked_lines(table, notes)
    agents, agent_of = _numbered(table, table.codes[:, agent], table.codes[:, chore], notes)
    chores, chore_of = _numbered(table, table.codes[:, chore], agent_of, notes)
    limits.enforce_shape(len(agents), len(chores))

    def cells_of(role: str) -> Flags | None:
        if role not in marks:
            return None
        flags = np.zeros((len(agents), len(chores)), bool)
        flags[agent_of[marks[role]], chore_of[marks[role]]] = True
        return flags

    def each(column: int | None, positions: Codes) -> list[str]:
        firsts = np.unique(positions, return_index=True)[1]
        return [] if column is None else table.texts(table.codes[firsts, column])

    said = np.full(len(agent_of), BLANK + 1) if answer is None else np.maximum(table.codes[:, answer], BLANK)
    codes = np.full((len(agents), len(chores)), ABSENT, np.int32)
    codes[agent_of, chore_of] = said
    for row in np.flatnonzero(codes[agent_of, chore_of] != said):
        own, other = table.texts(np.array([said[row], codes[agent_of[row], chore_of[row]]]))
        if folded(own) != folded(other):
            raise InputError(
                f"line {table.lines[row]}: {quoted(agents[agent_of[row]])} answers both {quoted(own)} and, on "
                f"another line, {quoted(other)} for {quoted(chores[chore_of[row]])}. Delete one of them."
            )
    email = agent if "@" in "".join(agents[:1]) else _mentioning(table, "email")
    aliases = (each(column, agent_of) for column in (email, number, name))
    # With no headings and the people in second place, the numbers are as a rule the scores of a matcher.
    unheaded = "score" if agent > chore and not table.options.transpose else ""
    return Answers(
        codes,
        ["", "", "listed"] if answer is None else table.words,
        agents,
        chores,
        table.separator,
        sparse=True,
        categories=["listed"] if answer is None else [],
        question="" if answer is None else table.headings[answer] or unheaded,
        conflicts=cells_of("conflict"),
        pinned=cells_of("pin"),
        origin=Origin("table", table.roles, *aliases, each(_mentioning(table, "title"), chore_of)),
        notes=notes,
    )


def _heads(texts: list[str], asked: object, usual: tuple[str, ...]) -> bool:
    return (
        column_headed(texts, usual) is not None if asked is None else folded(str(asked)) in map(folded, texts)
    )


def _by_headings(table: Table) -> Columns | None:
    """`Name,Paper,Glass` is a wide table of two chores, unless names repeat or the cells are no answers."""
    asked = agent, chore, answer = [table.column(option) for option in COLUMN_OPTIONS]
    header = [text if table.free[c] and c not in asked else "" for c, text in enumerate(table.headings)]
    titles = ["title" if terms(text)[-1:] == ["title"] else text for text in header]
    agent = _agent_column(table, header) if agent is None else agent
    chore = column_headed(titles, _CHORE_HEADINGS) if chore is None else chore
    answer = _answer_column(header) if answer is None else answer
    if agent is None or chore is None:
        return None
    contents = Contents(table)
    rest = [
        c
        for c, text in enumerate(titles)
        if c not in (agent, chore) and _may_answer(text, contents.column(c))
    ]
    agents, chores = (table.texts(contents.codes[:, column]) for column in (agent, chore))
    repeats = len(set(agents)) < len(agents)
    often = 4 * len(set(agents)) <= 3 * len(agents)
    is_wide = (len(rest) > 1 + (answer is not None) and not repeats) or (
        answer is None
        and (
            (heading(titles[chore]) in _WEAK_HEADINGS and (len(rest) > 1 or not often) and bool(rest))
            or all(is_label(text) or not text for text in chores)
            or (not repeats and any(map(is_number, chores)))
            or (not rest and cells.holds_lists(chores))
        )
    )
    if is_wide and None in asked[:2]:
        return None
    if answer is None and len(rest) > 1:
        choices = " or ".join(
            table.options.spell("answer_column", table.label(column)) for column in rest[:4]
        )
        places = listing([table.role(column).place for column in rest])
        raise InputError(f"Each line is one answer, which could be in {places}.\nSay which, with {choices}.")
    return Columns(agent, chore, rest[0] if answer is None and rest else answer)


def _agent_column(table: Table, header: list[str]) -> int | None:
    """Of the columns that are about the same person, the one that tells the most people apart."""
    if (best := column_headed(header, cells.AGENT_HEADINGS)) is None:
        return None
    same = [c for c, text in enumerate(header) if heading(text) in (heading(header[best]), "email")]
    whole = [c for c in same if {"first", "last", "given", "family"}.isdisjoint(terms(header[c]))]

    def people(columns: list[int]) -> int:
        spellings = np.unique(table.codes[:, columns], axis=0)
        return len({_loosely(" ".join(table.texts(codes))) for codes in spellings})

    best = max(sorted(whole or same, key=best.__ne__), key=lambda column: people([column]))
    if not whole and people(same) > people([best]):
        raise InputError("Namesakes cannot be told apart by any one column. Add one with their full names.")
    return best


def _answer_column(header: list[str]) -> int | None:
    """`Bid`, or failing such a heading, one such as `Bid value` or `Affinity score`."""
    found = column_headed(header, cells.ANSWER_HEADINGS)
    firsts = [
        pair[0] if len(pair) == 2 and pair[1] in cells.ANSWER_HEADINGS else "" for pair in map(terms, header)
    ]
    return column_headed(firsts, cells.ANSWER_HEADINGS) if found is None else found


def _may_answer(text: str, strip: Strip) -> bool:
    if not text or _role_of_marks(text) or strip.kind is Kind.BLANK:
        return False
    in_kind = strip.kind in (Kind.NUMBER, Kind.WORD) and not roles.is_identifier(text)
    return in_kind or not roles.reason_to_ignore(text, strip.kind, False)


def _has_the_shape(grid: Grid) -> bool:
    """Three columns, where names repeat, and the second holds no answers like the third."""
    if grid.width != 3 or grid.height < 2:
        return False
    agents, chores, answers = (grid.texts(grid.codes[:, column][-_SAMPLED_ROWS:]) for column in range(3))
    repeats = len(set(agents)) < len(agents)
    if not repeats and (len(set(chores)) == len(chores) or cells.heads_names(agents[0])):
        return False
    agents, chores, answers = agents[1:], chores[1:], answers[1:]
    if not all(chores) or any(map(is_label, agents + chores)):
        return False
    if (
        repeats
        and heading(grid.top[0][2]) in cells.ANSWER_HEADINGS
        and len({*zip(agents, chores, strict=True)}) == len(agents)
    ):
        return True
    in_words = any(map(is_label, answers)) and not any(map(is_number, answers))
    named = not any(is_number(cell) or folded(cell) in cells.VOID for cell in chores)
    return set(chores).isdisjoint(answers) and (in_words or named)


def _by_contents(table: Table) -> Columns:
    """Without two known headings the agents come first, unless the cells speak against that."""
    (agent, chore, answer), spell = map(table.column, COLUMN_OPTIONS), table.options.spell
    if agent is not None and chore is not None:
        others = [column for column in np.flatnonzero(table.free).tolist() if column not in (agent, chore)]
        if answer is None and len(others) > 1:
            raise InputError(f"Name the column of the answers too, with {spell('answer_column')}.")
        return Columns(agent, chore, next(iter(others), None))
    first, second = map(Contents(table).column, (0, 1))
    if agent is not None or chore is not None:
        swapped = agent == 1 or chore == 0
    else:
        swapped = table.options.transpose or _leaning(second) > _leaning(first)
        if (
            not swapped
            and _leaning(second) == _leaning(first)
            and first.kind is Kind.NUMBER is not second.kind
        ):
            numbers, names = (spell("agent_column", table.label(column)) for column in (0, 1))
            raise InputError(
                f"Each line is one answer, but it is not clear which column holds the agents.\nFor the numbers, "
                f"add {numbers}. For the names, add {names} or {spell('transpose', True)}."
            )
    return Columns(int(swapped), int(not swapped), 2)


def _leaning(strip: Strip) -> int:
    """Above 0 where the column shows that it holds agents, and below 0 where it shows chores."""
    about = {heading(strip.heading), heading(re.sub(r"\d+", "", "".join(strip.texts[:1])))}
    of_agents = strip.kind is Kind.ADDRESS or not about.isdisjoint(cells.AGENT_HEADINGS)
    return of_agents - (not about.isdisjoint(_CHORE_HEADINGS) or all(map(cells.is_moment, strip.texts)))


def _mentioning(table: Table, term: str) -> int | None:
    return next((column for column, text in enumerate(table.headings) if term in terms(text)), None)


def _role_of_marks(text: str) -> str:
    found = set(terms(text))
    return "conflict" if found & cells.CONFLICT else "pin" if found & cells.PIN else ""


def _marked_lines(table: Table, notes: list[str]) -> dict[str, Flags]:
    """Give the other columns their roles, and return the lines that they mark as conflicts and as pins."""
    marks: dict[str, Flags] = {}
    for column in np.flatnonzero(table.free).tolist():
        codes = np.unique(table.codes[:, column])
        # Under its own heading any word but a denial marks a line, since systems write the kind of conflict.
        role = _role_of_marks(table.headings[column])
        said = [
            not cells.denies(text) if role else folded(text) in cells.CONFLICT for text in table.texts(codes)
        ]
        role = role or "conflict" * any(said)
        table.give(column, role or "ignored")
        if role:
            marks[role] = np.isin(table.codes[:, column], codes[np.array(said, bool)]) | marks.get(
                role, False
            )
            notes.append(f"The {role}s are marked in {table.role(column).place}.")
    return {role: lines for role, lines in marks.items() if lines.any()}


def _drop_totals(table: Table, agent: int, chore: int) -> None:
    """Drop a last line of totals, and refuse any other that lacks its agent or its chore."""
    if len(table.codes) > 1 and heading(table.first_text(-1)) in cells.TOTALS:
        last = table.codes[-1]
        if last[0] not in table.codes[:-1, 0] or min(last[agent], last[chore]) <= BLANK:
            table.drop([len(table.codes) - 1], "totals")
    for kind, column in ("agent", agent), ("chore", chore):
        for line in table.lines[table.codes[:, column] <= BLANK][:1]:
            remedy = table.options.spell("ignore", f"line {line}")
            raise InputError(f"line {line}: The {kind} is missing. Fill it in, or add {remedy}.")


def _numbered(table: Table, column: Codes, partners: Codes, notes: list[str]) -> tuple[list[str], Codes]:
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
    if len(fewer) == len(names) or pairs(merged) < pairs(positions):
        return names, positions
    others = listing(list(map(quoted, sorted(set(names) - set(fewer)))))
    notes.append(f"Names that differ only in their case or form count as one: {others}.")
    return fewer, merged


def _loosely(name: str) -> str:
    return folded(unicodedata.normalize("NFKC", name)).removesuffix(".")
