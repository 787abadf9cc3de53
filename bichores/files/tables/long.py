"""Tables with one answer on each line, such as `Bidder,Submission,Bid`."""

import unicodedata
from collections.abc import Callable
from itertools import compress
from string import digits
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

_SAMPLED_LINES = 1000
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
    first, *others = grid.texts(grid.codes[:_SAMPLED_LINES, -1])
    headed = cells.kind_of(first, options.own_words) is Kind.TEXT and folded(first) not in map(folded, others)
    table = Table(grid, headed, options)
    return pivoted(table, _by_contents(table))


def table_below(grid: Grid, header: int, options: Options) -> Table:
    return Table(without_footnote(without_comments(grid.ignoring(range(header), "a title"))), True, options)


def pivoted(table: Table, columns: Columns, *, name: int | None = None, number: int | None = None) -> Answers:
    """Turn the lines into a table of agents and chores.

    The options overrule `columns`. Further columns may mark conflicts and pins, and the rest are ignored.
    `name` and `number` are columns by which the exporting system also knows the agents.
    """
    notes: list[str] = []
    agent, chore, answer = _given_their_roles(table, columns, notes)
    _drop_totals(table, agent, chore)
    _refuse_split_chores(table, agent, chore)
    marks = _marked_lines(table, notes)
    agents, agent_of = _numbered(table, table.codes[:, agent], table.codes[:, chore], notes)
    chores, chore_of = _numbered(table, table.codes[:, chore], agent_of, notes)
    limits.enforce_shape(len(agents), len(chores))
    codes = np.full((len(agents), len(chores)), ABSENT, np.int32)
    said = np.full(len(agent_of), BLANK + 1) if answer is None else np.maximum(table.codes[:, answer], BLANK)
    codes[agent_of, chore_of] = said
    for row in np.flatnonzero(codes[agent_of, chore_of] != said):
        own, other = table.texts(np.array([said[row], codes[agent_of[row], chore_of[row]]]))
        if folded(own) != folded(other):
            raise InputError(
                f"line {table.lines[row]}: {quoted(agents[agent_of[row]])} answers both {quoted(own)} and, on "
                f"another line, {quoted(other)} for {quoted(chores[chore_of[row]])}.\nDelete one, or if "
                f"{table.role(chore).place} does not name the chores, use {table.options.spell('chore_column')}."
            )
    flags = {role: np.zeros(codes.shape, bool) for role in marks}
    for role, lines in marks.items():
        flags[role][agent_of[lines], chore_of[lines]] = True
    email = agent if "@" in "".join(agents[:1]) else _mentioning(table, "email")
    aliases = (_one_each(table, column, agent_of) for column in (email, number, name))
    # With no headings and the people in second place, the numbers may well be the scores of a matcher.
    is_unclear = agent > chore and not table.headed and not table.options.transpose
    return Answers(
        codes,
        ["", "", "listed"] if answer is None else table.words,
        agents,
        chores,
        table.separator,
        sparse=True,
        categories=["listed"] if answer is None else [],
        question="" if answer is None else table.headings[answer],
        better="unclear" if is_unclear else None,
        conflicts=flags.get("conflict"),
        pinned=flags.get("pin"),
        origin=Origin(
            "table", table.roles, *aliases, _one_each(table, _mentioning(table, "title"), chore_of)
        ),
        notes=notes,
    )


def _given_their_roles(table: Table, usual: Columns, notes: list[str]) -> Columns:
    asked = dict(zip(Columns._fields, map(table.column, COLUMN_OPTIONS), strict=True))
    columns = usual._replace(**{role: column for role, column in asked.items() if column is not None})
    used = {column: role for role, column in columns._asdict().items() if column is not None}
    if len(used) < 2 + (columns.answer is not None):
        raise InputError("The agents, the chores and the answers need a column each. Name different ones.")
    for column, role in used.items():
        table.give(column, role)
    places = listing([quoted(table.headings[c]) if table.headed else str(table.role(c).number) for c in used])
    notes.append(
        f"Each line is one answer: the columns {places} were read as {listing(list(used.values()))}."
    )
    return columns


def _one_each(table: Table, column: int | None, positions: Codes) -> list[str]:
    """The cell of this column on the first line of each agent or chore."""
    return (
        [] if column is None else table.texts(table.codes[np.unique(positions, return_index=True)[1], column])
    )


