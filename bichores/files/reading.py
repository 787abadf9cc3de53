"""Reading instances, allocations and JSON from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.allocations import json_bundles, table_bundles
from bichores.files.answers import Answers, Origin, either
from bichores.files.cells import is_number
from bichores.files.costs import costed
from bichores.files.formats import answers_in, opened
from bichores.files.lists import extended, is_file, lookups_of, read_numbers, read_pairs, with_everybody
from bichores.files.options import Options
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, errors_named, parsed
from bichores.files.tables.grid import Flags, Role
from bichores.model.allocation import Bundles
from bichores.model.constraints import read_flags
from bichores.model.exact import parse_number, quoted, shown
from bichores.model.instance import Instance
from bichores.model.names import counted, listing
from bichores.model.shares import read_weights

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


class _Triple(NamedTuple):
    instance: Instance
    easy: str | None
    notes: tuple[str, ...]


class Reading(_Triple):
    """An instance, and how it was read. It unpacks as `instance, easy, notes`.

    Attributes:
        instance: The costs and the constraints.
        easy: What counted as easy, where the answers were cut to easy and hard.
        notes: Sentences on the roles of the rows and columns, and on whatever else was decided.
        weights: The agents' weights, if the file holds any. Pass them on to `solve` or `check`.
        origin: The name of the format, the roles, and the addresses and numbers that the file gave.
    """

    weights: list[Fraction] | None = None
    origin: Origin = Origin()


def read_instance(
    source: Source,
    *,
    k: int | float | Fraction | str | None = None,
    low: str | Iterable[object] | None = None,
    scale: str | Mapping[Any, Any] | None = None,
    better: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    transpose: bool = False,
    agent_column: str | int | None = None,
    chore_column: str | int | None = None,
    answer_column: str | int | None = None,
    ignore: str | Iterable[str] | None = None,
    keep: str | Iterable[str] | None = None,
    agent_list: Source | None = None,
    chore_list: Source | None = None,
    copies: Any = None,
    min_load: Any = None,
    max_load: Any = None,
    conflicts: Any = None,
    pinned: Any = None,
) -> Reading:
    """Read a table, a workbook, JSON, a PrefLib file or the export of a conference system, form or poll.

    Args:
        source: A path, or "-" for standard input.
        k: What a hard chore costs if an easy one costs 1.
        low: The words, numbers or categories that are easy. They cost 1, and all others `k`.
        scale: The cost of each answer, as a mapping or as `"yes=1,maybe=2,no=5"`.
        better: Whether `"higher"` or `"lower"` answers are better.
        sheet: The name of a workbook's sheet, or its number from 1.
        encoding: The text's encoding, where it is not UTF-8 and the guess is wrong.
        transpose: Whether the rows are chores.
        agent_column: The column that names the agents, by its heading or its number from 1.
        chore_column: The column that names the chores.
        answer_column: The column that holds the answers, or lists of easy chores.
        ignore: Rows and columns to leave out, by name or as `"line 3"` and `"column 2"`.
        keep: Rows and columns that do hold answers, although they raise a doubt.
        agent_list: A file that lists all agents, such as a committee, with those who gave no answer.
        chore_list: A file that lists all chores, with those that got no answer.
        copies: How many different agents each chore needs: a file, or anything that `Instance` takes.
        min_load: The fewest chores that an agent may get, in the same forms.
        max_load: The most chores that an agent may get, in the same forms.
        conflicts: Who must not get which chore, in the same forms.
        pinned: Who must get which chore, in the same forms.

    Returns:
        The instance, with notes on how it was read.

    Raises:
        InputError: The file cannot be read, or could mean two things. The message names the remedy.
    """
    given = locals()
    return read(given.pop("source"), Options(**given))


def read(source: Source, options: Options) -> Reading:
    """As `read_instance`, with its keyword arguments in one value."""
    answers, sheet = answers_in(source, options)
    for kind, listed in ("agent", options.agent_list), ("chore", options.chore_list):
        if listed is not None:
            with errors_named(listed):
                answers = with_everybody(answers, listed, kind)
    answers, conflicts = _marked(answers, "conflicts", options)
    answers, pinned = _marked(
        replace(answers, conflicts=either(answers.conflicts, conflicts)), "pinned", options
    )
    answers = replace(answers, pinned=either(answers.pinned, pinned))
    notes = [*answers.notes, *_ignored(answers.origin.roles)]
    with errors_named(source, sheet):
        limits.enforce_shape(*answers.codes.shape)
        instance, easy = costed(answers, options, notes)
        stated = dict(answers.stated)
        weights = read_weights(instance, stated.pop("weights")) if "weights" in stated else None
        instance = instance.constrain(**stated) if stated else instance
    if options.describes_an_assignment:
        counts = {option: _counts(answers, option, options) for option in _COUNT_HEADINGS}
        # An empty list of pins marks the instance as one in which every conflict must be avoided.
        instance = instance.constrain(pinned=[], **counts)
    notes += ["The file holds a weight for each agent."] * bool(weights)
    reading = Reading(instance, easy, (*notes, *_constraints(instance), *_likely_copies(instance, options)))
    reading.weights, reading.origin = weights, answers.origin
    return reading


def read_allocation(source: Source, instance: Instance, origin: Origin | None = None) -> Bundles:
    """Read a complete allocation from JSON or a table, as positions."""
    with errors_named(source):
        file = opened(source, Options(), [])
        return (
            json_bundles(file.document, instance)
            if file.grid is None
            else table_bundles(file.grid, instance, origin or Origin())
        )


def read_json(source: Source) -> Any:
    """Read any JSON within the limits. A number with a point or an exponent becomes a `Decimal`."""
    with errors_named(source):
        data = content_of(source, Options(), [], limits.CERTIFICATE_BYTES)
        if data.startswith(WORKBOOK_MARKS):
            raise InputError("This is a workbook or an archive, not JSON.")
        return parsed(data, _decimal)


def _marked(answers: Answers, option: str, options: Options) -> tuple[Answers, Flags | None]:
    """The conflicts or the pins of an option, and the answers with any names that only these tell of."""
    if not isinstance(given := getattr(options, option), str | Path):
        return answers, read_flags(given, *answers.names, option)
    with errors_named(given):
        agents, chores = lookups_of(*answers.names, answers.origin)
        pairs = read_pairs(given, agents, chores)
        if answers.origin.format == "easychair":  # Its numbers are never mistyped, and its bids lack some.
            members = {agent: None for agent, _ in pairs if agent.isdecimal() and agents.find(agent) is None}
            papers = {chore: None for _, chore in pairs if chore.isdecimal() and chores.find(chore) is None}
            answers = extended(answers, list(members), list(papers))
            agents, chores = lookups_of(*answers.names, answers.origin)
        flags = np.zeros(answers.codes.shape, bool)
        try:
            for agent, chore in pairs:
                flags[agents.position(agent), chores.position(chore)] = True
        except InputError as error:
            lists = f"{options.spell('agent_list')} or {options.spell('chore_list')}"
            hint = f"\nIf it has no answer but does take part, list it with {lists}." * answers.sparse
            raise InputError(f"{error}{hint}") from None
    return answers, flags if pairs else None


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
                whose = f" for {quoted(name)}" * (len(set(numbers)) > 1)
                raise InputError(f"{shown(number)}{whose} is not a whole number of {least} or more.")
    except InputError as error:
        raise InputError(f"{options.spell(option)}: {error}") from None
    return list(map(int, numbers))


def _ignored(roles: Sequence[Role]) -> list[str]:
    ignored = sorted(role for role in roles if role.role == "ignored")
    places = [role.place + f" ({role.reason})" * bool(role.reason) for role in ignored]
    return [f"Ignored: {listing(places, 12)}."] if places else []


def _constraints(instance: Instance) -> Iterator[str]:
    counts = {
        "Each chore goes to {} different agents.": instance.copies
        if max(instance.copies or [1]) > 1
        else None,
        "The minimum load is {}.": instance.min_load,
        "The maximum load is {}.": instance.max_load,
    }
    for sentence, numbers in counts.items():
        if numbers:
            yield sentence.format(" to ".join(f"{bound:,}" for bound in sorted({min(numbers), max(numbers)})))
    if instance.pinned is not None:
        yield f"{counted(int(instance.pinned.sum()), 'pair')} of agent and chore must be assigned."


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


@lru_cache(maxsize=1024)
def _decimal(text: str) -> Decimal:
    try:
        parse_number(text)
    except InputError as error:
        raise InputError(f"{error}.") from None
    return Decimal(text)
