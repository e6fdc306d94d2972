//! From a file to a plan, and on to the next.

use serde_json::Value;

use crate::service::harness::{Page, Site};

/// One machine. Shortest first gives ends of 2, 6 and 12, and earliest due date first 6, 10 and 12.
const ORDERS: &str =
    "job,machine,minutes,Wanted,Shift\nA,Saw,6,6,Day\nB,Saw,4,10,Day\nC,Saw,2,11,Day\n";

async fn result(page: &Page, run: &str) -> Value {
    page.settled(run).await;
    serde_json::from_slice(&page.get(&format!("{run}/download/json")).await.body).unwrap()
}

/// What an attribute that follows `before` holds.
fn attribute(view: &str, before: &str) -> String {
    let rest = view.split_once(before).unwrap_or_else(|| panic!("no {before} in {view}")).1;
    rest.split('"').next().unwrap().replace("&amp;", "&")
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn each_choice_gives_the_plan_that_the_sheet_then_means() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let pieces = "job,machine,duration,quantity\nA,Saw,3,5\n";
    let dated = "job,machine,minutes,release\nA,Saw,30,02/01/2027\n";
    for (sheet, choices, value) in [
        (ORDERS, "", 12.0),
        (ORDERS, "group.Saw=2", 6.0),
        (ORDERS, "objective=total_flow_time", 20.0),
        (ORDERS, "objective=total_tardiness&column=Wanted%3Ddue", 1.0),
        (ORDERS, "now=3", 15.0),
        (pieces, "per_piece=yes", 15.0),
        ("job,machine,duration\nA,Saw,\"1,250\"\n", "decimal=comma", 1.25),
        ("job,duration\nA,4\n", "machines=Cut,Sew", 8.0),
        ("1,2,3\n4,5,6\n", "rows=jobs&format=openshop", 15.0),
        (dated, "start=2027-01-01T00:00&dates=dmy", 1470.0),
        (dated, "start=2027-01-01T00:00&dates=dmy&hours=08:00-10:00", 150.0),
        (dated, "start=2027-01-01T00:00&dates=dmy&closed=2027-01-01", 30.0),
    ] {
        let review = page.upload(&format!("/files?{choices}"), "a.csv", sheet).await.location();
        let run = page.plan(&review).await;
        assert!(run.starts_with("/runs/"), "{choices}: {}", page.get(&review).await.text());
        assert_eq!(result(&page, &run).await["objective_value"].as_f64(), Some(value), "{choices}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_choice_that_cannot_be_used_is_refused_and_never_passed_over() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let choices = "objective=soon format=x rows=x dates=x decimal=x encoding=x time=x gap=NaN start=x \
        hours=x closed=x now=x instance=x column=x column=Absent%3Ddue group.Saw=0 group.Absent=2 \
        sheet=x sheet=Absent%3Dignore word=x mapping=x";
    for choice in choices.split(' ') {
        let review = format!("/files/workshop.csv?{choice}");
        assert_eq!(page.plan(&review).await, format!("{review}#faults"));
        assert!(page.get(&review).await.text().contains("cannot be planned"), "{choice}");
    }
    assert!(page.get("/runs").await.text().contains("Nothing has been planned"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_warning_is_shown_with_the_reading_and_stays_with_the_result() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let review = page.upload("/files", "a.csv", ORDERS).await.location();
    let run = page.plan(&review).await;
    let result = page.settled(&run).await;
    assert!(result.contains("for the shop as it was read") && !result.contains("Best possible"));
    for view in [review, format!("{run}/machines"), format!("{run}/download/html"), run] {
        let text = page.get(&view).await.text();
        assert_eq!(text.matches("the plan does not honour this column").count(), 1, "{view}");
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_reading_is_saved_as_a_mapping_that_reads_the_next_file() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let file = page.upload("/files", "a.csv", ORDERS).await.location();
    let choices = "column=Wanted%3Ddue&column=Shift%3Dignore&objective=total_tardiness";
    let mapping = page.get(&format!("{file}/mapping?{choices}")).await.text();
    let pasted: String = form_urlencoded::byte_serialize(mapping.as_bytes()).collect();
    let next = ORDERS.replace("6,6,", "6,3,");
    let review = page.upload(&format!("/files?mapping={pasted}"), "b.csv", next).await.location();
    let result = result(&page, &page.plan(&review).await).await;
    assert_eq!((result["objective_value"].as_i64(), &result["warnings"]), (Some(4), &Value::Null));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn two_clicks_in_one_view_queue_one_batch() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let button = async || attribute(&page.get("/files/workshop.csv").await.text(), "formaction=\"");
    let action = button().await;
    let (first, second) = tokio::join!(page.post(&action, ""), page.post(&action, ""));
    assert_eq!(first.location(), second.location());
    assert_ne!(page.post(&action, "time=2s").await.location(), first.location());
    assert_ne!(page.post(&button().await, "").await.location(), first.location());
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_replan_keeps_the_choices_and_the_begun_work_even_after_a_restart() {
    let site = Site::sqlite();
    let mut daemon = site.serve("");
    let page = daemon.page();
    let choices = "objective=total_tardiness&column=Wanted%3Ddue";
    let review = page.upload(&format!("/files?{choices}"), "a.csv", ORDERS).await.location();
    let first = page.plan(&review).await;
    page.settled(&first).await;
    daemon.restart(nix::sys::signal::Signal::SIGTERM);
    let gone = page.get(&review).await;
    assert_eq!(
        (gone.status, attribute(&gone.text(), "action=\"")),
        (404, format!("/files?{choices}"))
    );

    let action = attribute(&page.get(&format!("{first}/replan")).await.text(), "action=\"");
    let urgent = format!("{ORDERS}D,Saw,1,1,Day\n");
    let review = page.upload(&format!("{action}&now=3"), "b.csv", urgent).await.location();
    let second = page.plan(&review).await;
    // A has begun. Then D, B, C end at 7, 11 and 13, late by 6, 1 and 2.
    let plan = result(&page, &second).await;
    assert_eq!(
        (&plan["objective_value"], &plan["operations"][0]["pinned"]),
        (&9.into(), &true.into())
    );
    assert!(page.settled(&second).await.contains("2 operations moved, 1 new, 0 kept, 1 begun"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_replan_pins_the_plan_that_was_followed_just_in_time() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    // The mill is busy until 10, so B can be sawn at any time up to 9.
    let sheet = "job,machine,minutes\nA,Mill,10\nB,Saw,1\nB,Mill,1\n";
    let run = page.plan(&page.upload("/files", "a.csv", sheet).await.location()).await;
    page.settled(&run).await;
    for (view, begun) in [("", "2 operations"), ("?just_in_time=yes", "1 operation")] {
        let action = attribute(&page.get(&format!("{run}/replan{view}")).await.text(), "action=\"");
        let review = page.upload(&format!("{action}&now=5"), "a.csv", sheet).await.location();
        assert!(
            page.get(&review).await.text().contains(&format!("where it is: {begun}.")),
            "{view}"
        );
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_replan_of_a_run_from_elsewhere_tells_what_the_new_file_lacks() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    site.write("a.csv", ORDERS);
    let flags = "--group Saw=2 --objective total_flow_time --start 2027-01-04T08:00 --json";
    let run = daemon.run(&format!("submit a.csv {flags}")).json_lines().remove(0)["run"].take();
    let page = daemon.page();
    let form = page.get(&format!("/runs/{}/replan", run.as_str().unwrap())).await.text();
    let action = attribute(&form, "action=\"");
    assert!(action.contains("objective=total_flow_time") && action.contains("start=2027-01-04"));
    let review = page.get(&page.upload(&action, "a.csv", ORDERS).await.location()).await.text();
    assert!(review.contains("this one lacks: </b>Saw 1, Saw 2"), "{review}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_file_of_several_shops_is_a_batch_unless_one_is_picked() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let review = page
        .upload("/files", "week.jsonl", include_str!("../../../examples/clinic.jsonl"))
        .await
        .location();
    assert!(page.settled(&page.plan(&review).await).await.contains("5 runs finished"));
    let one = page.plan(&format!("{review}?instance=friday")).await;
    assert_eq!(result(&page, &one).await["name"], "friday");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_example_is_planned_and_its_downloads_pass_the_check() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let start = page.get("/").await.text();
    let names: Vec<_> =
        start.split("href=\"/examples/").skip(1).map(|it| attribute(it, "")).collect();
    assert!(!names.is_empty());
    for name in names {
        site.write(&name, page.get(&format!("/examples/{name}")).await.body);
        let run = page.plan(&format!("/files/{name}?time=1s")).await;
        page.settled(&run).await;
        for format in ["xlsx", "csv", "json", "xlsx?just_in_time=yes"] {
            site.write("plan", page.get(&format!("{run}/download/{format}")).await.body);
            assert!(site.run(&format!("check {name} plan")).success().contains(": valid"));
        }
    }
}
