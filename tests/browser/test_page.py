"""The daemon's page, used as a planner uses it."""

import random
import re
import subprocess
from itertools import pairwise

import pytest
from playwright.sync_api import expect
from serving import daemon, work_lists, write_workbook

TOKEN = "ann-s3cret-0123456789"
MARKUP = "<script>alert(1)</script><img src=x onerror=alert(2)>"

expect.set_options(timeout=60_000)


@pytest.fixture
def open_page(browser):
    """No view may raise an error, break its policy, open a dialog or load from elsewhere."""
    pages, complaints = [], []

    def at(url, **options):
        page = browser.new_page(**options)
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: complaints.append(error.message))
        page.on("console", lambda it: "status of 401" in it.text or complaints.append(it.text))
        page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda it: it.url.startswith(url) or complaints.append(it.url))
        page.goto(url)
        pages.append(page)
        return page

    yield at
    for page in pages:
        page.close()
    assert complaints == []


@pytest.fixture
def url(tmp_path):
    with daemon(tmp_path) as url:
        yield url


@pytest.fixture
def page(url, open_page):
    page = open_page(url)
    yield page
    # A live view would otherwise go on asking a daemon that has ended.
    page.close()


def orders(jobs):
    """A shop that no search settles within its time. Nothing says that "Wanted" is a due date."""
    rows = [["Order", "Machine", "Minutes", "Wanted"]]
    for job in range(jobs):
        rng = random.Random(job)
        due = rng.randint(500, 900)
        rows += [[f"O{job}", f"M{it}", rng.randint(5, 99), due] for it in rng.sample(range(10), 10)]
    return rows


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def watch_and_stop(page):
    expect(page.locator("#picture .gantt")).to_be_visible()
    used = page.locator("#progress progress")
    expect(used).not_to_have_attribute("value", used.get_attribute("value"))
    expect(page.locator("#progress")).to_contain_text("Total lateness so far")
    press(page, "Stop and keep this plan")
    expect(page.locator("#outcome")).to_contain_text("The search was stopped early")


def download(page, path):
    with page.expect_download() as started:
        page.get_by_role("link", name="Download workbook").click()
    started.value.save_as(path)
    return work_lists(path)


def lateness(plan, rows):
    """Checks a plan against the sheet, and gives its total lateness."""
    ends, steps, dues = {}, {}, {job: due for job, _, _, due in rows[1:]}
    for job, machine, minutes, _ in rows[1:]:
        steps[job] = steps.get(job, 0) + 1
        planned, start, end = plan[job, steps[job]]
        assert (planned, end - start) == (machine, minutes) and start >= ends.get(job, 0)
        ends[job] = end
    for one, other in pairwise(sorted(plan.values())):
        assert one[0] != other[0] or one[2] <= other[1]
    return sum(max(0, ends[job] - due) for job, due in dues.items())


def test_a_workbook_is_corrected_planned_downloaded_replanned_and_found_again(page, tmp_path):
    page.set_input_files("#file", write_workbook(tmp_path / "monday.xlsx", orders(20)))
    expect(page.locator("#verdict")).to_contain_text("20 jobs with 200 operations on 10 machines")
    expect(page.locator("#verdict")).not_to_contain_text("The shop has due dates")
    page.get_by_label("Role of Wanted").select_option(label="Due date")
    expect(page.locator("#verdict")).to_contain_text("The shop has due dates")
    page.get_by_label("Goal").select_option(label="Least lateness in all")
    page.get_by_label("Search for up to").select_option(label="15 minutes")
    page.reload()
    expect(page.get_by_label("Role of Wanted")).to_have_value("Wanted=due")
    press(page, "Plan")
    watch_and_stop(page)
    first, monday = page.url, download(page, tmp_path / "monday-plan.xlsx")
    expect(page.locator("#outcome dd").first).to_have_text(f"{lateness(monday, orders(20))} min")

    page.get_by_role("link", name="Re-plan").click()
    page.get_by_label("Re-plan from").fill("200")
    page.set_input_files("#file", write_workbook(tmp_path / "tuesday.xlsx", orders(22)))
    press(page, "Continue")
    begun = {step: place for step, place in monday.items() if place[1] < 200}
    expect(page.locator("#verdict")).to_contain_text(f"where it is: {len(begun)} operations")
    press(page, "Plan")
    watch_and_stop(page)
    second, tuesday = page.url, download(page, tmp_path / "tuesday-plan.xlsx")
    expect(page.locator("#outcome dd").first).to_have_text(f"{lateness(tuesday, orders(22))} min")
    assert {step: place for step, place in tuesday.items() if place[1] < 200} == begun
    moved = sum(tuesday[step] != place for step, place in monday.items())
    expect(page.locator("#outcome")).to_contain_text(
        re.compile(f"{moved} operations? moved, 20 new")
    )
    expect(page.locator("#moves tbody tr")).to_have_count(moved)

    page.get_by_role("link", name="History").click()
    links = page.locator("#list tbody a")
    expect(links).to_have_text(["tuesday", "monday"])
    assert links.evaluate_all("links => links.map(it => it.href)") == [second, first]
    page.get_by_label("Exact name").fill("monday")
    press(page, "Filter")
    expect(links).to_have_text(["monday"])
    assert page.url.endswith("/runs?name=monday")


def test_a_view_turns_into_the_result_when_the_time_is_up(page, tmp_path):
    page.set_input_files("#file", write_workbook(tmp_path / "week.xlsx", orders(20)))
    page.get_by_label("Goal").select_option(label="Least time in the shop")
    page.get_by_label("Search for up to").select_option(label="2 seconds")
    press(page, "Plan")
    expect(page.locator("#outcome")).to_contain_text("The search used all its time")
    page.get_by_label("Zoom in").click()
    expect(page.get_by_label("Zoom out")).to_be_enabled()


