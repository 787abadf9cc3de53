"""Turning a table with one answer on each line into one row for each agent."""

import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import cells, headings, limits
from bichores.files.answers import LISTED, RULE_OF_ROLE, Answers, Origin
from bichores.files.cells import folded, from_text
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import subject, terms
from bichores.files.raw_table import ABSENT, BLANK, Codes, distinct
from bichores.files.spelling import is_number
from bichores.files.tables.role_table import RoleTable
from bichores.model.exact import quoted
from bichores.model.names import listing

CHORE_HEADINGS = *headings.CHORES, *headings.MAYBE_CHORES
_OF_CONFERENCES = {"reviewer", "referee", "bidder", "paper", "submission", "manuscript"}


def pivoted(table: RoleTable, agent: int, chore: int, answer: int | None, **aliases: int | None) -> Answers:
    """Turn the lines into a table of agents and chores. With no column of answers, each line picks a chore.

    The options overrule the columns that are given. Others may mark conflicts and pins, or else are ignored.
    The aliases `name` and `number` are columns by which the exporting system also knows the agents.
    """
    agent, chore = table.asked.get("agent", agent), table.asked.get("chore", chore)
    answer = table.asked.get("answer", answer)
    used = {agent: "agent", chore: "chore"} | ({} if answer is None else {answer: "answer"})
    if len(used) < 2 + (answer is not None):
        raise InputError("The agents, the chores and the answers need a column each. Name different ones.")
    for column, role in used.items():
        table.give(column, role)
    places = listing([table.places(column).removeprefix("column ") for column in used])
    table.note(f"Each line is one answer: the columns {places} were read as {listing(used.values())}.")
    _require_names(table, agent, chore)
    aliases |= _other_names(table, agent, aliases.get("name"))
    agents, agent_of = _names(table, agent, table.codes[:, chore])
    chores, chore_of = _names(table, chore, agent_of)
    limits.enforce_shape(len(agents), len(chores))
    codes = np.full((len(agents), len(chores)), ABSENT, np.int32)
    said = np.full(table.height, BLANK + 1) if answer is None else np.maximum(table.codes[:, answer], BLANK)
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
    words = LISTED if answer is None else table.words
    answers = Answers(codes, words, agents, chores, table.separator, sparse=True, notes=table.notes)
    answers.question = table.headings[chore if answer is None else answer]
    if _may_be_scores(table, list(used)):
        answers.better = "higher" if answer is None else "unclear"
    for column in table.free_columns():
        role, lines = _marked_lines(table, column)
        if lines.any():
            flags = answers.marks.setdefault(RULE_OF_ROLE[role], np.zeros(codes.shape, bool))
            flags[agent_of[lines], chore_of[lines]] = True
    answers.amounts = table.amounts({"agent": agent, "chore": chore})
    emails, ids, names = (_one_each(table, aliases.get(k), agent_of) for k in ("address", "number", "name"))
    titles = _one_each(table, aliases["title"], chore_of)
    answers.origin = Origin("table", table.roles, emails, ids, names, titles)
    return answers


def different_lines(table: RoleTable, *columns: int) -> int:
    """How many different lines there are in these columns, if letter case does not count."""
    return _count_lines(*(_numbered(table, column, _loosely)[1] for column in columns))


def _may_be_scores(table: RoleTable, columns: list[int]) -> bool:
    """Whether the table looks like a conference's scores: by its headings, or by having the paper first."""
    if not table.headed:
        return columns[0] > columns[1] and not table.options.transpose
    about = {subject(table.headings[column]) for column in columns}
    return bool(about & _OF_CONFERENCES) and not about & {"answer", "value", "response"}


