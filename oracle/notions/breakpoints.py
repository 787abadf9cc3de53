"""For costs 1 and k, the values of k at which the verdict on a built-in notion can change."""

from collections.abc import Sequence
from fractions import Fraction


def no_breakpoints(*_: object) -> tuple[Fraction, ...]:
    """The verdict is the same for every k."""
    return ()


def of_totals(_n: int, m: int, _weights: object, beta: Fraction) -> set[Fraction]:
    """Where one total cost of all m chores can cross beta times another. At 1, the hard chores decide."""
    return _crossings_of([(easy, m - easy) for easy in range(m + 1)], beta)


def of_own_costs(_n: int, m: int, _weights: object, beta: Fraction) -> set[Fraction]:
    """Where one agent's cost of up to m chores can cross beta times that of any agent."""
    if beta == 1:
        return {Fraction(top, bottom) for top in range(m + 1) for bottom in range(1, top)}
    return _crossings_of([(easy, hard) for easy in range(m + 1) for hard in range(m + 1 - easy)], beta)


def of_subsets(_n: int, m: int, _weights: object, beta: Fraction) -> set[Fraction]:
    """Where one agent's cost of some chores can cross its cost of others, or beta times that."""
    return crossings(m, Fraction(1)) | crossings(m, beta)


def of_fairness(
    family: str, drop: str, weighted: bool, n: int, m: int, weights: Sequence[int] | None, beta: Fraction
) -> set[Fraction]:
    """Where a load can cross beta times a bound."""
    weights = weights if weights and weighted else [1] * n
    divisors = [sum(weights)] if family == "prop" else weights
    chores = m - 1 if drop and family in ("ef", "eq") else m
    ratios = {Fraction(weight, divisor) for weight in weights for divisor in divisors}
    return {k for ratio in ratios for k in crossings(chores, beta * ratio)}


def crossings(chores: int, ratio: Fraction) -> set[Fraction]:
    """Each k > 1 at which a + bk = ratio * (c + dk), for two subsets of so many chores that cost 1 or k."""
    p, q = ratio.as_integer_ratio()
    gaps = [{p * c - q * a for a in range(size + 1) for c in range(size + 1)} for size in range(chores + 1)]
    pairs = {(top, -bottom) for size, tops in enumerate(gaps) for top in tops for bottom in gaps[-1 - size]}
    return _above_one(pairs)


def _crossings_of(costs: list[tuple[int, int]], ratio: Fraction) -> set[Fraction]:
    """The same for any two of these pairs (a, b)."""
    p, q = ratio.as_integer_ratio()
    return _above_one({(p * c - q * a, q * b - p * d) for a, b in costs for c, d in costs})


def _above_one(pairs: set[tuple[int, int]]) -> set[Fraction]:
    return {Fraction(top, bottom) for top, bottom in pairs if top * bottom > bottom * bottom > 0}
