"""The charts, as Chromium shows them. Run by .ci/browser, after `cargo build`."""

import json
import os
import random
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
MIXSHOP = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "mixshop"
MONDAY = json.loads((ROOT / "examples" / "clinic.jsonl").read_text().splitlines()[0])

BOXES = """elements => elements.map(element => {
    const {left, right, top, bottom} = element.getBoundingClientRect();
    const fill = element.getAttribute("fill");
    return {left, right, top, bottom, fill, text: element.textContent};
})"""


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "chromium is not on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium)


@pytest.fixture
def draw(browser, tmp_path):
    """Solves an instance and opens its chart. No chart may raise an error or load anything."""
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    complaints = []
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("console", lambda message: complaints.append(message.text))

    def solve_and_open(instance, kind="html", time_limit="0"):
        chart = tmp_path / f"chart.{kind}"
        command = [MIXSHOP, "solve", "-", "--json", f"--{kind}", chart, "--time-limit", time_limit]
        solved = subprocess.run(
            command, input=json.dumps(instance), capture_output=True, text=True, check=True
        )
        page.on("request", lambda it: it.url == chart.as_uri() or complaints.append(it.url))
        page.goto(chart.as_uri())
        return page, json.loads(solved.stdout)

    yield solve_and_open
    page.close()
    assert complaints == []


def job_shop(jobs, machines):
    rng = random.Random(1)

    def route():
        order = rng.sample(range(machines), machines)
        return [{"machine": f"M{it}", "duration": rng.randint(1, 99)} for it in order]

    return {"jobs": [{"kind": "flow", "operations": route()} for _ in range(jobs)]}


def boxes(page, selector):
    return page.eval_on_selector_all(selector, BOXES)


def middle(box):
    return (box["left"] + box["right"]) / 2, (box["top"] + box["bottom"]) / 2


def x_of_time(page):
    """Where a time stands, going by the axis labels alone, as a reader would."""
    first, *_, last = boxes(page, ".ticks text")
    slope = (middle(last)[0] - middle(first)[0]) / (float(last["text"]) - float(first["text"]))
    return lambda time: middle(first)[0] + slope * (time - float(first["text"]))


def point_at(page, operation):
    row = next(it for it in boxes(page, ".machine") if it["text"] == operation["machine"])
    page.mouse.move(x_of_time(page)((operation["start"] + operation["end"]) / 2), middle(row)[1])


@pytest.mark.parametrize("kind", ["html", "svg"])
def test_each_operation_stands_at_its_time_in_its_machines_row_in_its_jobs_colour(draw, kind):
    page, result = draw(MONDAY, kind)
    x, bars = x_of_time(page), boxes(page, ".bars rect")
    rows = {row["text"]: middle(row)[1] for row in boxes(page, ".machine")}
    colours = set()
    for operation in result["operations"]:
        (bar,) = [
            bar
            for bar in bars
            if bar["top"] < rows[operation["machine"]] < bar["bottom"]
            and abs(bar["left"] - x(operation["start"])) < 2
            and abs(bar["right"] - x(operation["end"])) < 2
        ]
        colours.add((operation["job"], bar["fill"]))
    assert len(colours) == len({colour for _, colour in colours}) == len(MONDAY["jobs"])
    expect(page.get_by_text("time (min)")).to_be_visible()


def test_the_lower_bound_is_marked_where_it_is(draw):
    page, result = draw(job_shop(15, 15))
    assert result["lower_bound"] < result["makespan"]
    (line,) = boxes(page, ".bound path")
    assert middle(line)[0] == pytest.approx(x_of_time(page)(result["lower_bound"]), abs=2)
    expect(page.locator(".bound text")).to_have_text(f"lower bound: {result['lower_bound']}")


def test_pointing_shows_an_operations_details_and_the_searchs_steps(draw):
    page, result = draw(MONDAY, time_limit="1h")
    operation, tip = result["operations"][5], page.get_by_role("tooltip")
    point_at(page, operation)
    for detail in "{job}", "on {machine}", "{start} to {end}":
        expect(tip).to_contain_text(detail.format(**operation))
    page.locator(".history circle").last.hover()
    expect(tip).to_contain_text(f"lower bound {result['makespan']} min")
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()


@pytest.mark.parametrize("size", [(6, 3), (100, 20), (667, 3), (30, 500)])
def test_no_text_overlaps_or_leaves_the_image(draw, size):
    page, _ = draw(job_shop(*size), "svg")
    (image,), texts = boxes(page, ".paper"), boxes(page, "text")
    for at, one in enumerate(texts):
        assert image["left"] <= one["left"] and one["right"] <= image["right"], one
        assert image["top"] <= one["top"] and one["bottom"] <= image["bottom"], one
        for other in texts[:at]:
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            assert across < 1 or down < 1, (one, other)


def test_zooming_into_2000_operations_names_them_and_keeps_them_in_place(draw):
    page, result = draw(job_shop(100, 20))
    x, y = x_of_time(page), middle(boxes(page, ".machine")[0])[1]
    page.mouse.move(x(2000), y)
    page.mouse.down()
    page.mouse.move(x(2600), y)
    page.mouse.up()

    shown = [it for it in result["operations"] if 2010 < it["start"] < it["end"] - 30 < 2560]
    assert page.locator(".labels text").count() >= len(shown) > 50
    point_at(page, shown[0])
    expect(page.get_by_role("tooltip")).to_contain_text("{start} to {end}".format(**shown[0]))
    page.get_by_role("button", name="Whole schedule").click()
    assert x_of_time(page)(2000) == pytest.approx(x(2000), abs=2)


def test_markup_in_a_name_stays_text(draw):
    name = "</title></script><img src=x onerror=console.log(1)>"
    job = {"name": name, "kind": "open", "duration": 5}
    page, _ = draw({"name": name, "unit": name, "machines": [name], "jobs": [job]})
    page.get_by_role("button", name="Zoom in").click()
    page.locator(".bars rect").hover()
    for selector in "h1", "#tip", ".labels":
        expect(page.locator(selector)).to_contain_text(name)
    assert page.title() == name and page.locator("img").count() == 0


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_text_stands_out_from_the_background(draw, scheme):
    page, _ = draw(MONDAY, "svg")
    page.emulate_media(color_scheme=scheme)
    green = "element => Number(getComputedStyle(element).fill.match(/\\d+/g)[1])"
    paper, ink = (page.eval_on_selector(it, green) for it in (".paper", ".machine"))
    assert (paper - ink if scheme == "light" else ink - paper) > 180