def _heads(texts: list[str], asked: object, usual: tuple[str, ...]) -> bool:
    return (
        column_headed(texts, usual) is not None if asked is None else folded(str(asked)) in map(folded, texts)
    )


def _by_headings(table: Table) -> Columns | None:
    asked = agent, chore, answer = [table.column(option) for option in COLUMN_OPTIONS]
    header = [text if table.free[c] and c not in asked else "" for c, text in enumerate(table.headings)]
    header = ["title" if terms(text)[-1:] == ["title"] else text for text in header]
    agent = _agent_column(table, header) if agent is None else agent
    chore = column_headed(header, _CHORE_HEADINGS) if chore is None else chore
    answer = _answer_column(header) if answer is None else answer
    if agent is None or chore is None:
        return None
    contents = Contents(table)
    strips = [contents.column(column)._replace(heading=text) for column, text in enumerate(header)]
    rest = [c for c, strip in enumerate(strips) if c not in (agent, chore, answer) and _may_answer(strip)]
    if None in asked[:2] and _is_wide(contents, strips, Columns(agent, chore, answer), len(rest)):
        return None
    if answer is None and len(rest) > 1:
        choices = " or ".join(table.options.spell("answer_column", table.label(c)) for c in rest[:4])
        places = listing([table.role(column).place for column in rest])
        raise InputError(f"Each line is one answer, which could be in {places}.\nSay which, with {choices}.")
    return Columns(agent, chore, rest[0] if answer is None and rest else answer)


def _is_wide(contents: Contents, strips: list[Strip], columns: Columns, others: int) -> bool:
    """Whether the headings only happen to fit, as in `Name,Paper,Glass`. `others` columns could hold answers."""
    agent, chore = strips[columns.agent], strips[columns.chore]
    lines, agents = len(contents.codes), len(np.unique(contents.codes[:, columns.agent]))
    if columns.answer is not None:
        return agents == lines and others > 1
    is_weak = heading(chore.heading) in _WEAK_HEADINGS
    names_first = columns.chore > 0 and strips[0].kind is Kind.TEXT and strips[0].is_distinct
    return any(
        (
            all(is_label(text) or not text for text in chore.texts),
            agents == lines and any(map(is_number, chore.texts)),
            agent.kind is Kind.NUMBER and names_first,
            4 * agents > 3 * lines and others > (0 if is_weak else 1),
            others > 1 and (is_weak or not agent.is_odd),
            not others
            and (
                cells.holds_lists(chore.texts)
                or (chore.heading.endswith("s") and "," in "".join(chore.texts))
            ),
        )
    )


def _agent_column(table: Table, header: list[str]) -> int | None:
    """Of the columns that are about the same person, the one that tells the most people apart."""
    if (best := column_headed(header, cells.AGENT_HEADINGS)) is None:
        return None
    same = [c for c, text in enumerate(header) if heading(text) in (heading(header[best]), "email")]
    whole = [c for c in same if {"first", "last", "given", "family"}.isdisjoint(terms(header[c]))]
    best = max(whole or same, key=lambda column: (_count(table, [column]), column == best))
    if not whole and _count(table, same) > _count(table, [best]):
        raise InputError("No one column tells namesakes apart. Add a column with the full names.")
    return best


def _answer_column(header: list[str]) -> int | None:
    """`Bid`, or failing such a heading, one such as `Bid value` or `Affinity score`."""
    found = column_headed(header, cells.ANSWER_HEADINGS)
    firsts = [
        pair[0] if len(pair) == 2 and pair[1] in cells.ANSWER_HEADINGS else "" for pair in map(terms, header)
    ]
    return column_headed(firsts, cells.ANSWER_HEADINGS) if found is None else found


def _may_answer(strip: Strip) -> bool:
    if not strip.heading or _role_of_marks(strip.heading) or strip.kind is Kind.BLANK:
        return False
    in_kind = strip.kind in (Kind.NUMBER, Kind.WORD) and not roles.is_identifier(strip.heading)
    return in_kind or not roles.reason_to_ignore(strip.heading, strip.kind, False)


