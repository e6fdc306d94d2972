"""Starts Chromium, and opens charts in it. Run by .ci/browser, after `cargo build`."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parents[2]
MIXSHOP = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "debug" / "mixshop"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    assert chromium, "chromium is not on PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=OFFLINE)


@pytest.fixture
def draw(browser, tmp_path):
    """Solves an instance and opens its chart. No chart may raise an error or load anything."""
    page = browser.new_page(viewport={"width": 1200, "height": 900})
    complaints = []
    page.on("pageerror", lambda error: complaints.append(error.message))
    page.on("console", lambda message: complaints.append(message.text))

    def solve_and_open(instance, kind="html", time_limit="0", flags=()):
        chart = tmp_path / f"chart.{kind}"
        command = [MIXSHOP, "solve", "-", "--json", f"--{kind}", chart, "--time-limit", time_limit]
        solved = subprocess.run(
            [*command, *flags],
            input=json.dumps(instance),
            capture_output=True,
            text=True,
            check=True,
        )
        page.on("request", lambda it: it.url == chart.as_uri() or complaints.append(it.url))
        page.goto(chart.as_uri())
        return page, json.loads(solved.stdout)

    yield solve_and_open
    page.close()
    assert complaints == []
