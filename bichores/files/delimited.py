"""CSV and its relatives: finding what separates the cells."""

import re
from dataclasses import replace

from bichores.files import limits
from bichores.files.grid import Grid
from bichores.files.labels import is_label
from bichores.files.spellings import is_number
from bichores.files.splitting import split

# The comma comes last, because it also stands in numbers and names.
_SEPARATORS = "\t;|,"
_DECLARED = re.compile(rb'\s*"?sep=([\t -!#-~])"?[,;\t ]*\n', re.IGNORECASE)
_QUOTED = re.compile(r'(?<![^\n\t;|, ])"(?:[^"]++|"")*+"')
_TABS_AS_PADDING = re.compile(r"(?<=[,;])\t+|(?<!\t)\t++(?=[,;])")
_MARKDOWN_RULE = re.compile(rb"^[ |:]*+---[-| :]*+$", re.MULTILINE)
_COMMENT = re.compile(rb"^# .*", re.MULTILINE)
_SAMPLED_LINES, _SAMPLED_WIDTH = 40, 2000


def delimited_grid(data: bytes) -> Grid:
    limits.LINES.enforce(data.count(b"\n"))
    if declared := _DECLARED.match(data):
        return split(data[declared.end() :], declared[1].decode(), declared[0].count(b"\n") + 1)
    lines = _first_lines(data)
    separator = _separator(lines)
    if separator == "|":
        data = _MARKDOWN_RULE.sub(b"", data)
    if separator or not _is_spaced(lines):
        return split(data, separator or ",")
    lined_up = b"\n".join(b" ".join(line.split()) for line in _COMMENT.sub(b"", data).split(b"\n"))
    return replace(split(lined_up, " "), separator=",")


def _first_lines(data: bytes) -> list[str]:
    """The beginnings of the first lines that are not blank, with quoted cells reduced to a letter."""
    lines: list[str] = []
    start = 0
    while len(lines) < _SAMPLED_LINES and (found := re.compile(rb"\S").search(data, start)):
        start = data.find(b"\n", found.start()) + 1 or len(data)
        line = data[found.start() : min(start, found.start() + _SAMPLED_WIDTH)].decode(errors="ignore")
        cut_in_quotes = start > found.start() + _SAMPLED_WIDTH and line.count('"') % 2
        lines.append((line + '"' if cut_in_quotes else line).rstrip())
    return _TABS_AS_PADDING.sub("", _QUOTED.sub("q", "\n".join(lines))).split("\n")


def _separator(lines: list[str]) -> str | None:
    """The first that parts all lines alike, or else most lines, or else the most lines."""
    parted = [line for line in lines if any(separator in line for separator in _SEPARATORS)]
    parted = [line for line in parted if not line.startswith("#")] or parted
    if not parted:
        return None
    counts = {separator: [line.count(separator) for line in parted] for separator in _SEPARATORS}
    having = {separator: sum(map(bool, counts[separator])) for separator in _SEPARATORS}
    alike = [s for s in _SEPARATORS if having[s] == len(parted) and len(set(counts[s])) == 1]
    in_all = [separator for separator in _SEPARATORS if having[separator] == len(parted)]
    in_most = [separator for separator in _SEPARATORS if 2 * having[separator] > len(parted)]
    if alike:
        return in_all[0]
    return in_most[0] if in_most else max(_SEPARATORS, key=having.__getitem__)


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the cells, as `numpy.savetxt` has it, and not the words of names."""
    rows = [line.split() for line in lines]
    if len(rows[0]) == 1 and all(not is_number(row[0]) for row in rows if row) and len(rows[-1]) == 2:
        return False
    return len(rows[-1]) > 1 and (is_number(rows[-1][1]) or is_label(rows[-1][1]))
