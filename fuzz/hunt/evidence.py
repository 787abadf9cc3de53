"""Test a question on one instance, by the oracle or by the user's function, and prove what is found."""

import traceback
from collections.abc import Callable
from fractions import Fraction
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bichores
from bichores.algorithms.lwz import lwz
from bichores.errors import InputError, InternalError
from bichores.model.bivalued import as_bivalued
from fuzz.harness.findings import Reject
from fuzz.hunt.examples import Example
from fuzz.hunt.orders import orders_to_try
from fuzz.hunt.question import Costs, Question
from oracle import Answer, Oracle, Undecided
from oracle.kernel.formulas import Factor
from oracle.notions import NOTIONS, Claim, Conjecture, Demand, Notion

SECONDS = 60
"""How long the oracle may take over one instance, unless it is told otherwise."""


class Judgement(NamedTuple):
    """Whether the conjecture holds on these costs, and the oracle's answer unless a user's function told."""

    costs: Costs
    holds: bool
    answer: Answer[Any] | None = None
    rejected: bool = False  # The function raised `Reject`, so the conjecture says nothing here.

    @property
    def is_by_solvers(self) -> bool:
        """Whether it rests on their word."""
        return self.answer is not None and self.answer.basis == "solver"


def judge(question: Question, costs: Costs, k: Fraction | None = None, seconds: float = SECONDS) -> Judgement:
    """Test the conjecture on a class, with `k` in any factor 2 - 1/k. Raises `Undecided` at a limit.

    The judgement is that of the first order that fails, or else of one with the weakest basis.
    """
    weakest = Judgement(costs, holds=True, rejected=True)
    for ordered in orders_to_try(question, costs):
        judgement = _judge_one(question, ordered, k, seconds)
        if not judgement.holds:
            return judgement
        if judgement.is_by_solvers or weakest.rejected:
            weakest = judgement
    return weakest


def _judge_one(question: Question, costs: Costs, k: Fraction | None, seconds: float) -> Judgement:
    if question.function:
        try:
            return Judgement(costs, _ask(question.name, question.function, costs))
        except Reject:
            return Judgement(costs, holds=True, rejected=True)
    oracle = Oracle(costs, time_limit=seconds, weights=question.weights)
    premise, claim = question.conjecture
    if premise:
        offence = oracle.counterexample(Conjecture(premise.at(k), claim.at(k)))
        return Judgement(costs, offence.value is None, offence)
    if question.is_about_lwz:
        violation = oracle.check(lwz_bundles(costs), claim.at(k))
        return Judgement(costs, violation.value is None, violation)
    allocation = oracle.find(claim.at(k))
    return Judgement(costs, allocation.value is not None, allocation)


def counterexample(question: Question, costs: Costs, k: Fraction | None = None) -> Example | None:
    """A member of the class with the proof that the conjecture fails on it, or None if it holds there."""
    costs, holds, answer, _ = judge(question, costs, k)
    if holds:
        return None
    if answer is None:  # A function has no proof, so it is called once more.
        return None if _judge_one(question, costs, k, SECONDS).holds else Example(costs)
    answer = answer.proved()
    if not (question.conjecture.premise or question.is_about_lwz):
        return Example(costs, answer.basis, answer.certificate)
    bundles = list(map(list, lwz_bundles(costs) if question.is_about_lwz else answer.value))
    return Example(costs, answer.basis, answer.certificate, bundles, _offence(question, costs, bundles, k))


def measured(
    question: Question, costs: Costs, k: Fraction | None = None, seconds: float = SECONDS, prove: bool = True
) -> Example | None:
    """The member of the class with the largest factor of `question.worst`, and if asked its proof.

    For a claim, that is the least factor under the side claim, and there is none if nothing meets that.
    """
    notion, side = question.worst, question.side_claim and question.side_claim.at(k)
    assert notion
    if side and question.conjecture.premise:
        return _largest_factor(question, costs, notion, side, seconds, prove)
    factors: list[tuple[Factor, Costs, Answer[Any]]] = []
    for ordered in orders_to_try(question, costs):
        if question.is_about_lwz:
            factor = lwz_factor(ordered)
            factors.append((factor.value, ordered, factor))
            continue
        least = Oracle(ordered, time_limit=seconds, weights=question.weights).least(notion, side)
        if least.value:
            factors.append((least.value[0], ordered, least))
    if not factors:
        return None
    largest, costs, answer = max(factors, key=itemgetter(0))
    answer = answer.proved() if prove else answer
    return Example(costs, answer.basis, answer.certificate if prove else None, factor=largest)


def _largest_factor(
    question: Question, costs: Costs, notion: Notion, premise: Claim, seconds: float, prove: bool
) -> Example | None:
    """The allocation with the largest factor among those that meet the premise, if any is above 1."""
    factor: Factor = Fraction(1)
    example = None
    for ordered in orders_to_try(question, costs):
        oracle = Oracle(ordered, time_limit=seconds, weights=question.weights)
        while worse := oracle.counterexample(Conjecture(premise, Claim.of(Demand(notion, factor)))):
            factor = oracle.factor(worse.value, notion).value
            example = Example(ordered, worse.basis, bundles=worse.value, factor=factor)
    if not (example and prove):
        return example
    within, below = Demand(notion, factor), Demand(notion, factor, strict=True)
    oracle = Oracle(example.costs, time_limit=seconds, weights=question.weights)
    answer = oracle.counterexample(Conjecture(Claim.of(*premise.demands, within), Claim.of(below)))
    answer = answer.proved()
    return Example(example.costs, answer.basis, answer.certificate, answer.value, factor=factor)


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
    except (Reject, Undecided, InternalError):
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        raise InputError(f"{name} raised {error!r} ({place}).\nThe costs were {costs}.") from error
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"{name} must return True or False, not {answer!r:.60}.\nThe costs were {costs}.")
    return bool(answer)
