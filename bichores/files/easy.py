"""Which answers count as easy: those that `low` names, or else those that say so themselves."""

import re
from collections.abc import Iterable, Sequence

from bichores.errors import InputError
from bichores.files import labels
from bichores.files.grid import unpadded
from bichores.files.labels import folded
from bichores.files.meanings import Meaning, Meanings
from bichores.files.spellings import Spelling, is_number
from bichores.model.exact import quoted
from bichores.model.names import listing


def low_labels(low: str | Iterable[object] | None) -> list[str]:
    """Commas part the labels, or else semicolons, so that ratings can have decimal commas."""
    if low is None:
        return []
    if isinstance(low, str) or not isinstance(low, Iterable):
        low = re.split(";" if ";" in str(low) else ",", str(low))
    if named := [label for entry in low if (label := unpadded(str(entry)))]:
        return named
    raise InputError("--low is empty. Name the answers that count as easy, as in --low yes,maybe.")


def named_easy(meanings: Meanings, low: Sequence[str], notes: list[str]) -> set[Meaning]:
    """A label that the file lacks is a slip, unless it is a usual answer that nobody happened to give."""
    categories = list(map(folded, meanings.answers.categories))
    given: set[Meaning] = {*meanings.of.values(), *categories, *(["blank"] if meanings.gaps else [])}
    wanted = {label: _meaning(label, categories) for label in low}
    if len(low) > 1 and (with_commas := folded(", ".join(low))) in given:
        return {with_commas}
    if not labels.CONFLICT.isdisjoint(wanted.values()):
        raise InputError("A conflict always counts as hard. Take it out of --low.")
    absent = [label for label, meaning in wanted.items() if meaning not in given]
    for label in absent:
        if len(absent) == len(wanted) or not (labels.is_label(label) or is_number(label)):
            present = meanings.phrase(given - labels.CONFLICT) or "none"
            raise InputError(f"--low names {quoted(label)}, but the answers in the file are {present}.")
    if absent:
        notes.append(f"--low names {listing(list(map(quoted, absent)))}, which nobody answered.")
    return set(wanted.values()) & given


def plainly_easy(meanings: Meanings) -> set[Meaning]:
    """The first category, or else words such as "easy" and "yes"."""
    if categories := [folded(category) for category in meanings.answers.categories]:
        return set([category for category in categories if category not in labels.CONFLICT][:1])
    if unknown := [code for code, text in meanings.texts.items() if not labels.is_label(text)]:
        raise meanings.fault(
            unknown, "is not a number or a known word. Correct it, or name the easy answers with --low."
        )
    easy = {word for word in meanings.of.values() if word in labels.EASY}
    if easy & labels.MARKS and easy - labels.MARKS:
        marks = [code for code, word in meanings.of.items() if word in labels.MARKS]
        raise meanings.fault(marks, "could mean easy or hard here. Name the easy answers with --low.")
    return easy


def _meaning(label: str, categories: Sequence[str]) -> Meaning:
    if categories:
        by_number = {str(number): category for number, category in enumerate(categories, 1)}
        return folded(label) if folded(label) in categories else by_number.get(label, folded(label))
    try:
        return Spelling([], "").number(label) if is_number(label) else folded(label)
    except InputError as error:
        raise InputError(f"--low: {error}.") from None
