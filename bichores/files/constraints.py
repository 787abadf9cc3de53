"""What the options add to a file of answers: further agents and chores, and the setting of each rule."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.answers import Answers
from bichores.files.cells import from_text
from bichores.files.formats.easychair import with_committee
from bichores.files.formats.registry import opened
from bichores.files.lists import groups_of, is_file, numbers_by_name
from bichores.files.options import Options, named_values
from bichores.files.pairs import Pair, json_pairs, table_pairs
from bichores.files.rules import HEADINGS, holds_pairs, sentence
from bichores.files.sources import Source, errors_begin, errors_named
from bichores.files.spelling import is_number
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.constraints import read_flags
from bichores.model.exact import parse_number, quoted, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing
from oracle.rules import RULES, Layout

_SAMPLED_CHORES = 2000
_COPY_MARK = re.compile(
    r"(?i)(([-_ .#/]+(copy|review|reviewer|slot|r)?[-_ #]*|(?<=\d))(?<!\d(?=\d))([1-9]|(?<! )[a-f])"
    r"| ?[(\[][\w /]{1,10}[)\]]|[-_ ]copy)$"
)


def with_lists(answers: Answers, options: Options) -> Answers:
    """The answers with the further agents and chores that the options list, and the pairs that they mark."""
    for kind, listed in ("agent", options.agent_list), ("chore", options.chore_list):
        if listed is not None:
            with errors_named(listed):
                answers = _with_everybody(answers, listed, kind)
    # Conflicts come before pins, and so do the names that they add.
    for key in sorted(filter(holds_pairs, options.constraints)):
        answers = _with_pairs(answers, key, options.constraints[key], options)
    return answers


def settings_of(answers: Answers, options: Options) -> dict[str, Any]:
    """The settings that the file holds, overruled by those of the options. Marked pairs are left out."""
    settings = dict(answers.settings)
    for key, given in options.constraints.items():
        if not holds_pairs(key):
            with errors_begin(f"{options.spell(key)}: "):
                settings[key] = _setting(key, given, answers) if isinstance(given, str | Path) else given
    if options.describes_an_assignment and settings.get("pinned") is None:
        settings["pinned"] = []  # Even no pins mark the instance as one in which no conflict may be assigned.
    return settings


def constrained(instance: Instance, settings: dict[str, Any], options: Options) -> Instance:
    """The instance under these settings. An error calls each setting by its option."""
    try:
        return instance.constrain(**settings) if settings else instance
    except InputError as error:
        message = str(error)
        for key in RULES:
            message = message.replace(f"`{key}`", options.spell(key))
        raise type(error)(message) from None


def constraint_notes(instance: Instance, options: Options) -> Iterator[str]:
    """A sentence for each kind of constraint, and a warning if some chores look like copies of one."""
    for key, setting in instance.settings().items():
        rule = RULES[key]
        if key == "conflicts":  # The notes on the costs have counted them.
            continue
        if rule.layout is Layout.PAIRS:
            yield sentence(rule, counted(int(setting.sum()), "pair"))
        elif rule.layout is Layout.GROUPS:
            yield sentence(rule, counted(len(setting), "group"))
        elif numbers := [Fraction(number) for number in set(setting) - {None}]:
            yield sentence(rule, " to ".join(map(shown, sorted({min(numbers), max(numbers)}))))
    yield from _likely_copies(instance, options)


def _with_pairs(answers: Answers, key: str, given: Any, options: Options) -> Answers:
    """The answers with the pairs of one rule marked, and with any names that only these pairs tell of."""
    if not isinstance(given, str | Path):
        return answers.marked(key, read_flags(given, *answers.names, key))
    with errors_named(given):
        agents, chores = answers.origin.lookups(*answers.names)
        if not is_file(given) and (typed := named_values(str(given))):
            pairs = [Pair(agent.strip(), chore.strip()) for agent, chore in typed]
        elif (file := opened(given, Options(), [])).raw is None:
            pairs = json_pairs(file.document)
        else:
            pairs = list(table_pairs(file.raw, agents, chores, conflicts=key == "conflicts"))
        if answers.origin.format == "easychair":  # Its numbers are never mistyped, and its bids lack some.
            members = {p.agent: None for p in pairs if p.agent.isdecimal() and agents.find(p.agent) is None}
            papers = {p.chore: None for p in pairs if p.chore.isdecimal() and chores.find(p.chore) is None}
            answers = _extended(answers, list(members), list(papers))
            agents, chores = answers.origin.lookups(*answers.names)
        flags = np.zeros(answers.codes.shape, bool)
        try:
            for pair in pairs:
                flags[pair.positions(agents, chores)] = True
        except InputError as error:
            lists = f"{options.spell('agent_list')} or {options.spell('chore_list')}"
            hint = f"\nIf it has no answer but does take part, list it with {lists}."
            raise InputError(f"{error}{hint if answers.sparse else ''}") from None
    return answers.marked(key, flags if pairs else None)


def _with_everybody(answers: Answers, source: Source, kind: str) -> Answers:
    """Add the agents or chores of a list, such as a committee, for which the answers have no line."""
    if not answers.sparse:
        raise InputError(f"The table of costs has every {kind} already, so it needs no list of them.")
    if (raw := opened(source, Options(), []).raw) is None:
        raise InputError(f"Give a table with one {kind} on each line.")
    raw, from_easychair = without_footnote(without_title(raw)), answers.origin.format == "easychair"
    lookup, top = answers.origin.lookups(*answers.names)[kind == "chore"], raw.row(0)
    key = max(range(raw.width), key=lambda column: lookup.count(raw.column(column)))
    if from_easychair and "#" in top:
        key = top.index("#")  # The column "person #" holds other numbers.
    header = top if headings.heads_names(top[key]) or headings.subject(top[key]) in headings.CHORES else []
    rows = {from_text(row[key]): row for row in map(raw.row, range(bool(header), raw.height)) if row[key]}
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
        marks={key: np.pad(pairs, more) for key, pairs in answers.marks.items()},
        origin=origin._replace(
            emails=longer(origin.emails, (name if "@" in name else "" for name in agents)),
            agent_ids=longer(origin.agent_ids, agents),
            agent_names=longer(origin.agent_names, [""] * len(agents)),
            titles=longer(origin.titles, [""] * len(chores)),
        ),
        notes=[*answers.notes, *(f"Added {count} with no answer." for count in counts)],
    )


def _setting(key: str, given: Source, answers: Answers) -> Any:
    """Read groups, one number for all, or a number for each name. `Instance` judges their values."""
    layout, (agents, chores) = RULES[key].layout, answers.origin.lookups(*answers.names)
    if layout is Layout.GROUPS:
        return groups_of(given, chores)
    if is_file(given) or re.search("[,;=]", str(given)):
        lookup = agents if layout is Layout.PER_AGENT else chores
        numbers = numbers_by_name(given, lookup, (key, *HEADINGS.get(key, ())))
        return {name: shown(number) for name, number in numbers.items()}
    if not is_number(str(given)):
        raise InputError(f"{quoted(given)} is neither a number nor a file.")
    return shown(parse_number(str(given)))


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
