"""Reading instances, allocations and JSON from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Origin
from bichores.files.constraints import constraint_notes, with_counts, with_lists
from bichores.files.costs import costed
from bichores.files.formats import answers_in, opened
from bichores.files.lookup import lookups_of
from bichores.files.options import Options
from bichores.files.pairs import json_bundles, table_pairs
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, errors_named, parsed
from bichores.model.allocation import Bundles, require_complete
from bichores.model.exact import parse_number
from bichores.model.instance import Instance
from bichores.model.names import listing
from bichores.model.shares import read_weights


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
    answers = with_lists(answers, options)
    notes = list(answers.notes)
    if ignored := sorted(role for role in answers.origin.roles if role.role == "ignored"):
        places = [f"{role.place} ({role.reason})" if role.reason else role.place for role in ignored]
        notes.append(f"Ignored: {listing(places, 12)}.")
    with errors_named(source, sheet):
        limits.enforce_shape(*answers.codes.shape)
        instance, easy = costed(answers, options, notes)
        stated = dict(answers.stated)
        weights = read_weights(instance, stated.pop("weights")) if "weights" in stated else None
        instance = instance.constrain(**stated) if stated else instance
    instance = with_counts(instance, answers, options)
    if weights:
        notes.append("The file holds a weight for each agent.")
    reading = Reading(instance, easy, (*notes, *constraint_notes(instance, options)))
    reading.weights, reading.origin = weights, answers.origin
    return reading


def read_allocation(source: Source, instance: Instance, origin: Origin | None = None) -> Bundles:
    """Read a complete allocation from JSON or a table, as positions. Any name that `origin` knows will do."""
    with errors_named(source):
        if (file := opened(source, Options(), [])).grid is None:
            return json_bundles(file.document, instance)
        agents, chores = lookups_of(instance.agents, instance.chores, origin or Origin())
        bundles: Bundles = [[] for _ in range(instance.n)]
        for pair in table_pairs(file.grid, agents, chores):
            agent, chore = pair.positions(agents, chores)
            bundles[agent].append(chore)
        require_complete(instance, bundles)
        return list(map(sorted, bundles))


def read_json(source: Source) -> Any:
    """Read any JSON within the limits. A number with a point or an exponent becomes a `Decimal`."""
    with errors_named(source):
        data = content_of(source, Options(), [], limits.CERTIFICATE_BYTES)
        if data.startswith(WORKBOOK_MARKS):
            raise InputError("This is a workbook or an archive, not JSON.")
        return parsed(data, _decimal)


@lru_cache(maxsize=1024)
def _decimal(text: str) -> Decimal:
    try:
        parse_number(text)
    except InputError as error:
        raise InputError(f"{error}.") from None
    return Decimal(text)
