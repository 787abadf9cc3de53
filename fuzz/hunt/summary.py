"""A hunt's result in words, and as tables for Jupyter."""

import math
from collections import Counter
from collections.abc import Iterator

from bichores.checks.verdicts import factor_text
from bichores.model.exact import printable
from bichores.model.names import counted
from bichores.notebook import html_table
from fuzz.harness.findings import Case
from fuzz.hunt.result import Example, HuntResult, WorstFactor

_MOST_SHOWN = 3
_MOST_RATIOS = 40
_BASES = {
    "proof": "proved",
    "exact search": "by exact search",
    "solver": "on the word of solvers",
    None: "by your function",
}


def as_text(result: HuntResult) -> str:
    """What `bichores hunt` prints."""
    facts = (f"{name + ':':<12}{text}".replace("\n", "\n" + 12 * " ") for name, text in _facts(result))
    parts = ["\n".join(facts)]
    parts += (_example(title, example, result) for title, example in _counterexamples(result))
    if rest := result.counterexamples[_MOST_SHOWN:]:
        place = f"saved in {printable(str(rest[0].file.parent))} and " if rest[0].file else ""
        parts.append(f"{len(rest):,} more {'is' if len(rest) == 1 else 'are'} {place}listed by --json.")
    if table := _factors(result):
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        parts.append("\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in table))
    if peak := result.worst:
        title = _peak(result, peak)
        parts.append(_example(title, peak.example, result) if peak.example else f"{title}.")
    parts += (_example("Undecided", example, result) for example in result.undecided[:_MOST_SHOWN])
    return "\n\n".join(parts)


def as_html(result: HuntResult) -> str:
    """What Jupyter shows."""
    first, *facts = _facts(result)
    tables = [html_table(first, facts)]
    if result.sizes:
        rows = ((size, f"{met:,}", f"{failing:,}") for size, (met, failing) in result.sizes.items())
        tables.append(html_table(("Size", "Classes", "Counterexamples"), rows))
    tables += (example.finding(result.question)._repr_html_() for _, example in _counterexamples(result))
    if table := _factors(result):
        tables.append(html_table(table[0], table[1:]))
    if peak := result.worst:
        costs = peak.example.costs if peak.example else []
        tables.append(html_table([_peak(result, peak)], ([" ".join(map(str, row))] for row in costs)))
    return "".join(tables)


def _facts(result: HuntResult) -> list[tuple[str, str]]:
    return [
        ("Conjecture", printable(result.question.statement)),
        ("Range", str(result.question)),
        ("Coverage", "\n".join(result.notes)),
        ("Verdict", _verdict(result)),
    ]


def _verdict(result: HuntResult) -> str:
    if result.holds is None:
        return "undecided: no counterexample was found, but the range is not settled"
    if result.holds:
        return f"holds in the whole range, {_BASES[result.basis]}"
    total, kept = result.counterexample_count, len(result.counterexamples)
    bases = Counter(_BASES[example.basis] for example in result.counterexamples)
    how = " and ".join(words if len(bases) == 1 else f"{number:,} {words}" for words, number in bases.items())
    if result.question.function:
        how = "confirmed by a second call"
    which = f"of which {kept:,} (see --keep) {'was' if kept == 1 else 'were'} kept, " if kept < total else ""
    return f"fails: {counted(total, 'counterexample')}, {which}{how}"


def _counterexamples(result: HuntResult) -> Iterator[tuple[str, Example]]:
    for number, example in enumerate(result.counterexamples[:_MOST_SHOWN], 1):
        yield f"Counterexample {number}", example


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
    measured = "factor" if question.bounds_a_factor else f"least {question.worst_name} factor"
    under = f" under {question.side_claim}" if question.worst_name and question.side_claim else ""
    if peak.at_most is not None and peak.at_most != peak.factor:
        value = f"at least {factor_text(peak.factor)} and at most {factor_text(peak.at_most)}"
    else:
        is_measured = result.complete and not (question.spans_k or question.domain)
        is_known = is_measured or peak.factor in (peak.at_most, math.inf)
        value = ("" if is_known or question.bounds_a_factor else "at least ") + factor_text(peak.factor)
    against = f", against 2 - 1/k = {bound}" if bound and peak.example else ""
    return f"The largest {measured}{under} is {value}{against}"


def _example(title: str, example: Example, result: HuntResult) -> str:
    case = Case(example.costs)
    heading = f"{title}: {counted(case.n, 'agent')}, {counted(case.m, 'chore')}"
    if result.question.spans_k and example.factor is None:
        heading += f", {'exactly ' * result.complete}for {' and for '.join(map(str, example.intervals))}"
    lines = [f"{heading}.{f' At k = {example.k}:' if example.k else ''}", str(case)]
    if example.bundles:
        held = (
            f"agent {i} takes {', '.join(map(str, b)) or 'nothing'}" for i, b in enumerate(example.bundles)
        )
        lines += [f"The offending allocation, counting from 0: {'; '.join(held)}.", example.reason or ""]
    if example.file:
        lines.append(f"Saved as {printable(str(example.file))}")
    return "\n".join(filter(None, lines))
