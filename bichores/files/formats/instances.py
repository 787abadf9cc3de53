"""Instances in JSON: a matrix with or without names, `{agent: {chore: cost}}`, records, or a certificate."""

import json
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Answers
from bichores.files.options import Options
from bichores.files.raw_table import Codes, RawTable, Vocabulary
from bichores.files.rules import INSTANCE_VERSION, holds_pairs
from bichores.files.sources import is_certificate, require_known_version
from bichores.model.constraints import read_flags
from bichores.model.exact import quoted
from bichores.model.names import Name, distinct_names, listing
from bichores.model.tables import equal_rows
from oracle.certificates.documents import read_problem
from oracle.certificates.reading import read_version
from oracle.errors import BadInput, FalseClaim
from oracle.kernel.arrays import PackedCosts
from oracle.rules import RULES, Layout

_KEYS = "version", "agents", "chores", "costs", "weights", "fuzz"
"""The keys besides those of the rules. Under `fuzz`, a saved failure says how it was found."""
_LIKE_A_RULE = re.compile(r"(min|max)(imum)?([^a-z]|load|hour)|pins?$|(load|limit|constraint|rule)s?$")
_FORMS = '{"agents": [...], "chores": [...], "costs": [[...]]}, a matrix or {agent: {chore: cost}}'


def read(document: Any, options: Options) -> Answers:
    """With `transpose`, the rows are chores, but every other key keeps its meaning."""
    if is_certificate(document):
        return _certified(document, options)
    fields = _fields(document)
    require_known_version(fields, INSTANCE_VERSION)
    notes = _notes_on_unknown_keys(fields)
    row_key, column_key = ("chores", "agents") if options.transpose else ("agents", "chores")
    answers = _table(fields["costs"], _names(fields, row_key), _names(fields, column_key), options.transpose)
    answers = answers.transposed() if options.transpose else answers
    if fields["costs"] is not document or isinstance(document, list):
        answers = replace(answers, better="lower")
    n, m = answers.codes.shape
    names = distinct_names(answers.agents, n, "agent"), distinct_names(answers.chores, m, "chore")
    for key in filter(holds_pairs, RULES):
        answers = answers.marked(key, read_flags(fields.get(key) or None, *names, key))
    settings = {key: fields[key] for key in ("weights", *RULES) if fields.get(key) is not None}
    settings = {key: setting for key, setting in settings.items() if not holds_pairs(key)}
    if settings and _version(fields) == 1:
        notes.append(f'{listing(list(map(quoted, settings)))} went unused, as the file has "version": 1.')
        return replace(answers, notes=notes)
    return replace(answers, weights=settings.pop("weights", None), settings=settings, notes=notes)


def _notes_on_unknown_keys(fields: dict[str, Any]) -> list[str]:
    """Refuse a key that could be a constraint. Versions 1 and 2 allow remarks, which get a warning."""
    unknown, version = [key for key in fields if key not in (*_KEYS, *RULES)], _version(fields)
    for key in unknown:
        could_be_a_rule = _LIKE_A_RULE.match(key) or get_close_matches(key, ["weights", *RULES], cutoff=0.8)
        if version > 2 or (version == 2 and could_be_a_rule):
            raise InputError(
                f"The key {quoted(key)} is unknown. Delete it, or if it is a constraint, use one of "
                f"{', '.join(['weights', *RULES])}."
            )
    return [f"Warning: the key {quoted(key)} is unknown, and was not read." for key in unknown]


def _version(fields: dict[str, Any]) -> int:
    """A file with no version is read as one of version 2."""
    return int(float(fields.get("version", 2)))


def records_table(document: Any) -> RawTable | None:
    """A list of objects is a table with their keys as its header."""
    if not isinstance(document, list) or set(map(type, document)) != {dict}:
        return None
    header = list(dict.fromkeys(key for record in document for key in record))
    limits.CELLS.enforce(len(document) * len(header))
    vocabulary = Vocabulary()
    rows = [header, *([record.get(key) for key in header] for record in document)]
    codes = _coded(rows, len(header), vocabulary)
    lines, columns = np.arange(len(rows)), np.arange(len(header)) + 1
    raw = RawTable(codes, vocabulary.words, lines, columns).with_rows(slice(None))
    return raw if raw.width else None


