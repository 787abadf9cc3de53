"""The names of agents and chores, and finding their positions again."""

from collections import Counter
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
    for name in listed:
        if not isinstance(name, Hashable):
            raise InputError(f"{quoted(name)} cannot be the name of one {kind}. Use text or a number.")
    for text in _repeated(map(str, listed)):
        raise InputError(f"Two {kind}s are named {quoted(text)}. Give each a name of its own.")
    if len(set(listed)) != count:
        raise InputError(f"Two {kind}s have equal names. Give each a name of its own.")
    return listed


def positions(wanted: Iterable[object], names: Sequence[Name], kind: str) -> list[int]:
    """Where each wanted name stands. Names match as text, so that 3 and "3" are the same."""
    position = {str(name): index for index, name in enumerate(names)}
    found = []
    for name in wanted:
        if (index := position.get(str(name))) is None:
            raise InputError(f"There is no {kind} named {quoted(name)} in the instance.")
        found.append(index)
    return found


def distinct_positions(labels: Iterable[object], names: Sequence[Name], kind: str) -> list[int]:
    """The same as `positions`, for labels of which none may be repeated."""
    found = positions(labels, names, kind)
    for position in _repeated(found):
        raise InputError(f"The {kind} {quoted(names[position])} is listed twice. List each {kind} once.")
    return found


def _repeated(items: Iterable[Any]) -> list[Any]:
    return [item for item, count in Counter(items).items() if count > 1]


def is_frame(given: object) -> bool:
    """Whether this is a pandas DataFrame."""
    return hasattr(given, "iloc") and hasattr(given, "columns")


def is_labelled(given: object) -> bool:
    """Whether this is a mapping or a pandas Series, whose entries are to be found by label."""
    return isinstance(given, Mapping) or (hasattr(given, "iloc") and not hasattr(given, "columns"))


def one_each(given: Any, names: Sequence[Name], kind: str, what: str, default: object = None) -> list[Any]:
    """One value for each name, from a list or by label. A name that has no label gets `default`."""
    if has_names(given, names):
        places = distinct_positions(given.keys(), names, kind)
        labelled = dict(zip(places, (value for _, value in given.items()), strict=True))
        return [labelled.get(place, default) for place in range(len(names))]
    if not isinstance(given, Iterable) or isinstance(given, str | bytes | set | frozenset):
        raise InputError(f"Give the {what}s as a list or as {{{kind}: {what}}}, not {quoted(given)}.")
    values = list(given)
    if len(values) != len(names):
        raise InputError(f"{len(values)} {what}s were given for {len(names)} {kind}s.")
    return values


def has_names(given: Any, names: Sequence[Name]) -> bool:
    """Whether this is labelled, and not with a Series' default 0, 1, ... where those could not be names."""
    numbered = hasattr(given, "iloc") and given.index.tolist() == list(range(len(given)))
    return is_labelled(given) and (not numbered or any(str(name).isdigit() for name in names))


def cell_place(agent: Name, chore: Name) -> str:
    return f"row {quoted(agent)}, column {quoted(chore)}"


def json_name(name: Name) -> str | int:
    return name if type(name) is int else str(name)


def json_bundles(bundles: Mapping[Name, Sequence[Name]]) -> dict[str, list[str | int]]:
    return {str(agent): list(map(json_name, chores)) for agent, chores in bundles.items()}


def person(name: Name) -> str:
    """An agent's name as it stands in a sentence."""
    return f"agent {name}" if str(name).isdecimal() or type(name) is int else printable(str(name))


def task(name: Name) -> str:
    """A chore's name as it stands in a sentence."""
    return f"chore {name}" if str(name).isdecimal() or type(name) is int else printable(str(name))


def listing(items: Iterable[str], most: int | None = 8) -> str:
    """`a, b and c`, cut short after `most` items."""
    items = list(items)
    if most and len(items) > most:
        items[most - 1 :] = [f"{len(items) - most + 1:,} more"]
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def counted_range(sizes: range, noun: str, types: int) -> str:
    """Such as `2 to 5 chores of at most 3 types`. The types are left out where they are no limit."""
    least = f"{sizes[0]} to " if len(sizes) > 1 else ""
    few_types = f" of at most {counted(types, 'type')}" if types < sizes[-1] else ""
    return least + counted(sizes[-1], noun) + few_types
