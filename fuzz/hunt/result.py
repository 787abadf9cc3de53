"""What a hunt returns, and its forms as JSON and as files."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import Any

from fuzz.harness.findings import Case, Finding
from fuzz.hunt.question import Costs, Question
from fuzz.hunt.ratios import Interval
from oracle.kernel.formulas import Factor

VERSION = 1


class Coverage(StrEnum):
    """Whether a hunt went through its whole range, stopped part of the way, or drew a sample."""

    EXHAUSTED = "exhausted"
    STOPPED = "stopped"
    SAMPLED = "sampled"


@dataclass(frozen=True)
class Example:
    """An instance that a hunt reports: a counterexample, an undecided one, or one with the largest factor.

    Attributes:
        costs: Whole numbers, with a row for each agent.
        basis: What the statement about it rests on: "proof", "exact search" or "solver". It is None for an
            undecided instance, and where a user's function gave the verdict.
        certificate: A document that `bichores.verify` accepts.
        bundles: The offending allocation, where the conjecture is an implication.
        reason: How that allocation fails.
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

    def finding(self, question: Question) -> Finding:
        """The same in the form that the fuzzer and the hunter share."""
        case = Case(self.costs, list(question.weights or ()), bundles=self.bundles or [])
        return Finding(case, question.name, question.statement, self.reason or "", self.file)

    def document(self, question: Question) -> dict[str, Any]:
        """The content of its file, which is an instance and, where there is one, a certificate too."""
        weights = {"weights": list(question.weights)} if question.weights else {}
        instance = {"version": 1, "conjecture": question.name, "costs": self.costs, **weights}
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
    """

    factor: Factor
    example: Example | None
    at_most: Factor | None = None
    k: Fraction | None = None


@dataclass(frozen=True)
class HuntResult:
    """The verdict of a hunt, with its evidence. `print` shows it in words, and Jupyter as tables.

    Attributes:
        question: What was asked.
        holds: True if the conjecture holds in the whole range, False if it fails, and None if undecided.
        complete: Whether every instance of the range was decided.
        coverage: "exhausted", "stopped" or "sampled".
        classes: How many classes of instances were covered. After sampling, it is a lower bound.
        notes: The coverage in words, and why the range is not settled if it is not.
        basis: What the verdict rests on: "proof", "exact search" or "solver". It is None where there is no
            verdict, and where a user's function gave it.
        sizes: For each size, such as "4x9", how many classes were covered and how many of them fail.
        counterexample_count: How many classes fail.
        counterexamples: Those that were kept.
        undecided_count: How many classes stayed undecided.
        undecided: Those that were kept.
        peaks: The largest least factor at each k that was tried, if it was asked for.
        certificate: A proof that the conjecture holds, if one was asked for and made.
        seed: The seed of a sample.
    """

    question: Question
    holds: bool | None
    complete: bool
    coverage: Coverage
    classes: int
    notes: tuple[str, ...] = ()
    basis: str | None = None
    sizes: dict[str, tuple[int, int]] = field(default_factory=dict)
    counterexample_count: int = 0
    counterexamples: tuple[Example, ...] = ()
    undecided_count: int = 0
    undecided: tuple[Example, ...] = ()
    peaks: tuple[WorstFactor, ...] = ()
    certificate: dict[str, Any] | None = field(default=None, repr=False)
    seed: int | None = None

    def __bool__(self) -> bool:
        """Whether the conjecture holds in the whole range."""
        return self.holds is True

    @property
    def worst(self) -> WorstFactor | None:
        """The largest least factor in the whole range, if it was asked for."""
        return max(self.peaks, key=lambda peak: peak.factor, default=None)

    def bound(self, peak: WorstFactor) -> Fraction | None:
        """The paper's factor 2 - 1/k, where the conjecture sets the peak against it."""
        return 2 - 1 / peak.k if peak.k and self.question.bounds_a_factor else None

    def saved(self, folder: Path) -> "HuntResult":
        """Write a file for each counterexample that was kept, and for the instance with the largest factor.

        Args:
            folder: It is made if need be. A file with other content is never replaced.

        Returns:
            This result, with the `file` of each of those instances.

        Raises:
            InputError: A file cannot be written.
        """
        worst = self.worst
        counterexamples = tuple(example.saved(folder, self.question) for example in self.counterexamples)
        peaks = tuple(
            replace(peak, example=peak.example.saved(folder, self.question))
            if peak is worst and peak.example
            else peak
            for peak in self.peaks
        )
        return replace(self, counterexamples=counterexamples, peaks=peaks)

    def to_dict(self) -> dict[str, Any]:
        """The result as `bichores hunt --json` prints it."""
        sizes = {size: {"classes": met, "counterexamples": bad} for size, (met, bad) in self.sizes.items()}
        document: dict[str, Any] = {
            "version": VERSION,
            "conjecture": self.question.name,
            "range": str(self.question),
            "holds": self.holds,
            "basis": self.basis,
            "complete": self.complete,
            "coverage": str(self.coverage),
            "notes": list(self.notes),
            "classes": self.classes,
            **({"seed": self.seed} if self.coverage is Coverage.SAMPLED else {"sizes": sizes}),
            "counterexample_count": self.counterexample_count,
            "counterexamples": list(map(_example_json, self.counterexamples)),
            "undecided_count": self.undecided_count,
            "undecided": list(map(_example_json, self.undecided)),
        }
        if self.worst:
            document["worst"] = self._peak_json(self.worst)
            document["worst_by_k"] = list(map(self._peak_json, self.peaks))
        return document

    def _peak_json(self, peak: WorstFactor) -> dict[str, object]:
        return {
            "k": _text(peak.k),
            "factor": str(peak.factor),
            "at_most": _text(peak.at_most),
            "bound": _text(self.bound(peak)),
            "costs": peak.example and peak.example.costs,
            "basis": peak.example and peak.example.basis,
            "file": peak.example and _text(peak.example.file),
        }

    def __str__(self) -> str:
        from fuzz.hunt.summary import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from fuzz.hunt.summary import as_html

        return as_html(self)


def _example_json(example: Example) -> dict[str, object]:
    return {
        "costs": example.costs,
        "k": _text(example.k),
        "intervals": list(map(str, example.intervals)),
        "basis": example.basis,
        **({"bundles": example.bundles, "reason": example.reason} if example.bundles else {}),
        "file": _text(example.file),
    }


def _text(value: object) -> str | None:
    return None if value is None else str(value)
