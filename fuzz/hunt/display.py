"""A hunt's summary in words."""

from collections.abc import Iterator

from bichores.cli.terminal import print_table
from bichores.model.exact import printable
from bichores.model.names import counted
from fuzz.hunt.conjectures import CONJECTURES
from fuzz.hunt.exhibits import Exhibit
from fuzz.hunt.forecast import in_classes
from fuzz.hunt.run import Coverage, Outcome
from fuzz.hunt.summary import Peak, Summary

_MOST_SHOWN = 3


def print_summary(summary: Summary) -> None:
    outcome, search = summary.outcome, summary.outcome.search
    print(f"Conjecture: {search.conjecture.statement}")
    print(f"Range:      {search}")
    print("Coverage:  ", "\n            ".join(_coverage(outcome)))
    print(f"Verdict:    {_verdict(summary)}")
    for number, exhibit in enumerate(summary.counterexamples[:_MOST_SHOWN], 1):
        _print_exhibit(f"Counterexample {number}", exhibit, _ratios(outcome, exhibit))
    if rest := summary.counterexamples[_MOST_SHOWN:]:
        place = f"saved in {printable(str(rest[0].file.parent))} and " if rest[0].file else ""
        print(f"\n{len(rest):,} more {'is' if len(rest) == 1 else 'are'} {place}listed by --json.")
    if len(summary.peaks) > 1:
        _print_factors(summary.peaks)
    if summary.highest:
        _print_peak(summary.highest)
    for exhibit in summary.undecided[:_MOST_SHOWN]:
        _print_exhibit("Undecided", exhibit, "")


def _coverage(outcome: Outcome) -> Iterator[str]:
    classes, search, means = in_classes(outcome.classes), outcome.search, outcome.means
    if outcome.coverage is Coverage.EXHAUSTED:
        yield f"exhausted: {classes}, as many as Burnside's lemma counts"
    elif outcome.coverage is Coverage.STOPPED:
        way_on = "Run it again to go on." if means.checkpoint else "With --checkpoint FILE it could go on."
        yield f"not exhausted: time ran out after {outcome.classes:,} of {outcome.forecast.size}. {way_on}"
    else:
        yield f"sampled with seed {means.seed}: at least {classes}, in a range of {outcome.forecast.size}"
    if search.samples_k:
        yield f"k was sampled at {counted(len(search.palettes), 'value')}, which do not settle those between"
    if outcome.tally.undecided_count:
        yield f"{counted(outcome.tally.undecided_count, 'instance')} stayed undecided within the limits"


def _verdict(summary: Summary) -> str:
    outcome = summary.outcome
    if outcome.holds is None:
        return "undecided: no counterexample was found, but the range is not settled"
    if outcome.holds:
        return "holds in the whole range"
    total, kept = outcome.tally.refuting.total(), len(summary.counterexamples)
    which = f"of which {kept:,} (see --keep) {'was' if kept == 1 else 'were'} " if kept < total else ""
    how = "confirmed by the oracle" if outcome.search.name in CONJECTURES else "confirmed by a second call"
    return f"fails: {counted(total, 'counterexample')}, {which}{how}"


def _ratios(outcome: Outcome, exhibit: Exhibit) -> str:
    if len(outcome.search.palettes) == 1:
        return ""
    exactly = "" if outcome.search.samples_k or outcome.tally.undecided_count else "exactly "
    return f", {exactly}for {' and for '.join(map(str, exhibit.intervals))}"


def _print_factors(peaks: tuple[Peak, ...]) -> None:
    rows = [
        (str(peak.palette.k), str(peak.factor), str(peak.palette.bound)) for peak in peaks if peak.exhibit
    ]
    if rows:
        print()
        others = [(f"{len(peaks) - len(rows)} more", "1", "")] if len(rows) < len(peaks) else []
        print_table(("k", "Largest factor", "2 - 1/k"), rows + others)


def _print_peak(peak: Peak) -> None:
    against = f", against 2 - 1/k = {peak.palette.bound}" if peak.palette.bound else ""
    if peak.exhibit:
        _print_exhibit(f"The largest factor is {peak.factor}{against}", peak.exhibit, "")
    else:
        print("\nThe largest factor is 1.")


def _print_exhibit(title: str, exhibit: Exhibit, ratios: str) -> None:
    costs = exhibit.costs
    size = f"{counted(len(costs), 'agent')}, {counted(len(costs[0]), 'chore')}"
    print(f"\n{title}: {size}{ratios}.{f' At k = {exhibit.k}:' if exhibit.k else ''}")
    width = len(str(max(map(max, costs))))
    for row in costs:
        print(" ", *(f"{cost:>{width}}" for cost in row))
    if exhibit.file:
        print(f"Saved as {printable(str(exhibit.file))}")
