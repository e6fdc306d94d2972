"""Times the web page in Chromium: the history at two sizes, and a plan of 5,000 operations.

    cargo build --release && python benches/page

It needs playwright and Debian's chromium. Filling the histories takes some minutes, so they are
kept in target/page-benchmark for the next time.
"""

import http.client
import json
import random
import shutil
import statistics
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

TARGET = Path(__file__).parents[2] / "target"
MIXSHOP = TARGET / "release" / "mixshop"
FOLDER = TARGET / "page-benchmark"
OFFLINE = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]

# The runs in each batch. What the filters look for is in the oldest, and fills a page in both.
RARE = [10] * 100
HISTORIES = {1_000: RARE, 1_000_000: RARE + [100_000] * 9 + [1_000] * 99}
VIEWS = [
    "/runs",
    "/runs?status=optimal",
    "/runs?name=rare",
    "/runs?label=kind%3Drare",
    "/runs?state=failed",
    "/batches",
]

# The second frame begins once the first has been painted.
PAINTED = """new Promise(resolve =>
    requestAnimationFrame(() => requestAnimationFrame(() => resolve(performance.now()))))"""


@contextmanager
def daemon(database: Path) -> Iterator[str]:
    flags = ["--listen", "127.0.0.1:0", "--log-format", "json", "--database", str(database)]
    log = database.with_suffix(".log")
    with log.open("w") as out, subprocess.Popen([MIXSHOP, "serve", *flags], stderr=out) as process:
        try:
            while "serving the page" not in log.read_text():
                assert process.poll() is None, log.read_text()
                time.sleep(0.02)
            events = map(json.loads, log.read_text().splitlines())
            yield next(event["address"] for event in events if event["message"] == "listening")
        finally:
            process.terminate()


def submit(address: str, text: str, *flags: str) -> str:
    """Waits for the results, and gives the first one's id."""
    command = [str(MIXSHOP), "submit", "-", "--json", "--server", address, *flags]
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    return str(json.loads(done.stdout.partition("\n")[0])["run"])


def history(size: int) -> Path:
    database, rng = FOLDER / f"{size}.db", random.Random(1)
    if database.with_suffix(".full").exists():
        return database
    for leftover in FOLDER.glob(f"{size}.db*"):
        leftover.unlink()
    with daemon(database) as address:
        for at, runs in enumerate(HISTORIES[size]):
            kind = "rare" if at < len(RARE) else "common"
            jobs = ([{"kind": "flow", "duration": rng.randint(1, 9999)}] for _ in range(runs))
            lines = "\n".join(json.dumps({"name": kind, "jobs": it}) for it in jobs)
            submit(address, lines, "--label", f"kind={kind}")
    database.with_suffix(".full").touch()
    return database


def answered(address: str, view: str) -> float:
    began, connection = time.perf_counter(), http.client.HTTPConnection(address)
    connection.request("GET", view)
    rows = connection.getresponse().read().count(b"<tr>")
    connection.close()
    assert rows == (0 if "failed" in view else 51), view
    return (time.perf_counter() - began) * 1000


def on_screen(page: Page, address: str, view: str) -> float:
    """The milliseconds from the start of the navigation until the loaded view has been painted."""
    page.goto(f"http://{address}{view}")
    return float(page.evaluate(PAINTED))


def compared(measure: Callable[[str, str], float], both: list[str], view: str, repeats: int) -> str:
    pairs = [[measure(address, view) for address in both] for _ in range(repeats)]
    small, large = map(statistics.median, zip(*pairs, strict=True))
    return f"{small:7.2f} {large:7.2f} {large / small:5.2f}"


def shop(jobs: int, machines: int) -> str:
    rng, rows = random.Random(1), ["job,machine,minutes,due"]
    for job in range(jobs):
        due = rng.randint(2_000, 15_000)
        route = rng.sample(range(machines), machines)
        rows += [f"Order {job},Machine {it},{rng.randint(1, 99)},{due}" for it in route]
    return "\n".join(rows)


def main() -> None:
    FOLDER.mkdir(exist_ok=True)
    few, many = map(history, HISTORIES)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE)
        with daemon(few) as small, daemon(many) as large:
            opened = partial(on_screen, browser.new_page())
            print(f"{'median ms at 1,000 and 1,000,000':34} {'answered':>21}  {'on screen':>21}")
            for view in VIEWS:
                server = compared(answered, [small, large], view, 101)
                print(f"{view:34} {server}  {compared(opened, [small, large], view, 11)}")

        with daemon(FOLDER / "plans.db") as address:
            for jobs, machines in (250, 20), (1_000, 5), (50, 100):
                flags = ["--time-limit", "1s", "--start", "2027-01-04T08:00"]
                run, times = submit(address, shop(jobs, machines), *flags), []
                for _ in range(7):
                    # A page of its own has nothing in its cache.
                    with browser.new_page(viewport={"width": 1366, "height": 820}) as page:
                        times.append(on_screen(page, address, f"/runs/{run}"))
                        assert page.locator(".bars rect").count() == 5_000
                print(
                    f"{jobs} jobs on {machines} machines: on screen in "
                    f"{statistics.median(times):.0f} ms, and at worst {max(times):.0f} ms"
                )


main()
