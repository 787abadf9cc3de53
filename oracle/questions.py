"""The front door: check the arguments, choose an engine, and say how the answer was established."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

from oracle import searches
from oracle.definitions import Allocation, Factor
from oracle.engine import Engine
from oracle.engines.deadline import Deadline
from oracle.enumerator import Enumerator, require_enumerable, search_size
from oracle.errors import TooLarge
from oracle.exchanges import simple_improvements
from oracle.inputs import read_beta, read_bundles, read_costs, read_pareto_optimal, read_time_limit
from oracle.instance import Instance

ENGINES = ("auto", "cbc", "highs", "enumerate")
QUICK_TO_ENUMERATE = 100_000

Value = TypeVar("Value", covariant=True)
Found = TypeVar("Found")


@dataclass(frozen=True)
class Answer(Generic[Value]):
    """A proved answer, the engine that really ran, and how, in words that can follow "by"."""

    value: Value
    engine: str
    method: str


class Oracle:
    """Answers questions about one matrix of costs. Each question has the whole time limit, in seconds."""

    def __init__(self, costs: object, engine: str = "auto", time_limit: float | None = None) -> None:
        if engine not in ENGINES:
            raise ValueError(f"engine is {engine!r}; choose one of {', '.join(ENGINES)}")
        self._engine = engine
        self._seconds = read_time_limit(time_limit)
        self._instance = Instance(read_costs(costs))

    def pareto_improvement(self, bundles: object) -> Answer[Allocation | None]:
        """An allocation that costs nobody more and somebody less, or None if `bundles` is Pareto optimal."""
        instance, deadline = self._instance, Deadline(self._seconds)
        allocation = read_bundles(bundles, instance.n, instance.m)
        if self._engine == "auto":
            for better in simple_improvements(instance, instance.counts(allocation), deadline):
                found = searches.confirmed_improvement(instance, better, allocation, Enumerator.name)
                return Answer(found, Enumerator.name, "a search of simple exchanges in exact arithmetic")
        return self._ask(lambda engine: searches.improvement(engine, allocation), deadline)

    def find_efx(
        self, pareto_optimal: bool = False, *, beta: float | Fraction = 1
    ) -> Answer[Allocation | None]:
        """A beta-EFX allocation, Pareto optimal if asked, or None if there is none."""
        bound, pareto_optimal = read_beta(beta), read_pareto_optimal(pareto_optimal)
        return self._ask(
            lambda engine: searches.first_within(engine, bound, pareto_optimal), Deadline(self._seconds)
        )

    def efx_allocations(self, pareto_optimal: bool = False) -> Iterator[Allocation]:
        """Every labelled EFX allocation, lazily. The time limit runs from this call."""
        pareto_optimal = read_pareto_optimal(pareto_optimal)
        return searches.every_efx(self._exhaustive_engine(), pareto_optimal)

    def count_efx(self, pareto_optimal: bool = False) -> Answer[int]:
        """How many labelled allocations are EFX, and Pareto optimal if asked."""
        pareto_optimal = read_pareto_optimal(pareto_optimal)
        engine = self._exhaustive_engine()
        return _answer(searches.efx_count(engine, pareto_optimal), engine)

    def best_factor(self, pareto_optimal: bool = False) -> Answer[tuple[Factor, Allocation]]:
        """The least EFX factor, among Pareto optimal allocations if asked, and an allocation that has it."""
        pareto_optimal = read_pareto_optimal(pareto_optimal)
        return self._ask(
            lambda engine: searches.least_factor(engine, pareto_optimal), Deadline(self._seconds)
        )

    def _ask(self, search: Callable[[Engine], Found], deadline: Deadline) -> Answer[Found]:
        def answer_by(name: str) -> Answer[Found]:
            engine = self._start(name, deadline)
            return _answer(search(engine), engine)

        if self._engine != "auto":
            return answer_by(self._engine)
        if search_size(self._instance) <= QUICK_TO_ENUMERATE:
            return answer_by("enumerate")
        try:
            return answer_by("highs")
        except TooLarge as for_the_solver:
            try:
                return answer_by("enumerate")
            except TooLarge as for_the_enumerator:
                raise TooLarge(f"{for_the_solver}; also, {for_the_enumerator}") from None

    def _exhaustive_engine(self) -> Engine:
        require_enumerable(self._instance)
        return self._start("enumerate" if self._engine == "auto" else self._engine, Deadline(self._seconds))

    def _start(self, name: str, deadline: Deadline) -> Engine:
        deadline.check()
        if name == "enumerate" or self._instance.m == 0:
            return Enumerator(self._instance, deadline)
        from oracle.ilp import IntegerProgramming  # loading the solvers takes longer than most searches

        return IntegerProgramming(self._instance, deadline, name)


def _answer(value: Found, engine: Engine) -> Answer[Found]:
    cuts = len(engine.cuts)
    cutting = f", cutting off dominated candidates by {cuts:,} trade{'s' * (cuts > 1)}" if cuts else ""
    return Answer(value, engine.name, engine.method() + cutting)
