"""The commonest of `Oracle`'s questions, as functions. All but `find` return the bare answer."""

from collections.abc import Iterator
from fractions import Fraction

from oracle.answers import Answer
from oracle.kernel.formulas import Factor
from oracle.kernel.problems import Allocation
from oracle.notions import Claim
from oracle.questions import Oracle


def find(
    costs: object,
    claim: str | Claim,
    weights: object = None,
    engine: str = "auto",
    time_limit: float | None = None,
) -> Answer[Allocation | None]:
    """Find an allocation that meets a claim, or establish that there is none.

    Args:
        costs: A matrix with a row for each agent, or a `bichores.Instance` with its constraints.
        claim: Notions joined by `&`, such as `"efx(5/4) & po"`.
        weights: One positive number for each agent, for the weighted notions.
        engine: One of `oracle.ENGINES`.
        time_limit: Seconds, or None for no limit.

    Returns:
        An `Answer` whose `value` is the allocation, or None if there is none. Its `certificate` covers
        either outcome. It counts as true just if there is an allocation.

    Raises:
        ValueError: An argument cannot be used.
        Undecided: Time ran out, or the question is past a limit.

    Example:
        >>> find([[2, 1, 0], [2, 0, 1]], "efx+ & po").value
        [[0, 2], [1]]
        >>> find([[2, 1, 0], [2, 0, 1]], "efx & po").proved().basis
        'proof'
    """
    return Oracle(costs, engine, time_limit, weights=weights).find(claim)


def pareto_improvement(
    costs: object, bundles: object, *, engine: str = "auto", time_limit: float | None = None
) -> Allocation | None:
    """An allocation that dominates `bundles`, or None if none does.

    `bundles` has a list of chores for each agent.
    `costs`, `engine`, `time_limit` and the errors are as for `find`.

    >>> pareto_improvement([[1, 3], [3, 1]], [[1], [0]])
    [[0], [1]]
    """
    return Oracle(costs, engine, time_limit).pareto_improvement(bundles).value


def find_efx(
    costs: object,
    pareto_optimal: bool = False,
    beta: float | Fraction = 1,
    *,
    engine: str = "auto",
    time_limit: float | None = None,
) -> Allocation | None:
    """An allocation whose EFX factor is at most `beta`, or None if there is none.

    With `pareto_optimal`, it must be Pareto optimal too.
    `costs`, `engine`, `time_limit` and the errors are as for `find`.
    """
    return Oracle(costs, engine, time_limit).find_efx(pareto_optimal, beta=beta).value


def efx_allocations(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> Iterator[Allocation]:
    """Each EFX allocation once, or with `pareto_optimal` each that is Pareto optimal too.

    They are found lazily, but bad input and `TooLarge` raise at the call.
    `costs`, `engine`, `time_limit` and the errors are as for `find`.
    """
    return Oracle(costs, engine, time_limit).efx_allocations(pareto_optimal)


def count_efx(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> int:
    """How many allocations `efx_allocations` would give for the same arguments, without listing them."""
    return Oracle(costs, engine, time_limit).count_efx(pareto_optimal).value


def best_factor(
    costs: object, pareto_optimal: bool = False, *, engine: str = "auto", time_limit: float | None = None
) -> tuple[Factor, Allocation]:
    """The least EFX factor as a `Fraction`, or `math.inf` if none is finite, and an allocation that has it.

    With `pareto_optimal`, only Pareto optimal allocations count.
    `costs`, `engine`, `time_limit` and the errors are as for `find`.

    >>> best_factor([[2, 1, 0], [2, 0, 1]], pareto_optimal=True)[0]
    Fraction(2, 1)
    """
    return Oracle(costs, engine, time_limit).best_factor(pareto_optimal).value
