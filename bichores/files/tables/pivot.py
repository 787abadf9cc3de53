"""Turning a table with one answer on each line into one row for each agent."""

import unicodedata
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files import cells, headings, limits
from bichores.files.answers import LISTED, RULE_OF_ROLE, Answers, Origin
from bichores.files.cells import folded, from_text
from bichores.files.doubts import Choice, Doubt, Notes
from bichores.files.headings import mentions, subject, terms
from bichores.files.raw_table import ABSENT, BLANK, Codes
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.names import listing

CHORE_HEADINGS = *headings.CHORES, *headings.MAYBE_CHORES
_OF_CONFERENCES = {"reviewer", "referee", "bidder", "paper", "submission", "manuscript"}


class Columns(NamedTuple):
    agent: int
    chore: int
    answer: int | None
    """Without one, each line picks a chore."""


def pivoted(
    table: RoleTable, usual: Columns, *, name: int | None = None, number: int | None = None
) -> Answers:
    """Turn the lines into a table of agents and chores.

    The options overrule the `usual` columns. Others may mark conflicts and pins, and the rest are ignored.
    `name` and `number` are columns by which the exporting system also knows the agents.
    """
    notes: Notes = []
    agent, chore, answer = columns = _give_roles(table, usual, notes)
    _drop_totals(table, agent, chore)
    _refuse_split_chores(table, agent, chore)
    email = agent if "@" in "".join(table.texts(table.codes[:1, agent])) else _mentioning(table, "email")
    title = _mentioning(table, "title")
    if name is None and email == agent:
        name = _names_beside_addresses(table)
    for column, role in (name, "name"), (email, "address"), (title, "title"):
        if column is not None and table.free[column]:
            table.give(column, role)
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
            line, twins = table.lines[row], (agent_of == agent_of[row]) & (chore_of == chore_of[row])
            raise Doubt(
                f"line {line}: {quoted(agents[agent_of[row]])} answers both {quoted(own)} and, on another "
                f"line, {quoted(other)} for {quoted(chores[chore_of[row]])}. Delete one.",
                Choice("The last answer holds.", ignore=[f"line {n}" for n in table.lines[twins][:-1]]),
            )
    flags = {key: np.zeros(codes.shape, bool) for key in marks}
    for key, lines in marks.items():
        flags[key][agent_of[lines], chore_of[lines]] = True
    emails, numbers, names = (_one_each(table, column, agent_of) for column in (email, number, name))
    titles = _one_each(table, title, chore_of)
    return Answers(
        codes,
        LISTED if answer is None else table.words,
        agents,
        chores,
        table.separator,
        sparse=True,
        question=table.headings[chore if answer is None else answer],
        better=None if not _may_be_scores(table, columns) else "higher" if answer is None else "unclear",
        marks=flags,
        amounts=table.amounts({"agent": agent, "chore": chore}),
        origin=Origin("table", table.roles, emails, numbers, names, titles),
        notes=notes,
    )


def role_of_marks(heading: str) -> str:
    """The role "conflict" or "pin" if the heading is that of such marks, and otherwise nothing."""
    found = mentions(heading)
    return "conflict" if found & cells.CONFLICT else "pin" if found & cells.PIN else ""


def different_lines(table: RoleTable, columns: list[int]) -> int:
    """How many different lines there are in these columns, if letter case does not count."""
    keys = np.zeros(len(table.codes), np.int64)
    for column in columns:
        codes, inverse = np.unique(table.codes[:, column], return_inverse=True)
        loose = np.unique(list(map(_loosely, table.texts(codes))), return_inverse=True)[1]
        keys = np.unique(keys << 32 | loose[inverse], return_inverse=True)[1]
    return int(keys.max(initial=-1)) + 1


def _give_roles(table: RoleTable, usual: Columns, notes: Notes) -> Columns:
    asked = zip(Columns._fields, table.asked, strict=True)
    columns = usual._replace(**{role: column for role, column in asked if column is not None})
    used = {column: role for role, column in columns._asdict().items() if column is not None}
    if len(used) < 2 + (columns.answer is not None):
        raise InputError("The agents, the chores and the answers need a column each. Name different ones.")
    for column, role in used.items():
        table.give(column, role)
    places = listing([table.place(column).removeprefix("column ") for column in used])
    notes.append(f"Each line is one answer: the columns {places} were read as {listing([*used.values()])}.")
    return columns


