import numpy as np
import pytest

import bichores
from bichores.model.bivalued import as_bivalued
from bichores.model.names import person, task
from bichores.narration import narrate
from bichores.report.heat_map import SHADES, envy_shades
from bichores.report.page import report_page
from bichores.steps import Replay

OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
BLOCKS = """[...document.querySelectorAll('.stack')].map(stack =>
    [...stack.querySelectorAll('i')].map(layer => +layer.style.getPropertyValue('--blocks')))"""
HEIGHTS = """[...document.querySelectorAll('.stack')].map(stack =>
    [...stack.querySelectorAll('i')].reduce((sum, layer) => sum + layer.getBoundingClientRect().height, 0)
    / stack.clientHeight)"""
SHARES = """[...document.querySelectorAll('.share')].map(share =>
    [...share.querySelectorAll('.name')].map(name => name.textContent))"""
UNFOLD = "document.querySelectorAll('#more details, .share:nth-child(-n+9)').forEach(d => d.open = true)"
CLIPPED = """[...document.querySelectorAll('.card, .map, td, .cost, .chore, dd')]
    .filter(part => part.clientWidth && part.scrollWidth > part.clientWidth + 1)
    .map(part => part.outerHTML)"""
PIXELS = """() => {
    const image = document.querySelector('#envy img'), side = image.naturalWidth;
    const canvas = new OffscreenCanvas(side, side).getContext('2d');
    canvas.drawImage(image, 0, 0);
    const { data } = canvas.getImageData(0, 5, side, 1);
    return [...data].filter((_, index) => index % 4 < 3);
}"""


def unfolded(page):
    page.evaluate(UNFOLD)
    return page


def test_every_kind_of_result_is_shown_in_full_and_fits_every_width(run, visit):
    page = unfolded(visit(run.html))
    shown = [(name, sorted(chores)) for name, *chores in page.evaluate(SHARES)]
    assert shown == [
        (person(name), sorted(chore if isinstance(chore, str) else task(chore) for chore in chores))
        for name, chores in run.result.bundles.items()
    ]
    for media, width in ("screen", 360), ("screen", 1280), ("print", 690):
        page.emulate_media(media=media)
        page.set_viewport_size({"width": width, "height": 800})
        assert (page.evaluate(OVERFLOW), page.evaluate(CLIPPED)) == (0, [])


@pytest.mark.parametrize("name", ["rota", "binary", "huge k", "k beyond floats", "fractions", "not efx"])
def test_the_bars_are_as_tall_as_the_earnings_after_a_replay(case, visit, name):
    result, _, html = case(name)
    page = unfolded(visit(html))
    page.locator("#replay input").press("Home")
    page.keyboard.press("End")
    earnings = [sum(map(result.prices.get, chores)) for chores in result.bundles.values()]
    for height, earning in zip(page.evaluate(HEIGHTS), earnings, strict=True):
        assert abs(height - earning / (max(earnings) or 1)) < 0.02
    assert list(map(sum, page.evaluate(BLOCKS))) == list(map(len, result.bundles.values()))


def test_the_bars_that_are_seen_first_are_as_long_as_the_costs(case, visit):
    result, _, html = case("ratings")
    page = visit(html)
    lengths = [bar.bounding_box()["width"] for bar in page.locator(".cost i").all()]
    costs = list(result.costs.values())
    assert [length / max(lengths) for length in lengths] == pytest.approx(
        [cost / max(costs) for cost in costs], abs=0.01
    )


def test_on_a_phone_a_reviewer_finds_their_papers_on_the_first_screen(case, visit):
    result, _, html = case("workshop")
    page = visit(html)
    assert page.evaluate("document.documentElement.scrollHeight") < 5000
    page.fill("#search input", "emile")
    assert sorted(page.locator(".chore .name:visible").all_inner_texts()) == sorted(result.bundles["Émile"])
    assert page.locator(".chore:visible").first.bounding_box()["y"] < 740
    page.fill("#search input", "12")
    assert page.locator(".chore:visible").all_inner_texts() == ["12"] * 3
    page.fill("#search input", "")
    assert (page.locator(".share:visible").count(), page.locator(".chore:visible").count()) == (30, 0)


def test_the_view_by_chore_names_the_reviewers_of_a_paper(case, visit):
    result, _, html = case("workshop")
    page = visit(html)
    page.click("text=By chore")
    assert (page.locator("#by-chore dt:visible").count(), page.locator(".share:visible").count()) == (200, 0)
    page.fill("#search input", "12")
    holders = [agent for agent, papers in result.bundles.items() if "12" in papers]
    assert page.locator("#by-chore .name:visible").all_inner_texts() == ["12", *holders]
    page.fill("#search input", "nobody")
    assert page.inner_text("#search output") == "Nothing has that name."


def test_the_arrow_keys_step_through_the_whole_run(case, visit):
    result, steps, html = case("weights")
    instance = result.report.instance
    replay = Replay(as_bivalued(instance))
    page = unfolded(visit(html))
    page.locator("#replay input").press("Home")
    for number, step in enumerate(steps, 1):
        replay.apply(step)
        paid = [[replay.prices[chore] for chore in bundle] for bundle in replay.bundles]
        assert page.evaluate(BLOCKS) == [[prices.count(5), prices.count(2)] for prices in paid]
        assert page.inner_text("#story") == f"Step {number} of {len(steps)}. {narrate(step, instance)}"
        page.keyboard.press("ArrowRight")


def test_the_buttons_start_the_run_again_and_stop_at_its_first_step(case, visit):
    page = unfolded(visit(case("rota").html))
    for button, step in ("Replay", "1"), ("Next", "2"), ("Back", "1"), ("Back", "1"):
        page.get_by_role("button", name=button).press("Enter")
        assert page.inner_text("#step") == step