def _has_the_shape(grid: Grid) -> bool:
    """Three columns, where names repeat, and the first two hold no answers like the third."""
    if grid.width != 3 or grid.height < 2:
        return False
    agents, chores, answers = (grid.texts(grid.codes[:, column][-_SAMPLED_LINES:]) for column in range(3))
    distinct = [len(set(texts)) == len(texts) for texts in (agents, chores, answers)]
    if all(map(is_number, agents)) and all("@" in text for text in chores):
        return True
    if all(distinct[:2]) or any(map(cells.heads_names, compress(grid.top[0], distinct))):
        return False
    agents, chores, answers = agents[1:], chores[1:], answers[1:]
    if not all(chores) or any(map(is_label, chores)) or 2 * sum(map(is_label, agents)) > len(agents):
        return False
    if not distinct[0] and heading(grid.top[0][2]) in cells.ANSWER_HEADINGS:
        return len(set(zip(agents, chores, strict=True))) == len(agents) or not any(map(is_number, chores))
    if not set(answers).isdisjoint([*chores, *(name for name in agents if not is_number(name))]):
        return False
    in_words = any(map(is_label, answers)) and not any(map(is_number, answers))
    return in_words or not any(is_number(cell) or folded(cell) in cells.VOID for cell in chores)


def _by_contents(table: Table) -> Columns:
    """Without two known headings the agents come first, unless the cells speak against that."""
    (agent, chore, answer), spell = map(table.column, COLUMN_OPTIONS), table.options.spell
    if agent is not None and chore is not None:
        others = [column for column in np.flatnonzero(table.free).tolist() if column not in (agent, chore)]
        if answer is None and len(others) > 1:
            raise InputError(f"Name the column of the answers too, with {spell('answer_column')}.")
        return Columns(agent, chore, next(iter(others), None))
    if agent is not None or chore is not None:
        return Columns(1, 0, 2) if agent == 1 or chore == 0 else Columns(0, 1, 2)
    first, second = map(Contents(table).column, (0, 1))
    if table.options.transpose or _leaning(second) > _leaning(first):
        return Columns(1, 0, 2)
    # People can have numbers, but papers more often do.
    numbered = [all(is_number(text.removeprefix("P")) for text in strip.texts) for strip in (first, second)]
    if numbered == [True, False] and _leaning(second) == _leaning(first):
        numbers, names = (spell("agent_column", table.label(column)) for column in (0, 1))
        raise InputError(
            "Each line is one answer, but it is not clear which column holds the agents.\n"
            f"For the numbers, add {numbers}. For the names, add {names} or {spell('transpose', True)}."
        )
    return Columns(0, 1, 2)


def _leaning(strip: Strip) -> int:
    """Above 0 where the column shows that it holds agents, and below 0 where it shows chores."""
    stems = {text.rstrip(digits) for text in strip.texts}
    about = {heading(strip.heading), heading(stems.pop()) if len(stems) == 1 else ""}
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
    if len(table.codes) > 1 and roles.is_total(table.first_text(-1)):
        last = table.codes[-1]
        if last[0] not in table.codes[:-1, 0] or min(last[agent], last[chore]) <= BLANK:
            table.drop([len(table.codes) - 1], "totals")
    for kind, column in ("agent", agent), ("chore", chore):
        for line in table.lines[table.codes[:, column] <= BLANK][:1]:
            remedy = table.options.spell("ignore", f"line {line}")
            raise InputError(f"line {line}: The {kind} is missing. Fill it in, or add {remedy}.")


def _refuse_split_chores(table: Table, agent: int, chore: int) -> None:
    """Under `Date,Shift` it takes both columns to tell the chores apart."""
    for other in np.flatnonzero(table.free).tolist():
        is_part = heading(table.headings[other]) in _CHORE_HEADINGS and "title" not in terms(
            table.headings[other]
        )
        if is_part and _count(table, [agent, chore, other]) > _count(table, [agent, chore]):
            raise InputError(
                f"It takes both {table.role(chore).place} and {table.role(other).place} to tell the chores "
                f"apart.\nJoin the two into one column, or add {table.options.spell('ignore', table.label(other))} "
                "if that one is only a remark."
            )


def _count(table: Table, columns: list[int]) -> int:
    """How many different lines there are in these columns, if letter case does not count."""
    keys = np.zeros(len(table.codes), np.int64)
    for column in columns:
        codes, inverse = np.unique(table.codes[:, column], return_inverse=True)
        loose = np.unique(list(map(_loosely, table.texts(codes))), return_inverse=True)[1]
        keys = np.unique(keys << 32 | loose[inverse], return_inverse=True)[1]
    return int(keys.max(initial=-1)) + 1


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