def _require_names(table: RoleTable, agent: int, chore: int) -> None:
    """Drop a last line of totals. Refuse any other whose agent or chore is missing, or is only half named."""
    if table.height > 1 and headings.is_total(table.first_text(-1)):
        last = table.codes[-1]
        if last[0] not in table.codes[:-1, 0] or min(last[agent], last[chore]) <= BLANK:
            table.drop([table.height - 1], "totals")
    for kind, column in ("agent", agent), ("chore", chore):
        codes = distinct(table.codes[:, column])
        texts = list(map(folded, table.texts(codes)))
        others = [text for text in texts if text and text not in cells.VOID]
        # Among numbers, "NA" is no name either.
        stand_ins = cells.VOID if len(others) > 2 and all(map(is_number, others)) else cells.ERRORS | {"-"}
        lacking = np.isin(table.codes[:, column], codes[[not text or text in stand_ins for text in texts]])
        if lines := [f"line {line}" for line in table.lines[lacking][:20]]:
            skip = Choice("Such a line holds no answer.", ignore=lines)
            raise Doubt(f"{lines[0]}: The {kind} is missing. Fill it in.", skip)
    for other in table.free_columns():  # Under `Date,Shift` it takes both columns to tell the chores apart.
        heading = table.headings[other]
        is_part = subject(heading) in (*CHORE_HEADINGS, "time") and "title" not in terms(heading)
        if is_part and different_lines(table, agent, chore, other) > different_lines(table, agent, chore):
            raise Doubt(
                f"It takes both {table.places(chore, other)} to tell the lines apart.",
                Choice("Together they name the chore.", chore_column=table.label(*sorted([chore, other]))),
                table.leaving_out(other),
            )


def _other_names(table: RoleTable, agent: int, name: int | None) -> dict[str, int | None]:
    """Give their roles to the columns with the agents' names and addresses, and with the chores' titles."""
    first = {term: c for c, text in reversed(list(enumerate(table.headings))) for term in terms(text)}
    address = agent if "@" in "".join(table.texts(table.codes[:1, agent])) else first.get("email")
    parts = [c for c in table.free_columns() if subject(table.headings[c]) in ("name", "first", "last")]
    if name is None and address == agent and parts:
        name = table.join(parts, "name")
    columns = {"name": name, "address": address, "title": first.get("title")}
    for role, column in columns.items():
        if column is not None and table.free[column]:
            table.give(column, role)
    return columns


def _marked_lines(table: RoleTable, column: int) -> tuple[str, NDArray[Any]]:
    """Give a further column its role, and return that with the lines that it marks as conflicts or pins."""
    codes, heading = distinct(table.codes[:, column]), table.headings[column]
    if role := headings.role_of_marks(heading):
        if headings.is_negated(heading):
            cause = f"It is not clear which lines {table.places(column)} marks."
            raise Doubt(f"{cause} Head it {quoted(role)} and mark those.", table.leaving_out(column))
        # Any word but a denial marks a line, since systems write the kind of conflict.
        marking = [not cells.denies(text) for text in table.texts(codes)]
    elif any(marking := [folded(text) in cells.CONFLICT for text in table.texts(codes)]):
        role = "conflict"
    table.give(column, role or "ignored")
    if role:
        table.note(f"The {role}s are marked in {table.places(column)}.")
    return role, np.isin(table.codes[:, column], codes[marking])


def _names(table: RoleTable, column: int, partners: Codes) -> tuple[list[str], Codes]:
    """As `_numbered`. "Ana" and "ANA" are one name, unless that would give some pair two answers."""
    (names, positions), (fewer, merged) = _numbered(table, column, str), _numbered(table, column, _loosely)
    if len(fewer) == len(names) or _count_lines(merged, partners) < _count_lines(positions, partners):
        return names, positions
    others = listing(list(map(quoted, sorted(set(names) - set(fewer)))))
    table.note(f"Names that differ only in their case or form count as one: {others}.")
    return fewer, merged


def _numbered(table: RoleTable, column: int, key: Callable[[str], str]) -> tuple[list[str], Codes]:
    """The names in the order in which they first stand, and each line's position among them."""
    codes, first = np.unique(table.codes[:, column], return_index=True)
    codes = codes[np.argsort(first)]
    known: dict[str, tuple[int, str]] = {}
    position = np.zeros(len(table.words), np.int32)
    texts = map(from_text, table.texts(codes))
    position[codes] = [known.setdefault(key(text), (len(known), text))[0] for text in texts]
    return [name for _, name in known.values()], position[table.codes[:, column]]


def _count_lines(*columns: Codes) -> int:
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        keys = np.unique(keys << 32 | column, return_inverse=True)[1]
    return int(keys.max(initial=-1)) + 1


def _loosely(name: str) -> str:
    return folded(unicodedata.normalize("NFKC", name)).removesuffix(".")


def _one_each(table: RoleTable, column: int | None, positions: Codes) -> list[str]:
    """The cell of this column on the first line of each agent or chore."""
    if column is None:
        return []
    return table.texts(table.codes[np.unique(positions, return_index=True)[1], column])
