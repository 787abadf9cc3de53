"""What a domain of costs is, the widest one, and the one parser of their names (`positive,ordered`)."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from random import Random

from oracle.domains.own import OwnCosts
from oracle.errors import BadInput
from oracle.kernel.costs import FREE_CHORE, GROUPING, INSERTION, RENAMING, CostSet, Matrix
from oracle.kernel.formulas import All

Easy = list[list[bool]]
"""Who finds which chore easy. The fuzzer draws this outline, and a domain fills in the costs."""


def draw_values(least: int, random: Random) -> range:
    """The costs to choose among: often so few that there are ties, and sometimes very many."""
    return range(least, random.choice([3, 4, 6, 13, 101, 10**6]))


def draw_costs(easy: Easy, _k: Fraction, random: Random, least: int = 0) -> Matrix:
    """Costs that follow the outline, or are uniform, or rank the chores all alike."""
    values = draw_values(least, random)
    style = random.choice(["outline", "outline", "uniform", "ranked"])
    half = len(values) // 2
    high, low = (values[half:], values[: min(3, half)]) if style == "outline" else (values, values)
    costs = [[random.choice(low if is_easy else high) for is_easy in row] for row in easy]
    return list(map(sorted, costs)) if style == "ranked" else costs


@dataclass(frozen=True, eq=False, kw_only=True)
class Domain(CostSet):
    """A set of cost matrices, with the means to draw them.

    Attributes:
        title: A short form of `words`, where "NAME costs" would not do.
        draw: Random costs, from an outline and a ratio k of hard to easy. `fit` is applied to them.
        fit: A matrix like the given one that belongs to the domain, where there is a plain way to get it.
        tiny_values: Sets of costs from which the fuzzer builds every tiny instance.
        parts: For an intersection, the domains in it.
        load: What found the user's own functions that its name refers to.
    """

    title: str = ""
    draw: Callable[[Easy, Fraction, Random], Matrix] = draw_costs
    fit: Callable[[Matrix], Matrix] = lambda costs: costs
    tiny_values: tuple[tuple[int, ...], ...] = ((0, 1, 2),)
    parts: tuple["Domain", ...] = ()
    load: Callable[[str], object] = pkgutil.resolve_name

    @property
    def references(self) -> list[str]:
        """The `MODULE:NAME` of each part that is a user's own."""
        return [name for name in self.name.split(",") if ":" in name]

    def lies_in(self, name: str) -> bool:
        """Whether it is that domain, or an intersection with it."""
        return any(part.name == name for part in self.parts or [self])

    def __str__(self) -> str:
        return self.title or f"{self.name} costs"

    def __reduce__(self) -> tuple[Callable[..., "Domain"], tuple[object, ...]]:
        """Another process looks it up by name."""
        return parse_domain, (self.name, self.load)


DOMAINS: dict[str, Domain] = {}


def add_domain(*domains: Domain) -> None:
    """Make the domains known to the parser."""
    DOMAINS.update((domain.name, domain) for domain in domains)


ANY = Domain(
    "any",
    "of 0 or more",
    test=lambda costs: True,
    formula=lambda costs, spare: True,  # No unknown is ever negative.
    lemmas=frozenset({GROUPING, RENAMING, FREE_CHORE, INSERTION}),
)
add_domain(ANY)


def parse_domain(text: str, load: Callable[[str], object] = pkgutil.resolve_name) -> Domain:
    """Read a domain's name, or several with commas between them for their intersection.

    `load` finds the user's function that `MODULE:NAME` stands for.
    """
    names = [name.strip() if ":" in name else name.strip().lower() for name in text.split(",")]
    if unknown := [name for name in names if name not in DOMAINS and ":" not in name]:
        known = ", ".join(sorted(DOMAINS))
        raise BadInput(f"there is no domain {unknown[0][:60]!r}; choose from {known}, or write MODULE:NAME")
    names = [name for name in dict.fromkeys(names) if name != ANY.name] or [ANY.name]
    parts = [_own_domain(name, load) if ":" in name else DOMAINS[name] for name in names]
    return parts[0] if len(parts) == 1 else _intersection(parts, load)


def _own_domain(name: str, load: Callable[[str], object]) -> Domain:
    """Nothing has been argued about it, so it permits no lemma."""
    if not callable(define := load(name)):
        raise BadInput(f"{name[:60]!r} is not a function from costs to a formula")
    own, words = OwnCosts(name, define), f"that meet {name}"
    return Domain(name, words, own.test, own.formula, title=f"costs {words}", fit=own.fit, load=load)


def _intersection(parts: list[Domain], load: Callable[[str], object]) -> Domain:
    def test(costs: Matrix) -> bool:
        return all(costs in part for part in parts)

    def fit(costs: Matrix) -> Matrix:
        """One part's fit may undo another's, so each has a second turn. Equal rows are the last resort."""
        for part in 2 * parts:
            costs = costs if costs in part else part.fit(costs)
        equal_rows = [list(costs[0]) for _ in costs]
        return next(filter(test, (costs, equal_rows)), costs)

    def draw(easy: Easy, k: Fraction, random: Random) -> Matrix:
        """One part's draw that suits the others too, if there is one."""
        draws = [fit(part.draw(easy, k, random)) for part in parts]
        return next(filter(test, draws), draws[0])

    return Domain(
        ",".join(part.name for part in parts),
        " and ".join(part.words for part in parts),
        test,
        lambda costs, spare: All(part.formula(costs, spare) for part in parts),
        title=f"costs that are {' and '.join(part.name for part in parts)}",
        draw=draw,
        fit=fit,
        tiny_values=tuple(dict.fromkeys(values for part in parts for values in part.tiny_values)),
        lemmas=frozenset.intersection(*(part.lemmas for part in parts)),
        parts=tuple(parts),
        load=load,
    )
