"""Each of `Oracle`'s questions as a function that returns the bare answer."""

from collections.abc import Iterator
from fractions import Fraction

from oracle.definitions import Allocation, Factor
from oracle.questions import Oracle


def pareto_improvement(
    costs: object, bundles: object, *, engine: str = "auto", time_limit: float | None = None
) -> Allocation | None:
    """An allocation that dominates `bundles`, or None if it is proved that none does.

    >>> pareto_improvement([[1, 3], [3, 1]], [[1], [0]])
    [[0], [1]]
    """
    return Oracle(costs, engine, time_limit).pareto_improvement(bundles).value


def find_efx(
    costs: object,
    pareto_optimal: bool = False,
    *,
    beta: float | Fraction = 1,
    engine: str = "auto",
    time_limit: float | None = None,
) -> Allocation | None:
    """An allocation whose EFX factor is at most `beta`, or None if it is proved that there is none."""
    return Oracle(costs, engine, time_limit).find_efx(pareto_optimal, beta=beta).value


def efx_allocations(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> Iterator[Allocation]:
    """Each EFX allocation once. They are found lazily, but bad input and `TooLarge` raise at the call."""
    return Oracle(costs, engine, time_limit).efx_allocations(pareto_optimal)


def count_efx(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> int:
    """How many allocations `efx_allocations` would give, without listing them."""
    return Oracle(costs, engine, time_limit).count_efx(pareto_optimal).value


def best_factor(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> tuple[Factor, Allocation]:
    """The least EFX factor as a `Fraction`, or `math.inf` if none is finite, and an allocation that has it.

    >>> best_factor([[2, 1, 0], [2, 0, 1]], pareto_optimal=True)[0]
    Fraction(2, 1)
    """
    return Oracle(costs, engine, time_limit).best_factor(pareto_optimal).value
