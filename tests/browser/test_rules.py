"""The chart of a shop with every rule, as Chromium shows it."""

import pytest
from measuring import assert_no_text_overlaps, boxes, middle, x_of_time
from playwright.sync_api import expect

CALENDAR = ["--start", "2027-01-08T08:00", "--hours", "Mon-Fri 08:00-12:00,12:30-16:30"]

# The booth paints the gate from 60 to 360. It is down until 420, and set up until 480.
PLANT = {
    "unit": "min",
    "objective": "total_tardiness",
    "now": 30,
    "setups": [{"from": "Red", "to": "White", "duration": 60}],
    "downtime": [{"machine": "Booth", "start": 360, "end": 420}],
    "jobs": [
        {
            "name": "Gate",
            "family": "Red",
            "due": 400,
            "operations": [
                {"machine": "Saw", "duration": 60, "start": 0},
                {"machine": "Booth", "duration": 300},
            ],
        },
        {
            "name": "Frame",
            "family": "White",
            "due": 600,
            "after": ["Gate"],
            "operations": [{"machine": "Booth", "duration": 240}],
        },
    ],
}


def assert_spans(page, selector, start, end):
    x, (box,) = x_of_time(page), boxes(page, selector)
    assert (box["left"], box["right"]) == pytest.approx((x(start), x(end)), abs=2), selector


def test_each_rule_is_marked_at_its_time_before_and_after_a_zoom(draw):
    page, _ = draw(PLANT, time_limit="1h")
    assert_spans(page, ".pinned", 0, 60)
    assert_spans(page, ".late", 480, 720)
    assert middle(boxes(page, ".now path")[0])[0] == pytest.approx(x_of_time(page)(30), abs=2)
    for _ in range(2):
        assert_spans(page, ".downtime rect", 360, 420)
        assert_spans(page, ".setups rect", 420, 480)
        met = boxes(page, '.dues [data-job="0"] path:not(.line)')[0]
        assert middle(met)[0] == pytest.approx(x_of_time(page)(400), abs=2)
        assert_no_text_overlaps(page)
        page.get_by_role("button", name="Zoom in").click()
    expect(page.locator("#jobs tbody tr").first).to_contain_text("Frame")
    expect(page.locator("#jobs .alert").first).to_have_text("120 min")


def test_the_date_axis_leaves_out_breaks_and_the_weekend(draw):
    page, _ = draw(PLANT, time_limit="1h", flags=CALENDAR)
    for _ in range(2):
        ticks = {it["text"]: it["left"] for it in reversed(boxes(page, ".ticks text"))}
        frame, (stop,) = boxes(page, ".bars rect")[-1], boxes(page, ".downtime rect")
        assert ticks["Mon 11 Jan"] == pytest.approx(frame["left"] + 4, abs=3)
        assert ticks["Fri 8 Jan"] < stop["left"] and "12:00" not in ticks
        assert_no_text_overlaps(page)
        page.get_by_role("button", name="Zoom in").click()
    assert {it["text"]: it["left"] for it in boxes(page, ".ticks text")}["14:30"] == pytest.approx(
        boxes(page, ".downtime rect")[0]["left"] + 4, abs=3
    )


def test_closed_hours_pauses_and_locks_keep_their_times_in_a_zoom(draw):
    # The work runs from 11:00 to 12:00, and after the break from 13:00 to 16:00.
    work = {"machine": "Saw", "duration": 240, "start": "11:00", "locked": True}
    calendar = {"start": "2027-01-04T08:00", "hours": "08:00-12:00,13:00-17:00", "clock": "wall"}
    shop = {"unit": "min", "calendar": calendar, "jobs": [{"name": "Gate", "operations": [work]}]}
    page, _ = draw(shop, time_limit="1h")
    for _ in range(2):
        (closed,), (pause,) = boxes(page, ".closed rect"), boxes(page, ".pauses rect")
        morning, afternoon = boxes(page, ".bars rect")
        ticks = {it["text"]: it["left"] for it in boxes(page, ".ticks text")}
        for box in closed, pause:
            between = (morning["right"], afternoon["left"])
            assert (box["left"], box["right"]) == pytest.approx(between, abs=2)
        assert ticks["12:00"] == pytest.approx(closed["left"] + 4, abs=3)
        assert middle(boxes(page, ".lock path")[0])[0] == pytest.approx(morning["left"], abs=2)
        assert_no_text_overlaps(page)
        page.get_by_role("button", name="Zoom in").click()


def test_a_warning_is_shown_above_the_chart(draw, tmp_path):
    plan = tmp_path / "old.csv"
    plan.write_text("job,machine,start\nGate,Saw,0\n<b>Fence</b>,Saw,60\n")
    page, _ = draw(PLANT, flags=["--from", plan])
    expect(page.locator(".notice")).to_contain_text('left out: "<b>Fence</b>"')


def test_a_due_date_that_jobs_share_says_how_many(draw):
    work = {"kind": "flow", "due": 15, "operations": [{"machine": "Saw", "duration": 10}]}
    page, _ = draw({"jobs": [{"name": name, **work} for name in "ABC"]})
    assert [it["text"][1:] for it in boxes(page, ".dues text")] == [" +2"]
