"""Draw factors.svg from the output of `bichores hunt factor --json` and `bichores hunt tight --json`.

Example: python docs/plot_factors.py factor.json tight.json > docs/factors.svg
"""

import json
import sys
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path

LAST_K = 8
WIDTH, HEIGHT = 720, 420
LEFT, RIGHT, TOP, BOTTOM = 60, 700, 20, 370
SERIES = {  # conjecture: colour, label, and the k and factor at which the label stands
    "tight": ("#c2570c", "largest factor that lwz returned", 4.6, 1.66),
    "factor": ("#1d63b5", "largest least factor under PO", 4.6, 1.3),
}


def x(k: float) -> float:
    return round(LEFT + (RIGHT - LEFT) * (k - 1) / (LAST_K - 1), 1)


def y(factor: float) -> float:
    return round(BOTTOM - (BOTTOM - TOP) * (factor - 1), 1)


def largest_factors(hunts: Iterable[dict]) -> dict[Fraction, Fraction]:
    largest: dict[Fraction, Fraction] = {}
    for peak in (peak for hunt in hunts for peak in hunt["worst_by_k"]):
        k, factor = Fraction(peak["k"]), Fraction(peak["factor"])
        largest[k] = max(factor, largest.get(k, factor))
    return largest


def axes() -> Iterator[str]:
    for factor in (1 + Fraction(quarters, 4) for quarters in range(5)):
        level = y(float(factor))
        yield f'<path d="M{LEFT} {level}H{RIGHT}" stroke="#ddd"/>'
        yield f'<text x="{LEFT - 10}" y="{level + 5}" text-anchor="end">{factor}</text>'
    for k in range(1, LAST_K + 1):
        yield f'<path d="M{x(k)} {TOP}V{BOTTOM}" stroke="#ddd"/>'
        yield f'<text x="{x(k)}" y="{BOTTOM + 22}" text-anchor="middle">{k}</text>'
    yield f'<text x="{(LEFT + RIGHT) / 2}" y="{HEIGHT - 8}" text-anchor="middle">k</text>'
    yield f'<text transform="translate(18 {y(1.5)}) rotate(-90)" text-anchor="middle">EFX factor</text>'


def bound() -> Iterator[str]:
    points = " ".join(f"{x(k)},{y(2 - 1 / k)}" for k in (step / 20 for step in range(20, 20 * LAST_K + 1)))
    yield f'<polyline points="{points}" fill="none" stroke="#222" stroke-width="1.5"/>'
    yield f'<text x="{x(4.6)}" y="{y(1.86)}">2 - 1/k</text>'


def dots(hunts: list[dict]) -> Iterator[str]:
    for conjecture, (colour, label, label_k, label_factor) in SERIES.items():
        yield f'<g fill="{colour}"><text x="{x(label_k)}" y="{y(label_factor)}">{label}</text>'
        factors = largest_factors(hunt for hunt in hunts if hunt["conjecture"] == conjecture)
        for k in sorted(k for k in factors if k <= LAST_K):
            yield f'<circle cx="{x(float(k))}" cy="{y(float(factors[k]))}" r="3"/>'
        yield "</g>"


if __name__ == "__main__":
    hunts = [json.loads(Path(name).read_text(encoding="utf-8")) for name in sys.argv[1:]]
    print(
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {HEIGHT}" width="{WIDTH}"',
        'font-family="sans-serif" font-size="14"><rect width="100%" height="100%" fill="white"/>',
    )
    print(*axes(), *bound(), *dots(hunts), "</svg>", sep="\n")
