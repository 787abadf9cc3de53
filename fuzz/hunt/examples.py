"""The instances that a hunt reports, and their forms as text, as JSON and as files."""

from dataclasses import dataclass, field, replace
from fractions import Fraction
from pathlib import Path
from typing import Any

from bichores.model.exact import printable
from bichores.model.names import counted
from fuzz.harness.findings import Case, Finding
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import Interval
from oracle.kernel.formulas import Factor


@dataclass(frozen=True)
class Example:
    """An instance that a hunt reports: a counterexample, an undecided one, or one with the largest factor.

    Attributes:
        costs: A row for each agent. They are whole numbers, unless a user's own code was asked about others.
        basis: What the statement about it rests on: "proof", "exact search" or "solver". It is None for an
            undecided instance, and where a user's function gave the verdict.
        certificate: A document that `bichores.verify` accepts.
        bundles: The offending allocation, where the conjecture is an implication.
        reason: How that allocation fails, or what a target did.
        factor: The least factor, for an instance with the largest one.
        k: The ratio of the costs, if they are two and positive.
        intervals: The values of k at which the same pattern of easy and hard chores was found.
        file: Where it was saved, if it was.
    """

    costs: Costs
    basis: str | None = None
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    bundles: list[list[int]] | None = None
    reason: str | None = None
    factor: Factor | None = None
    k: Fraction | None = None
    intervals: tuple[Interval, ...] = ()
    file: Path | None = None

    @property
    def json_costs(self) -> list[list[int | str]]:
        """The costs, with any that is not whole as text such as "7/2"."""
        return [[int(cost) if cost.denominator == 1 else str(cost) for cost in row] for row in self.costs]

    def to_dict(self) -> dict[str, object]:
        """The example as `bichores hunt --json` prints it."""
        return {
            "costs": self.json_costs,
            "k": json_value(self.k),
            "intervals": list(map(str, self.intervals)),
            "basis": self.basis,
            **({"bundles": self.bundles} if self.bundles else {}),
            **({"reason": self.reason} if self.bundles or self.reason else {}),
            "file": json_value(self.file),
        }

    def as_text(self, title: str, remark: str = "") -> str:
        """The costs and any allocation, under a heading with the title, the size and the remark."""
        case = Case(self.costs)
        heading = f"{title}: {counted(case.n, 'agent')}, {counted(case.m, 'chore')}{remark}."
        lines = [f"{heading} At k = {self.k}:" if self.k else heading, str(case)]
        if self.bundles:
            held = [", ".join(map(str, bundle)) or "nothing" for bundle in self.bundles]
            takings = "; ".join(f"agent {agent} takes {chores}" for agent, chores in enumerate(held))
            lines.append(f"The offending allocation, counting from 0: {takings}.")
        lines += map(printable, (self.reason or "").splitlines())
        if self.file:
            lines.append(f"Saved as {printable(str(self.file))}")
        return "\n".join(filter(None, lines))

    def finding(self, question: Question) -> Finding:
        """The same in the form that the fuzzer and the hunter share."""
        case = Case(self.costs, list(question.weights or ()), bundles=self.bundles or [])
        return Finding(case, question.name, question.statement, self.reason or "", self.file)

    def document(self, question: Question) -> dict[str, Any]:
        """The content of its file, which is an instance and, where there is one, a certificate too."""
        weights = {"weights": list(question.weights)} if question.weights else {}
        instance = {"version": 1, "conjecture": question.name, "costs": self.json_costs, **weights}
        if self.certificate and self.certificate["instance"]["unit"] != "1":
            del instance["costs"]  # `verify` lets a file repeat its costs only if they are whole.
        return instance | (self.certificate or {})

    def saved(self, folder: Path, question: Question) -> "Example":
        """Write its file into the folder."""
        return replace(self, file=self.finding(question).saved(folder, self.document(question)).file)


@dataclass(frozen=True)
class WorstFactor:
    """The largest least factor that a hunt found.

    Attributes:
        factor: The factor.
        example: An instance that has it. It is None where the factor is 1.
        at_most: A bound that no factor in the range exceeds, if one is known.
        k: The ratio of the costs, if they are two and positive.
        limit: Costs near which the factor comes as close to `at_most` as one likes, so that this is exact.
    """

    factor: Factor
    example: Example | None
    at_most: Factor | None = None
    k: Fraction | None = None
    limit: Costs | None = None


def json_value(value: object) -> str | None:
    """A fraction or a path as text, and None as it is."""
    return None if value is None else str(value)
