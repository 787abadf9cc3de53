"""Call anybody's algorithm on a case, and read the allocation that it returns."""

import inspect
import random
import reprlib
from collections.abc import Callable, Iterable, Mapping, Set
from contextlib import suppress
from functools import partial
from importlib import import_module
from itertools import chain, islice
from numbers import Integral
from typing import Any

import numpy as np

from bichores import InputError, Instance, Result, solve
from bichores.algorithms.registry import Request
from bichores.api.solve import ALGORITHMS
from bichores.model.allocation import require_complete
from bichores.user_code import load_function
from fuzz.campaign.plan import Code
from fuzz.harness.findings import Case, Matrix, Reject
from fuzz.invariants.grading import CHECK_SECONDS
from fuzz.invariants.rulebook import Broken, Unmet
from oracle.domains import parse_domain

VALID = "valid_allocation"

_MOST_TO_READ = 10_000  # Past the number of agents or chores. It keeps an endless iterator out of the memory.


class Target:
    """An algorithm under test. It gets weights if it cannot do without, or if it can and they are wanted."""

    def __init__(self, code: Code, *, weights_wanted: bool) -> None:
        if isinstance(code, str):
            code = partial(_ours, code) if code in ALGORITHMS else load_function(code)
        parameters: Mapping[str, inspect.Parameter] = {}
        with suppress(TypeError, ValueError):  # Compiled functions may have no signature.
            parameters = inspect.signature(code).parameters
        first, weights = next(iter(parameters.values()), None), parameters.get("weights")
        self._function = code
        self.weighted = weights is not None and (weights_wanted or weights.default is weights.empty)
        if first and (first.name == "alloc" or "AllocationBuilder" in str(first.annotation)):
            self._function, self.weighted = _through_fairpyx(code), weights_wanted

    def __call__(self, case: Case) -> Matrix:
        """The target's bundles. Raises `Broken` if what it returns is no allocation."""
        # A target that draws from the global generators does the same again in a replay.
        random.seed(case.seed)
        np.random.seed(case.seed % 2**32)
        options = {"weights": list(case.weights) or [1] * case.n} if self.weighted else {}
        value = self._function([list(row) for row in case.costs], **options)
        try:
            return _bundles(value.bundles if isinstance(value, Result) else value, case)
        except Unmet as reason:
            statement = "The code returns one bundle for each agent, and each chore is in exactly one."
            raise Broken(VALID, statement, f"It returned {reprlib.repr(value)}.\n{reason}") from None


def require_domain(algorithm: str, instance: Instance, weights: Any) -> None:
    """Reject an instance that one of our algorithms does not take. `auto` passes it on to another."""
    if (
        ALGORITHMS[algorithm].refusal(Request(instance, weights or None), parse_domain)
        and algorithm != "auto"
    ):
        raise Reject


def _ours(algorithm: str, costs: Matrix, weights: list[int] | None = None) -> Result:
    require_domain(algorithm, instance := Instance(costs), weights)
    return solve(instance, algorithm, weights, time_limit=CHECK_SECONDS)


def _through_fairpyx(algorithm: Callable[..., Any]) -> Callable[..., Any]:
    """fairpyx writes a chore as a negative valuation, and a weight as an entitlement."""
    try:
        fairpyx = import_module("fairpyx")
    except ImportError as error:
        raise InputError(f"The target takes `alloc`, as fairpyx's algorithms do, but: {error}.") from None

    def divide(costs: Matrix, weights: list[int] | None = None) -> Any:
        valuations = {i: {e: -cost for e, cost in enumerate(row)} for i, row in enumerate(costs)}
        options = {"agent_entitlements": dict(enumerate(weights))} if weights else {}
        return fairpyx.divide(algorithm, fairpyx.Instance(valuations=valuations, **options))

    return divide


def _bundles(value: Any, case: Case) -> Matrix:
    """Read a bundle for each agent, or an owner for each chore, from a sequence or a dict."""
    value = _in_order(value, case)
    rows = _listed(value, max(case.n, case.m), "bundles")
    if rows and all(isinstance(owner, Integral) for owner in rows):
        if len(rows) != case.m:
            raise Unmet(f"The number of owners is {len(rows)}, and that of chores {case.m}.")
        owners = _positions(rows, case.n)
        return [[e for e, owner in enumerate(owners) if owner == agent] for agent in range(case.n)]
    bundles = [sorted(_positions(_listed(row, case.m, "chores"), case.m)) for row in rows]
    if len(bundles) != case.n:
        raise Unmet(f"The number of bundles is {len(bundles)}, and that of agents {case.n}.")
    if sorted(chain.from_iterable(bundles)) != list(range(case.m)):
        try:
            require_complete(case.instance(), bundles)
        except InputError as error:
            raise Unmet(str(error)) from None
    return bundles


def _in_order(value: Any, case: Case) -> Any:
    """A dict or a pandas Series as a list, by its labels. An agent who is left out has no chores."""
    if isinstance(value, Set):
        raise Unmet("A set of bundles does not say whose each is.")
    if hasattr(value, "iloc"):
        if value.ndim > 1 or not value.index.is_unique:
            raise Unmet("From pandas, only a Series with distinct labels can be read.")
        value = value.to_dict()
    if isinstance(value, Mapping):
        by_chore = set(value) == set(range(case.m)) and all(isinstance(v, Integral) for v in value.values())
        if by_chore or set(value) <= set(range(case.n)):
            return [value.get(key, ()) for key in range(case.m if by_chore else case.n)]
    return value


def _listed(value: Any, count: int, what: str) -> list[Any]:
    if type(value) is list:
        return value
    if (
        isinstance(value, str | bytes | Mapping)
        or getattr(value, "ndim", 1) == 0
        or not isinstance(value, Iterable)
    ):
        raise Unmet(f"{reprlib.repr(value)} is not a list of {what}.")
    return list(islice(value, count + _MOST_TO_READ))


def _positions(values: list[Any], count: int) -> list[int]:
    for value in values:
        whole = type(value) is int or (isinstance(value, Integral) and not isinstance(value, bool))
        if not (whole and 0 <= value < count):
            raise Unmet(f"{reprlib.repr(value)} is not an integer from 0 to {count - 1}.")
    return list(map(int, values))
