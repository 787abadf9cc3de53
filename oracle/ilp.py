"""The engines that hand an integer program to CBC or HiGHS."""

from collections.abc import Iterator
from fractions import Fraction

from oracle import constraints
from oracle.constraints import Model
from oracle.definitions import Factor
from oracle.engine import Engine, Holding
from oracle.engines.deadline import Deadline
from oracle.errors import TooLarge
from oracle.instance import Counts, Instance
from oracle.solvers import usable_solver
from oracle.symmetry import canonical

MAX_VARIABLES = 250_000
MAX_ENVY_TERMS = 1_000_000


class IntegerProgramming(Engine):
    """Solves, cuts off the candidate if it is dominated or already listed, and solves again."""

    def __init__(self, instance: Instance, deadline: Deadline, solver: str) -> None:
        super().__init__(instance, deadline)
        self._require_size(instance.n * len(instance.kinds), MAX_VARIABLES, "variables")
        self.name, self._solver_in_words = usable_solver(solver)

    def method(self) -> str:
        return f"integer programming with {self._solver_in_words}"

    def improvement(self, counts: Counts) -> Counts | None:
        model = Model(self.instance, self.deadline)
        constraints.leave_nobody_worse_off(model, counts)
        constraints.demand_strict_improvement(model, counts)
        constraints.prefer_low_costs(model)
        return model.allocation(self.name)

    def patterns(self, beta: Factor, pareto_optimal: bool) -> Iterator[Counts]:
        model = self._model_of_candidates(beta, pareto_optimal)
        listed = set()
        applied = 0
        while True:
            for cut in self.cuts[applied:]:
                constraints.forbid(model, cut)
            applied = len(self.cuts)
            if (counts := model.allocation(self.name)) is None:
                return
            if pareto_optimal and self.cut_if_dominated(counts):
                continue
            if (pattern := canonical(self.instance, counts)) not in listed:
                listed.add(pattern)
                yield pattern
            constraints.forbid(model, _everything_held(counts))

    def _model_of_candidates(self, beta: Factor, pareto_optimal: bool) -> Model:
        self._require_size(self.instance.n**2 * len(self.instance.kinds), MAX_ENVY_TERMS, "envy terms")
        model = Model(self.instance, self.deadline)
        constraints.order_twins(model)
        if isinstance(beta, Fraction):
            constraints.bound_envy(model, beta)
        if pareto_optimal:
            constraints.forbid_gifts(model)
            constraints.forbid_improving_rings(model)
        constraints.prefer_low_costs(model)
        return model

    def _require_size(self, size: int, limit: int, unit: str) -> None:
        if size > limit:
            raise TooLarge(
                f"{self.instance.n:,} agents and {self.instance.m:,} chores need an integer program "
                f"of {size:,} {unit}; the limit is {limit:,}"
            )


def _everything_held(counts: Counts) -> Holding:
    return tuple(
        (i, kind, count) for i, held in enumerate(counts) for kind, count in enumerate(held) if count
    )
