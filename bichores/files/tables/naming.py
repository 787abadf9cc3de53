"""Which column names the rows of a table, and whether a list of names is one of agents or of chores."""

import re
from collections import Counter
from collections.abc import Sequence
from string import digits
from typing import NamedTuple

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.cells import Kind, folded, is_moment, kind_of
from bichores.files.headings import Topic, subject, terms
from bichores.files.tables.margins import SAMPLED_COLUMNS
from bichores.files.tables.strips import Strip, Strips

HALF_NAMES = {"first", "given", "forename", "vorname"}, {"last", "family", "surname", "nachname"}
_NAME_WORDS = {"name", "surname", "forename", "vorname", "nachname", "nom", "nome", "nombre", "naam"}


class Names(NamedTuple):
    """The column that names the rows, if there is one, and what the rows and the columns are."""

    column: int | None
    down: str = "agent"
    across: str = "chore"


def find_names(columns: Strips, first_holds_names: bool) -> Names:
    """The options decide, or else the column with the best claim."""
    table, (agent, chore, _) = columns.table, columns.table.asked
    transpose, spell = table.options.transpose, table.options.spell
    if agent is not None and transpose:
        raise InputError(f"{spell('agent_column')} makes the rows agents, so leave out {spell('transpose')}.")
    if agent is not None:
        return Names(agent)
    suspects = [strip for strip in columns.suspects() if strip.index not in table.kept_columns]
    odd = [
        strip
        for strip in suspects
        if strip.is_odd or _is_key(strip) or (first_holds_names and not strip.index)
    ]
    ranked = sorted(filter(_claim, odd), key=_claim)
    if chore is not None or not ranked:
        return Names(chore, "chore", "agent") if chore is not None or transpose else Names(None)
    best = ranked[0]
    if transpose or _names_chores(best):
        # A day and a time, or a room and a task, name a chore together.
        leading = [strip.index for place, strip in enumerate(odd) if strip.index == place]
        parts = leading if best.index in leading and _repeats(best) else [best.index]
        return Names(table.join(parts, "chore"), "chore", "agent")
    halves = [strip.index for half in HALF_NAMES for strip in ranked if half & {*terms(strip.name)}]
    return Names(
        table.join(halves if len(set(halves)) == 2 and best.index in halves else [best.index], "agent")
    )


def kind_by_heading(heading: str) -> str | None:
    """Whether a heading such as "Team member" or "Household chores" is that of agents or of chores."""
    about = subject(re.split(r"[/\\]", heading)[0])
    for noun in about, about.rpartition(" ")[2]:
        if noun in headings.AGENTS:
            return "agent"
        if noun in headings.CHORES or noun in headings.MAYBE_CHORES:
            return "chore"
    return None


def leaning(names: Sequence[str]) -> int:
    """1 where most names are those of agents, such as addresses; -1 for chores, such as days; otherwise 0."""

    def kind(name: str) -> str | None:
        if kind_of(name) is Kind.ADDRESS:
            return "agent"
        stem = name.rstrip(digits)
        return "chore" if is_moment(name) else kind_by_heading(stem) if stem != name else None

    kinds = Counter(map(kind, names))
    return (2 * kinds["agent"] > len(names)) - (2 * kinds["chore"] > len(names))


def _claim(strip: Strip) -> tuple[int, ...]:
    """How well a column would name the rows, as a key that sorts the best first. It is empty for no claim."""
    about, is_text, is_first = subject(strip.name), strip.kind is Kind.TEXT, not strip.index
    is_vacant = bool(strip.texts) and set(map(folded, strip.texts)) <= {"", "anonymous"} and not is_first
    if is_vacant or strip.kind is Kind.TIMESTAMP:
        return ()
    of_agents, of_chores = about in headings.AGENTS and about != "email", about in headings.CHORES
    is_unknown = strip.topic in (Topic.OTHER, Topic.MEASURE)
    tells_apart = is_text and is_unknown and strip.is_distinct and "?" not in strip.name
    claims = (
        strip.among.table.options.transpose and of_chores,
        is_text and (of_agents or not _NAME_WORDS.isdisjoint(terms(strip.name))),
        is_first and (tells_apart or (is_text and (of_chores or not about))),
        of_agents,
        strip.kind is Kind.ADDRESS,
        of_chores and about != "title",
        of_chores and is_text and strip.is_distinct,
        tells_apart,
        is_first and (strip.topic not in (Topic.REMARK, Topic.DETAIL) or about in ("title", "date", "time")),
    )
    order = headings.AGENTS.index(about) if of_agents else len(headings.AGENTS)
    return (claims.index(True), order) if any(claims) else ()


def _is_key(strip: Strip) -> bool:
    """Under "Name", "Student ID" or "Paper ID", numbers are no costs even where the costs are numbers."""
    about = subject(strip.name)
    is_key = strip.topic is Topic.IDENTIFIER and about in (*headings.AGENTS, *headings.CHORES)
    return (is_key or about == "name") and strip.kind is Kind.NUMBER


def _repeats(strip: Strip) -> bool:
    names = list(filter(None, strip.among.table.column(strip.index)))
    return len(set(names)) < len(names)


def _names_chores(strip: Strip) -> bool:
    """Whether the rows are chores. The corner may be about either edge, so the names come first."""
    table, corner = strip.among.table, kind_by_heading(strip.name)
    across = [table.headings[column] for column in table.free_columns()[strip.index + 1 : SAMPLED_COLUMNS]]
    if corner == "agent" or not any(across):
        return False
    if lead := leaning(across) - leaning(strip.texts):
        return lead > 0
    if corner is None:
        return False
    # `Paper,1,2,3` can stand over rows of people, and `Chore/Person` does not say which is which.
    numbered = [all(name[-1:].isdigit() for name in names) for names in (across, strip.texts)]
    if numbered == [True, False] or kind_by_heading(re.split(r"[/\\]", strip.name)[-1]) == "agent":
        agents, chores = (table.flag(option, strip.index) for option in ("agent_column", "chore_column"))
        raise InputError(
            f"It is not clear what {table.place(strip.index)} names.\n"
            f"If the rows are agents, add {agents}. If they are chores, add {chores}."
        )
    return True
