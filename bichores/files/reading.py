"""Reading instances, allocations and JSON from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

from collections.abc import Callable
from contextlib import nullcontext
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from inspect import Parameter, getdoc, signature
from typing import Any, NamedTuple

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Origin
from bichores.files.constraints import constrained, constraint_notes, settings_of, with_lists
from bichores.files.costs import costed
from bichores.files.formats.registry import answers_in, opened
from bichores.files.options import Options, offered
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


def read_instance(source: Source, **options: Any) -> Reading:
    """Read a table, a workbook, JSON, a PrefLib file or the export of a conference system, form or poll.

    Each keyword takes the text that its flag would. Besides, `scale` takes a mapping, `low`, `ignore` and
    `keep` take lists, and a constraint takes anything that `Instance` does.

    Args:
        source: A path, or "-" for standard input.
        **options: The keywords.

    Returns:
        The instance, with notes on how it was read.

    Raises:
        InputError: The file cannot be read, or could mean two things. The message names the remedy.
    """
    return read(source, Options.of(options))


def _list_the_keywords(function: Callable[..., Reading]) -> None:
    """Put each option in the signature and the docstring, for `help` and for completion."""
    whole, options = signature(function), offered()
    keywords = [Parameter(name, Parameter.KEYWORD_ONLY, default=o.default) for name, o in options.items()]
    function.__signature__ = whole.replace(parameters=[whole.parameters["source"], *keywords])  # type: ignore[attr-defined]
    lines = "\n    ".join(f"{name}: {option.help}" for name, option in options.items())
    function.__doc__ = (getdoc(function) or "").replace("**options: The keywords.", lines)


_list_the_keywords(read_instance)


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
        weights = None if answers.weights is None else read_weights(instance, answers.weights)
    settings = settings_of(answers, options)
    with errors_named(source, sheet) if answers.settings else nullcontext():
        instance = constrained(instance, settings, options)
    if options.per_hour:
        if instance.hours is None:
            raise InputError(f"{options.spell('per_hour')} needs {options.spell('hours')} too.")
        instance.multiply_by_hours()
        easy = None
        notes.append("Each answer is the cost of one hour, and was multiplied by the chore's hours.")
    if weights:
        instance.weights_in_file = True
        notes.append("The file holds a weight for each agent.")
    reading = Reading(instance, easy, (*notes, *constraint_notes(instance, options)))
    reading.weights, reading.origin = weights, answers.origin._replace(said=answers.said())
    return reading


def read_allocation(source: Source, instance: Instance, origin: Origin | None = None) -> Bundles:
    """Read a complete allocation from JSON or a table, as positions. Any name that `origin` knows will do."""
    with errors_named(source):
        if (file := opened(source, Options(), [])).raw is None:
            return json_bundles(file.document, instance)
        agents, chores = (origin or Origin()).lookups(instance.agents, instance.chores)
        bundles: Bundles = [[] for _ in range(instance.n)]
        for pair in table_pairs(file.raw, agents, chores):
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
