"""What the options add to a file of answers: further agents and chores, conflicts, pins, copies and loads."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.answers import Answers, either
from bichores.files.cells import from_text
from bichores.files.formats import opened
from bichores.files.formats.easychair import with_committee
from bichores.files.lists import is_file, read_numbers
from bichores.files.lookup import lookups_of
from bichores.files.options import Options, named_values
from bichores.files.pairs import Pair, json_pairs, table_pairs
from bichores.files.sources import Source, errors_named
from bichores.files.spelling import is_number
from bichores.files.tables.grid import Flags
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.constraints import read_flags
from bichores.model.exact import parse_number, quoted, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing

_SAMPLED_CHORES = 2000
_COPY_MARK = re.compile(
    r"(?i)(([-_ .#/]+(copy|review|reviewer|slot|r)?[-_ #]*|(?<=\d))(?<!\d(?=\d))[1-9a-f]"
    r"| ?[(\[][\w /]{1,10}[)\]]|[-_ ]copy)$"
)
_COUNT_HEADINGS = {
    "copies": ("copies", "reviews", "needed", "people"),
    "min_load": ("min_load", "min", "minimum", "min papers", "load"),
    "max_load": ("max_load", "max", "maximum", "max papers", "capacity", "quota", "limit", "load"),
}


def with_lists(answers: Answers, options: Options) -> Answers:
    """The answers with the further agents and chores, the conflicts and the pins that the options give."""
    for kind, listed in ("agent", options.agent_list), ("chore", options.chore_list):
        if listed is not None:
            with errors_named(listed):
                answers = _with_everybody(answers, listed, kind)
    answers, conflicts = _marked(answers, "conflicts", options)
    answers = replace(answers, conflicts=either(answers.conflicts, conflicts))
    answers, pinned = _marked(answers, "pinned", options)
    return replace(answers, pinned=either(answers.pinned, pinned))


def with_counts(instance: Instance, answers: Answers, options: Options) -> Instance:
    """The instance with the copies and the loads that the options give."""
    if not options.describes_an_assignment:
        return instance
    counts = {option: _counts(answers, option, options) for option in _COUNT_HEADINGS}
    # An empty list of pins marks the instance as one in which every conflict must be avoided.
    return instance.constrain(pinned=[], **counts)


def constraint_notes(instance: Instance, options: Options) -> Iterator[str]:
    """A sentence for each kind of constraint, and a warning if some chores look like copies of one."""

    def span(numbers: Sequence[int]) -> str:
        return " to ".join(f"{bound:,}" for bound in sorted({min(numbers), max(numbers)}))

    if instance.copies and max(instance.copies) > 1:
        yield f"Each chore goes to {span(instance.copies)} different agents."
    if instance.min_load:
        yield f"The minimum load is {span(instance.min_load)}."
    if instance.max_load:
        yield f"The maximum load is {span(instance.max_load)}."
    if instance.pinned is not None:
        yield f"{counted(int(instance.pinned.sum()), 'pair')} of agent and chore must be assigned."
    yield from _likely_copies(instance, options)


def _marked(answers: Answers, option: str, options: Options) -> tuple[Answers, Flags | None]:
    """The conflicts or the pins of an option, and the answers with any names that only these tell of."""
    if not isinstance(given := getattr(options, option), str | Path):
        return answers, read_flags(given, *answers.names, option)
    with errors_named(given):
        agents, chores = lookups_of(*answers.names, answers.origin)
        if not is_file(given) and (typed := named_values(str(given))):
            pairs = [Pair(agent.strip(), chore.strip()) for agent, chore in typed]
        elif (file := opened(given, Options(), [])).grid is None:
            pairs = json_pairs(file.document)
        else:
            pairs = list(table_pairs(file.grid, agents, chores, conflicts=option == "conflicts"))
        if answers.origin.format == "easychair":  # Its numbers are never mistyped, and its bids lack some.
            members = {p.agent: None for p in pairs if p.agent.isdecimal() and agents.find(p.agent) is None}
            papers = {p.chore: None for p in pairs if p.chore.isdecimal() and chores.find(p.chore) is None}
            answers = _extended(answers, list(members), list(papers))
            agents, chores = lookups_of(*answers.names, answers.origin)
        flags = np.zeros(answers.codes.shape, bool)
        try:
            for pair in pairs:
                flags[pair.positions(agents, chores)] = True
        except InputError as error:
            lists = f"{options.spell('agent_list')} or {options.spell('chore_list')}"
            hint = f"\nIf it has no answer but does take part, list it with {lists}."
            raise InputError(f"{error}{hint if answers.sparse else ''}") from None
    return answers, flags if pairs else None


def _with_everybody(answers: Answers, source: Source, kind: str) -> Answers:
    """Add the agents or chores of a list, such as a committee, for which the answers have no line."""
    if not answers.sparse:
        raise InputError(f"The table of costs has every {kind} already, so it needs no list of them.")
    if (grid := opened(source, Options(), []).grid) is None:
        raise InputError(f"Give a table with one {kind} on each line.")
    grid, from_easychair = without_footnote(without_title(grid)), answers.origin.format == "easychair"
    lookup, top = lookups_of(*answers.names, answers.origin)[kind == "chore"], grid.row(0)
    key = max(range(grid.width), key=lambda column: lookup.count(grid.column(column)))
    if from_easychair and "#" in top:
        key = top.index("#")  # The column "person #" holds other numbers.
    header = top if headings.heads_names(top[key]) or headings.subject(top[key]) in headings.CHORES else []
    rows = {from_text(row[key]): row for row in map(grid.row, range(bool(header), grid.height)) if row[key]}
    if not lookup.count(rows):
        raise InputError(f"No column names the {kind}s as the answers do.")
    new = [name for name in rows if lookup.find(name) is None]
    if kind == "chore":
        return _extended(answers, [], new)
    answers = _extended(answers, new, [])
    return with_committee(answers, header, rows) if from_easychair else answers


def _extended(answers: Answers, agents: list[str], chores: list[str]) -> Answers:
    """The answers with further agents and chores, for which nothing was answered."""
    more, origin = ((0, len(agents)), (0, len(chores))), answers.origin

    def longer(old: Sequence[str], new: Iterable[str]) -> Sequence[str]:
        return old and [*old, *new]

    counts = [counted(len(new), kind) for new, kind in ((agents, "agent"), (chores, "chore")) if new]
    return replace(
        answers,
        codes=np.pad(answers.codes, more),
        agents=[*answers.names[0], *agents],
        chores=[*answers.names[1], *chores],
        conflicts=None if answers.conflicts is None else np.pad(answers.conflicts, more),
        pinned=None if answers.pinned is None else np.pad(answers.pinned, more),
        origin=origin._replace(
            emails=longer(origin.emails, (name if "@" in name else "" for name in agents)),
            agent_ids=longer(origin.agent_ids, agents),
            agent_names=longer(origin.agent_names, [""] * len(agents)),
            titles=longer(origin.titles, [""] * len(chores)),
        ),
        notes=[*answers.notes, *(f"Added {count} with no answer." for count in counts)],
    )


def _counts(answers: Answers, option: str, options: Options) -> Any:
    """Copies or loads as `Instance` takes them. Text is one number, a list of them, or a file."""
    if not isinstance(given := getattr(options, option), str | Path):
        return given
    agents, chores = lookups_of(*answers.names, answers.origin)
    lookup, least = (chores, 1) if option == "copies" else (agents, 0)
    try:
        if is_file(given) or re.search("[,;=]", str(given)):
            default = len(chores.names) if option == "max_load" else least
            numbers = read_numbers(given, lookup, default, _COUNT_HEADINGS[option])
        elif is_number(str(given)):
            numbers = [parse_number(str(given))] * len(lookup.names)
        else:
            raise InputError(f"{quoted(given)} is neither a number nor a file.")
        for name, number in zip(lookup.names, numbers, strict=True):
            if number.denominator != 1 or number < least:
                whose = f" for {quoted(name)}" if len(set(numbers)) > 1 else ""
                raise InputError(f"{shown(number)}{whose} is not a whole number of {least} or more.")
    except InputError as error:
        raise InputError(f"{options.spell(option)}: {error}") from None
    return list(map(int, numbers))


def _likely_copies(instance: Instance, options: Options) -> Iterator[str]:
    """A warning where a few chores differ only by a number or a letter at the end, and cost the same."""
    groups: dict[str, list[int]] = defaultdict(list)
    for chore, name in enumerate(instance.chores[:_SAMPLED_CHORES] if instance.n > 1 else ()):
        groups[_COPY_MARK.sub("", str(name))].append(chore)
    for stem, chores in groups.items():
        costs = instance.matrix[:, chores] if stem and 1 < len(chores) < min(instance.m, 9) else None
        if costs is not None and (costs == costs[:, :1]).all():
            names = listing([quoted(instance.chores[chore]) for chore in chores], 4)
            yield (
                f"Warning: {names} look like copies of one chore, and one agent may get several. If each "
                f"needs another agent, list the chore once and add {options.spell('copies', len(chores))}."
            )
            return
