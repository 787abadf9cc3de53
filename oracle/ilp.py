"""The engines that hand an integer program to CBC or HiGHS."""

from collections.abc import Iterator
from fractions import Fraction

from oracle import constraints
from oracle.constraints import Model
from oracle.deadline import Deadline
from oracle.definitions import Factor
from oracle.engine import Engine
from oracle.instance import Counts, Instance
from oracle.solvers import usable_solver
from oracle.symmetry import canonical


class IntegerProgramming(Engine):
    """Solves, cuts off the candidate if it is dominated or already listed, and solves again."""

    def __init__(self, instance: Instance, deadline: Deadline, solver: str) -> None:
        super().__init__(instance, deadline)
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
        model = Model(self.instance, self.deadline)
        constraints.order_twins(model)
        if isinstance(beta, Fraction):
            constraints.bound_envy(model, beta)
        if pareto_optimal:
            constraints.forbid_gifts(model)
            constraints.forbid_improving_rings(model)
        constraints.prefer_low_costs(model)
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
            whole = tuple(
                (i, t, count) for i, held in enumerate(counts) for t, count in enumerate(held) if count
            )
            constraints.forbid(model, whole)
