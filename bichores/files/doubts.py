"""What a reader does not know, as a value: the cause, and the choices that could settle it.

A reader raises a doubt where it cannot go on. Where the manual promises a reading, it goes on, and adds the
doubt to its notes as an assumption. No reader words any advice: `advice` tries the choices and does that.
"""

from typing import Any

from bichores.errors import InputError

COST = "COST"
"""Stands in a scale for a number that only the user knows."""
GOODS = "Dividing goods is a different problem, which bichores does not solve."


class Choice:
    """One thing that the user could have meant, in a sentence and as keywords of `read_instance`."""

    def __init__(self, meaning: str, **keywords: Any) -> None:
        self.meaning, self.keywords = meaning, keywords


class Doubt(InputError):
    """The file could mean several things."""

    def __init__(self, cause: str, *choices: Choice) -> None:
        super().__init__(cause)
        self.choices = choices


class Caution(Doubt):
    """An assumption that only a change to the file can settle. It counts against no offer."""


Notes = list[str | Doubt]
"""What was decided on the way, in sentences, and what was only assumed."""
