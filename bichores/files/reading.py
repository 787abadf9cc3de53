"""Reading instances, allocations and JSON from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from inspect import Parameter, getdoc, signature
from pathlib import Path
from typing import Any, NamedTuple

from bichores.errors import InputError, ReadingWarning
from bichores.files import limits
from bichores.files.advice import Adviser, Attempt, Question, in_a_persons_words
from bichores.files.answers import Answers, Origin
from bichores.files.availability import without_the_unavailable
from bichores.files.constraints import constrained, constraint_notes, settings_of
from bichores.files.costs import costed
from bichores.files.doubts import Doubt, Notes
from bichores.files.formats.registry import answers_in, opened, opened_frame
from bichores.files.options import Options, offered
from bichores.files.pairs import json_bundles, table_pairs
from bichores.files.rosters import with_lists
from bichores.files.sources import WORKBOOK_MARKS, Source, content_of, errors_named, named, parsed, pipes_kept
from bichores.model.allocation import Bundles, require_complete
from bichores.model.exact import parse_number
from bichores.model.instance import Instance
from bichores.model.names import listing
from bichores.model.shares import read_weights

WARNING = "Warning: "
_MOST_TRIALS, _FEWEST_TRIALS, _CELLS_IN_TRIALS = 24, 4, 50_000_000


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
            One that begins with "Warning: " tells of a doubt.
        weights: The agents' weights, if the file holds any. Pass them on to `solve` or `check`.
        origin: The name of the format, the roles, and the addresses and numbers that the file gave.
    """

    weights: list[Fraction] | None = None
    origin: Origin = Origin()


def read_instance(source: Any, **options: Any) -> Reading:
    """Read a table, a workbook, JSON, a PrefLib file or the export of a conference system, form or poll.

    Each keyword takes the text that its flag would. Besides, `scale` takes a mapping, `low`, `ignore` and
    `keep` take lists, and a constraint takes anything that `Instance` does.

    Args:
        source: A path, "-" for standard input, or a DataFrame.
        **options: The keywords.

    Returns:
        The instance, with notes on how it was read.

    Raises:
        InputError: The file cannot be read, or could mean two things. The message names the keywords
            under which it can be read.

    Warns:
        ReadingWarning: The reading rests on an assumption, such as that a higher number is worse.
    """
    outcome = Reader(source, Options.of(options)).outcome()
    reading = outcome.reading()
    for warning in outcome.warnings():
        warnings.warn(warning, ReadingWarning, stacklevel=2)
    return reading


def _list_the_keywords(function: Callable[..., Reading]) -> None:
    """Put each option in the signature and the docstring, for `help` and for completion."""
    whole, options = signature(function), offered()
    keywords = [Parameter(name, Parameter.KEYWORD_ONLY, default=o.default) for name, o in options.items()]
    function.__signature__ = whole.replace(parameters=[whole.parameters["source"], *keywords])  # type: ignore[attr-defined]
    lines = "\n    ".join(f"{name}: {option.help}" for name, option in options.items())
    function.__doc__ = (getdoc(function) or "").replace("**options: The keywords.", lines)


_list_the_keywords(read_instance)


class Outcome(NamedTuple):
    """How far a file could be read. With no attempt, the one question is why it was refused."""

    options: Options
    attempt: Attempt | None
    questions: list[Question]

    def warnings(self) -> list[str]:
        return [question.text(self.options) for question in self.questions]

    def reading(self) -> Reading:
        if (attempt := self.attempt) is None:
            raise InputError(self.questions[0].text(self.options))
        notes = [note for note in attempt.notes if isinstance(note, str)]
        reading = Reading(attempt.instance, attempt.easy, (*notes, *(WARNING + w for w in self.warnings())))
        reading.weights, reading.origin = attempt.weights, attempt.origin
        return reading


class Reader:
    """A file that is opened once, and read as often as it takes to find out which options fit it."""

    def __init__(self, source: Any, options: Options) -> None:
        self.options, self._pipes = options, dict[Source, bytes]()
        self._notes: Notes = []
        is_frame = hasattr(source, "to_csv")
        self._name: Source = "the data frame" if is_frame else source
        with errors_named(self._name):
            self._file = opened_frame(source) if is_frame else opened(source, options, self._notes)

    def outcome(self) -> Outcome:
        """Read the file under `options`, and try the ways out of each doubt."""
        with pipes_kept(self._pipes):
            try:
                attempt = self._attempt(self.options)
            except Doubt as doubt:
                return Outcome(self.options, None, [self._adviser().question(doubt)])
            doubts = attempt.assumptions
            questions = [self._adviser().question(doubt, doubts) for doubt in doubts]
        return Outcome(self.options, attempt, questions)

    def _adviser(self) -> Adviser:
        cells = _CELLS_IN_TRIALS if self._file.preflib else self._file.raw.codes.size if self._file.raw else 1
        trials = min(max(_CELLS_IN_TRIALS // cells, _FEWEST_TRIALS), _MOST_TRIALS)
        return Adviser(self._attempt, self.options, trials)

    def _attempt(self, options: Options) -> Attempt:
        place = self._name, self._file.sheet
        with errors_named(*place):
            answers = answers_in(self._file, options)
        answers = with_lists(replace(answers, label=" ".join([Path(place[0]).stem, place[1]])), options)
        notes = [*self._notes, *answers.notes]
        if ignored := sorted(role for role in answers.origin.roles if role.role == "ignored"):
            places = [f"{role.place} ({role.reason})" if role.reason else role.place for role in ignored]
            notes.append(f"Ignored: {listing(places, 12)}.")
        with errors_named(*place), _blaming_assumptions(answers, Doubt):
            limits.enforce_shape(*answers.codes.shape)
            instance, easy = costed(answers, options, notes)
            weights = None if answers.weights is None else read_weights(instance, answers.weights)
        origin = answers.origin._replace(said=answers.said())
        if easy is None and not answers.declares_costs and (gist := in_a_persons_words(instance, origin)):
            notes.append(gist)
        settings = settings_of(answers, options)
        if "weights" in settings:
            weights = read_weights(instance, settings.pop("weights"))
        with (
            errors_named(*place) if answers.settings else nullcontext(),
            _blaming_assumptions(answers, InputError),
        ):
            instance = constrained(instance, settings, options)
        instance = without_the_unavailable(instance, answers, options, notes)
        if options.per_hour:
            if instance.hours is None:
                raise InputError(f"{options.spell('per_hour')} needs {options.spell('hours')} too.")
            instance.multiply_by_hours()
            easy = None
            notes.append("Each answer is the cost of one hour, and was multiplied by the chore's hours.")
        if weights:
            notes.append("The file holds a weight for each agent.")
            instance.weights_in_file = True
        notes += constraint_notes(instance, options)
        notes = [type(n)(named(str(n), *place), *n.choices) if isinstance(n, Doubt) else n for n in notes]
        return Attempt(instance, easy, notes, weights, origin)


@contextmanager
def _blaming_assumptions(answers: Answers, fault: type[InputError]) -> Iterator[None]:
    """A fault may come of a row or column that was only assumed to hold answers."""
    try:
        yield
    except fault as error:
        for assumed in (note for note in answers.notes if isinstance(note, Doubt) and note.choices):
            raise Doubt(f"{error}\n{assumed}", *assumed.choices) from None
        raise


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
