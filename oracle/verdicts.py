"""The one record of a verdict. Every table, page and JSON document is a view of it."""

from collections.abc import Iterable
from typing import Any, Final, Literal, NamedTuple

Basis = Literal["proof", "exact search", "solver"]
PROOF: Final = "proof"


class _Columns(NamedTuple):
    name: str
    holds: bool | None
    reason: str
    id: str
    basis: str | None


class Verdict(_Columns):
    """Whether one property holds, and why. It is a named tuple of the first five attributes.

    Attributes:
        name: The property's name for people. It may be reworded, so programs should select by `id`.
        holds: True or False, or None where the question is undecided.
        reason: The evidence, or the obstacle, in whole sentences.
        id: A claim such as `efx(5/4)` or `po`, or the name of another property, such as `guarantee`.
        basis: What a decided verdict rests on: "proof", "exact search" or "solver".
        assumed: Each promise of a user's on which the verdict relies, and which nothing has checked.
    """

    assumed: tuple[str, ...] = ()
    evidence: Any = None  # The witness or the prices, by position.
    method: str = ""  # How it was decided, in words that can follow "by", or else why it was not.
    engine: str = ""  # The oracle's engine that ran, if one did.

    def __new__(
        cls,
        name: str = "",
        holds: bool | None = None,
        reason: str = "",
        id: str = "",
        basis: str | None = None,
        **support: Any,
    ) -> "Verdict":
        verdict = super().__new__(cls, name, holds, reason, id, basis)
        vars(verdict).update(support)
        return verdict

    def but(self, **changes: Any) -> "Verdict":
        return Verdict(**(self._asdict() | vars(self) | changes))

    @property
    def answer(self) -> str:
        """The verdict and its basis, as in "yes (proof)"."""
        word = {True: "yes", False: "no", None: "undecided"}[self.holds]
        return f"{word} ({self.basis})" if self.basis else word

    def __str__(self) -> str:
        return f"{self.name}: {self.answer}. {self.reason}"

    def __getstate__(self) -> dict[str, Any]:
        """The evidence may hold the definition of a notion, which cannot be pickled."""
        return vars(self) | {"evidence": None}


def all_hold(verdicts: Iterable[Verdict]) -> bool | None:
    """False if any fails, else None if any is undecided, else True."""
    found = {verdict.holds for verdict in verdicts}
    if False in found:
        return False
    return None if None in found else True
