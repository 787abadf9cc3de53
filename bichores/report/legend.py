"""People's own words for the costs, where each answer in a file came to one cost."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from bichores.model.exact import shown
from bichores.model.instance import Instance

_MOST_ANSWERS = 60
_SAMPLE = 2_000_000
"""The answers are gathered from so many cells, which keeps a large table of plain numbers quick."""
_NO_ANSWER = "No answer"


class Legend(NamedTuple):
    """The words for each cost, and the cost that stands for no answer. Plain costs have neither."""

    answers: dict[Fraction, str] | None = None
    no_answer: Fraction | None = None


def legend_of(instance: Instance, codes: Any, words: Sequence[str]) -> Legend:
    """The legend, given each cell of the file as a position in `words`. A blank is the empty word."""
    if codes.shape != instance.matrix.shape:
        return Legend()
    counts = slice(None) if instance.conflicts is None else ~instance.conflicts
    codes, costs = codes[counts].ravel(), instance.matrix[counts].ravel()
    cost_of = np.full(len(words), -1, np.result_type(costs.dtype, np.int8))
    cost_of[codes[:_SAMPLE]] = costs[:_SAMPLE]
    if len(used := np.flatnonzero(cost_of >= 0)) > _MOST_ANSWERS:  # The other words are names and headings.
        return Legend()
    by_cost: dict[Fraction, dict[str, str]] = {}
    for code in used.tolist():
        word = words[code] or _NO_ANSWER
        by_cost.setdefault(int(cost_of[code]) * instance.unit, {}).setdefault(word.casefold(), word)
    if all(_is_plain(cost, spellings) for cost, spellings in by_cost.items()):
        return Legend()
    if (cost_of[codes] != costs).any():  # One answer has two costs, or was not in the sample.
        return Legend()
    silent = (cost for cost, spellings in by_cost.items() if _NO_ANSWER.casefold() in spellings)
    answers = {cost: " or ".join(list(spellings.values())[:2]) for cost, spellings in by_cost.items()}
    return Legend(answers, next(silent, None))


def _is_plain(cost: Fraction, spellings: dict[str, str]) -> bool:
    """Whether somebody wrote this cost as the number that it is."""
    numbers = (word.replace(",", ".") for word in spellings)
    return any(shown(cost) == (word.rstrip("0").rstrip(".") if "." in word else word) for word in numbers)
