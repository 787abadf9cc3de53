"""Algorithms as values: each has a name, the instances that it takes, a promise and a function."""

import pkgutil
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import Any, NamedTuple

from bichores import algorithms
from bichores.errors import InputError
from bichores.model.allocation import Bundles
from bichores.model.bivalued import Bivalued, NotBivalued, as_bivalued
from bichores.model.instance import Instance
from bichores.model.names import listing
from bichores.steps import Observer


@dataclass(frozen=True)
class Request:
    """What an algorithm is given. Only one that asks the oracle may heed `time_limit`."""

    instance: Instance
    weights: Sequence[Fraction] | None = None
    observe: Observer = None
    time_limit: float | None = None

    @cached_property
    def bivalued(self) -> Bivalued:
        """The costs as the paper sees them. It raises `NotBivalued` where there is no such view."""
        return as_bivalued(self.instance)


class ChorePrices(NamedTuple):
    """Equilibrium prices: chore e is paid `amounts[e] * unit`."""

    amounts: list[int]
    unit: Fraction


class Rates(NamedTuple):
    """Each chore is with the agents i of least `cost / rates[i] + load_prices[i]`."""

    rates: list[Fraction]
    load_prices: list[Fraction] | None = None


class Solution(NamedTuple):
    """What an algorithm returns. `solve` trusts none of it, and checks it all."""

    bundles: Bundles
    evidence: ChorePrices | Rates | None = None
    """A proof of Pareto optimality. Without one, the check looks for its own."""
    guarantee: Fraction | None = None
    """The EFX factor that a theorem promises."""
    least_factor: str | None = None
    """If no Pareto optimal allocation has a lower EFX factor, the basis on which that is known."""
    is_best: bool = False
    """Whether an exhaustive search has shown that this is the best plan."""
    is_proposal: bool = False
    """Whether only a floating-point solver calls it Pareto optimal, so that the check may well disagree."""
    fallback: "Solution | None" = None
    """What takes the place of a proposal that the check cannot confirm."""


@dataclass(frozen=True)
class Algorithm:
    """One way to divide chores. Define one at the top of any module in this package, and `solve` has it.

    Attributes:
        name: What `solve(algorithm=...)` and `--algorithm` call it.
        summary: A few words for `--help`.
        domain: The costs that it takes, by their name in `oracle.domains`. "bivalued" also admits binary
            costs, and rows that are bivalued once each is scaled.
        promise: The claim that every result meets, such as "ef1 & po", or a function that words the claim
            for one request. `solve` checks it on every run, and the fuzzer tests it against the oracle.
        run: The algorithm itself.
        weights: Whether it takes weights.
        constraints: Whether it takes copies, load limits and pins.
        rules: Any other rules that it keeps, by their keys. It refuses an instance that has one more.
    """

    name: str
    summary: str
    domain: str
    promise: str | Callable[[Request], str]
    run: Callable[[Request], Solution]
    weights: bool = False
    constraints: bool = False
    rules: tuple[str, ...] = ()

    def claim(self, request: Request) -> str:
        """The promise for this request, as the text of a claim."""
        return self.promise if isinstance(self.promise, str) else self.promise(request)

    def refusal(self, request: Request, read_domain: Callable[[str], Any]) -> InputError | None:
        """Why it does not take the request, or None if it does. `read_domain` looks up a domain's name."""
        known = "conflicts", "pinned", "copies", "min_load", "max_load", *self.rules
        if unknown := [f"`{key}`" for key in request.instance.settings() if key not in known]:
            advice = "The oracle's `find` keeps every rule." if self.rules else "Use auto."
            return InputError(f"The {self.name} algorithm does not know {listing(unknown)}. {advice}")
        if request.weights is not None and not self.weights:
            return InputError(f"The {self.name} algorithm takes no weights. Use auto, which does.")
        if request.instance.constrained and not self.constraints:
            untaken = "copies, load limits or pins"
            if request.instance.settings().keys() <= {"conflicts"}:
                untaken = "instance that --scale, --better, a list of names or empty pins mark as constrained"
            return InputError(f"The {self.name} algorithm takes no {untaken}. Use auto, which does.")
        if self.domain == "bivalued":
            try:
                _ = request.bivalued
            except NotBivalued as error:
                return error
        elif self.domain != "any" and request.instance.tolist() not in read_domain(self.domain):
            return InputError(f"The {self.name} algorithm takes only {self.domain} costs. Use auto.")
        return None


def discover() -> dict[str, Algorithm]:
    """Every `Algorithm` that a module of this package defines, by name."""
    found: dict[str, Algorithm] = {}
    for module in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}."):
        for value in vars(import_module(module.name)).values():
            if isinstance(value, Algorithm) and found.setdefault(value.name, value) is not value:
                raise ImportError(f"{module.name} defines a second algorithm named {value.name}.")
    return found
