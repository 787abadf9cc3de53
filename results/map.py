"""Write the map: which fairness notions imply which, and how far each can be from the maximin shares.

`python results/map.py` writes docs/map.md, docs/map.svg, and the certificates to results/map.jsonl.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import permutations
from string import ascii_lowercase

from atlas import ROOT, in_one_line, markdown_table, range_in_words, write_certificates
from diagram import diagram
from sieve import Offence
from survey import SIEVED, Hunts, Pair, Survey, closure

from oracle.certificates.proving import with_proofs
from oracle.certificates.writing import written
from oracle.inputs import read_problem
from oracle.notions import NOTIONS, parse_claim

RATIOS = [("mms", 2, 6), ("mms", 3, 5), ("pmms", 3, 5)]  # For two agents, PMMS is MMS.
FEWER_CHORES = {("m1s", 3): 4}  # For a notion and a number of agents, where Z3 needs minutes.

# What Garg and Sharma's table gives for additive chores and equal weights, before taking the closure.
PUBLISHED = {
    "ef": "efx+ eef gmms",
    "efx+": "ef1 eefx",
    "ef1": "eef1",
    "eef": "eefx mefs",
    "eefx": "eef1 mxs propx+",
    "eef1": "m1s prop1",
    "mefs": "mxs prop",
    "mxs": "m1s",
    "prop": "propx+ mms",
    "propx+": "prop1",
    "gmms": "pmms mms",
    "pmms": "efx+",
    "mms": "mxs",
}

PAGE = """\
# A map of the notions

A [notion](notions.md) *implies* another if every allocation that meets the first meets the second. This page
settles that on small instances, for each ordered pair of {count} fairness notions without weights, over all
real costs of 0 or more. `python results/map.py` wrote it.

![The implications between the fairness notions, with the stronger ones above](map.svg)

A path of arrows is an implication that is proved in the range that the next table gives. Where there is no
path, there is a counterexample.

## Each pair

