"""Which column names the rows of a table, and whether a list of names is one of agents or of chores."""

import re
from collections.abc import Sequence
from string import digits

from bichores.errors import InputError
from bichores.files.cells import Kind, folded, is_moment, kind_of, words
from bichores.files.doubts import Choice, Doubt
from bichores.files.headings import AGENTS, CHORES, HALF_NAMES, Topic, kind_by_heading, terms
from bichores.files.tables.margins import SAMPLED_COLUMNS
from bichores.files.tables.samples import ColumnSample, TableSample

_NAME_WORDS = words("name, surname, forename, nickname, vorname, nachname, nom, nome, nombre, naam")


def find_names(columns: TableSample, first_holds_names: bool) -> tuple[int | None, str]:
    """The column that names the rows, if one does, and whether each row is an "agent" or a "chore"."""
    table = columns.table
    transpose, spell = table.options.transpose, table.options.spell
    if "agent" in table.asked and transpose:
        raise InputError(f"{spell('agent_column')} makes the rows agents, so leave out {spell('transpose')}.")
    for kind in "agent", "chore":
        if kind in table.asked:
            return table.asked[kind], kind
    first = [columns[0]] if first_holds_names else []
    odd = [sample for sample in columns.suspects() if sample.is_odd or _is_key(sample) or sample in first]
    if not (ranked := sorted(filter(_rank_as_names, odd), key=_rank_as_names)):
        return None, "chore" if transpose else "agent"
    best = ranked[0].index
    if transpose or _names_chores(ranked[0]):
        # A day and a time, or a room and a task, name a chore together.
        leading = [sample.index for place, sample in enumerate(odd) if sample.index == place]
        names = list(filter(None, table.column(best)))
        parts = leading if best in leading and len(set(names)) < len(names) else [best]
        return table.join(parts, "chore"), "chore"
    halves = [sample.index for half in HALF_NAMES for sample in ranked if half & {*terms(sample.name)}]
    return table.join(halves if len(set(halves)) == 2 and best in halves else [best], "agent"), "agent"


def leaning(names: Sequence[str]) -> int:
    """1 where most names are those of agents, such as addresses; -1 for chores, such as days; otherwise 0."""

    def kind(name: str) -> str | None:
        if kind_of(name) is Kind.ADDRESS:
            return "agent"
        stem = name.rstrip(digits)
        return "chore" if is_moment(name) else kind_by_heading(stem) if stem != name else None

    kinds = list(map(kind, names))
    return (2 * kinds.count("agent") > len(names)) - (2 * kinds.count("chore") > len(names))


def _rank_as_names(sample: ColumnSample) -> tuple[int, ...]:
    """How well a column would name the rows, as a key that sorts the best first. It is empty if it cannot."""
    about, is_text, is_first = sample.subject, sample.kind is Kind.TEXT, not sample.index
    is_vacant = bool(sample.texts) and set(map(folded, sample.texts)) <= {"", "anonymous"} and not is_first
    if is_vacant or sample.kind is Kind.TIMESTAMP or sample.is_bullet:
        return ()
    of_agents, of_chores = about in AGENTS and about != "email", about in CHORES
    is_unknown = sample.topic in (Topic.OTHER, Topic.MEASURE)
    tells_apart = is_text and is_unknown and sample.is_distinct and "?" not in sample.name
    signs = (
        bool(sample.table.options.transpose) and of_chores,
        is_text and (of_agents or not _NAME_WORDS.isdisjoint(terms(sample.name))),
        is_first and (tells_apart or (is_text and (of_chores or not about))),
        of_agents,
        sample.kind is Kind.ADDRESS,
        of_chores and about != "title",
        of_chores and is_text and sample.is_distinct,
        tells_apart,
        is_first and (sample.topic not in (Topic.REMARK, Topic.DETAIL) or about in ("title", "date", "time")),
    )
    return (signs.index(True), AGENTS.index(about) if of_agents else len(AGENTS)) if any(signs) else ()


def _is_key(sample: ColumnSample) -> bool:
    """Whether the column names the rows by numbers, under a heading such as "Name" or "Paper ID"."""
    is_key = sample.topic is Topic.IDENTIFIER and sample.subject in (*AGENTS, *CHORES)
    return (is_key or sample.subject == "name") and sample.kind is Kind.NUMBER


def _names_chores(sample: ColumnSample) -> bool:
    """Whether the rows are chores. The corner may be about either edge, so the names come first."""
    table, corner = sample.table, kind_by_heading(sample.name)
    across = [table.headings[column] for column in table.free_columns()[sample.index + 1 : SAMPLED_COLUMNS]]
    if corner == "agent" or not any(across):
        return False
    if (lead := leaning(across) - leaning(sample.texts)) or corner is None:
        return lead > 0
    # `Paper,1,2,3` can stand over rows of people, and `Chore/Person` does not say which is which.
    numbered = [all(name[-1:].isdigit() for name in names) for names in (across, sample.texts)]
    if numbered == [True, False] or kind_by_heading(re.split(r"[/\\]", sample.name)[-1]) == "agent":
        raise Doubt(
            f"It is not clear what {table.places(sample.index)} names.",
            Choice("The rows are agents.", agent_column=table.label(sample.index)),
            Choice("The rows are chores.", chore_column=table.label(sample.index)),
        )
    return True
