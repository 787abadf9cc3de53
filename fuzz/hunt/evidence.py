"""Test a question on one instance, by the oracle or by the user's function, and prove what is found."""

import traceback
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bichores
from bichores.algorithms.lwz import lwz
from bichores.errors import InputError, InternalError
from bichores.model.bivalued import as_bivalued
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.result import Example
from oracle import Answer, Oracle, Undecided
from oracle.kernel.formulas import Factor
from oracle.notions import NOTIONS, Conjecture

SECONDS = 60
"""How long the oracle may take over one instance, unless it is told otherwise."""


class Ruling(NamedTuple):
    """Whether the conjecture holds on an instance, and the oracle's answer unless a user's function ruled."""

    holds: bool
    answer: Answer[Any] | None = None


def rule(question: Question, costs: Costs, k: Fraction | None = None, seconds: float = SECONDS) -> Ruling:
    """Test the conjecture, with `k` in any factor 2 - 1/k. Raises `Undecided` if it cannot be settled."""
    if question.function:
        return Ruling(_ask(question.name, question.function, costs))
    judge = Oracle(costs, time_limit=seconds, weights=question.weights)
    premise, claim = question.conjecture
    if premise:
        offence = judge.counterexample(Conjecture(premise.at(k), claim.at(k)))
        return Ruling(offence.value is None, offence)
    if question.is_about_lwz:
        violation = judge.check(lwz_bundles(costs), claim.at(k))
        return Ruling(violation.value is None, violation)
    allocation = judge.find(claim.at(k))
    return Ruling(allocation.value is not None, allocation)


def counterexample(question: Question, costs: Costs, k: Fraction | None = None) -> Example | None:
    """The instance with the proof that the conjecture fails on it, or None if the conjecture holds there."""
    holds, answer = rule(question, costs, k)
    if holds:
        return None
    if answer is None:
        return Example(costs)
    answer = answer.proved()
    if not (question.conjecture.premise or question.is_about_lwz):
        return Example(costs, answer.basis, answer.certificate)
    bundles = list(map(list, lwz_bundles(costs) if question.is_about_lwz else answer.value))
    return Example(costs, answer.basis, answer.certificate, bundles, _offence(question, costs, bundles, k))


def measure(
    question: Question, costs: Costs, k: Fraction | None = None, seconds: float = SECONDS
) -> tuple[Factor | None, Answer[Any]]:
    """The least factor of the notion `question.worst`, or None if no allocation meets the side claim."""
    assert question.worst
    if question.is_about_lwz:
        factor = lwz_factor(costs)
        return factor.value, factor
    judge, side = Oracle(costs, time_limit=seconds, weights=question.weights), question.side_claim
    least = judge.least(question.worst, side and side.at(k))
    return least.value and least.value[0], least


def least_factor(question: Question, costs: Costs, k: Fraction | None = None) -> Example | None:
    """The instance with its least factor and the proof of it, or None as for `measure`."""
    factor, answer = measure(question, costs, k)
    if factor is None:
        return None
    answer = answer.proved()
    return Example(costs, answer.basis, answer.certificate, factor=factor)


def lwz_bundles(costs: Costs) -> list[list[int]]:
    """What the paper's algorithm returns. `solve` would raise at a factor over the bound, not return it."""
    return list(map(list, lwz(as_bivalued(bichores.Instance(costs))).bundles()))


def lwz_factor(costs: Costs) -> Answer[Factor]:
    """The EFX factor of what the paper's algorithm returns."""
    return Oracle(costs).factor(lwz_bundles(costs), NOTIONS["efx"])


def _offence(question: Question, costs: Costs, bundles: list[list[int]], k: Fraction | None) -> str:
    """How the allocation fails the conjecture's claim, in the words of `check`."""
    report = bichores.check(costs, bundles, weights=question.weights)
    verdicts = report.verdicts(question.conjecture.claim.at(k))
    return " ".join(
        f"{verdict.name} fails. {verdict.reason}" for verdict in verdicts if verdict.holds is False
    )


def _ask(name: str, function: Callable[[Costs], object], costs: Costs) -> bool:
    try:
        answer = function([list(row) for row in costs])
    except (Undecided, InternalError):
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        raise InputError(f"{name} raised {error!r} ({place}).\nThe costs were {costs}.") from error
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"{name} must return True or False, not {answer!r:.60}.\nThe costs were {costs}.")
    return bool(answer)