def _certified(certificate: dict[str, Any], options: Options) -> Answers:
    """The instance in a certificate, as `verify` reads it. Its conflicts keep their costs."""
    fields = certificate.get("instance")
    if options.transpose or not isinstance(fields, dict):
        raise InputError('A certificate is read as it stands, and must hold "costs" under "instance".')
    try:
        problem = read_problem(fields, read_version(certificate))
    except (BadInput, FalseClaim) as error:
        raise InputError(f"{error}.") from None
    limits.enforce_shape(problem.n, problem.m)
    rows = [row.unpacked().tolist() if isinstance(row, PackedCosts) else row for row in problem.matrix]
    agents, chores = fields["agents"], fields["chores"]
    answers = _table(rows, agents, chores, transpose=False)
    settings = dict(problem.constraints)
    for key, setting in settings.items():  # A certificate has positions where `Instance` takes names.
        if RULES[key].layout is Layout.PAIRS:
            settings[key] = [(agents[agent], chores[chore]) for agent, chore in setting]
        elif RULES[key].layout is Layout.GROUPS:
            settings[key] = [[chores[chore] for chore in group] for group in setting]
    words = [word and str(int(word) * problem.unit) for word in answers.words]
    note = "This is a certificate, of which only the instance was read."
    return replace(
        answers, words=words, better="lower", settings=settings, weights=fields.get("weights"), notes=[note]
    )


def _fields(document: Any) -> dict[str, Any]:
    """The keys of an instance, in lower case. An agent named "costs" differs in having no rows under it."""
    if isinstance(document, dict):
        fields = {key.strip().lower(): value for key, value in document.items()}
        costs = fields.get("costs")
        rows = costs.values() if isinstance(costs, dict) else costs if isinstance(costs, list) else []
        if any(isinstance(row, list | dict) for row in rows):
            return fields
        if "costs" in fields and (not costs or not {"agents", "chores", "version"}.isdisjoint(fields)):
            return fields
        if "bundles" in fields or {"agents", "chores"} <= fields.keys():
            raise InputError(f'There are no "costs". An instance is {_FORMS}.')
    return {"costs": document}


def _names(fields: dict[str, Any], key: str) -> list[Name] | None:
    names = fields.get(key)
    if names is not None and not (isinstance(names, list) and set(map(type, names)) <= {str, int}):
        raise InputError(f'"{key}" must be a list of names, each a text or a whole number.')
    return names


def _table(
    costs: Any, down: Sequence[Name] | None, across: Sequence[Name] | None, transpose: bool
) -> Answers:
    if isinstance(costs, dict):
        _require_same(costs, down)
        down = list(costs) if down is None else down
        costs = [costs[str(name)] for name in down]
    first_row: Any = next(iter(costs), []) if isinstance(costs, list) else costs
    if not isinstance(first_row, list | dict):
        raise InputError(f"{quoted(first_row)} is not a list of costs. An instance is {_FORMS}.")
    rows: Iterable[Any] = costs
    if set(map(type, costs)) == {dict}:
        keys = dict.fromkeys(key for row in costs for key in row)
        _require_same(keys, across)
        across = list(keys) if across is None else across
        order = list(map(str, across))
        width, rows = len(order), (list(map(row.get, order)) for row in costs)
    else:
        rows = equal_rows(costs, down)
        width = len(costs[0] if costs else across or ())
    limits.enforce_shape(len(costs), width, transpose=transpose)
    vocabulary = Vocabulary()
    return Answers(_coded(list(rows), width, vocabulary), vocabulary.words, down, across)


def _require_same(keys: dict[str, Any], listed: Sequence[Name] | None) -> None:
    if listed is not None and (odd := set(map(str, listed)) ^ keys.keys()):
        raise InputError(f'{quoted(min(odd))} must stand both in "costs" and in the list of names.')


def _coded(rows: list[list[Any]], width: int, vocabulary: Vocabulary) -> Codes:
    codes = np.empty((len(rows), width), np.int32)
    for index, row in enumerate(rows):
        if not set(map(type, row)).isdisjoint((bool, list, dict)):  # True would pass for 1.
            row = [json.dumps(cell) if isinstance(cell, bool | list | dict) else cell for cell in row]
        codes[index] = np.fromiter(map(vocabulary.__getitem__, row), np.int32, width)
    return codes
