"""Turning the tables that Python programs hold into one integer matrix."""

import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any

import numpy as np

from bichores.errors import InputError
from bichores.model.exact import Integers, exact, integer_type, quoted, scaled_to_integers
from bichores.model.names import Name, cell_place, distinct_names, is_frame, is_labelled

_HEADINGS_OF_PAIRS = (
    re.compile(r"(?i)(agent|reviewer|bidder|person|member|worker|employee|volunteer|user|name)([ _]?id)?"),
    re.compile(r"(?i)(chore|paper|submission|task|job|item|duty|shift)([ _]?id)?"),
)


Names = Sequence[Name] | None


def as_cells(costs: Any, agents: Names) -> tuple[Any, Names, Names]:
    """An array of cells that are not yet known to be numbers, and any labels of its rows and columns.

    The costs are nested lists, an array, a DataFrame, `{agent: {chore: cost}}` or `{agent: [cost, ...]}`.
    """
    if is_frame(costs):
        return _from_frame(costs), costs.index.tolist(), costs.columns.tolist()
    if isinstance(costs, np.ndarray) and costs.ndim == 2:
        return _rectangle(costs.tolist(), agents) if hasattr(costs, "mask") else np.asarray(costs), None, None
    if is_labelled(costs):
        labels, rows = list(costs.keys()), [row for _, row in costs.items()]
    elif _is_list(costs):
        labels, rows = None, list(costs)
    else:
        raise InputError(f"Costs must be a table with one row for each agent, not {quoted(costs)}.")
    # Series are aligned by label wherever they stand, but only `{agent: {chore: cost}}` names the chores.
    is_named = labels is not None and all(map(is_labelled, rows))
    labelled = {index: _by_label(row) for index, row in enumerate(rows) if is_named or hasattr(row, "iloc")}
    chores = list(dict.fromkeys(chore for row in labelled.values() for chore in row))
    for index, row in labelled.items():
        rows[index] = [row.get(chore) for chore in chores]
    return _rectangle(rows, labels or agents), labels, chores if is_named else None


def integer_matrix(cells: Any, agents: Sequence[Name], chores: Sequence[Name]) -> tuple[Integers, int]:
    """The cells as integers over one common denominator. An integer array is not copied."""
    if cells.dtype.kind in "iu":
        return cells, 1
    if cells.dtype.kind == "f" and np.isfinite(cells).all():
        return _from_floats(cells)
    # The type is part of the key because 1 == True, and 0.1 == Fraction(0.1) != 1/10.
    codes: dict[tuple[type, object], int] = {}
    numbers: list[Fraction] = []
    coded = np.empty(cells.size, np.intp)
    for index, cell in enumerate(cells.flat):
        try:
            coded[index] = codes[type(cell), cell]
        except (KeyError, TypeError):
            try:
                numbers.append(exact(cell))
            except InputError as error:
                place = cell_place(agents[index // len(chores)], chores[index % len(chores)])
                raise InputError(f"{place}: {error}. Every cost must be a number, 0 or more.") from None
            coded[index] = codes[type(cell), cell] = len(numbers) - 1
    return _decoded(numbers, coded.reshape(cells.shape))


def _from_floats(cells: Any) -> tuple[Integers, int]:
    whole_up_to = 2 ** np.finfo(cells.dtype).nmant
    if cells.size and max(cells.max(), -cells.min()) <= min(whole_up_to, 2**62):
        whole = cells.astype(np.int64)
        if (whole == cells).all():
            return whole, 1
    values = np.unique(cells)
    return _decoded([exact(value) for value in values], np.searchsorted(values, cells))


def _decoded(numbers: list[Fraction], codes: Integers) -> tuple[Integers, int]:
    integers, denominator = scaled_to_integers(numbers)
    return np.array(integers, integer_type(max(map(abs, integers), default=0)))[codes], denominator


def _rectangle(rows: list[Any], agents: Names) -> Any:
    rows = equal_rows(rows, agents)
    shape = len(rows), len(rows[0]) if rows else 0
    if all(set(map(type, row)) <= {int} for row in rows):
        with suppress(OverflowError):
            return np.array(rows, np.int64).reshape(shape)
    return np.fromiter((cell for row in rows for cell in row), object).reshape(shape)


def equal_rows(rows: list[Any], agents: Names) -> list[list[Any]]:
    """The rows as lists, which must all be equally long."""
    names = agents if agents is not None and len(agents) == len(rows) else range(len(rows))
    lists: list[list[Any]] = []
    for name, row in zip(names, rows, strict=True):
        if not _is_list(row):
            raise InputError(f"row {quoted(name)}: {quoted(row)} is not a list of costs.")
        lists.append(row if type(row) is list else list(row))
        if len(lists[-1]) != len(lists[0]):
            raise InputError(
                f"row {quoted(name)} has {len(lists[-1])} costs, but row {quoted(names[0])} has "
                f"{len(lists[0])}. Give every agent one cost for each chore."
            )
    return lists


def _is_list(value: object) -> bool:
    unordered_or_text = isinstance(value, str | bytes | Mapping | set | frozenset)
    return isinstance(value, Iterable) and not unordered_or_text and getattr(value, "ndim", 1) > 0


def _by_label(row: Any) -> Mapping[Name, Any]:
    if isinstance(row, Mapping):
        return row
    return dict(zip(distinct_names(row.index, len(row), "chore"), _cells_of(row), strict=True))


def _cells_of(series: Any) -> Any:
    """The entries in their own precision: widening a 32-bit 0.1 would make it 0.10000000149."""
    if series.hasnans:
        return [None if missing else cell for cell, missing in zip(series, series.isna(), strict=True)]
    kind = getattr(series.dtype, "numpy_dtype", None)
    return np.asarray(series.to_numpy() if kind is None else series.to_numpy(kind))


def _from_frame(frame: Any) -> Any:
    headed = [[name for name in frame if heading.fullmatch(str(name))] for heading in _HEADINGS_OF_PAIRS]
    if all(headed):
        raise InputError(
            f"The columns {quoted(headed[0][0])} and {quoted(headed[1][0])} show one answer on each line, "
            "not a column for each chore. Pass read_instance(frame).instance instead."
        )
    kinds = set(frame.dtypes)
    if len(kinds) <= 1 and all(isinstance(kind, np.dtype) for kind in kinds):
        return frame.to_numpy()
    # One array of a common type would round large integers to floats.
    return _rectangle(list(zip(*(_cells_of(column) for _, column in frame.items()), strict=True)), None)
