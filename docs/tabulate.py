"""Rewrite the manual's tables of notions and of invariants from the code: `python docs/tabulate.py`."""

from collections.abc import Iterator
from pathlib import Path

from fuzz.invariants import RULEBOOKS
from oracle.notions import NOTIONS, Fairness

DOCS = Path(__file__).parent
START, END = "<!-- tabulate.py writes from here -->\n", "<!-- to here -->\n"

LOADS = {"": "", "1": " - max_i", "x": " - min_i", "x+": " - min+_i"}
BOUNDS = {  # Without weights, and with them.
    "ef": ("c_i(X_j)", "c_i(X_j) w_i/w_j"),
    "prop": ("c_i(M)/n", "c_i(M) w_i/W"),
    "eq": ("c_j(X_j)", "c_j(X_j) w_i/w_j"),
    "mms": ("min_P max_j c_i(P_j)", "min_P max_j c_i(P_j) w_i/w_j"),
}
FAIRNESS = {  # The fairness notions that belong to no family.
    "ef2": "c_i(X_i) - top2_i <= c_i(X_j)",
    "ef3": "c_i(X_i) - top3_i <= c_i(X_j)",
    "tefx": "c_i(X_i - e) <= c_i(X_j + e)",
    "pmms": "c_i(X_i) <= share_i({i, j})",
    "gmms": "c_i(X_i) <= share_i(G)",
    "eef": "c_i(X_i) <= dealt_i",
    "eef1": "c_i(X_i) - max_i <= dealt_i",
    "eefx": "c_i(X_i) - min_i <= dealt_i",
    "mefs": "c_i(X_i) <= most_i(ef)",
    "m1s": "c_i(X_i) <= most_i(ef1)",
    "mxs": "c_i(X_i) <= most_i(efx)",
}
OTHERS = {
    "balanced": "size(X_i) <= size(X_j) + 1",
    "po": "c(Y) <= c(X) only if c(Y) = c(X)",
    "fpo": "c(Z) <= c(X) only if c(Z) = c(X)",
    "utilitarian": "sum c(X) <= sum c(Y)",
    "egalitarian": "max c(X) <= max c(Y)",
    "leximin": "sorted c(X) <= sorted c(Y)",
}


def notions() -> Iterator[str]:
    yield "| notion | formula | in words |\n|---|---|---|"
    for notion in (notion for notion in NOTIONS.values() if isinstance(notion, Fairness)):
        formula = f"c_i(X_i){LOADS[notion.drop]} <= {BOUNDS[notion.family][notion.weighted]}"
        yield f"| `{notion.name}` | `{formula}` | {notion.words} |"
    for name, formula in FAIRNESS.items():
        yield f"| `{name}` | `{formula}` | {NOTIONS[name].words} |"
    yield (
        "\nThe other notions speak of the list `c(X)` of all agents' own costs, or of the sizes of bundles. "
        "Each must hold against every\nallocation Y, or every Z that may split chores. Sorted lists start "
        "with the greatest cost, and compare as words do in a dictionary.\n"
    )
    yield "| notion | formula | has a factor | in words |\n|---|---|---|---|"
    for name, other in NOTIONS.items():
        if not isinstance(other, Fairness) and name not in FAIRNESS:
            formula = f"`{OTHERS[name]}`" if name in OTHERS else ""
            yield f"| `{name}` | {formula} | {'yes' if other.has_factor else 'no'} | {other.words} |"


def invariants() -> Iterator[str]:
    for rulebook in RULEBOOKS:
        yield f"## {rulebook.title}\n\nThe code under test is `{rulebook.code}`.\n"
        yield "| predicate | what holds | paper |\n|---|---|---|"
        yield from (f"| `{rule.name}` | {rule.statement} | {rule.source} |" for rule in rulebook.invariants)
        yield ""


def pages() -> Iterator[tuple[Path, str]]:
    """Each page that has generated tables, with the text that it should have."""
    for tables in notions, invariants:
        page = DOCS / f"{tables.__name__}.md"
        before, _, rest = page.read_text(encoding="utf-8").partition(START)
        yield page, "\n".join([before + START, "\n".join(tables()).strip(), "", END + rest.partition(END)[2]])


if __name__ == "__main__":
    for path, text in pages():
        path.write_text(text, encoding="utf-8")
