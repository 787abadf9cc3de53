"""Answers such as "unavailable", which are conflicts wherever a plan without them exists."""

import numpy as np

from bichores.api.solve import solve
from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.cells import UNAVAILABLE, folded, unpadded
from bichores.files.doubts import Doubt, Notes
from bichores.files.options import Options
from bichores.model.constraints import Flags
from bichores.model.exact import quoted
from bichores.model.instance import Instance
from bichores.model.names import counted, listing
from oracle.errors import Undecided


def without_the_unavailable(instance: Instance, answers: Answers, options: Options, notes: Notes) -> Instance:
    """The instance with such answers as conflicts too, unless the caller has given them a cost."""
    words = UNAVAILABLE - options.own_words
    texts = ((code, word) for code, word in enumerate(answers.words) if not word[:1].isdigit())
    codes = [code for code, word in texts if folded(unpadded(word)) in words]
    if not codes or not (said := np.isin(answers.codes, codes)).any():
        return instance
    if instance.pinned is not None:
        said &= ~instance.pinned
    free = ~said if instance.conflicts is None else ~(said | instance.conflicts)
    short = (free.sum(axis=0) < np.array(instance.copies or 1)) & said.any(axis=0)
    barred, word = said & ~short, quoted(unpadded(answers.words[codes[0]]))
    if instance.constrained and not _has_a_plan(instance, barred):
        notes.append(
            Doubt(f"No plan that spares all who said {word} was found, so that only counted as hard.")
        )
        return instance
    if short.any():
        chores = listing([quoted(instance.chores[chore]) for chore in np.flatnonzero(short).tolist()])
        notes.append(
            Doubt(f"Too few agents are available for {chores}, so {word} only counted as hard there.")
        )
    if not barred.any():
        return instance
    notes.append(f"{word} rules out {counted(int(barred.sum()), 'pair')}, as a conflict does.")
    return instance.constrain(conflicts=barred)


def _has_a_plan(instance: Instance, barred: Flags) -> bool:
    try:
        solve(instance.constrain(conflicts=barred), "market")
    except (InputError, Undecided):
        return False
    return True
