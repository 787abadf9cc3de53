"""Answers such as "unavailable", which are conflicts wherever a plan without them exists."""

import numpy as np

import oracle
from bichores.algorithms.general.limits import Limits
from bichores.algorithms.general.search import fair_assignment
from bichores.algorithms.registry import Request
from bichores.files.answers import Answers
from bichores.files.cells import UNAVAILABLE, folded
from bichores.files.doubts import Caution
from bichores.files.options import Options
from bichores.model.constraints import Flags, Infeasible
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.model.names import counted, listing
from oracle.notions import Claim

_SECONDS = 10


def without_the_unavailable(instance: Instance, answers: Answers, options: Options) -> Instance:
    """The instance with such answers as conflicts too, unless the caller has given them a cost."""
    words, note = UNAVAILABLE - options.own_words, answers.notes.append
    codes = [code for code, word in enumerate(answers.words) if word[-1:].isalpha() and folded(word) in words]
    if not codes or not (said := np.isin(answers.codes, codes)).any():
        return instance
    if instance.pinned is not None:
        said &= ~instance.pinned
    free = ~said if instance.conflicts is None else ~(said | instance.conflicts)
    short = (free.sum(axis=0) < np.array(instance.copies or 1)) & said.any(axis=0)
    used = np.unique(answers.codes[said]).tolist()
    barred, word = said & ~short, " or ".join(dict.fromkeys(quoted(folded(answers.words[c])) for c in used))
    if instance.constrained and barred.any() and _leaves_no_plan(instance, barred):
        note(Caution(f"No plan spares all who said {word}, so that only counted as hard."))
        return instance
    if chores := listing(quoted(instance.chores[chore]) for chore in np.flatnonzero(short).tolist()):
        note(Caution(f"Too few agents are available for {chores}, so {word} only counted as hard there."))
    if barred.any():
        note(f"{word} rules out {counted(int(barred.sum()), 'pair')}, as a conflict does.")
    return instance.constrain(conflicts=barred) if barred.any() else instance


def _leaves_no_plan(instance: Instance, barred: Flags) -> bool:
    """Whether that was shown. The market decides all but hours and groups, and the oracle decides those."""
    try:
        spared = instance.constrain(conflicts=barred)
        if Limits(spared).sums_allow(fair_assignment(Request(spared)).bundles):
            return False
        return oracle.Oracle(spared, time_limit=_SECONDS).find(Claim(())).value is None
    except Infeasible:
        return True
    except oracle.Undecided:
        return False
