"""Instances in JSON: a matrix with or without names, `{agent: {chore: cost}}`, records, or a certificate."""

import json
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Answers
from bichores.files.documents import is_certificate, known_version
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, Codes, RawTable, Vocabulary
from bichores.files.rules import INSTANCE_VERSION, holds_pairs
from bichores.model.constraints import read_flags
from bichores.model.exact import quoted
from bichores.model.names import Name, distinct_names, listing
from bichores.model.tables import equal_rows
from oracle.certificates.documents import read_problem
from oracle.certificates.reading import read_version
from oracle.errors import BadInput, FalseClaim
from oracle.kernel.arrays import PackedCosts
from oracle.rules import RULES, Layout

_KEYS = "version", "agents", "chores", "costs", "fuzz"
"""The keys besides those of the settings. Under `fuzz`, a saved failure says how it was found."""
_LIKE_A_RULE = r"(min|max)(imum)?([^a-z]|load|hour)|pins?$|(load|limit|constraint|rule)s?$"
_FORMS = '{"agents": [...], "chores": [...], "costs": [[...]]}, a matrix or {agent: {chore: cost}}'


def read(document: Any, options: Options) -> Answers:
    """With `transpose`, the rows are chores, but every other key keeps its meaning."""
    if is_certificate(document):
        return _certified(document, options)
    fields = _fields(document)
    version = known_version(fields, INSTANCE_VERSION, default=2)
    notes = [_unknown_key(key, version) for key in fields if key not in (*_KEYS, "weights", *RULES)]
    down, across = ("chores", "agents") if options.transpose else ("agents", "chores")
    answers = _table(fields["costs"], _names(fields, down), _names(fields, across), options.transpose)
    answers.notes += notes
    if fields["costs"] is not document or isinstance(document, list):
        answers.better = "lower"
    n, m = answers.codes.shape
    names = distinct_names(answers.agents, n, "agent"), distinct_names(answers.chores, m, "chore")
    for key in "weights", *RULES:
        if holds_pairs(key):
            answers.mark(key, read_flags(fields.get(key) or None, *names, key))
        elif fields.get(key) is not None:
            answers.settings[key] = fields[key]
    if version == 1 and (unused := listing(list(map(quoted, answers.settings)))):
        answers.notes.append(f'{unused} went unused, as the file has "version": 1.')
        answers.settings = {}
    return answers


def records_table(document: Any) -> RawTable | None:
    """A list of objects is a table with their keys as its header. OpenReview puts one under "edges"."""
    records = document.get("edges") if isinstance(document, dict) else document
    if not isinstance(records, list) or set(map(type, records)) != {dict}:
        return None
    header = list(dict.fromkeys(key for record in records for key in record))
    limits.CELLS.enforce(len(records) * len(header))
    rows = [header, *(list(map(record.get, header)) for record in records)]
    codes, cells = _coded(rows, len(header))
    raw = RawTable(codes, cells.words, np.arange(len(rows)), np.arange(len(header)) + 1, padded=cells.padded)
    return raw.trimmed() if len(cells.words) > BLANK + 1 else None


def has_rows(costs: Any) -> bool:
    """An agent who is named like a key, such as "costs", differs from that key in having no rows under it."""
    rows = costs.values() if isinstance(costs, dict) else costs if isinstance(costs, list) else []
    return any(isinstance(row, list | dict) for row in rows)


def _unknown_key(key: str, version: int) -> str:
    """Refuse a key that could be a constraint. Versions 1 and 2 allow remarks, which get a warning."""
    from difflib import get_close_matches

    known = ["weights", *RULES]
    could_be_a_rule = re.match(_LIKE_A_RULE, key) or get_close_matches(key, known, cutoff=0.8)
    if version > 2 or (version == 2 and could_be_a_rule):
        remedy = f"Delete it, or if it is a constraint, use one of {', '.join(known)}."
        raise InputError(f"The key {quoted(key)} is unknown. {remedy}")
    return f"Warning: the key {quoted(key)} is unknown, and was not read."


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
    answers.settings = dict(problem.constraints)
    for key, setting in answers.settings.items():  # A certificate has positions where `Instance` takes names.
        if RULES[key].layout is Layout.PAIRS:
            answers.settings[key] = [(agents[agent], chores[chore]) for agent, chore in setting]
        elif RULES[key].layout is Layout.GROUPS:
            answers.settings[key] = [[chores[chore] for chore in group] for group in setting]
    if fields.get("weights") is not None:
        answers.settings["weights"] = fields["weights"]
    answers.words = [word and str(int(word) * problem.unit) for word in answers.words]
    answers.better = "lower"
    answers.notes.append("This is a certificate, of which only the instance was read.")
    return answers


def _fields(document: Any) -> dict[str, Any]:
    """The keys of an instance, in lower case."""
    entries = document.items() if isinstance(document, dict) else ()
    fields = {key.strip().lower(): value for key, value in entries}
    has_keys = not {"agents", "chores", "version"}.isdisjoint(fields)
    if "costs" in fields and (has_keys or not fields["costs"] or has_rows(fields["costs"])):
        return fields
    if "bundles" in fields or {"agents", "chores"} <= fields.keys():
        raise InputError(f'There are no "costs". An instance is {_FORMS}.')
    return {"costs": document}


def _names(fields: dict[str, Any], key: str) -> list[Name] | None:
    names = fields.get(key)
    if names is not None and not (isinstance(names, list) and set(map(type, names)) <= {str, int}):
        raise InputError(f'"{key}" must be a list of names, each a text or a whole number.')
    return names


def _table(costs: Any, down: list[Name] | None, across: list[Name] | None, transpose: bool) -> Answers:
    if isinstance(costs, dict):
        down = _same_names(costs, down)
        costs = [costs[str(name)] for name in down]
    first_row: Any = next(iter(costs), []) if isinstance(costs, list) else costs
    if not isinstance(first_row, list | dict):
        raise InputError(f"{quoted(first_row)} is not a list of costs. An instance is {_FORMS}.")
    if by_name := set(map(type, costs)) == {dict}:
        across = _same_names(dict.fromkeys(key for row in costs for key in row), across)
    keys = list(map(str, across or ()))
    width = len(costs[0] if costs and not by_name else keys)
    limits.enforce_shape(len(costs), width, transpose=transpose)
    rows = [list(map(row.get, keys)) for row in costs] if by_name else equal_rows(costs, down)
    codes, cells = _coded(rows, width)
    return Answers(codes, cells.words, down, across).turned(transpose)


def _same_names(keys: dict[Any, Any], listed: list[Name] | None) -> list[Name]:
    if listed is not None and (odd := set(map(str, listed)) ^ keys.keys()):
        raise InputError(f'{quoted(min(odd))} must stand both in "costs" and in the list of names.')
    return list(keys) if listed is None else listed


def _coded(rows: Sequence[list[Any]], width: int) -> tuple[Codes, Vocabulary]:
    codes, vocabulary = np.empty((len(rows), width), np.int32), Vocabulary()
    for index, row in enumerate(rows):
        if not set(map(type, row)).isdisjoint((bool, list, dict)):  # True would pass for 1.
            row = [json.dumps(cell) if isinstance(cell, bool | list | dict) else cell for cell in row]
        codes[index] = np.fromiter(map(vocabulary.__getitem__, row), np.int32, width)
    return codes, vocabulary
