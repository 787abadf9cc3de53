"""What can be hunted. To add a conjecture, add a `Claim` or a `Bound` to `CONJECTURES`."""

import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from functools import partial
from pathlib import Path
from typing import TypeVar

import numpy as np

import oracle
from bichores.algorithms.lwz import lwz
from bichores.errors import InputError, InternalError
from bichores.model.bivalued import as_bivalued
from bichores.model.instance import Instance
from fuzz.hunt.palettes import Costs
from fuzz.loading import load
from oracle.definitions import Factor, efx_factor

Answer = TypeVar("Answer")

_ENUMERATOR_SHARE = 1 / 30


class Sieve(Enum):
    """The allocation that the compiled kernel looks for, so that few instances ever reach Python."""

    EFX = auto()
    EFX_AND_PO = auto()


@dataclass(frozen=True)
class Claim:
    """Something that is true or false of an instance.

    `holds` takes the costs and a limit in seconds, has the last word, and may raise `oracle.Undecided`.
    """

    statement: str
    holds: Callable[[Costs, float], bool]
    sieve: Sieve | None = None


@dataclass(frozen=True)
class Bound:
    """A factor of an instance that should never exceed 2 - 1/k. The hunt reports the largest."""

    statement: str
    factor: Callable[[Costs, float], Factor]
    sieve: Sieve | None = None


Conjecture = Claim | Bound


def _consult(question: Callable[..., Answer], seconds: float) -> Answer:
    """Findings tend to be symmetric, and there the oracle's enumerator is several times as fast as an ILP."""
    with suppress(oracle.Undecided):
        return question(engine="enumerate", time_limit=seconds * _ENUMERATOR_SHARE)
    return question(time_limit=seconds * (1 - _ENUMERATOR_SHARE))


def _has_efx(costs: Costs, seconds: float) -> bool:
    return _consult(partial(oracle.find_efx, costs), seconds) is not None


def _has_efx_and_po(costs: Costs, seconds: float) -> bool:
    return _consult(partial(oracle.find_efx, costs, pareto_optimal=True), seconds) is not None


def _least_factor_with_po(costs: Costs, seconds: float) -> Factor:
    return _consult(partial(oracle.best_factor, costs, pareto_optimal=True), seconds)[0]


def _factor_of_lwz(costs: Costs, _seconds: float) -> Factor:
    """Graded by the oracle's definition. `solve` would raise at a factor over the bound, not return it."""
    return efx_factor(costs, lwz(as_bivalued(Instance(costs))).bundles())


CONJECTURES: dict[str, Conjecture] = {
    "efx-po": Claim("some allocation is EFX and PO", _has_efx_and_po, Sieve.EFX_AND_PO),
    "efx": Claim("some allocation is EFX", _has_efx, Sieve.EFX),
    "factor": Bound("some PO allocation is (2 - 1/k)-EFX", _least_factor_with_po, Sieve.EFX_AND_PO),
    "tight": Bound("lwz returns a (2 - 1/k)-EFX allocation, on one ordering of each class", _factor_of_lwz),
}


def conjecture_named(name: str) -> Conjecture:
    """A built-in conjecture, or a user's `module:function`."""
    if name in CONJECTURES:
        return CONJECTURES[name]
    if ":" not in name:
        raise InputError(
            f"There is no conjecture {name!r}. Choose {', '.join(CONJECTURES)} or MODULE:FUNCTION."
        )
    function = load(name)
    return Claim(f"{name} returns True", lambda costs, _seconds: _ask(name, function, costs))


def _ask(name: str, function: Callable[[Costs], object], costs: Costs) -> bool:
    try:
        answer = function([list(row) for row in costs])
    except (oracle.Undecided, InternalError):
        raise
    except (Exception, SystemExit) as error:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        place = f"{Path(frame.filename).name}, line {frame.lineno}"
        raise InputError(f"{name} raised {error!r} ({place}).\nThe costs were {costs}.") from error
    if not isinstance(answer, bool | np.bool_):
        raise InputError(f"{name} must return True or False, not {answer!r:.60}.\nThe costs were {costs}.")
    return bool(answer)
