"""CSV and its relatives: finding what separates the cells, and splitting a block of lines at a time.

The `csv` module makes a Python string of every cell, which takes several times as long as solving.
Here cells stay offsets into the bytes, and the few words that fill most cells are matched in bulk.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bichores.errors import InputError
from bichores.files import limits
from bichores.files.cells import is_label
from bichores.files.raw_table import BLANK, Codes, RawTable, Vocabulary
from bichores.files.spelling import is_number

Offsets = NDArray[np.intp]

# The comma comes last, because it also stands in numbers and names.
_SEPARATORS = "\t;|,"
_WIDE_COMMA = "\N{FULLWIDTH COMMA}"
_DECLARED = rb'(?i)\s*"?sep=([\t -!#-~])"?[,;\t ]*\n'
_QUOTED = r'(?<![^\n\t;|, ])"(?:[^"]++|"")*+"'
_TABS_AS_PADDING = r"(?<=[,;])\t+|(?<!\t)\t++(?=[,;])"
_MARKDOWN_RULE = rb"(?m)^[ |:]*+---[-| :]*+$"
_SAMPLED_LINES, _SAMPLED_WIDTH, _SAMPLED_CELLS = 40, 2000, 96
_BLOCK, _LONGEST_QUOTED_ROW, _LONGEST_IN_BULK = 1 << 17, 1 << 23, 32
_QUOTE, _NEWLINE = b'"\n'


def delimited_table(data: bytes) -> RawTable:
    limits.LINES.enforce(data.count(b"\n"))
    if declared := re.match(_DECLARED, data):
        return split(data[declared.end() :], declared[1].decode(), declared[0].count(b"\n") + 1)
    lines = _first_lines(data)
    separator = _separator(lines)
    if not separator and all(_WIDE_COMMA in line for line in lines):
        return split(data.replace(_WIDE_COMMA.encode(), b","), ",")
    if separator == "|":
        data = re.sub(_MARKDOWN_RULE, b"", data)
    if separator or not _is_spaced(lines):
        return split(data, separator or ",")
    lined_up = b"\n".join(b" ".join(line.split()) for line in re.sub(rb"(?m)^# .*", b"", data).split(b"\n"))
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
    return re.sub(_TABS_AS_PADDING, "", re.sub(_QUOTED, "q", "\n".join(lines))).split("\n")


def _separator(lines: list[str]) -> str | None:
    """The first separator that stands in all lines, or else in over half, or else the most widespread."""
    parted = [line for line in lines if any(separator in line for separator in _SEPARATORS)]
    parted = [line for line in parted if not line.startswith("#")] or parted
    if not parted:
        return None
    having = {separator: sum(separator in line for line in parted) for separator in _SEPARATORS}
    in_all = [separator for separator in _SEPARATORS if having[separator] == len(parted)]
    if any(len({line.count(separator) for line in parted}) == 1 for separator in in_all):
        return in_all[0]
    in_most = (separator for separator in _SEPARATORS if 2 * having[separator] > len(parted))
    return next(in_most, max(_SEPARATORS, key=having.__getitem__))


def _is_spaced(lines: list[str]) -> bool:
    """Whether spaces part the cells, as `numpy.savetxt` has it, and not the words of names."""
    rows = [line.split() for line in lines]
    if len(rows[0]) == 1 and all(not is_number(row[0]) for row in rows if row) and len(rows[-1]) == 2:
        return False
    return len(rows[-1]) > 1 and (is_number(rows[-1][1]) or is_label(rows[-1][1]))


class _Cells(Vocabulary):
    def spelled(self, cell: bytes) -> str:
        text = cell.decode()
        if not text.lstrip(" \t").startswith('"'):
            return text
        inside, _, after = text.lstrip(" \t")[1:].rpartition('"')
        return inside.replace('""', '"') + after.rstrip()


def split(data: bytes, separator: str, first_line: int = 1) -> RawTable:
    """The rows and columns that hold something. `data` is UTF-8, quoted as in RFC 4180."""
    cells, blocks, lines = _Cells(), [], []
    height = width = 0
    for block, ends in _blocks(data, ord(separator)):
        codes = _coded(block, ends, cells)
        stops = np.flatnonzero(np.frombuffer(block, np.uint8)[ends] == _NEWLINE) + 1
        lengths = np.diff(stops, prepend=0)
        filled = np.maximum.reduceat(codes, stops - lengths) > BLANK
        blocks.append((codes if filled.all() else codes[np.repeat(filled, lengths)], lengths[filled]))
        lines.append(first_line + np.flatnonzero(filled))
        first_line += len(stops)
        height, width = height + len(lines[-1]), max(width, int(lengths[filled].max(initial=0)))
        limits.CELLS.enforce((height - 1) * (width - 1), "Delete any stray cells, or split the table.")
    if not height:
        raise InputError("The table is empty.")
    table = np.zeros((height, width), np.int32)
    while blocks:
        codes, lengths = blocks.pop()
        rows = table[height - len(lengths) : height]
        if codes.size == rows.size:
            rows[:] = codes.reshape(rows.shape)
        else:
            rows[np.arange(width) < lengths[:, None]] = codes
        height -= len(lengths)
    places = np.concatenate(lines), np.arange(width) + 1
    return RawTable(table, cells.words, *places, separator, padded=cells.padded).trimmed()


def _blocks(data: bytes, separator: int) -> Iterator[tuple[bytes, Offsets]]:
    """Whole rows, with the offset of the separator or line feed that ends each of their cells."""
    start = 0
    while start < len(data):
        for size in _BLOCK, _LONGEST_QUOTED_ROW:
            block, ends = _whole_rows(data, start, size, separator)
            if block:
                break
        else:
            line = data.count(b"\n", 0, start) + 1
            raise InputError(f'line {line}: A quotation mark (") is never closed. Close or delete it.')
        yield block, ends
        start += len(block)


def _whole_rows(data: bytes, start: int, size: int, separator: int) -> tuple[bytes, Offsets]:
    """The rows that end in about the next `size` bytes. A line feed inside quotes ends none."""
    block = data[start : data.find(b"\n", start + size) + 1 or len(data)].removesuffix(b"\n") + b"\n"
    if len(block) > size + limits.COLUMNS.most:
        limits.COLUMNS.enforce(max(block.count(separator, size), block.count(_QUOTE, size) // 2))
    text = np.frombuffer(block, np.uint8)
    is_end = (text == separator) | (text == _NEWLINE)
    if _QUOTE in block:
        is_end &= _outside_quotes(block, is_end, separator)
        whole = int(np.flatnonzero(is_end & (text == _NEWLINE)).max(initial=-1)) + 1
        block, is_end = block[:whole], is_end[:whole]
    return block, np.flatnonzero(is_end)


def _outside_quotes(block: bytes, is_end: NDArray[np.bool_], separator: int) -> NDArray[np.bool_]:
    text = np.frombuffer(block, np.uint8)
    quotes = np.flatnonzero(text == _QUOTE)
    before_opening = quotes[::2] - 1
    if not (is_end[before_opening] | (text[before_opening] == _QUOTE)).all():
        # A quote in the middle of a cell, as in `5" nails`, is an ordinary character.
        padding = b" \t".replace(bytes([separator]), b"")
        cell = rb'(?<![^\n\x%02x])[%s]*+("(?:[^"]++|"")*+)"?' % (separator, padding)
        quotes = np.array([match.span(1) for match in re.finditer(cell, block)], np.intp).ravel()
    return np.repeat(np.arange(len(quotes) + 1) % 2 == 0, np.diff(quotes, prepend=0, append=len(block)))


def _coded(block: bytes, ends: Offsets, cells: _Cells) -> Codes:
    starts = np.concatenate(([0], ends[:-1] + 1))
    lengths = ends - starts
    eights = np.ndarray(len(block) + _LONGEST_IN_BULK, "<u8", block + bytes(_LONGEST_IN_BULK + 8), strides=1)
    pieces: dict[int, NDArray[Any]] = {}
    codes = np.zeros(len(ends), np.int32)
    sample = np.arange(_SAMPLED_CELLS) * 7919 % len(ends)  # A prime step does not follow the columns.
    counts = Counter(_cut(block, starts[sample], ends[sample]))
    for word in (word for word, count in counts.items() if count > 1 and len(word) <= _LONGEST_IN_BULK):
        same = lengths == len(word)
        for offset in range(0, len(word), 8):
            if offset not in pieces:
                pieces[offset] = eights[offset:][starts]
            part = word[offset : offset + 8]
            same &= pieces[offset] & np.uint64(256 ** len(part) - 1) == np.uint64(int.from_bytes(part[::-1]))
        codes += same * np.int32(cells[word])
    rest = np.flatnonzero(codes == 0)
    codes[rest] = np.fromiter(map(cells.__getitem__, _cut(block, starts[rest], ends[rest])), np.int32)
    return codes


def _cut(block: bytes, starts: Offsets, ends: Offsets) -> Iterator[bytes]:
    return map(block.__getitem__, map(slice, starts.tolist(), ends.tolist()))
