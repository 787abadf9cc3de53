"""Families of instances for experiments and benchmarks."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from bichores.errors import InputError
from bichores.model.constraints import Flags
from bichores.model.exact import exact, integer_type, quoted
from bichores.model.instance import Instance

MAX_CELLS = 200_000_000


def generate(
    family: str,
    agents: int,
    chores: int | None = None,
    k: Fraction | float | str | None = None,
    seed: int = 0,
) -> Instance:
    """A bivalued instance with costs 1 and k. The same arguments give the same instance.

    Args:
        family: `uniform`, `sparse`, `skewed`, `nested`, `private-block` or `he-tao`.
        agents: How many agents there are.
        chores: How many chores. The default is 2 * agents + 1, the only size of `he-tao`.
        k: The hard cost. The default is 2, or for `he-tao` the least whole number at which EFX and Pareto
            optimality conflict.
        seed: The seed of the random choices.

    Raises:
        InputError: The family is unknown, or a number is out of range.
    """
    if family not in FAMILIES:
        raise InputError(f"There is no family {quoted(family)}. Choose from {', '.join(FAMILIES)}.")
    chores = 2 * agents + 1 if chores is None else chores
    if agents < 1 or chores < 0 or seed < 0:
        raise InputError("There must be at least one agent, and neither chores nor seed may be negative.")
    if agents * max(chores, 1) > MAX_CELLS:
        raise InputError(
            f"{agents:,} agents with {chores:,} chores are past the limit of {MAX_CELLS:,} cells."
        )
    if k is None:
        k = (agents + 1) // 2 + 2 if family == "he-tao" else 2
    if (ratio := exact(k)) <= 1:
        raise InputError(f"k must be above 1, not {ratio}.")
    easy = FAMILIES[family](agents, chores, np.random.default_rng(seed))
    costs = np.array([ratio.numerator, ratio.denominator], integer_type(ratio.numerator))
    return Instance(np.where(easy, costs[1:], costs[:1]), unit=Fraction(1, ratio.denominator))


def _independent(chances: list[float], m: int, random: "np.random.Generator") -> Flags:
    return np.array([random.random(m) < chance for chance in chances])


def _uniform(n: int, m: int, random: "np.random.Generator") -> Flags:
    """A quarter of all cells are easy."""
    return _independent([0.25] * n, m, random)


def _sparse(n: int, m: int, random: "np.random.Generator") -> Flags:
    """A chore is easy for 1.5 agents on average."""
    return _independent([1.5 / n] * n, m, random)


def _skewed(n: int, m: int, random: "np.random.Generator") -> Flags:
    """One agent in fifty finds 90% of chores easy. The others together find about half easy."""
    keen = math.ceil(n / 50)
    return random.permutation(_independent([0.9] * keen + [0.7 / n] * (n - keen), m, random))


def _nested(n: int, m: int, random: "np.random.Generator") -> Flags:
    """Chores have a difficulty and agents a skill, so of any two easy sets one contains the other."""
    return random.random((n, 1)) ** 2 > random.random(m)


def _private_block(n: int, m: int, random: "np.random.Generator") -> Flags:
    """Up to 40 agents each own a share of the easy chores. The rest have one on average, or fewer."""
    owners = random.permutation(n)[: min(40, math.ceil(n / 3))]
    easy = _independent([min(1 / max(m, 1), 0.05)] * n, m, random)
    owned = np.flatnonzero(random.random(m) < 0.95)
    easy[random.choice(owners, len(owned)), owned] = True
    return easy


def _he_tao(n: int, m: int, _: "np.random.Generator") -> Flags:
    """Two halves of the agents, each with one more easy chore than members, and n - 1 chores hard for all.

    He and Tao (arXiv:2606.08872) show that for n >= 4 and k > ceil(n/2) + 1, EFX and PO can conflict.
    """
    if n < 4 or m != 2 * n + 1:
        raise InputError("The he-tao family has n >= 4 agents and 2n + 1 chores. Leave the chores out.")
    half = n // 2
    easy = np.zeros((n, m), bool)
    easy[:half, n - 1 : n + half] = easy[half:, n + half :] = True
    return easy


FAMILIES: dict[str, Callable[[int, int, "np.random.Generator"], Flags]] = {
    "uniform": _uniform,
    "sparse": _sparse,
    "skewed": _skewed,
    "nested": _nested,
    "private-block": _private_block,
    "he-tao": _he_tao,
}
