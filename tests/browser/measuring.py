"""Reads places off a chart, as a person would, and makes shops to draw."""

import random

BOXES = """elements => elements.map(element => {
    const {left, right, top, bottom} = element.getBoundingClientRect();
    const fill = element.getAttribute("fill");
    return {left, right, top, bottom, fill, text: element.textContent};
})"""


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


def assert_no_text_overlaps(page):
    (image,), texts = boxes(page, ".gantt .paper"), boxes(page, ".gantt text")
    texts = [text for text in texts if text["right"] > text["left"]]
    for at, one in enumerate(texts):
        assert image["left"] <= one["left"] and one["right"] <= image["right"], one
        assert image["top"] <= one["top"] and one["bottom"] <= image["bottom"], one
        for other in texts[:at]:
            across = min(one["right"], other["right"]) - max(one["left"], other["left"])
            down = min(one["bottom"], other["bottom"]) - max(one["top"], other["top"])
            # A line of text is taller than its letters.
            assert across < 3.5 or down < 3.5, (one, other)
