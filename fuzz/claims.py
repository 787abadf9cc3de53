"""What a user says that their algorithm achieves."""

import re
from dataclasses import dataclass
from fractions import Fraction

from bichores.errors import InputError
from bichores.model.exact import parse_number, quoted

_PROPERTIES = ("po", "ef", "ef1", "efx")
_PAPERS_FACTOR = "2-1/k"
_FACTOR = re.compile(r"(?:(?:efx|factor)(?:<=|[=:]))?\(?(?P<factor>.+?)\)?(?:-efx)?")


@dataclass(frozen=True)
class Claims:
    """`names` holds properties, and `2-1/k` for the paper's factor. `factor` is a fixed one."""

    names: frozenset[str] = frozenset()
    factor: Fraction | None = None

    def factor_at(self, k: Fraction) -> Fraction | None:
        """The least EFX factor that is claimed for this k."""
        bounds = [self.factor, 2 - 1 / k if _PAPERS_FACTOR in self.names else None]
        return min(filter(None, bounds), default=None)

    def __str__(self) -> str:
        return ",".join([*sorted(self.names), *([str(self.factor)] if self.factor else [])])


def read_claims(text: str) -> Claims:
    """Read a list such as `po,ef1,3/2`."""
    names, factors = set(), []
    for claim in text.lower().replace(" ", "").split(","):
        core = match["factor"] if (match := _FACTOR.fullmatch(claim)) else claim
        if claim in _PROPERTIES or core == _PAPERS_FACTOR:
            names.add(core)
        else:
            factors.append(_factor(core, claim))
    if len(factors) > 1:
        raise InputError(f"--claims {quoted(text)} has two factors. Give one, such as 3/2 or 1.5.")
    return Claims(frozenset(names), *factors)


def _factor(number: str, claim: str) -> Fraction:
    try:
        factor = parse_number(number)
    except InputError:
        raise InputError(
            f"There is no claim {quoted(claim)}. Choose from {', '.join(_PROPERTIES)}, "
            f"and an EFX factor such as 3/2 or {_PAPERS_FACTOR}."
        ) from None
    if factor < 1:
        raise InputError(f"The claim {quoted(claim)} cannot hold: an EFX factor is at least 1.")
    return factor
