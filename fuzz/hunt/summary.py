"""What a hunt has to show, and its form as JSON."""

from dataclasses import dataclass, replace
from fractions import Fraction
from pathlib import Path

from bichores.cli.terminal import warn
from bichores.errors import InputError
from fuzz.hunt.conjectures import Bound
from fuzz.hunt.exhibits import Exhibit
from fuzz.hunt.palettes import Palette
from fuzz.hunt.run import Coverage, Outcome
from oracle.definitions import Factor

VERSION = 1


@dataclass(frozen=True)
class Peak:
    """The largest factor at one palette, and an instance that has it, unless it is 1."""

    palette: Palette
    exhibit: Exhibit | None

    @property
    def factor(self) -> Factor:
        return (self.exhibit and self.exhibit.factor) or Fraction(1)


@dataclass(frozen=True)
class Summary:
    """`peaks` is empty unless the conjecture bounds a factor."""

    outcome: Outcome
    counterexamples: tuple[Exhibit, ...]
    undecided: tuple[Exhibit, ...]
    peaks: tuple[Peak, ...]

    @classmethod
    def of(cls, outcome: Outcome) -> "Summary":
        search, tally = outcome.search, outcome.tally
        worst = {finding.palettes[0]: Exhibit.of(search, finding) for finding in tally.worst}
        peaks = (Peak(palette, worst.get(number)) for number, palette in enumerate(search.palettes))
        return cls(
            outcome,
            tuple(Exhibit.of(search, finding) for finding in tally.counterexamples),
            tuple(Exhibit.of(search, finding) for finding in tally.undecided),
            tuple(peaks) if isinstance(search.conjecture, Bound) else (),
        )

    @property
    def highest(self) -> Peak | None:
        return max(self.peaks, key=lambda peak: peak.factor, default=None)

    def saved(self, folder: Path) -> "Summary":
        """With a file for each counterexample and the highest peak. A failure to save loses no result."""
        name, highest = self.outcome.search.name, self.highest
        try:
            counterexamples = tuple(exhibit.saved(folder, name) for exhibit in self.counterexamples)
            peaks = tuple(
                Peak(peak.palette, peak.exhibit.saved(folder, name))
                if peak is highest and peak.exhibit
                else peak
                for peak in self.peaks
            )
        except InputError as error:
            warn(f"{error} Choose another folder with --save.")
            return self
        return replace(self, counterexamples=counterexamples, peaks=peaks)

    def as_json(self) -> dict[str, object]:
        outcome, tally, highest = self.outcome, self.outcome.tally, self.highest
        sampled = outcome.coverage is Coverage.SAMPLED
        sizes = {
            size: {"classes": classes, "counterexamples": tally.refuting[size]}
            for size, classes in tally.examined.items()
        }
        return {
            "version": VERSION,
            "conjecture": outcome.search.name,
            "range": str(outcome.search),
            "holds": outcome.holds,
            "complete": outcome.complete,
            "coverage": outcome.coverage,
            "classes": outcome.classes,
            **({"seed": outcome.means.seed} if sampled else {"sizes": sizes}),
            "counterexample_count": tally.refuting.total(),
            "counterexamples": list(map(_exhibit_json, self.counterexamples)),
            "undecided_count": tally.undecided_count,
            "undecided": list(map(_exhibit_json, self.undecided)),
            **(
                {"worst": _peak_json(highest), "worst_by_k": list(map(_peak_json, self.peaks))}
                if highest
                else {}
            ),
        }


def _exhibit_json(exhibit: Exhibit) -> dict[str, object]:
    return {
        "costs": exhibit.costs,
        "k": _text(exhibit.k),
        "intervals": list(map(str, exhibit.intervals)),
        "file": _text(exhibit.file),
    }


def _peak_json(peak: Peak) -> dict[str, object]:
    return {
        "k": _text(peak.palette.k),
        "factor": str(peak.factor),
        "bound": _text(peak.palette.bound),
        "costs": peak.exhibit and peak.exhibit.costs,
        "file": peak.exhibit and _text(peak.exhibit.file),
    }


def _text(value: object) -> str | None:
    return None if value is None else str(value)