def test_printing_shows_the_result_wherever_the_replay_stands(case, visit):
    page = unfolded(visit(case("rota").html))
    final = page.evaluate(BLOCKS)
    page.locator("#replay input").press("Home")
    assert page.evaluate(BLOCKS) != final
    page.pdf()
    assert page.evaluate(BLOCKS) == final


def test_without_scripts_only_the_controls_are_missing(case, visit):
    page = visit(case("rota").html, script=False)
    page.click("#envy summary")
    page.click("#theory summary")
    assert not page.locator("#search").is_visible()
    assert page.locator(".stack b").all_inner_texts() == ["5", "2"]
    assert page.locator("#envy table").is_visible()
    assert not page.locator("#replay").is_visible()
    assert "needs JavaScript" in page.inner_text("#earnings")


def test_hostile_names_stay_text(case, visit):
    result, _, html = case("hostile")
    page = unfolded(visit(html))
    assert page.title() == page.inner_text("h1") == "</title><b>Rota"
    assert page.inner_text("#input li") == "Read <b>as is."
    assert page.locator("img, bdi *").count() == 0
    assert page.evaluate("[...document.querySelectorAll('.bar')].map(bar => bar.title)") == list(
        result.bundles
    )
    page.locator("#replay input").press("Home")
    assert "</script> gets" in page.inner_text("#told")
    assert page.locator("#told *").count() == 0


def test_a_remaining_conflict_is_on_the_first_screen_of_a_phone(case, visit):
    result, _, html = case("hostile")
    [(agent, chore)] = result.conflicts
    page = visit(html)
    assert page.inner_text("#conflicts li") == f"{agent} has {chore}"
    assert page.locator("#conflicts li").bounding_box()["y"] < 700
    assert page.inner_text(".share:has(.conflict) h3 .name") == agent


def test_a_crowd_is_printed_whole_unless_it_has_been_searched(case, visit):
    result, _, html = case("crowd")
    holder = next(agent for agent, chores in result.bundles.items() if 699 in chores)
    page = visit(html)
    page.fill("#search input", "Chore 699")
    page.emulate_media(media="print")
    assert page.locator(".share:visible h3 .name").all_inner_texts() == [person(holder)]
    assert page.locator("section:visible").count() == 1
    page.emulate_media(media="screen")
    page.fill("#search input", "")
    page.emulate_media(media="print")
    assert page.locator(".why:visible").count() == 501


def committee():
    names = ["Ana", "Ana Maria", "Søren", "Ida Voss", *(f"Member {number}" for number in range(8))]
    costs = np.random.default_rng(1).choice([1, 2, 3], (12, 40), p=[0.1, 0.1, 0.8])
    instance = bichores.Instance(
        costs, agents=[f"r{i}@example.org" for i in range(12)], chores=list(map(str, range(1, 41))), copies=2
    )
    result = bichores.solve(instance)
    answers = {1: "Yes", 2: "Maybe", 3: "No answer"}
    return result, report_page(result, title="Reviews", agent_titles=names, answers=answers, no_answer=3)


def test_a_search_finds_names_as_people_type_them_and_shows_them(visit):
    page = visit(committee()[1])
    for typed, names in {"Ana": ["Ana", "Ana Maria"], "soren": ["Søren"], "Voss": ["Ida Voss"]}.items():
        page.fill("#search input", typed)
        assert page.locator(".share:visible h3 .name:first-child").all_inner_texts() == names
        assert 0 < page.locator(".chore:visible").first.bounding_box()["y"] < 400
    page.fill("#search input", "#3")
    assert page.locator(".chore:visible").all_inner_texts() == ["3"] * 2


def test_the_overview_fits_the_first_screen_of_a_phone_and_of_a_desk(visit):
    page = visit(committee()[1])
    for width in 360, 1280:
        page.set_viewport_size({"width": width, "height": 740})
        boxes = [card.bounding_box() for card in page.locator("#overview summary").all()]
        assert [box["y"] + box["height"] < 740 for box in boxes] == [True] * 4


def test_people_can_be_sorted_and_any_two_compared(visit):
    result, html = committee()
    page = visit(html)
    page.select_option("#order", "size")
    sizes = page.evaluate("[...document.querySelectorAll('.share')].map(share => +share.dataset.size)")
    assert sizes == sorted(map(len, result.bundles.values()), reverse=True)
    page.locator("#compare select").first.select_option("Søren")
    page.locator("#compare select").last.select_option("Ana Maria")
    own, theirs = (result.report.instance.matrix[2, result.report.positions[j]].sum() for j in (2, 1))
    told = page.inner_text("#compare output").replace("\u2068", "").replace("\u2069", "")
    assert told.startswith(f"Søren's own share costs them {own}. Ana Maria's would cost them {theirs}.")


def test_the_page_follows_dark_mode_and_keeps_the_focus_clear_of_the_bar(case, visit):
    page = visit(case("workshop").html)
    background = "getComputedStyle(document.body).backgroundColor"
    light = page.evaluate(background)
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(background) != light
    page.emulate_media(color_scheme="light")
    page.locator(".share summary").last.focus()
    for _ in range(20):
        page.keyboard.press("Shift+Tab")
        bar = page.locator(".tools").bounding_box()
        assert page.locator(":focus").bounding_box()["y"] >= bar["y"] + bar["height"]


def test_the_picture_of_a_crowd_has_one_pixel_for_each_pair(case, visit):
    result, _, html = case("crowd")
    colours = "".join(SHADES[shade].colour[1:] for shade in envy_shades(result.report, 501)[5])
    assert bytes(visit(html).evaluate(PIXELS)).hex() == colours
