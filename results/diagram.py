"""Draw implications as SVG: the stronger notions above, and no arrow that follows from others."""

import math
from collections.abc import Iterator
from functools import cache
from random import Random

COLUMN, ROW, COLUMNS, BOX_WIDTH, BOX_HEIGHT = 56, 74, 13, 72, 28
_STEPS, _MARGIN = 60_000, 12

Pair = tuple[str, str]
Point = tuple[int, float]


def diagram(implications: set[Pair], titles: dict[str, str]) -> str:
    """The picture of implications that are closed under transitivity and have no cycle."""
    arrows = sorted(
        (a, b) for a, b in implications if not any({(a, c), (c, b)} <= implications for c in titles)
    )
    places = _places(list(titles), arrows)
    width, height = (COLUMNS + 2) * COLUMN, max(y for _, y in places.values()) + ROW / 2
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" width="{width}"'
        ' font-family="sans-serif" font-size="14" text-anchor="middle">',
        '<marker id="tip" viewBox="0 0 10 10" refX="10" refY="5" markerWidth="7" markerHeight="7"'
        ' orient="auto"><path d="M0 0L10 5L0 10z" fill="#555"/></marker>',
        '<rect width="100%" height="100%" fill="white"/>',
        *(_arrow(places[a], places[b]) for a, b in arrows),
    ]
    for name, (x, y) in places.items():
        lines.append(
            f'<rect x="{x - BOX_WIDTH / 2}" y="{y - BOX_HEIGHT / 2}" width="{BOX_WIDTH}"'
            f' height="{BOX_HEIGHT}" rx="6" fill="#e8f0fb" stroke="#1d63b5"/>'
            f'<text x="{x}" y="{y + 5}">{titles[name]}</text>'
        )
    return "\n".join([*lines, "</svg>\n"])


def _arrow(start: Point, end: Point) -> str:
    """From the centre of one box, which hides that part, to the edge of the other."""
    (x1, y1), (x2, y2) = start, end
    inside = 1 / max(abs(x2 - x1) / (BOX_WIDTH / 2), abs(y2 - y1) / (BOX_HEIGHT / 2))
    x, y = x2 - inside * (x2 - x1), y2 - inside * (y2 - y1)
    return f'<path d="M{x1} {y1}L{x:.1f} {y:.1f}" stroke="#555" stroke-width="1.3" marker-end="url(#tip)"/>'


def _places(names: list[str], arrows: list[Pair]) -> dict[str, Point]:
    """Anneal on the places, keeping each notion below those that imply it."""

    @cache
    def depth(name: str) -> int:
        return max((1 + depth(a) for a, b in arrows if b == name), default=0)

    random, rows = Random(0), 1 + max(map(depth, names))
    places = {name: (COLUMN * random.randint(1, COLUMNS + 1), ROW * (depth(name) + 0.5)) for name in names}
    for step in range(_STEPS):
        name = random.choice(names)
        place = COLUMN * random.randint(1, COLUMNS + 1), ROW * (random.randrange(rows) + 0.5)
        moved = places | {name: place}
        if all(moved[a][1] < moved[b][1] for a, b in arrows):
            tolerance = -8 * (1 - step / _STEPS) ** 2 * math.log(1 - random.random())
            if sum(_flaws(name, moved, arrows)) <= sum(_flaws(name, places, arrows)) + tolerance:
                places = moved
    return dict(places)


def _flaws(name: str, places: dict[str, Point], arrows: list[Pair]) -> Iterator[float]:
    """What this notion's place costs: overlapping boxes, arrows through boxes, crossings and length."""
    x, y = places[name]
    yield 100 * sum(y == v and abs(x - u) <= BOX_WIDTH for u, v in places.values())
    for a, b in arrows:
        passed = [c for c in (places if name in (a, b) else [name]) if c not in (a, b)]
        yield 40 * sum(_hits(places[a], places[b], places[c]) for c in passed)
        if name in (a, b):
            yield (math.dist(places[a], places[b]) / (2 * ROW)) ** 2
            yield 3 * sum(_cross(*(places[end] for end in (a, b, *other))) for other in arrows)


def _hits(start: Point, end: Point, box: Point) -> bool:
    if not start[1] < box[1] < end[1]:
        return False
    slope = (end[0] - start[0]) / (end[1] - start[1])
    beside = abs(start[0] + slope * (box[1] - start[1]) - box[0])
    return beside < (BOX_WIDTH + abs(slope) * BOX_HEIGHT + _MARGIN) / 2


def _cross(a: Point, b: Point, c: Point, d: Point) -> bool:
    def side(p: Point, q: Point, r: Point) -> float:
        return (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])

    return side(a, b, c) * side(a, b, d) < 0 and side(c, d, a) * side(c, d, b) < 0