def test_a_refused_file_is_mended_beside_its_fault(page, tmp_path):
    rows = [["job", "machine", "minutes", "release"], ["A", "Saw", 30, "2027-01-04 09:00"]]
    page.set_input_files("#file", write_workbook(tmp_path / "week.xlsx", rows))
    expect(page.locator(".sheet th.error")).to_have_text("release")
    page.locator("#faults").get_by_role("link", name="Plan begins").click()
    expect(page.get_by_label("Plan begins")).to_be_focused()
    page.get_by_label("Plan begins").fill("2027-01-04T08:00")
    expect(page.locator(".fault:not(:empty), #faults")).to_have_count(0)
    press(page, "Plan")
    expect(page.locator("#outcome")).to_contain_text("Mon 4 Jan 09:30")


def test_a_double_click_a_reload_and_the_back_button_queue_one_run(page, url):
    page.get_by_role("link", name="Small workshop").click()
    page.get_by_text("Identical machines").click()
    page.get_by_label("Lathe", exact=True).fill("2")
    page.keyboard.press("Enter")
    expect(page.locator("#verdict")).to_contain_text("Lathe 2")
    page.get_by_role("button", name="Plan", exact=True).dblclick()
    expect(page.locator("#outcome")).to_be_visible()
    page.reload()
    page.go_back()
    expect(page.get_by_label("Lathe", exact=True)).to_have_value("2")
    page.goto(f"{url}runs")
    expect(page.locator("#list tbody tr")).to_have_count(1)


def test_the_keyboard_alone_corrects_a_column_and_plans(page):
    def tab_to(target):
        expect(target).to_be_visible()
        for _ in range(40):
            if target.evaluate("it => it === document.activeElement"):
                return
            page.keyboard.press("Tab")
        raise AssertionError("the keyboard does not reach it")

    tab_to(page.get_by_role("link", name="Small workshop"))
    page.keyboard.press("Enter")
    tab_to(page.get_by_label("Role of Drill"))
    page.keyboard.press("End")
    expect(page.locator("#verdict")).to_contain_text("on 3 machines")
    expect(page.get_by_label("Role of Drill")).to_be_focused()
    tab_to(page.get_by_role("button", name="Plan", exact=True))
    page.keyboard.press("Enter")
    expect(page.locator(".gantt .machine")).to_have_text(["Saw", "Lathe", "Mill"])


def test_a_role_is_picked_by_typing_its_name(page, url):
    page.goto(f"{url}files/workshop.csv")
    role = page.get_by_label("Role of Drill")
    role.focus()
    page.keyboard.type("Due", delay=150)
    expect(page.locator("#verdict")).to_contain_text("on 3 machines")
    expect(role).to_have_value("Drill (min)=due")


def test_a_dropped_files_names_stay_text_and_every_view_fits_a_tablet(page, url):
    page.set_viewport_size({"width": 768, "height": 1024})
    drop = """([name, text]) => {
        const dataTransfer = new DataTransfer();
        dataTransfer.items.add(new File([text], name));
        document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}));
    }"""
    page.evaluate(drop, ["<img src=x onerror=alert(3)>.csv", f"job,{MARKUP},Saw\n{MARKUP},5,5\n"])

    def check(selector, text):
        expect(page.locator(selector).first).to_contain_text(text)
        assert page.evaluate("document.documentElement.scrollWidth") == 768

    check("#sheets", MARKUP)
    press(page, "Plan")
    check("#jobs", MARKUP)
    page.locator(".bars rect").first.hover()
    check("#tip", MARKUP)
    page.get_by_role("link", name="Work lists").click()
    check("#work-list", MARKUP)
    for view in "runs", "batches":
        page.goto(url + view)
        check("#list", "<img src=x onerror=alert(3)>")


def test_the_page_works_without_scripts(url, open_page, tmp_path):
    page = open_page(url, java_script_enabled=False)
    rows = [["job", "Saw", "Humidity"], ["A", 5, 60]]
    page.set_input_files("#file", write_workbook(tmp_path / "week.xlsx", rows))
    press(page, "Read the file")
    page.get_by_label("Role of Humidity").select_option(label="Ignore")
    press(page, "Read again")
    expect(page.locator("#verdict")).to_contain_text("on 1 machine")
    press(page, "Plan")
    expect(page).to_have_url(re.compile("/runs/"))


def test_under_tls_a_shared_link_opens_after_signing_in_until_signing_out(open_page, tmp_path):
    (tmp_path / "tokens").write_text(f"ann {TOKEN}\n")
    certify = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost -keyout key -out cert"
    subprocess.run(certify.split(), cwd=tmp_path, check=True, capture_output=True)
    with daemon(tmp_path, "--tokens", "tokens", "--tls-cert", "cert", "--tls-key", "key") as url:
        page = open_page(url, ignore_https_errors=True)
        page.goto(f"{url}files/workshop.csv?objective=total_flow_time")
        page.get_by_label("Your token").fill(TOKEN)
        press(page, "Sign in")
        expect(page.get_by_label("Goal")).to_have_value("total_flow_time")
        assert (
            page.evaluate("performance.getEntriesByType('navigation')[0].nextHopProtocol") == "h2"
        )
        (cookie,) = page.context.cookies()
        assert cookie["httpOnly"] and cookie["secure"] and page.evaluate("document.cookie") == ""
        press(page, "Sign out")
        expect(page).to_have_url(f"{url}sign-in")
        page.go_back()
        expect(page.get_by_label("Your token")).to_be_visible()
