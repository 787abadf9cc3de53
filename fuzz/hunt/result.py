"""What a hunt returns, and its forms as text, as tables for Jupyter, as JSON and as files."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction
from pathlib import Path
from typing import Any

from bichores.checks.verdicts import factor_text
from bichores.model.exact import printable
from bichores.model.names import counted
from bichores.notebook import html_table
from fuzz.campaign.plan import Plan, name_of_code
from fuzz.campaign.saving import replay_command
from fuzz.hunt.examples import Example, WorstFactor, json_value
from fuzz.hunt.question import Question

VERSION = 1

_MOST_SHOWN = 3
_MOST_RATIOS = 40
_BASES = {
    "proof": "proved",
    "exact search": "by exact search",
    "solver": "on the word of solvers",
    None: "by your function",
}


class Coverage(StrEnum):
    """Whether a hunt went through its whole range, stopped part of the way, or drew a sample."""

    EXHAUSTED = "exhausted"
    STOPPED = "stopped"
    SAMPLED = "sampled"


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
        assumed: What "holds", the counts and the values of k take on trust from the user's own code. A
            counterexample never rests on it.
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
    assumed: tuple[str, ...] = ()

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
        counterexamples = tuple(example.saved(folder, self.question) for example in self.counterexamples)
        peaks, worst = list(self.peaks), self.worst
        if worst and worst.example:
            peaks[peaks.index(worst)] = replace(worst, example=worst.example.saved(folder, self.question))
        return replace(self, counterexamples=counterexamples, peaks=tuple(peaks))

    def to_dict(self) -> dict[str, Any]:
        """The result as `bichores hunt --json` prints it."""
        sizes = {size: {"classes": met, "counterexamples": bad} for size, (met, bad) in self.sizes.items()}
        document: dict[str, Any] = {
            "version": VERSION,
            "conjecture": self.question.name,
            **({"target": name_of_code(self.question.target)} if self.question.target else {}),
            "range": str(self.question),
            "holds": self.holds,
            "basis": self.basis,
            "assumed": list(self.assumed),
            "complete": self.complete,
            "coverage": str(self.coverage),
            "notes": list(self.notes),
            "classes": self.classes,
            **({"seed": self.seed} if self.coverage is Coverage.SAMPLED else {"sizes": sizes}),
            "counterexample_count": self.counterexample_count,
            "counterexamples": list(map(Example.to_dict, self.counterexamples)),
            "undecided_count": self.undecided_count,
            "undecided": list(map(Example.to_dict, self.undecided)),
        }
        if self.worst:
            document["worst"] = self._peak_json(self.worst)
            document["worst_by_k"] = list(map(self._peak_json, self.peaks))
        return document

    def _peak_json(self, peak: WorstFactor) -> dict[str, object]:
        return {
            "k": json_value(peak.k),
            "factor": str(peak.factor),
            "at_most": json_value(peak.at_most),
            **({"limit": peak.limit} if peak.limit else {}),
            "bound": json_value(self.bound(peak)),
            "costs": peak.example and peak.example.json_costs,
            **({"bundles": peak.example.bundles} if peak.example and peak.example.bundles else {}),
            "basis": peak.example and peak.example.basis,
            "file": peak.example and json_value(peak.example.file),
        }

    def __str__(self) -> str:
        facts = (f"{name + ':':<12}{text}".replace("\n", "\n" + 12 * " ") for name, text in _facts(self))
        parts, found, target = ["\n".join(facts)], self.counterexamples, self.question.target
        for number, each in enumerate(found[:_MOST_SHOWN], 1):
            parts.append(each.as_text(f"Counterexample {number}", _values_of_k(self, each)))
        if isinstance(target, str) and found and found[0].file:
            command = replay_command(found[0].file, Plan(target, self.question.name))
            parts[-1] += f"\nReplay it with:\n{command}"
        if rest := found[_MOST_SHOWN:]:
            place = f"saved in {printable(str(rest[0].file.parent))} and " if rest[0].file else ""
            parts.append(f"{len(rest):,} more {'is' if len(rest) == 1 else 'are'} {place}listed by --json.")
        if table := _factors(self):
            widths = [max(map(len, column)) for column in zip(*table, strict=True)]
            parts.append("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table))
        if peak := self.worst:
            parts.append(peak.example.as_text(_peak(self, peak)) if peak.example else f"{_peak(self, peak)}.")
        for each in self.undecided[:_MOST_SHOWN]:
            parts.append(each.as_text("Undecided", _values_of_k(self, each)))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        first, *facts = _facts(self)
        tables = [html_table(first, facts)]
        if rows := [(size, f"{met:,}", f"{failing:,}") for size, (met, failing) in self.sizes.items()]:
            tables.append(html_table(("Size", "Classes", "Counterexamples"), rows))
        tables += (each.finding(self.question)._repr_html_() for each in self.counterexamples[:_MOST_SHOWN])
        if table := _factors(self):
            tables.append(html_table(table[0], table[1:]))
        if peak := self.worst:
            costs = peak.example.costs if peak.example else []
            tables.append(html_table([_peak(self, peak)], ([" ".join(map(str, row))] for row in costs)))
        return "".join(tables)


def _facts(result: HuntResult) -> list[tuple[str, str]]:
    notes = list(result.notes)
    if not result.holds:  # Otherwise they stand in the verdict.
        notes += (f"the coverage assumes that {printable(each)}" for each in result.assumed)
    return [
        ("Conjecture", printable(result.question.statement)),
        ("Range", str(result.question)),
        ("Coverage", "\n".join(notes)),
        ("Verdict", _verdict(result)),
    ]


def _verdict(result: HuntResult) -> str:
    if result.holds is None:
        return "undecided: no counterexample was found, but the range is not settled"
    if result.holds:
        assuming = "".join(f",\nassuming that {printable(each)}" for each in result.assumed)
        return f"holds in the whole range, {_BASES[result.basis]}{assuming}"
    total, kept = result.counterexample_count, len(result.counterexamples)
    bases = Counter(_BASES[example.basis] for example in result.counterexamples)
    how = " and ".join(words if len(bases) == 1 else f"{number:,} {words}" for words, number in bases.items())
    if result.question.function:
        how = "confirmed by a second call"
    if result.question.target:
        how = "confirmed by a run on plain integers"
    which = f"of which {kept:,} (see --keep) {'was' if kept == 1 else 'were'} kept, " if kept < total else ""
    return f"fails: {counted(total, 'counterexample')}, {which}{how}"


def _factors(result: HuntResult) -> list[tuple[str, ...]]:
    """A table, with its header, of the values of k at which some factor is above 1."""
    width = 3 if result.question.bounds_a_factor else 2
    above = [peak for peak in result.peaks if peak.example]
    if len(result.peaks) < 2 or not above:
        return []
    shown = above[:: -(-len(above) // _MOST_RATIOS)]
    rows = [(str(peak.k), factor_text(peak.factor), str(result.bound(peak))) for peak in shown]
    if len(shown) < len(result.peaks):
        rows.append((f"{len(result.peaks) - len(shown)} more", "1" if shown == above else "see --json", ""))
    return [row[:width] for row in [("k", "Largest factor", "2 - 1/k"), *rows]]


def _peak(result: HuntResult, peak: WorstFactor) -> str:
    question, bound = result.question, result.bound(peak)
    if question.target:
        return _peak_of_a_target(f"The target's {question.worst_name} factor", peak)
    least = "" if question.conjecture.premise else "least "
    measured = "factor" if question.bounds_a_factor else f"{least}{question.worst_name} factor"
    under = f" under {question.side_claim}" if question.worst_name and question.side_claim else ""
    if peak.at_most and peak.limit:
        limit = " / ".join(" ".join(map(str, row)) for row in peak.limit)
        value = f"{factor_text(peak.at_most)}, as a limit near the costs {limit}.\n"
        value += f"This instance has {factor_text(peak.factor)}"
    elif peak.at_most is not None and peak.at_most != peak.factor:
        value = f"at least {factor_text(peak.factor)} and at most {factor_text(peak.at_most)}"
    else:
        is_measured = result.complete and not (question.spans_k or question.domain or result.assumed)
        is_known = is_measured or peak.factor in (peak.at_most, math.inf)
        value = ("" if is_known or question.bounds_a_factor else "at least ") + factor_text(peak.factor)
    against = f", against 2 - 1/k = {bound}" if bound and peak.example else ""
    return f"The largest {measured}{under} is {value}{against}"


def _peak_of_a_target(subject: str, peak: WorstFactor) -> str:
    reached = factor_text(peak.factor)
    if peak.factor == math.inf:
        return f"{subject} can be infinite"
    if peak.at_most is None:
        return f"{subject} is {reached} at the highest so far"
    if peak.at_most == peak.factor:
        return f"{subject} is at most {reached}, which is attained" if peak.example else f"{subject} is 1"
    if peak.at_most == math.inf:
        return f"{subject} has no bound. Here it is {reached}"
    return f"{subject} approaches {factor_text(peak.at_most)} from below. Here it is {reached}"


def _values_of_k(result: HuntResult, example: Example) -> str:
    if not (result.question.spans_k and example.intervals):
        return ""
    exactly = "exactly " if result.complete and not result.assumed else ""
    return f", {exactly}for {' and for '.join(map(str, example.intervals))}"
