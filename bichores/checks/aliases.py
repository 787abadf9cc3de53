"""Other spellings of a claim, which every command takes. The oracle's parser knows only the plain ones."""

import re

_FACTOR = r"\(? *([+.\d][-+./\dek ]*?) *\)?"
_ALIASES = {
    r"efx-po": "efx & po",
    rf"(?:(?:efx|factor) *(?:<=|=|:) *)?{_FACTOR}(?: *- *efx)?": r"efx(\1)",  # factor=3/2, (2 - 1/k)-EFX
}
_PART = re.compile(r"[^&,]+")
"""What stands between the signs that join notions."""


def spelled_plainly(text: str) -> str:
    """A claim or a conjecture, with each alias replaced by what it stands for."""
    return "->".join(_PART.sub(_plain_part, claim) for claim in text.split("->"))


def _plain_part(part: re.Match[str]) -> str:
    for alias, meaning in _ALIASES.items():
        if match := re.fullmatch(alias, part[0].strip(), re.IGNORECASE):
            return match.expand(meaning)
    return part[0]
