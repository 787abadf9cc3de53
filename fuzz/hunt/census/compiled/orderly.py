"""Orderly generation of multisets up to symmetry, after Read and Faradzev.

A multiset of kinds is written as a sorted word. It is canonical if no symmetry maps it to an earlier word,
that is, to one with more copies of the first kind on which the two differ. Every prefix of a canonical word
is canonical, so a depth-first walk that extends canonical words only meets each class exactly once.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzz.hunt.census.compiled.jit import Integers, Loop, inner

Kinds = NDArray[np.int32]


class WordWalk(NamedTuple):
    """The symmetries, and the state of the walk."""

    images: Kinds  # [kind, symmetry]: where the symmetry sends the kind
    sources: Kinds  # [symmetry, kind]: what the symmetry sends to the kind
    word: Integers  # the prefix, and then zeros
    copies: Integers  # [kind]: how often it stands in the word
    leads: Kinds  # [length, symmetry]: the first kind of which that prefix has more than its image, if any


@Loop
def list_extensions(walk: WordWalk, start: int, length: int, most_kinds: int, found: Kinds) -> int:
    """Put into `found` the canonical words of `length` that begin with `walk.word[:start]`; count them.

    That prefix is canonical and shorter than `length`. A word has at most `most_kinds` different kinds.
    """
    word, copies, kinds = walk.word, walk.copies, len(walk.copies)
    count, depth, used, kind = 0, 0, 0, word[0]
    while True:
        if kind < kinds and (copies[kind] or used < most_kinds):
            word[depth] = kind
            copies[kind] += 1
            used += copies[kind] == 1
            if _stays_canonical(walk, depth):
                if depth + 1 < length:
                    depth += 1
                    kind = word[depth] if depth < start else kind
                    continue
                for i in range(length):
                    found[count, i] = word[i]
                count += 1
        elif depth == start:
            return count
        else:
            depth -= 1
        copies[word[depth]] -= 1
        used -= copies[word[depth]] == 0
        kind = word[depth] + 1


@inner
def _stays_canonical(walk: WordWalk, depth: int) -> bool:
    """Whether the letter at `depth` keeps the word canonical.

    The word and its image agree before the lead. So the new letter's image overtakes the word if it falls
    before the lead and changes nothing if it falls after it; only a hit on the lead needs a recount.
    """
    kind = walk.word[depth]
    for symmetry in range(len(walk.sources)):
        lead = walk.leads[depth, symmetry]
        if lead > kind:
            lead = kind
        if walk.images[kind, symmetry] < lead:
            return False
        if walk.images[kind, symmetry] == lead:
            while lead <= kind and _surplus(walk, symmetry, lead) == 0:
                lead += 1
            if lead > kind:
                lead = len(walk.copies)
            elif _surplus(walk, symmetry, lead) < 0:
                return False
        walk.leads[depth + 1, symmetry] = lead
    return True


@inner
def _surplus(walk: WordWalk, symmetry: int, kind: int) -> int:
    """How many more copies of `kind` the word has than its image."""
    return int(walk.copies[kind] - walk.copies[walk.sources[symmetry, kind]])
