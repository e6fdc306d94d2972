"""The charts of classic shops, as Chromium shows them."""

import json
from itertools import pairwise
from pathlib import Path

import pytest
from measuring import assert_no_text_overlaps, boxes, job_shop, middle, point_at, x_of_time
from playwright.sync_api import expect

CLINIC = Path(__file__).parents[2] / "examples" / "clinic.jsonl"
MONDAY = json.loads(CLINIC.read_text().splitlines()[0])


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
    expect(page.locator(".history")).to_be_hidden()
    page.get_by_text("How the plan was found").click()
    page.locator(".history circle").last.hover()
    expect(tip).to_contain_text(f"lower bound {result['makespan']} min")
    page.mouse.move(0, 0)
    expect(tip).to_be_hidden()


@pytest.mark.parametrize("size", [(6, 3), (30, 10), (100, 20), (667, 3), (30, 500)])
def test_no_text_overlaps_or_leaves_the_image(draw, size):
    page, _ = draw(job_shop(*size), "svg")
    assert_no_text_overlaps(page)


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


def test_most_of_300_operations_have_a_label_inside_their_bar(draw):
    page, _ = draw(job_shop(30, 10))
    bars, labels = boxes(page, ".bars rect"), boxes(page, ".labels text")
    assert len(labels) >= 0.8 * len(bars)
    for label in labels:
        x, y = middle(label)
        (bar,) = [
            it for it in bars if it["left"] < x < it["right"] and it["top"] < y < it["bottom"]
        ]
        assert bar["left"] - 2.5 <= label["left"] and label["right"] <= bar["right"] + 2.5
        assert bar["top"] <= label["top"] and label["bottom"] <= bar["bottom"]


def test_neighbours_on_a_machine_differ_in_colour(draw):
    page, _ = draw(job_shop(30, 10))
    bars = sorted(boxes(page, ".bars rect"), key=lambda it: (it["top"], it["left"]))
    assert all(a["fill"] != b["fill"] for a, b in pairwise(bars) if a["top"] == b["top"])


def test_each_machines_load_is_its_work_over_the_makespan(draw):
    page, result = draw(job_shop(6, 3))
    for machine, load in zip(boxes(page, ".machine"), boxes(page, ".load"), strict=True):
        own = [it for it in result["operations"] if it["machine"] == machine["text"]]
        work = sum(it["end"] - it["start"] for it in own)
        assert load["text"] == f"{work / result['makespan']:.0%}"


def test_a_search_follows_one_job_and_zooms_to_it(draw):
    page, result = draw(job_shop(30, 10))
    search, rows = page.get_by_label("Find a job"), page.locator("#jobs tbody tr:visible")
    search.fill("j1")
    end = max(it["end"] for it in result["operations"] if it["job"] == "J1")
    expect(page.locator("#found")).to_contain_text(f"J1 ends {end}")
    expect(page.locator(".bars .followed")).to_have_count(10)
    expect(page.locator(".bars rect:not(.followed)").first).to_have_css("opacity", "0.16")
    expect(rows).to_have_count(1)
    search.press("Enter")
    followed, (plot,) = boxes(page, ".bars .followed"), boxes(page, ".plot")
    covered = max(it["right"] for it in followed) - min(it["left"] for it in followed)
    assert covered > 0.85 * (plot["right"] - plot["left"])

    search.fill("no such job")
    expect(page.locator("#found")).to_have_text("No job matches.")
    search.fill("")
    expect(rows).to_have_count(30)


def test_a_click_on_a_bar_follows_its_job(draw):
    page, result = draw(MONDAY)
    point_at(page, result["operations"][0])
    page.mouse.down()
    page.mouse.up()
    expect(page.get_by_label("Find a job")).to_have_value(result["operations"][0]["job"])


def test_a_print_has_the_chart_and_no_controls_on_white(draw):
    page, _ = draw(job_shop(30, 40))
    page.emulate_media(media="print", color_scheme="dark")
    for selector in "nav", "details":
        expect(page.locator(selector)).to_be_hidden()
    expect(page.locator(".gantt .paper")).to_have_css("fill", "rgb(255, 255, 255)")
    (chart,) = boxes(page, ".gantt")
    assert chart["bottom"] < 190 / 25.4 * 96  # The height of A4 on its side, less the margins.


def test_the_axis_stays_in_sight_over_a_tall_chart(draw):
    page, _ = draw(job_shop(5, 80))
    page.mouse.wheel(0, 900)
    expect(page.locator(".floating text").first).to_be_in_viewport()
    (tools,), axis = boxes(page, "nav"), boxes(page, ".floating text")
    assert [it["text"] for it in axis] == [it["text"] for it in boxes(page, ".ticks text")]
    assert all(it["top"] >= tools["bottom"] for it in axis)


def test_a_long_table_unfolds_when_it_is_asked_for_searched_or_printed(draw):
    page, _ = draw(job_shop(150, 2))
    rows = page.locator("#jobs tbody tr:visible")
    assert rows.count() == 100
    last = page.locator("#jobs tbody th").last.text_content().split()[-1]
    page.fill("#search", last)
    assert rows.count() == 1 and page.locator("#job-names option").count() == 150
    page.fill("#search", "")
    page.emulate_media(media="print")
    assert rows.count() == 150
    page.emulate_media(media="screen")
    page.get_by_label("Show 150 rows").check()
    assert rows.count() == 150
