"""What side files add to the answers: further agents and chores, conflicts and pins."""

from pathlib import Path

import numpy as np

from bichores.errors import InputError
from bichores.files import headings
from bichores.files.answers import Answers
from bichores.files.cells import from_text
from bichores.files.formats.conferences import add_committee, is_withdrawn
from bichores.files.formats.registry import opened
from bichores.files.options import Options, is_file, named_values
from bichores.files.pairs import Pair, pairs_in
from bichores.files.rules import holds_pairs
from bichores.files.sources import Source, errors_begin, errors_named
from bichores.files.tables.margins import without_footnote, without_title
from bichores.model.constraints import read_flags


def add_side_files(answers: Answers, options: Options) -> None:
    """Add the further agents and chores that the options list, and the pairs that they mark."""
    withdrawn: list[str] = []
    for kind, listed in ("agent", options.agent_list), ("chore", options.chore_list):
        if listed is not None:
            with errors_named(listed):
                withdrawn += _add_everybody(answers, listed, kind)
    for key in sorted(filter(holds_pairs, options.constraints)):  # Conflicts add their names before pins do.
        if isinstance(given := options.constraints[key], str | Path):
            with errors_named(given):
                _add_pairs(answers, key, given, options)
        else:
            answers.mark(key, read_flags(given, *answers.names, key))
    if withdrawn:
        answers.leave_out(withdrawn, "deleted, withdrawn or desk-rejected", "chore")


def _add_pairs(answers: Answers, key: str, given: Source, options: Options) -> None:
    agents, chores = answers.lookups()
    if not is_file(given) and (typed := named_values(str(given))):
        pairs = [Pair(agent.strip(), chore.strip()) for agent, chore in typed]
    else:
        pairs = list(pairs_in(opened(given), agents, chores, conflicts=key == "conflicts"))
    if answers.origin.format == "easychair":  # Its numbers are never mistyped, and its bids lack some.
        for side, known in enumerate([agents, chores]):
            names = dict.fromkeys(str(pair[side]) for pair in pairs)
            answers.add(known.kind, [name for name in names if name.isdecimal() and name not in known])
        agents, chores = answers.lookups()
    lists = f"{options.spell('agent_list')} or {options.spell('chore_list')}"
    hint = f"\nIf it has no answer but does take part, list it with {lists}."
    for rule in sorted({pair.rule or key for pair in pairs}):
        flags = np.zeros(answers.codes.shape, bool)
        with errors_begin("", hint if answers.sparse else ""):
            for pair in (pair for pair in pairs if (pair.rule or key) == rule):
                flags[pair.positions(agents, chores)] = True
        answers.mark(rule, flags)


def _add_everybody(answers: Answers, source: Source, kind: str) -> list[str]:
    """Add the agents or chores of a list that the answers lack, and return the chores that are withdrawn."""
    if not answers.sparse:
        raise InputError(f"The table of costs has every {kind} already, so it needs no list of them.")
    if (raw := opened(source).raw) is None:
        raise InputError(f"Give a table with one {kind} on each line.")
    raw, from_easychair = without_footnote(without_title(raw)), answers.origin.format == "easychair"
    lookup, top = answers.lookups()[kind == "chore"], raw.row(0)
    key = max(range(raw.width), key=lambda column: lookup.count(raw.column(column)))
    if from_easychair and "#" in top:
        key = top.index("#")  # The column "person #" holds other numbers.
    header = top if headings.heads_names(top[key]) or headings.subject(top[key]) in headings.CHORES else []
    rows = {from_text(row[key]): row for row in map(raw.row, range(bool(header), raw.height)) if row[key]}
    if not lookup.count(rows):
        raise InputError(f"No column names the {kind}s as the answers do.")
    answers.add(kind, [name for name in rows if name not in lookup])
    if from_easychair and kind == "agent":
        add_committee(answers, header, rows)
    return [name for name, row in rows.items() if kind == "chore" and is_withdrawn(header, row)]
