import os
import shutil
import warnings
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from playwright.sync_api import Error, sync_playwright

import bichores
from bichores.report.page import report_page

BIDS = Path(__file__).parents[4] / "shared" / "preflib" / "00037-00000002.cat"
ROTA = {
    "Ana": {"Bins": 1, "Dishes": 1, "Laundry": 3, "Cooking": 1, "Oven": 3},
    "Bo": {"Bins": 3, "Dishes": 3, "Laundry": 1, "Cooking": 1, "Oven": 3},
}


def hostile():
    agents = ["</script>", "<b>Bo</b>", "{{x}}", "محمد علي", '"><!--', "W" * 150, "{% raw %}&amp;"]
    chores = ["<img src=x>", "כביסה", "L" * 200, "</title></style>", *(f"<i>{e}" for e in range(12))]
    costs = bichores.generate("private-block", 7, 16, k=3, seed=3).matrix
    return bichores.Instance(costs, agents=agents, chores=chores, conflicts=[(a, chores[0]) for a in agents])


def bids():
    if not BIDS.exists():
        pytest.skip("PrefLib's files are absent")
    return bichores.read_instance(BIDS, k=3).instance


def workshop():
    """30 reviewers rate 200 numbered papers, each of which needs three of them."""
    rng = np.random.default_rng(0)
    costs = rng.choice([1, 2, 5], (30, 200), p=[0.1, 0.1, 0.8])
    return bichores.Instance(
        costs,
        agents=["Émile", *(f"reviewer.number{number}@university.example" for number in range(29))],
        chores=[str(number) for number in range(1, 201)],
        conflicts=(costs == 5) & (rng.random(costs.shape) < 0.03) & (np.arange(200) > 0),
        pinned=[("Émile", "1")],
        copies=3,
        max_load=21,
    )


def part_time():
    return bichores.Instance([[1, 2, 3, 4]] * 2, agents=["Ana", "Bo"], max_load={"Bo": 0})


def generated(*arguments, **options):
    return lambda: bichores.generate(*arguments, **options)


CASES = {
    "rota": (lambda: ROTA, {}),
    "hostile": (hostile, {}),
    "weights": (generated("private-block", 5, 17, k="5/2"), {"weights": [1, 1, "1/2", 3, "2/3"]}),
    "binary": (lambda: [[0, 1, 1, 1, 0], [1, 1, 1, 1, 0], [1, 1, 1, 1, 1]], {}),
    "all free": (lambda: [[0, 0], [0, 0]], {}),
    "all equal": (lambda: [[2, 2, 2], [5, 5, 5]], {}),
    "huge k": (generated("private-block", 12, 40, k=10**20), {"algorithm": "lwz"}),
    "k beyond floats": (generated("private-block", 4, 9, k=10**400), {}),
    "fractions": (generated("private-block", 6, 20, k=Fraction(1000001, 999999)), {}),
    "not efx": (generated("he-tao", 4, k=4), {"algorithm": "exact"}),
    "ratings": (lambda: np.random.default_rng(0).integers(1, 6, (5, 25)), {}),
    "workshop": (workshop, {}),
    "part time": (part_time, {}),
    "no prices": (lambda: [[1, 2, 3, 4, 5], [5, 3, 3, 2, 1], [2, 2, 7, 1, 9]], {"algorithm": "exact"}),
    "one agent": (lambda: [[1, 3, 3]], {}),
    "no chores": (lambda: [[], []], {}),
    "empty bundles": (lambda: [[1, 3], [3, 1], [3, 3], [1, 1]], {}),
    "crowd": (generated("private-block", 501, 700, k=3), {"algorithm": "lwz"}),
    "bids": (bids, {}),
}


class Run(NamedTuple):
    result: bichores.Result
    steps: list
    html: str


@cache
def run_of(name):
    costs, options = CASES[name]
    steps = []
    with warnings.catch_warnings(action="ignore", category=bichores.ConflictWarning):
        result = bichores.solve(costs(), observe=steps.append, **options)
    return Run(result, steps, report_page(result, steps, title="</title><b>Rota", notes=["Read <b>as is."]))


@pytest.fixture
def case():
    """Look up a run by its name."""
    return run_of


@pytest.fixture(params=CASES)
def run(request):
    """Every kind of result in turn."""
    return run_of(request.param)


# Playwright keeps an event loop running, which must end before other modules start their own.
@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = playwright.chromium.launch(
                executable_path=shutil.which("chromium"),
                args=["--no-sandbox", "--disable-background-networking"],
            )
        except Error as error:
            give_up = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            give_up(f"No browser starts: {error}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="module")
def tabs(browser):
    """One phone-sized tab with scripts and one without. A new tab for each test would double the time."""
    return cache(lambda script: browser.new_page(java_script_enabled=script))


@pytest.fixture
def visit(tabs, tmp_path):
    """Open a page on a phone. The test fails if it logs anything, or asks for anything but itself."""
    path = tmp_path / "report.html"
    trouble, opened = [], []

    def request(sent):
        if sent.url != path.as_uri() and not sent.url.startswith("data:"):
            trouble.append(sent.url)

    listeners = {"console": lambda message: trouble.append(message.text), "request": request}
    listeners["pageerror"] = lambda error: trouble.append(error.message)

    def open_page(html, script=True):
        path.write_text(html, encoding="utf-8")
        page = tabs(script)
        opened.append(page)
        for event, listener in listeners.items():
            page.on(event, listener)
        page.set_viewport_size({"width": 360, "height": 740})
        page.emulate_media(media="screen")
        page.goto(path.as_uri())
        return page

    yield open_page
    for page in opened:
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
    assert trouble == []
