"""How each person sees each other person's share."""

import struct
import zlib
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.checks.report import Report
from bichores.model.exact import integer_type
from bichores.model.shares import scales_of
from bichores.report.text import about, brief

_MOST_PIXELS = 700
MOST_COMPARED = 500


class Shade(NamedTuple):
    """One degree of envy. The colours grow darker and the marks differ, so that hue is never needed."""

    colour: str
    ink: str
    mark: str
    meaning: str


SHADES = (
    Shade("#ffffff", "#1d2730", "", "Their own share"),
    Shade("#eaf3f1", "#1d2730", "", "No envy: the other share is heavier"),
    Shade("#bfdcd6", "#1d2730", "=", "No envy: the two are equal"),
    Shade("#eda545", "#1d2730", "•", "Envy by no more than any one chore"),
    Shade("#b4461a", "#ffffff", "▲", "Envy by no more than the hardest chore"),
    Shade("#4a0f1f", "#ffffff", "■", "Envy by more than the hardest chore"),
)
OWN, HEAVIER, EQUAL, WITHIN_ANY, WITHIN_HARDEST, LASTING = range(len(SHADES))


class Cell(NamedTuple):
    load: Fraction
    shade: int


@dataclass(frozen=True)
class HeatMap:
    """Either `rows` for a table, or a `picture` in which a pixel is the worst of `block` x `block` pairs."""

    pairs: list[int]
    """How many pairs have each shade."""
    rows: list[list[Cell]] | None = None
    picture: str | None = None
    block: int = 1
    shades = SHADES

    @property
    def digits(self) -> int:
        """The length of the longest number in the table."""
        return max((len(brief(cell.load)) for row in self.rows or () for cell in row), default=0)


def heat_map(report: Report, people: int, *, as_picture: bool) -> HeatMap:
    """The map of the first `people` agents."""
    shades = envy_shades(report, people)
    pairs = np.bincount(shades.ravel(), minlength=len(SHADES)).tolist()
    if as_picture:
        block = -(-people // _MOST_PIXELS)
        starts = np.arange(0, people, block)
        pixels = np.maximum.reduceat(np.maximum.reduceat(shades, starts, axis=0), starts, axis=1)
        return HeatMap(pairs, picture=png_address(pixels, [shade.colour for shade in SHADES]), block=block)
    columns = [_loads(report, holder) for holder in range(people)]
    rows = [
        [Cell(columns[j][i], shade) for j, shade in enumerate(row)] for i, row in enumerate(shades.tolist())
    ]
    return HeatMap(pairs, rows=rows)


def envy_shades(report: Report, people: int) -> NDArray[np.uint8]:
    """Row i, column j: the shade of i's envy of j. With weights there is no claim about "any one chore"."""
    instance = report.instance
    scales = scales_of(report.weights, instance.n)
    whole = integer_type((instance.highest * instance.m + 1) * max(scales))
    loads, factors = report.grader.loads, np.array(scales[:people], whole)
    own, but_hardest, but_easiest = (
        np.array(loads.after(drop)[:people], whole) * factors
        for drop in ("", "1", "" if report.weights else "x")
    )
    shades = np.empty((people, people), np.uint8)
    for holder, bundle in enumerate(report.positions[:people]):
        theirs = instance.bundle_costs(bundle)[:people].astype(whole) * scales[holder]
        tests = own >= theirs, own > theirs, but_easiest > theirs, but_hardest > theirs
        shades[:, holder] = HEAVIER + np.sum(tests, axis=0)
    np.fill_diagonal(shades, OWN)
    return shades


def comparisons(report: Report) -> dict[str, list[list[str]] | list[str]] | None:
    """For the page's script: what each share (column) would cost each person (row), and the shades."""
    instance = report.instance
    if not 1 < instance.n <= MOST_COMPARED:
        return None
    written = cache(lambda cost: about(cost * instance.unit))
    columns = [list(map(written, instance.bundle_costs(bundle).tolist())) for bundle in report.positions]
    return {
        "costs": [list(row) for row in zip(*columns, strict=True)],
        "shades": ["".join(map(str, row)) for row in envy_shades(report, instance.n).tolist()],
        "meanings": [shade.meaning for shade in SHADES],
    }


def _loads(report: Report, holder: int) -> list[Fraction]:
    unit = report.instance.unit / (report.weights[holder] if report.weights else 1)
    return [cost * unit for cost in report.instance.bundle_costs(report.positions[holder]).tolist()]


def png_address(pixels: NDArray[np.uint8], colours: Sequence[str]) -> str:
    """A `data:` address for a PNG whose pixels are positions in a list of `#rrggbb` colours."""
    height, width = pixels.shape
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),  # 8 bits a pixel, from a list
        b"PLTE" + bytes.fromhex("".join(colour[1:] for colour in colours)),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels)),
        b"IEND",
    )
    framed = ((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    return "data:image/png;base64," + b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(framed)).decode()
