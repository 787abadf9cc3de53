"""Which column of a wide table names its rows, and whether those are agents or chores."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from bichores.errors import InputError
from bichores.files import cells
from bichores.files.cells import Kind, folded, from_text, heading, terms
from bichores.files.tables import roles
from bichores.files.tables.margins import SAMPLED_COLUMNS
from bichores.files.tables.roles import Strip, Table
from bichores.model.exact import quoted

_HALF_NAMES = {"first", "given", "forename"}, {"last", "family", "surname"}


class Names(NamedTuple):
    columns: list[int]
    """One column, or the two with first and last names, or none."""
    of_chores: bool

    @property
    def kinds(self) -> tuple[str, str]:
        """What the rows are, and what the columns are."""
        return ("chore", "agent") if self.of_chores else ("agent", "chore")

    def texts(self, table: Table) -> list[str]:
        halves = (table.texts(table.codes[:, column]) for column in self.columns)
        return [from_text(" ".join(filter(None, name))) for name in zip(*halves, strict=True)]

    def checked(self, table: Table) -> list[str]:
        """The names, of which none may be missing or stand twice."""
        names, kind, spell = self.texts(table), self.kinds[0], table.options.spell
        first: dict[str, int] = {}
        for index, (name, line) in enumerate(zip(names, table.lines.tolist(), strict=False)):
            if not name:
                raise InputError(
                    f"line {line}: {nameless(kind, names, index, spell('ignore', f'line {line}'))}"
                )
            if first.setdefault(name, line) != line:
                raise InputError(
                    f"line {line}: Two {kind}s are named {quoted(name)}, here and on line {first[name]}.\n"
                    f"If this line replaces the other, add {spell('ignore', f'line {first[name]}')}. If the "
                    f"names are in other columns, choose them with {spell('agent_column')} and "
                    f"{spell('chore_column')}."
                )
        return names


def find_names(table: Table, columns: Mapping[int, Strip], first_holds_names: bool) -> Names:
    """The options decide, or else the column with the best claim."""
    transpose, spell = table.options.transpose, table.options.spell
    agent, chore = table.column("agent_column"), table.column("chore_column")
    if agent is not None and transpose:
        raise InputError(f"{spell('agent_column')} makes the rows agents, so leave out {spell('transpose')}.")
    if (asked := chore if agent is None else agent) is not None:
        return Names([asked], agent is None)
    claims = {
        column: _claim(strip, not column, transpose)
        for column, strip in columns.items()
        if strip.is_odd or (first_holds_names and not column) or _is_key(strip)
    }
    ranked = sorted(filter(claims.__getitem__, claims), key=claims.__getitem__)
    if not ranked:
        return Names([], transpose)
    halves = [column for half in _HALF_NAMES for column in ranked if half & {*terms(table.headings[column])}]
    best = halves if len(set(halves)) == 2 and ranked[0] in halves else ranked[:1]
    return Names(best, transpose or _names_chores(table, ranked[0], columns[ranked[0]]))


def nameless(kind: str, names: Sequence[str], index: int, remedy: str) -> str:
    place = f"after {quoted(names[index - 1])}" if index else "at the start"
    return f"The {kind} {place} has no name. Name it, or add {remedy}."


def _claim(strip: Strip, is_first: bool, transpose: bool) -> tuple[int, ...]:
    """How well a column would name the rows, as a key that sorts the best first. It is empty for no claim."""
    about, is_text = heading(strip.heading), strip.kind is Kind.TEXT
    of_agents = about in cells.AGENT_HEADINGS and about != "email"
    of_chores = about in cells.CHORE_HEADINGS and about != "title"
    is_vacant = bool(strip.texts) and set(map(folded, strip.texts)) <= {"", "anonymous"} and not is_first
    if is_vacant or strip.kind is Kind.TIMESTAMP:
        return ()
    is_unknown = not roles.reason_to_ignore(strip.heading, strip.kind, True)
    tells_apart = is_text and is_unknown and strip.is_distinct and "?" not in strip.heading
    may_lead = is_unknown or roles.is_identifier(strip.heading) or cells.heads_names(strip.heading)
    claims = (
        transpose and of_chores,
        is_text and (of_agents or not {"name", "surname", "forename"}.isdisjoint(terms(strip.heading))),
        is_first and (tells_apart or (is_text and (of_chores or not strip.heading))),
        of_agents,
        strip.kind is Kind.ADDRESS,
        of_chores,
        tells_apart,
        is_first and (may_lead or about in ("title", "date", "time")),
    )
    order = cells.AGENT_HEADINGS.index(about) if of_agents else len(cells.AGENT_HEADINGS)
    return (claims.index(True), order) if any(claims) else ()


def _is_key(strip: Strip) -> bool:
    """Under "Name", "Student ID" or "Paper ID", numbers are no costs even where the costs are numbers."""
    about = heading(strip.heading)
    is_key = about in (*cells.AGENT_HEADINGS, *cells.CHORE_HEADINGS) and roles.is_identifier(strip.heading)
    return (is_key or about == "name") and strip.kind is Kind.NUMBER


def _names_chores(table: Table, column: int, strip: Strip) -> bool:
    """Whether the rows are chores: their heading says so, they are dates, or the columns are addresses."""
    across = table.headings[column + 1 : SAMPLED_COLUMNS]
    first, *others = map(heading, re.split(r"[/\\]", strip.heading))
    if _most(cells.is_moment, across) or strip.kind is Kind.ADDRESS or first in cells.AGENT_HEADINGS:
        return False
    if first in cells.CHORE_HEADINGS and not set(others).isdisjoint(cells.AGENT_HEADINGS):
        agents, chores = (
            table.options.spell(name, strip.heading) for name in ("agent_column", "chore_column")
        )
        raise InputError(
            f"{quoted(strip.heading)} does not say what the rows are.\nAdd {agents} or {chores}."
        )
    are_dates = bool(across) and _most(cells.is_moment, strip.texts)
    return first in cells.CHORE_HEADINGS or are_dates or _most(lambda text: "@" in text, across)


def _most(holds: Callable[[str], bool], texts: Sequence[str]) -> bool:
    return 2 * sum(map(holds, texts)) > len(texts)
