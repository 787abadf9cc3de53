"""The epistemic notions: an agent could pass if only the others' chores were dealt out differently."""

from oracle.kernel.claims import Notion, ThereIs
from oracle.kernel.formulas import All, Formula
from oracle.kernel.problems import View
from oracle.notions.fairness import envy, without_any
from oracle.notions.parsing import register


def epistemic_efx(p: View, q: View, i: int) -> Formula:
    """Agent i has the same bundle in q, and there it passes EFX."""
    return All(p.same_bundle(i, q), without_any(p, i, envy(q, i, [1] * p.n)), agent=i)


register(
    Notion(
        "eefx",
        "For each person, the others' chores could be dealt out so that any envy ends once that person drops "
        "any one chore.",
        epistemic_efx,
        title="EEFX",
        quantifier=ThereIs(partitions=True),
        symmetric=True,
    )
)
