"""Which column names the rows of a table, and whether a list of names is one of agents or of chores."""

import re
from collections import Counter
from collections.abc import Sequence
from string import digits
from typing import NamedTuple

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.cells import Kind, folded, is_moment, kind_of, words
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import Topic, subject, terms
from bichores.files.tables.margins import SAMPLED_COLUMNS
from bichores.files.tables.samples import ColumnSample, TableSample

HALF_NAMES = {"first", "given", "forename", "vorname"}, {"last", "family", "surname", "nachname"}
_NAME_WORDS = words("name, surname, forename, nickname, vorname, nachname, nom, nome, nombre, naam")


class Names(NamedTuple):
    """The column that names the rows, if there is one, and what the rows and the columns are."""

    column: int | None
    down: str = "agent"
    across: str = "chore"


def find_names(columns: TableSample, first_holds_names: bool) -> Names:
    """Find the column that names the rows: the one in the options, or else the one most like names."""
    table, (agent, chore, _) = columns.table, columns.table.asked
    transpose, spell = table.options.transpose, table.options.spell
    if agent is not None and transpose:
        raise InputError(f"{spell('agent_column')} makes the rows agents, so leave out {spell('transpose')}.")
    if agent is not None:
        return Names(agent)
    suspects = [sample for sample in columns.suspects() if sample.index not in table.kept_columns]
    odd = [
        sample
        for sample in suspects
        if sample.is_odd or _is_key(sample) or (first_holds_names and not sample.index)
    ]
    ranked = sorted(filter(_rank_as_names, odd), key=_rank_as_names)
    if chore is not None or not ranked:
        return Names(chore, "chore", "agent") if chore is not None or transpose else Names(None)
    best = ranked[0]
    if transpose or _names_chores(best):
        # A day and a time, or a room and a task, name a chore together.
        leading = [sample.index for place, sample in enumerate(odd) if sample.index == place]
        parts = leading if best.index in leading and _repeats(best) else [best.index]
        return Names(table.join(parts, "chore"), "chore", "agent")
    halves = [sample.index for half in HALF_NAMES for sample in ranked if half & {*terms(sample.name)}]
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


def _rank_as_names(sample: ColumnSample) -> tuple[int, ...]:
    """How well a column would name the rows, as a key that sorts the best first. It is empty if it cannot."""
    about, is_text, is_first = subject(sample.name), sample.kind is Kind.TEXT, not sample.index
    is_vacant = bool(sample.texts) and set(map(folded, sample.texts)) <= {"", "anonymous"} and not is_first
    if is_vacant or sample.kind is Kind.TIMESTAMP or sample.is_bullet:
        return ()
    of_agents, of_chores = about in headings.AGENTS and about != "email", about in headings.CHORES
    is_unknown = sample.topic in (Topic.OTHER, Topic.MEASURE)
    tells_apart = is_text and is_unknown and sample.is_distinct and "?" not in sample.name
    signs = (
        sample.whole.table.options.transpose and of_chores,
        is_text and (of_agents or not _NAME_WORDS.isdisjoint(terms(sample.name))),
        is_first and (tells_apart or (is_text and (of_chores or not about))),
        of_agents,
        sample.kind is Kind.ADDRESS,
        of_chores and about != "title",
        of_chores and is_text and sample.is_distinct,
        tells_apart,
        is_first and (sample.topic not in (Topic.REMARK, Topic.DETAIL) or about in ("title", "date", "time")),
    )
    order = headings.AGENTS.index(about) if of_agents else len(headings.AGENTS)
    return (signs.index(True), order) if any(signs) else ()


def _is_key(sample: ColumnSample) -> bool:
    """Whether the column names the rows by numbers, under a heading such as "Name" or "Paper ID"."""
    about = subject(sample.name)
    is_key = sample.topic is Topic.IDENTIFIER and about in (*headings.AGENTS, *headings.CHORES)
    return (is_key or about == "name") and sample.kind is Kind.NUMBER


def _repeats(sample: ColumnSample) -> bool:
    names = list(filter(None, sample.whole.table.column(sample.index)))
    return len(set(names)) < len(names)


def _names_chores(sample: ColumnSample) -> bool:
    """Whether the rows are chores. The corner may be about either edge, so the names come first."""
    table, corner = sample.whole.table, kind_by_heading(sample.name)
    across = [table.headings[column] for column in table.free_columns()[sample.index + 1 : SAMPLED_COLUMNS]]
    if corner == "agent" or not any(across):
        return False
    if lead := leaning(across) - leaning(sample.texts):
        return lead > 0
    if corner is None:
        return False
    # `Paper,1,2,3` can stand over rows of people, and `Chore/Person` does not say which is which.
    numbered = [all(name[-1:].isdigit() for name in names) for names in (across, sample.texts)]
    if numbered == [True, False] or kind_by_heading(re.split(r"[/\\]", sample.name)[-1]) == "agent":
        raise Doubt(
            f"It is not clear what {table.place(sample.index)} names.",
            Choice("The rows are agents.", agent_column=table.label(sample.index)),
            Choice("The rows are chores.", chore_column=table.label(sample.index)),
        )
    return True