def _may_be_scores(table: RoleTable, columns: Columns) -> bool:
    """Whether the table looks like a conference's scores: by its headings, or by having the paper first."""
    if not table.headed:
        return columns.agent > columns.chore and not table.options.transpose
    about = {subject(table.headings[column]) for column in columns if column is not None}
    return bool(about & _OF_CONFERENCES) and not about & {"answer", "value", "response"}


def _drop_totals(table: RoleTable, agent: int, chore: int) -> None:
    """Drop a last line of totals, and refuse any other that lacks its agent or its chore."""
    if len(table.codes) > 1 and headings.is_total(table.first_text(-1)):
        last = table.codes[-1]
        if last[0] not in table.codes[:-1, 0] or min(last[agent], last[chore]) <= BLANK:
            table.drop([len(table.codes) - 1], "totals")
    for kind, column in ("agent", agent), ("chore", chore):
        if lines := table.lines[_lacks_a_name(table, column)].tolist():
            skip = Choice("Such a line holds no answer.", ignore=[f"line {line}" for line in lines[:20]])
            raise Doubt(f"line {lines[0]}: The {kind} is missing. Fill it in.", skip)


def _lacks_a_name(table: RoleTable, column: int) -> Flags:
    """The lines whose cell is blank, a dash or an error. Among numbers, "NA" is no name either."""
    codes = np.unique(table.codes[:, column])
    texts = list(map(folded, table.texts(codes)))
    others = [text for text in texts if text and text not in cells.VOID]
    stand_ins = cells.VOID if len(others) > 2 and all(map(is_number, others)) else cells.ERRORS | {"-"}
    return np.isin(table.codes[:, column], codes[[not text or text in stand_ins for text in texts]])


def _refuse_split_chores(table: RoleTable, agent: int, chore: int) -> None:
    """Under `Date,Shift` it takes both columns to tell the chores apart."""
    for other in table.free_columns():
        is_part = subject(table.headings[other]) in (*CHORE_HEADINGS, "time")
        if not is_part or "title" in terms(table.headings[other]):
            continue
        if different_lines(table, [agent, chore, other]) > different_lines(table, [agent, chore]):
            raise Doubt(
                f"It takes both {table.place(chore)} and {table.place(other)} to tell the lines apart.",
                Choice("Together they name the chore.", chore_column=table.labels(*sorted([chore, other]))),
                table.leaving_out(other),
            )


def _marked_lines(table: RoleTable, notes: Notes) -> dict[str, Flags]:
    """Give the other columns their roles, and return the lines that they mark, by the key of the rule."""
    marks: dict[str, Flags] = {}
    for column in table.free_columns():
        codes, heading = np.unique(table.codes[:, column]), table.headings[column]
        if role := role_of_marks(heading):
            if headings.is_negated(heading):
                cause = f"It is not clear which lines {table.place(column)} marks."
                raise Doubt(f"{cause} Head it {quoted(role)} and mark those.", table.leaving_out(column))
            # Any word but a denial marks a line, since systems write the kind of conflict.
            marking = [not cells.denies(text) for text in table.texts(codes)]
        elif any(marking := [folded(text) in cells.CONFLICT for text in table.texts(codes)]):
            role = "conflict"
        table.give(column, role or "ignored")
        if role:
            key = RULE_OF_ROLE[role]
            marks[key] = marks.get(key, False) | np.isin(table.codes[:, column], codes[marking])
            notes.append(f"The {role}s are marked in {table.place(column)}.")
    return {key: lines for key, lines in marks.items() if lines.any()}


def _numbered(table: RoleTable, column: Codes, partners: Codes, notes: Notes) -> tuple[list[str], Codes]:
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


def _mentioning(table: RoleTable, term: str) -> int | None:
    return next((column for column, text in enumerate(table.headings) if term in terms(text)), None)


def _names_beside_addresses(table: RoleTable) -> int | None:
    """The column of the agents' names, or their first and last names as one."""
    about = {column: subject(table.headings[column]) for column in table.free_columns()}
    parts = [column for column, text in about.items() if text in ("name", "first", "last")]
    return table.join(parts, "name") if parts else None


def _one_each(table: RoleTable, column: int | None, positions: Codes) -> list[str]:
    """The cell of this column on the first line of each agent or chore."""
    if column is None:
        return []
    return table.texts(table.codes[np.unique(positions, return_index=True)[1], column])
