"""Turning answers into an instance: numbers as they are, and words or ratings as 1 and k."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from bichores.errors import InputError
from bichores.files.easy import named_easy, plainly_easy
from bichores.files.grid import ABSENT, Answers
from bichores.files.meanings import Meaning, Meanings
from bichores.model.bivalued import bivalued_or_none
from bichores.model.exact import Integers, exact, scaled_to_integers, shown
from bichores.model.instance import Instance
from bichores.model.names import counted

_DEFAULT_K = Fraction(2)


def ratio_of(k: object) -> Fraction | None:
    try:
        ratio = None if k is None else exact(k)
    except InputError as error:
        raise InputError(f"--k: {error}. Give a number such as 3 or 5/2.") from None
    if ratio is not None and ratio < 1:
        raise InputError(f"--k is {shown(ratio)}. It is the ratio of hard to easy, so give 1 or more.")
    return ratio


def costed(
    answers: Answers, k: Fraction | None, low: Sequence[str], notes: list[str]
) -> tuple[Instance, str | None]:
    """The instance, and a phrase for what counted as easy unless the file's own numbers are the costs."""
    meanings = Meanings(answers, low)
    easy = named_easy(meanings, low, notes) if low else _easy_unasked(meanings, k, notes)
    if easy is None:
        instance = _as_given(meanings, notes)
        if k is not None:
            _require_ratio(instance, meanings, k, notes)
    else:
        if k is None:
            notes.append(f"A hard chore costs {_DEFAULT_K} times an easy one, as no --k was given.")
        instance = _easy_or_hard(meanings, easy, k or _DEFAULT_K, notes)
    if instance.conflicts is not None:
        notes.append(f"{counted(int(instance.conflicts.sum()), 'conflict')} counted as hard.")
    return instance, None if easy is None else meanings.phrase(easy) or "nothing"


def _easy_unasked(meanings: Meanings, k: Fraction | None, notes: list[str]) -> set[Meaning] | None:
    """None where the numbers stay as they are. With `k`, they go only if it is plain which are easy."""
    numbers = sorted(set(meanings.numbers.values()))
    if not numbers:
        return plainly_easy(meanings) if meanings.of or k or meanings.conflicts is not None else None
    holes = bool(meanings.gaps) and not meanings.answers.sparse
    if k is None or numbers[0] <= 0 or len(numbers) > 2:
        return None
    if len(numbers) == 1:
        as_marks = numbers == [1] if holes else meanings.gaps or meanings.conflicts is not None
        return {numbers[0]} if as_marks else None
    if holes or numbers[1] / numbers[0] == k:
        return None
    notes.append(f"--k replaced the file's costs of {meanings.phrase(numbers)} with 1 and {shown(k)}.")
    return {numbers[0]}


def _easy_or_hard(meanings: Meanings, easy: set[Meaning], k: Fraction, notes: list[str]) -> Instance:
    hard = set(meanings.of.values()) - easy
    if meanings.gaps == [ABSENT] and hard and not meanings.answers.sparse:
        raise meanings.missing()
    if not hard <= {"hard", "no"}:
        notes.append(f"{meanings.phrase(hard)} counted as hard.")
    easy_codes = [code for code, meaning in meanings.of.items() if meaning in easy]
    if "blank" in easy:
        easy_codes += meanings.gaps
    else:
        _note_gaps(meanings, notes)
    matrix = _matrix(meanings, dict.fromkeys(easy_codes, k.denominator), otherwise=k.numerator)
    if meanings.conflicts is not None:
        matrix[meanings.conflicts] = k.numerator
    return _built(meanings, matrix, k.denominator)


def _as_given(meanings: Meanings, notes: list[str]) -> Instance:
    """A conflict or a missing pair costs the dearer of two costs, or among more, the agent's dearest."""
    if meanings.gaps and not (meanings.answers.sparse and meanings.of):
        raise meanings.missing()
    integers, denominator = scaled_to_integers(meanings.numbers.values())
    matrix = _matrix(meanings, dict(zip(meanings.numbers, integers, strict=True)), otherwise=0)
    if (meanings.gaps or meanings.conflicts is not None) and min(integers, default=-1) >= 0:
        _note_gaps(meanings, notes)
        hard = meanings.cells(meanings.gaps) | (False if meanings.conflicts is None else meanings.conflicts)
        dearest = matrix.max(axis=1, keepdims=True)
        dearest[(dearest == 0) | (len(set(integers)) <= 2)] = max(integers)
        np.copyto(matrix, dearest, where=hard)
    return _built(meanings, matrix, denominator)


def _require_ratio(instance: Instance, meanings: Meanings, k: Fraction, notes: list[str]) -> None:
    bivalued = bivalued_or_none(instance)
    if not bivalued or bivalued.k not in (k, 1):
        raise InputError(
            f"--k alone does not say which of the costs {meanings.phrase(meanings.of.values())} are easy.\n"
            "Name them with --low, or leave out --k to use the costs as they are."
        )
    notes.append(f"--k changed nothing, as the file's costs have k = {shown(bivalued.k or k)}.")


def _note_gaps(meanings: Meanings, notes: list[str]) -> None:
    if meanings.gaps:
        what = "missing pair" if meanings.answers.sparse else "blank cell"
        notes.append(f"{counted(int(meanings.cells(meanings.gaps).sum()), what)} counted as hard.")


def _matrix(meanings: Meanings, costs: dict[int, int], otherwise: int) -> Integers:
    largest = max([otherwise, *map(abs, costs.values())])
    table = np.full(len(meanings.answers.words), otherwise, np.min_scalar_type(-largest - 1))
    table[list(costs)] = list(costs.values())
    return meanings.looked_up(table)


def _built(meanings: Meanings, matrix: Integers, denominator: int) -> Instance:
    answers, unit = meanings.answers, Fraction(1, denominator)
    return Instance(
        matrix, agents=answers.agents, chores=answers.chores, conflicts=meanings.conflicts, unit=unit
    )
