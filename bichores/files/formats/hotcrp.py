"""HotCRP's download of the committee's review preferences.

Its columns are `paper`, `title`, the reviewer's two names, `email`, `conflict` and `preference`, and at
times `expertise` and `topic_score` (see `la_getallrevpref.php` in HotCRP's source). A higher preference is
keener. A preference of 0 is left blank, and its line may be left out.
"""

import re
from dataclasses import replace

import numpy as np

from bichores.errors import InputError
from bichores.files.answers import Answers
from bichores.files.cells import LEVEL, folded, unpadded
from bichores.files.options import Options
from bichores.files.raw_table import RawTable
from bichores.files.tables.long import table_below
from bichores.files.tables.pivot import Columns, pivoted

_HEADINGS = "email", "paper", "preference"
_PREFERENCE = re.compile(r"([-+\u2212]?[0-9]{1,9})?\s*[XYZ]?", re.IGNORECASE)
_CONFLICT = -100
"""By HotCRP's convention, reviewers declare a conflict by this preference or a lower one."""


def read(raw: RawTable, options: Options) -> Answers | None:
    if raw.top[0][:3] == ["paper", "title", "preference"] and "email" not in raw.top[0]:
        raise InputError(
            "These are one reviewer's preferences from HotCRP. Download those of the whole committee."
        )
    if (header := raw.row_with(*_HEADINGS)) is None or options.answer_column is not None:
        return None
    table = table_below(raw, header, options)
    email, paper, preference = map(list(map(folded, table.headings)).index, _HEADINGS)
    if any(
        len(text) > 1 and folded(text) in LEVEL for text in table.texts(np.unique(table.codes[:, preference]))
    ):
        return None  # HotCRP has no preferences in words.
    answers = pivoted(table, Columns(email, paper, preference))
    words = list(answers.words)
    for code in np.unique(answers.codes).tolist():
        words[code] = _preference(words[code])
    return replace(answers, words=words, unsaid="0", better="higher")


def _preference(word: str) -> str:
    """The preference as a number or a conflict, without the letter for expertise that may follow it."""
    if not (found := _PREFERENCE.fullmatch(unpadded(word))):
        return word
    number = int((found[1] or "0").replace("\u2212", "-"))
    return "conflict" if number <= _CONFLICT else str(number)
