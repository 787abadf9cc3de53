"""What the oracle returns: an answer with its basis, and the reason why an allocation fails a notion."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar

from oracle.certificates.proving import with_proofs
from oracle.engines import symmetry
from oracle.factors import Worst
from oracle.kernel.premises import Rival, rival_counts, splits_chores
from oracle.kernel.problems import Allocation, Problem
from oracle.notions import Demand, Notion
from oracle.verdicts import Basis

Value = TypeVar("Value", covariant=True)

_STATEMENTS = {"meets": "This allocation meets", "fails": "It fails", "none": "No allocation meets"}


@dataclass(frozen=True)
class Answer(Generic[Value]):
    """An answer, and what it rests on.

    Attributes:
        value: The answer itself. An `Answer` counts as false if that is None.
        engine: The engine that really ran.
        method: How, in words that can follow "by".
        basis: "proof" if it was checked by the definitions or by prices, "exact search" if it rests on an
            exhaustive search in integers, and "solver" if it rests on two solvers that agree.
    """

    value: Value
    engine: str
    method: str
    basis: Basis = "solver"
    _statement: Callable[[], dict[str, Any]] | None = field(default=None, repr=False, compare=False)
    _seconds: float = field(default=math.inf, repr=False, compare=False)

    def __bool__(self) -> bool:
        return self.value is not None

    @cached_property
    def certificate(self) -> dict[str, Any] | None:
        """The answer with its proof, for `bichores.verify` and `json.dump`. A count has none.

        It is made on first use, within the question's time limit once more. Claims whose proof would be too
        large are listed under `evidence.oracle`.
        """
        return None if self._statement is None else with_proofs(self._statement(), self._seconds)

    def proved(self) -> "Answer[Value]":
        """The same answer with the basis "proof" if the kernel accepts one, and otherwise as it is."""
        if self.basis == "proof" or self.certificate is None or self.certificate["evidence"]["oracle"]:
            return self
        proved = replace(self, basis="proof", method="a proof that the kernel has checked")
        vars(proved)["certificate"] = self.certificate
        return proved

    def _repr_html_(self) -> str:
        from html import escape

        stated = self._statement() if self._statement else {"claims": {}}
        rows = [(_STATEMENTS[name], claim) for name, claim in stated["claims"].items() if name in _STATEMENTS]
        rows = rows or [("Answer", _listed(self.value))]
        rows += [(f"Bundle of {agent}", _listed(held)) for agent, held in stated.get("bundles", {}).items()]
        rows += [("Basis", self.basis), ("Method", self.method)]
        cells = (f"<tr><th>{escape(key)}</th><td>{escape(str(text))}</td></tr>" for key, text in rows)
        return f'<table class="tex2jax_ignore mathjax_ignore">{"".join(cells)}</table>'


class Violation(NamedTuple):
    """Why an allocation fails a notion. Agents and chores are positions, and None does not apply.

    `agent`'s `load`, after dropping `chore`, is above a `bound`, which may come from the agent `other`.
    `rival` is the better allocation or partition, or for a notion such as `eefx` the witness that comes
    closest. A rival that splits chores is given as `trade` instead: for each (agent, chore), the
    amount more that the agent takes.
    """

    notion: Notion
    agent: int | None
    other: int | None
    chore: int | None
    load: Fraction | None
    bound: Fraction | None
    rival: Allocation | None
    trade: dict[tuple[int, int], Fraction] | None = None


def violation_of(
    problem: Problem, demand: Demand, bundles: Allocation, worst: Worst, rival: Rival | None
) -> Violation:
    """What a search found, in single chores and true costs rather than kinds and multiples of the unit."""
    _, inequality, about = worst
    agent, chore, better, trade = about.get("agent"), None, None, None
    unit = demand.notion.scale(problem.unit)
    sides = (None, None) if inequality is None else (inequality.load, inequality.bound)
    load, bound = (None if side is None else side.constant * unit for side in sides)
    if "chore" in about:
        alike = problem.kinds[about["chore"]]
        chore = next((e for e in bundles[agent or 0] if e in alike), alike[0])
    if rival is not None:
        counts = problem.counts(bundles)
        theirs: Any = rival_counts(demand.notion, counts, rival)
        if splits_chores(demand.notion):
            trade = _by_chore(problem, bundles, {v: theirs[v] - counts[v] for v in rival if v < len(counts)})
        else:
            better = symmetry.bundles_of(problem, theirs, bundles)
    return Violation(demand.notion, agent, about.get("other"), chore, load, bound, better, trade)


def _listed(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _by_chore(
    problem: Problem, bundles: Allocation, changes: dict[int, Fraction]
) -> dict[tuple[int, int], Fraction]:
    """A trade in kinds as a trade in chores. Each giver gives part of one of its chores of the kind."""
    trade: dict[tuple[int, int], Fraction] = {}
    cells = {divmod(variable, len(problem.kinds)): amount for variable, amount in changes.items()}
    for (giver, kind), given in cells.items():
        if given < 0:
            chore = next(e for e in bundles[giver] if e in problem.kinds[kind])
            takers = {agent: amount for (agent, t), amount in cells.items() if t == kind and amount > 0}
            trade[giver, chore] = given
            for taker, amount in takers.items():
                trade[taker, chore] = trade.get((taker, chore), 0) - given * amount / sum(takers.values())
    return trade
