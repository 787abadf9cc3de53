"""How each person sees each other person's share."""

import struct
import zlib
from base64 import b64encode
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from bichores.checks.report import Report
from bichores.model.exact import integer_type
from bichores.model.shares import scales_of
from bichores.report.text import about

_MOST_PIXELS = 700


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


class HeatMap:
    """How each of the first `people` agents (rows) sees the share of each (columns)."""

    key = SHADES

    def __init__(self, report: Report, people: int) -> None:
        self._report, self.shades = report, envy_shades(report, people)
        self.pairs = np.bincount(self.shades.ravel(), minlength=len(SHADES)).tolist()
        self.block = -(-people // _MOST_PIXELS)

    def loads(self) -> list[list[Fraction]]:
        """For a table: each cost, divided by the weight of the share's holder."""
        unit, weights = self._report.instance.unit, self._report.weights or [Fraction(1)] * len(self.shades)
        return [[cost * unit / weights[j] for j, cost in enumerate(row)] for row in self._costs()]

    def picture(self) -> str:
        """For a crowd: an image in which a pixel is the worst of `block` x `block` pairs."""
        starts = np.arange(0, len(self.shades), self.block)
        return png_address(np.maximum.reduceat(np.maximum.reduceat(self.shades, starts), starts, axis=1))

    def comparisons(self) -> dict[str, Any]:
        """For the page's script, which tells of any one pair."""
        written = cache(lambda cost: about(cost * self._report.instance.unit))
        return {
            "costs": [list(map(written, row)) for row in self._costs()],
            "shades": ["".join(map(str, row)) for row in self.shades.tolist()],
            "meanings": [shade.meaning for shade in SHADES],
        }

    def _costs(self) -> Iterator[tuple[int, ...]]:
        columns = [self._report.instance.bundle_costs(bundle).tolist() for bundle in self._report.positions]
        return zip(*columns, strict=True)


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


def png_address(pixels: NDArray[np.uint8]) -> str:
    """A `data:` address for a PNG whose pixels are positions in `SHADES`."""
    height, width = pixels.shape
    chunks = (
        b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 3, 0, 0, 0),  # 8 bits a pixel, from a list
        b"PLTE" + bytes.fromhex("".join(shade.colour[1:] for shade in SHADES)),
        b"IDAT" + zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels)),
        b"IEND",
    )
    framed = ((len(chunk) - 4).to_bytes(4) + chunk + zlib.crc32(chunk).to_bytes(4) for chunk in chunks)
    return "data:image/png;base64," + b64encode(b"\x89PNG\r\n\x1a\n" + b"".join(framed)).decode()
