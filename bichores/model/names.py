"""The names of agents and chores, and finding their positions again."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.model.exact import printable, quoted

Name = Hashable


def distinct_names(names: Iterable[Name] | None, count: int, kind: str) -> Sequence[Name]:
    """The names given, or 0-based indices. They must differ as text, because files hold them as text."""
    if names is None:
        return range(count)
    listed = tuple(name.item() if isinstance(name, np.generic) else name for name in names)
    if len(listed) != count:
        raise InputError(f"{len(listed)} {kind} names were given for {count} {kind}s.")
    seen = set()
    for name in listed:
        if not isinstance(name, Hashable):
            raise InputError(f"{quoted(name)} cannot be the name of one {kind}. Use text or a number.")
        if str(name) in seen:
            raise InputError(f"Two {kind}s are named {quoted(name)}. Give each a name of its own.")
        seen.add(str(name))
    if len(set(listed)) != count:
        raise InputError(f"Two {kind}s have equal names. Give each a name of its own.")
    return listed


def positions(wanted: Iterable[object], names: Sequence[Name], kind: str) -> list[int]:
    """Where each wanted name stands. Names match as text, so that 3 and "3" are the same."""
    position = {str(name): index for index, name in enumerate(names)}
    found = []
    for name in wanted:
        if str(name) not in position:
            raise InputError(f"There is no {kind} named {quoted(name)} in the instance.")
        found.append(position[str(name)])
    return found


def distinct_positions(labels: Iterable[object], names: Sequence[Name], kind: str) -> list[int]:
    """The same as `positions`, for labels of which none may be repeated."""
    found = positions(labels, names, kind)
    seen = set()
    for position in found:
        if position in seen:
            raise InputError(f"The {kind} {quoted(names[position])} is listed twice. List each {kind} once.")
        seen.add(position)
    return found


def is_labelled(given: object) -> bool:
    """Whether this is a mapping or a pandas Series, whose entries are to be found by label."""
    return isinstance(given, Mapping) or (hasattr(given, "iloc") and not hasattr(given, "columns"))


def one_each(given: Any, names: Sequence[Name], kind: str, what: str, default: object = None) -> list[Any]:
    """One value for each name, from a list or by label. A name that has no label gets `default`."""
    if is_labelled(given) and not _merely_numbered(given, names):
        pairs = list(given.items())
        values = [default] * len(names)
        places = distinct_positions((label for label, _ in pairs), names, kind)
        for place, (_, value) in zip(places, pairs, strict=True):
            values[place] = value
        return values
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | set | frozenset):
        raise InputError(f"Give the {what}s as a list or as {{{kind}: {what}}}, not {quoted(given)}.")
    values = list(given)
    if len(values) != len(names):
        raise InputError(f"{len(values)} {what}s were given for {len(names)} {kind}s.")
    return values


def _merely_numbered(given: Any, names: Sequence[Name]) -> bool:
    """Whether this is a Series with the default labels 0, 1, ..., none of which could be a name."""
    numbered = hasattr(given, "iloc") and given.index.tolist() == list(range(len(given)))
    return numbered and not any(str(name).isdigit() for name in names)


def cell_place(agent: Name, chore: Name) -> str:
    return f"row {quoted(agent)}, column {quoted(chore)}"


def json_name(name: Name) -> str | int:
    return name if type(name) is int else str(name)


def json_bundles(bundles: Mapping[Name, Sequence[Name]]) -> dict[str, list[str | int]]:
    return {str(agent): list(map(json_name, chores)) for agent, chores in bundles.items()}


def person(name: Name) -> str:
    """An agent's name as it stands in a sentence."""
    return f"agent {name}" if _is_number(name) else printable(str(name))


def task(name: Name) -> str:
    """A chore's name as it stands in a sentence."""
    return f"chore {name}" if _is_number(name) else printable(str(name))


def _is_number(name: Name) -> bool:
    return type(name) is int or (isinstance(name, str) and name.isdecimal())


def listing(items: Sequence[str], most: int = 8) -> str:
    """`a, b and c`, cut short after `most` items."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
