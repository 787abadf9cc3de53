"""PrefLib's categorical preferences (`.cat`): each voter sorts the alternatives into categories."""

import re

import numpy as np

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.answers import Answers
from bichores.files.cells import unpadded
from bichores.files.options import Options
from bichores.files.raw_table import BLANK, Codes
from bichores.files.sources import errors_begin
from bichores.model.exact import quoted

_GROUPS = r"(?a)((\{(\d{1,9}(,\d{1,9})*+)?+\}|\d{1,9})(,|\Z))*+"
_OMITTED = BLANK + 1


def read(data: bytes, options: Options) -> Answers:
    """An alternative that a line omits is a conflict, which is how PrefLib stores reviewers' bids."""
    limits.LINES.enforce(data.count(b"\n"))
    fields, votes = _parsed(data.decode())
    chores = _names(fields, "NUMBER ALTERNATIVES", "ALTERNATIVE NAME", limits.CHORES)
    categories = _names(fields, "NUMBER CATEGORIES", "CATEGORY NAME", limits.CATEGORIES)
    voters = sum(count for _, count, _ in votes)
    limits.enforce_shape(voters, len(chores), transpose=options.transpose)
    if (declared := _count(fields, "NUMBER VOTERS")) not in (None, voters):
        cause = f"NUMBER VOTERS is {declared:,}, but the lines hold {voters:,}."
        raise InputError(f"{cause} If the file is not cut short, correct the header.")
    codes, top = np.empty((voters, len(chores)), np.int32), 0
    for number, count, text in votes:
        with errors_begin(f"line {number}: "):
            codes[top : top + count] = _row(text, len(chores), len(categories))
        top += count
    agents = [f"voter {number}" for number in range(1, voters + 1)]
    answers = Answers(codes, ["", "", "conflict", *categories], agents, chores, categories=categories)
    return answers.turned(options.transpose)


def has_the_old_layout(start: bytes) -> bool:
    """Older files begin with the number of alternatives, and then number their names."""
    found = re.match(rb"(\d{1,9})\n((?:\d+,.*\n)+)", start)
    lines, m = (found[2].splitlines(), int(found[1])) if found else ([], 0)
    numbered = all(line.startswith(b"%d," % number) for number, line in enumerate(lines[:m], 1))
    has_totals = all(re.fullmatch(rb"\d+,\d+,\d+", line) for line in lines[m : m + 1])
    return min(m, len(lines)) > 1 and numbered and has_totals


def _parsed(text: str) -> tuple[dict[str, dict[int, str]], list[tuple[int, int, str]]]:
    """The header as `{field: {its number or 0: value}}`, and each vote as (line, multiplicity, groups)."""
    fields: dict[str, dict[int, str]] = {}
    votes = []
    for number, line in enumerate(map(unpadded, text.split("\n")), 1):
        if line.startswith("#"):
            name, _, value = line[1:].partition(":")
            if field := re.fullmatch(r"([A-Z ]+?) ?([0-9]{1,9})?", " ".join(name.upper().split())):
                fields.setdefault(field[1], {})[int(field[2] or 0)] = value.strip()
        elif vote := re.fullmatch(r"0*([1-9][0-9]*)\s*:(.*)", line):
            votes.append((number, int(vote[1][:15]), vote[2]))  # A longer number is past every limit.
        elif line:
            raise InputError(f"line {number}: {quoted(line)} is not a vote such as 2: {{1,4}},3,{{}}.")
        if (kind := fields.get("DATA TYPE", {}).get(0, "cat")).lower() != "cat":
            raise InputError(f"This PrefLib file has the type {quoted(kind)}. Only .cat files can be read.")
    return fields, votes


def _count(fields: dict[str, dict[int, str]], field: str) -> int | None:
    if not (value := fields.get(field, {}).get(0)):
        return None
    if not re.fullmatch("[0-9]+", value):
        raise InputError(f"{field} is {quoted(value)}. Give a whole number.")
    return int(value.lstrip("0")[:15] or 0)


def _names(fields: dict[str, dict[int, str]], total: str, field: str, limit: limits.Limit) -> list[str]:
    """What has no name is called by its number."""
    names, count = fields.get(field, {}), _count(fields, total)
    if count is None and not names:
        raise InputError(f'The header has no line "# {total}: ...", which a PrefLib .cat file needs.')
    count = max(names) if count is None else count
    limit.enforce(count, f"{total} is too large.")
    for number in names:
        if not 1 <= number <= count:
            raise InputError(f"The header has {field} {number}, but these are numbered from 1 to {count:,}.")
    return [names.get(number) or str(number) for number in range(1, count + 1)]


def _row(text: str, m: int, categories: int) -> Codes:
    packed = "".join(text.split())
    if not re.fullmatch(_GROUPS, packed) or re.search(r"\d\s+\d", text):
        raise InputError(f"{quoted(text.strip())} is not a list of categories such as {{1,4}},3,{{}}.")
    groups = [braced or single for braced, single in re.findall(r"\{([^}]*)\}|(\d+)", packed)]
    if len(groups) != categories:
        cause = f"The vote has {len(groups):,} categories, but the header has {categories:,}."
        raise InputError(f"{cause} Write {{}} for an empty one.")
    listed = np.fromstring(",".join(filter(None, groups)), np.int64, sep=",")
    if unknown := listed[(listed < 1) | (listed > m)].tolist():
        raise InputError(f"There is no alternative {unknown[0]}. They are numbered from 1 to {m:,}.")
    if repeated := np.flatnonzero(np.bincount(listed) > 1).tolist():
        raise InputError(f"Alternative {repeated[0]} stands twice. Put it in one category.")
    row = np.full(m, _OMITTED, np.int32)
    sizes = [group.count(",") + bool(group) for group in groups]
    row[listed - 1] = np.repeat(np.arange(categories) + _OMITTED + 1, sizes)
    return row
