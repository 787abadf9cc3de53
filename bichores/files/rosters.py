"""What side files add to the answers: further agents and chores, conflicts and pins."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.answers import Answers
from bichores.files.cells import from_text
from bichores.files.formats.easychair import is_withdrawn, with_committee
from bichores.files.formats.registry import opened
from bichores.files.options import Options, is_file, named_values
from bichores.files.pairs import Pair, json_pairs, table_pairs
from bichores.files.rules import holds_pairs
from bichores.files.sources import Source, errors_named
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.constraints import read_flags
from bichores.model.names import counted


def with_lists(answers: Answers, options: Options) -> Answers:
    """The answers with the further agents and chores that the options list, and the pairs that they mark."""
    withdrawn: list[str] = []
    for kind, listed in ("agent", options.agent_list), ("chore", options.chore_list):
        if listed is not None:
            with errors_named(listed):
                answers = _with_everybody(answers, listed, kind, withdrawn)
    # Conflicts come before pins, and so do the names that they add.
    for key in sorted(filter(holds_pairs, options.constraints)):
        answers = _with_pairs(answers, key, options.constraints[key], options)
    return (
        answers.without(withdrawn, "deleted, withdrawn or desk-rejected", "chore") if withdrawn else answers
    )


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
        flags = {rule: np.zeros(answers.codes.shape, bool) for rule in {pair.rule or key for pair in pairs}}
        try:
            for pair in pairs:
                flags[pair.rule or key][pair.positions(agents, chores)] = True
        except InputError as error:
            lists = f"{options.spell('agent_list')} or {options.spell('chore_list')}"
            hint = f"\nIf it has no answer but does take part, list it with {lists}."
            raise InputError(f"{error}{hint if answers.sparse else ''}") from None
    for rule in sorted(flags):
        answers = answers.marked(rule, flags[rule])
    return answers


def _with_everybody(answers: Answers, source: Source, kind: str, withdrawn: list[str]) -> Answers:
    """Add the agents or chores of a list that the answers lack, and note the `withdrawn` ones."""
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
        withdrawn += [name for name, row in rows.items() if is_withdrawn(header, row)]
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
