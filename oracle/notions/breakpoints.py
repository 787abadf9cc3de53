"""For costs 1 and k, the values of k at which the verdict on a built-in notion can change."""

from collections.abc import Sequence
from fractions import Fraction


def no_breakpoints(*_: object) -> tuple[Fraction, ...]:
    """The verdict is the same for every k."""
    return ()


def ratios_of_counts(_n: int, m: int, *_: object) -> set[Fraction]:
    """Where two costs a + bk and c + dk, of up to m chores each, can cross."""
    return {Fraction(top, bottom) for top in range(m + 1) for bottom in range(1, top)}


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
    return {Fraction(top, bottom) for top, bottom in pairs if top * bottom > bottom * bottom > 0}
