"""Reading instances and JSON from files as people save them. See docs/files.md.

A source is a path, or "-" for standard input. Every error is an `InputError` that names it.
"""

import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from contextvars import copy_context
from fractions import Fraction
from inspect import Parameter, Signature, getdoc
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bichores.errors import InputError, ReadingWarning
from bichores.files import limits
from bichores.files.advice import in_a_persons_words, tried, worded
from bichores.files.answers import Answers, Origin
from bichores.files.constraints import constrained, settings_of
from bichores.files.costs import costed
from bichores.files.doubts import Doubt
from bichores.files.formats.registry import answers_in, opened, opened_frame
from bichores.files.options import Options, offered
from bichores.files.rosters import add_side_files
from bichores.files.sources import PIPED, Source, errors_named, named
from bichores.model.instance import Instance
from bichores.model.names import listing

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
    reader = Reader(source, Options(options))
    reading = reader.reading()
    for warning in reader.warnings():
        warnings.warn(warning, ReadingWarning, stacklevel=2)
    return reading


def _list_the_keywords(function: Any) -> None:
    """Put each option in the signature and the docstring, for `help` and for completion."""
    whole, options = Signature.from_callable(function), offered()
    keywords = [Parameter(name, Parameter.KEYWORD_ONLY, default=o.default) for name, o in options.items()]
    function.__signature__ = whole.replace(parameters=[whole.parameters["source"], *keywords])
    lines = "\n    ".join(f"{name}: {option.help}" for name, option in options.items())
    function.__doc__ = (getdoc(function) or "").replace("**options: The keywords.", lines)


_list_the_keywords(read_instance)


class Reader:
    """A file that is opened once, and read as often as it takes to find out which options fit it.

    Attributes:
        doubts: What was assumed, or else the one reason for a refusal. Each has the choices that work.
    """

    def __init__(self, source: Any, options: Options) -> None:
        self.options, self._context = options, copy_context()
        self._context.run(PIPED.set, {})
        is_frame = hasattr(source, "to_csv")
        self._name: Source = "the data frame" if is_frame else source
        with errors_named(self._name):
            self._file = opened_frame(source) if is_frame else opened(source, options)
        cells = _CELLS_IN_TRIALS if self._file.preflib else self._file.raw.codes.size if self._file.raw else 1
        self._trials = min(max(_CELLS_IN_TRIALS // cells, _FEWEST_TRIALS), _MOST_TRIALS)
        self.amend({})

    def amend(self, keywords: Mapping[str, Any]) -> None:
        """Read the file with these further options, and try the ways out of each doubt."""
        self.options = self.options.amended(keywords)
        self._found: tuple[Instance, Answers] | None = None
        try:
            self._found = self._attempt(self.options)
            doubts = [note for note in self._found[1].notes if isinstance(note, Doubt)]
        except Doubt as doubt:
            doubts = [doubt]
        self.doubts = [tried(doubt, doubts, self._attempt, self.options, self._trials) for doubt in doubts]

    def warnings(self) -> list[str]:
        return [worded(doubt, self.options) for doubt in self.doubts]

    def reading(self) -> Reading:
        if self._found is None:
            raise InputError(self.warnings()[0])
        instance, answers = self._found
        notes = [note for note in answers.notes if isinstance(note, str)]
        reading = Reading(instance, answers.easy, (*notes, *(WARNING + text for text in self.warnings())))
        reading.weights, reading.origin = answers.settings.get("weights"), answers.origin
        reading.origin.said = answers.codes.astype(np.min_scalar_type(len(answers.words))), answers.words
        return reading

    def _attempt(self, options: Options) -> tuple[Instance, Answers]:
        place = self._name, self._file.sheet
        with errors_named(*place):
            answers = answers_in(self._file, options)
        answers.label = f"{Path(self._name).stem} {self._file.sheet}"
        self._context.run(add_side_files, answers, options)
        assumed = next((note for note in answers.notes if isinstance(note, Doubt) and note.choices), None)
        if ignored := sorted(role for role in answers.origin.roles if role.role == "ignored"):
            places = [f"{role.place} ({role.reason})" if role.reason else role.place for role in ignored]
            answers.notes.append(f"Ignored: {listing(places, 12)}.")
        with errors_named(*place), _blaming(assumed, Doubt):
            limits.enforce_shape(*answers.codes.shape)
            instance, answers.easy = costed(answers, options)
        if answers.easy is None and not answers.declares_costs:
            answers.notes += filter(None, [in_a_persons_words(instance, answers)])
        settings = self._context.run(settings_of, answers, options)
        with errors_named(*place) if answers.settings else nullcontext(), _blaming(assumed, InputError):
            instance = constrained(instance, settings, answers, options)
        for note in answers.notes:
            if isinstance(note, Doubt):
                note.args = (named(str(note), *place),)
        return instance, answers


@contextmanager
def _blaming(assumed: Doubt | None, fault: type[InputError]) -> Iterator[None]:
    """A fault may come of a row or column that was only assumed to hold answers."""
    try:
        yield
    except fault as error:
        raise error if assumed is None else Doubt(f"{error}\n{assumed}", *assumed.choices) from None
