"""Putting a question to the oracle's engines until its answer is beyond doubt."""

import math
import time
from collections.abc import Callable
from typing import TypeVar

import oracle
from bichores.errors import require_seconds
from bichores.model.instance import Instance, our_bug
from oracle.inputs import MAX_CELLS

Value = TypeVar("Value")


class Panel:
    """The engines, with one time limit for all the questions about an instance."""

    def __init__(self, instance: Instance, time_limit: float | None) -> None:
        require_seconds(time_limit)
        self._limit = math.inf if time_limit is None else time_limit
        self._end = time.monotonic() + self._limit
        self.instance = instance
        self.costs = oracle_costs(instance)

    def seconds_left(self) -> float:
        return max(0.0, self._end - time.monotonic())

    def ask(
        self,
        question: Callable[[oracle.Oracle], oracle.Answer[Value]],
        claim: Callable[[Value], object] | None = None,
    ) -> tuple[Value, str]:
        """The answer and how it was established, or `oracle.Undecided`.

        A witness proves itself. "None exists" needs two engines, or the exact enumerator where no solver
        can take the question. So does every `claim` that is taken from an answer.
        """
        first: oracle.Answer[Value] | None = None
        reasons = []
        for engine in "auto", "cbc", "highs", "enumerate":
            if first and first.engine == engine:
                continue
            try:
                answer = question(oracle.Oracle(self.costs, engine, self.seconds_left()))
            except oracle.FalseWitness as fault:
                raise our_bug(self.instance, str(fault)) from None
            except oracle.Undecided as reason:
                if not self.seconds_left():
                    reasons = [f"no answer within the time limit of {self._limit:g} s"]
                    break
                reasons.append(str(reason))
                continue
            if first is None:
                if claim is None and answer.value is not None:
                    return answer.value, answer.method
                first = answer
            elif answer.engine != first.engine:
                return first.value, self._agreed(first, answer, claim or (lambda value: value))
        if first and first.engine == "enumerate":
            return first.value, f"{first.method}, which no solver could repeat"
        unconfirmed = f"no second engine confirmed {first.engine}: " if first else ""
        raise oracle.Undecided(unconfirmed + next(iter(reasons), "none could start"))

    def _agreed(
        self, first: oracle.Answer[Value], second: oracle.Answer[Value], claim: Callable[[Value], object]
    ) -> str:
        if claim(first.value) != claim(second.value):
            raise our_bug(
                self.instance, f"{first.engine} answers {first.value}, but {second.engine} {second.value}"
            )
        return f"{first.method}, and confirmed by {second.method}"


def oracle_costs(instance: Instance) -> list[list[int]]:
    """The costs as the oracle takes them, unless merely reading them would miss a deadline."""
    if instance.matrix.size > MAX_CELLS:
        raise oracle.TooLarge(
            f"{instance.n:,} x {instance.m:,} costs are past the oracle's limit of {MAX_CELLS:,} cells"
        )
    return instance.tolist()