Does the notion of the row imply that of the column? A number is a [counterexample](#counterexamples). A
letter is the range in which the implication is proved: "2x6, 3x5" means two agents with up to six chores,
and three with up to five. A cell has both if its counterexample needs three agents.

{ranges}

{pairs}

## Counterexamples

`/` separates the agents, and chores are counted from 0. The certificates are lines of
`results/map.jsonl`. Each pair is proved for two and three agents at every size with fewer entries than its
counterexample has, except for {maybe_smaller}.

{examples}

## Worst ratios

Each cell is the largest factor that an allocation can have if it meets the notion of the row, as
[`--worst`](real-costs.md#worst-ratios) finds and proves it at that size. Larger instances may be worse. The
instances that attain the factors are in `results/map.jsonl` too.

{ratios}

## Compared with Garg and Sharma

Jugal Garg and Eklavya Sharma relate 22 notions, for instances of any size, in *Exploring Relations among
Fairness Notions in Discrete Fair Division* (arXiv:2502.02815). We took what their table (`fairDiv/data.json`
of [cpigjs](https://github.com/sharmaeklavya2/cpigjs)) gives for additive chores and equal weights. Their EFX
and PROPx drop only chores that are not free, so they are set against `efx+` and `propx+`. That leaves
{shared} notions in common, and the two tables agree on {agreed} of their {shared_pairs} ordered pairs.

- **They have it, and we refute it:** {refuted}. Their EEFX is built on their EFX, and ours on `efx`, which
  drops free chores too. Each of these counterexamples has a free chore.
- **We prove it in a range, and they do not have it:** {unpublished}.

Their PROP1 and PROPx ask for a strict inequality after the drop, and ours do not. That changes no pair.
The further implications that they give for two agents, such as `mxs -> ef1`, hold in our ranges too.

## The method

A sieve judges every row of small whole costs under every allocation, up to {sieved}. The oracle judges
what it finds by all the notions, so that one instance refutes many pairs. Each pair that is left is
[hunted](real-costs.md) at each size, unless it follows from others there, and the kernel checks each proof.
Those proofs are not kept. To get one, hunt the implication with `--costs any --certificate FILE`.

The hunts' outcomes are kept in `results/map-hunts.jsonl`, so the command resumes, and raising a limit in
`results/survey.py` costs only the new hunts. Delete the file to do them all again.
"""


def in_words(pairs: Iterable[Pair]) -> str:
    """The implications, for a sentence."""
    return ", ".join(f"`{a} -> {b}`" for a, b in pairs) or "none"


def certificate(offence: Offence, meets: str, fails: str) -> object:
    """The proof that the allocation meets one claim and fails another."""
    claims = {"meets": parse_claim(meets), "fails": parse_claim(fails)}
    return with_proofs(written(read_problem(offence.costs), claims, offence.bundles))


def counterexample_certificates(survey: Survey) -> Iterator[object]:
    """One for each counterexample and each notion that it fails, with all the premises that it serves."""
    for claim in survey.names:
        premises = defaultdict(list)
        for premise in survey.names:
            if offence := survey.counterexamples.get((premise, claim)):
                premises[str(offence)].append(premise)
        for served in premises.values():
            yield certificate(survey.counterexamples[served[0], claim], " & ".join(served), claim)


def tables_of_pairs(survey: Survey) -> dict[str, str]:
    """The table of pairs, with the ranges and the counterexamples to which it refers."""
    examples = list({str(offence): offence for offence in survey.counterexamples.values()}.values())
    proved: dict[Pair, str] = {}
    for pair in permutations(survey.names, 2):
        if pair not in survey.fails_for_two:
            limits = survey.proved[pair]
            proved[pair] = range_in_words({2: limits[2]} if pair in survey.counterexamples else limits)
    letters = dict(zip(sorted(set(proved.values()), reverse=True), ascii_lowercase, strict=False))

    def cell(pair: Pair) -> str:
        offence = survey.counterexamples.get(pair)
        number = str(examples.index(offence) + 1) if offence else ""
        return number + (f"**{letters[proved[pair]]}**" if pair in proved else "")

    def may_be_smaller(pair: Pair) -> bool:
        entries = sum(map(len, survey.counterexamples[pair].costs))
        return any(survey.proved[pair].get(n, 0) < (entries - 1) // n for n in SIEVED)

    header = ["", *(f"`{name}`" for name in survey.names)]
    rows = ([f"`{a}`", *(cell((a, b)) for b in survey.names)] for a in survey.names)
    listed = ([str(number), *map(in_one_line, each)] for number, each in enumerate(examples, 1))
    return {
        "ranges": markdown_table(["letter", "range"], ([f"**{x}**", words] for words, x in letters.items())),
        "maybe_smaller": in_words(filter(may_be_smaller, survey.counterexamples)),
        "pairs": markdown_table(header, rows),
        "examples": markdown_table(["number", "costs", "allocation"], listed),
    }


def table_of_ratios(survey: Survey, hunts: Hunts, certificates: list[object]) -> str:
    """The worst factors. The certificates of the instances that have them are added to the list."""

    def cell(premise: str, notion: str, n: int, m: int) -> str:
        if fewer := FEWER_CHORES.get((premise, n)):
            return f"{ratio(premise, notion, n, fewer)} at {n}x{fewer}"
        return ratio(premise, notion, n, m)

    def ratio(premise: str, notion: str, n: int, m: int) -> str:
        if premise == notion or survey.proved[premise, notion].get(n, 0) >= m:
            return "1"
        found = hunts.outcome((premise, notion), n, m, worst=True)
        factor: str = found["factor"]
        if found["costs"]:
            offence = Offence(found["costs"], found["bundles"])
            certificates.append(certificate(offence, premise, f"{notion}(<{factor})"))
        if found["limit"]:
            return f"{found['at_most']}, as a limit"
        return factor if factor in (found["at_most"], "inf") else f"{factor} to {found['at_most'] or 'inf'}"

    rows = ([f"`{name}`", *(cell(name, *column) for column in RATIOS)] for name in survey.names)
    return markdown_table(["notion", *(f"`{notion}` at {n}x{m}" for notion, n, m in RATIOS)], rows)


def comparison(survey: Survey) -> dict[str, object]:
    """Where the map differs from the published table."""
    published = closure({(a, b) for a, implied in PUBLISHED.items() for b in implied.split()})
    shared = [name for name in survey.names if any(name in pair for pair in published)]
    pairs = list(permutations(shared, 2))
    refuted = [pair for pair in pairs if pair in published and pair in survey.counterexamples]
    unpublished = [pair for pair in pairs if pair not in published and pair not in survey.counterexamples]
    return {
        "shared": len(shared),
        "shared_pairs": len(pairs),
        "agreed": len(pairs) - len(refuted) - len(unpublished),
        "refuted": in_words(refuted),
        "unpublished": in_words(unpublished),
    }


def main() -> None:
    """Write the page, the diagram and the certificates."""
    hunts = Hunts()
    survey = Survey(hunts)
    certificates = list(counterexample_certificates(survey))
    page = PAGE.format(
        count=len(survey.names),
        sieved=range_in_words(SIEVED),
        ratios=table_of_ratios(survey, hunts, certificates),
        **tables_of_pairs(survey),
        **comparison(survey),
    )
    implications = set(permutations(survey.names, 2)) - survey.counterexamples.keys()
    picture = diagram(implications, {name: NOTIONS[name].title for name in survey.names})
    (ROOT / "docs" / "map.md").write_text(page, encoding="utf-8")
    (ROOT / "docs" / "map.svg").write_text(picture, encoding="utf-8")
    write_certificates("map.jsonl", certificates)


if __name__ == "__main__":
    main()
