//! The lists, the queue, cancelling and deleting.

use mixshop::api::v1;

use crate::service::harness::batches::{endless, request, results, small, solving, submit};
use crate::service::harness::{Page, Site};

on_both! {
    each_filter_and_each_page_has_its_runs,
    the_queue_is_shown_and_runs_are_stopped_and_deleted,
    a_result_is_listed_in_its_unit,
    a_list_that_shows_a_waiting_run_follows_it_whatever_the_queue_says,
}

async fn listed(page: &Page, path: &str, kind: &str) -> Vec<String> {
    let answer = page.get(path).await;
    assert_eq!(answer.status, 200, "{path}");
    let id = |rest: &str| rest.split('"').next().unwrap().to_owned();
    answer.text().split(&format!("id=\"{kind}-")).skip(1).map(id).collect()
}

async fn each_filter_and_each_page_has_its_runs(site: Site) {
    let daemon = site.serve("");
    let (client, page) = (daemon.client().await, daemon.page());
    let labels =
        [("site", "north"), ("week", "12")].map(|(key, value)| (key.into(), value.into())).into();
    let labelled = v1::SubmitBatchRequest { labels, ..request([small(100)]) };
    let old = client.submit_batch(labelled).await.unwrap().id;
    let new = submit(&client, (0..60).map(small)).await;
    results(&client, &old).await;
    results(&client, &new).await;
    let all: Vec<_> =
        (0..60).rev().map(|at| format!("{new}-{at}")).chain([format!("{old}-0")]).collect();

    assert!(
        page.get("/runs?status=optimal")
            .await
            .text()
            .contains(&format!("status=optimal&amp;before={}", all[49]))
    );
    for (filter, runs) in [
        ("", &all[..50]),
        (&format!("before={}", all[49]), &all[50..]),
        ("name=small-59", &all[..1]),
        ("label=site%3Dnorth,+week%3D12", &all[60..]),
        ("label=site%3Dsouth", &[]),
        ("state=succeeded&status=optimal&objective=makespan", &all[..50]),
        ("state=failed", &[]),
        ("status=feasible", &[]),
        ("objective=tardy_jobs", &[]),
        ("since=2001-01-01&until=9000-01-01&zone=-480", &all[..50]),
        ("since=9000-01-01", &[]),
        ("until=2001-01-01", &[]),
    ] {
        assert_eq!(listed(&page, &format!("/runs?{filter}"), "run").await, runs, "{filter}");
    }
    assert_eq!(listed(&page, &format!("/batches/{old}"), "run").await, all[60..]);
    assert_eq!(listed(&page, "/batches?state=done", "batch").await, [&*new, &old]);
    assert_eq!(listed(&page, "/batches?label=week%3D12", "batch").await, [old]);

    for faulty in
        ["state=x", "label=x", "label=a%3D%00", "name=a%00b", "since=x", "until=9999-12-31"]
    {
        let view = page.get(&format!("/runs?{faulty}")).await.text();
        assert!(view.contains("aria-invalid=\"true\"") && !view.contains("id=\"run-"), "{faulty}");
    }
}

async fn a_result_is_listed_in_its_unit(site: Site) {
    let daemon = site.serve("");
    let page = daemon.page();
    for (objective, result) in [
        ("makespan", "length</span> 2.5 h<"),
        ("max_tardiness", "worst lateness</span> 1.5 h<"),
        ("tardy_jobs", "late jobs</span> 1<"),
    ] {
        let (path, sheet) =
            (format!("/files?objective={objective}"), "job,machine,hours,due\nA,Saw,2.5,1");
        page.plan(&page.upload(&path, "a.csv", sheet).await.location()).await;
        assert!(page.settled("/runs").await.contains(result), "{result}");
    }
}

async fn a_list_that_shows_a_waiting_run_follows_it_whatever_the_queue_says(site: Site) {
    let daemon = site.serve("--workers 0");
    submit(&daemon.client().await, [small(1)]).await;
    // A view finds the same when the run comes or goes between its readings of queue and list.
    site.execute("UPDATE batches SET queued = 0, succeeded = 1, finished_at = 1").await;
    let view = daemon.page().get("/runs").await.text();
    assert!(view.contains(">Waiting</span>") && view.contains(" data-live"), "{view}");
}

async fn the_queue_is_shown_and_runs_are_stopped_and_deleted(site: Site) {
    let daemon = site.serve("--workers 1");
    let (client, page) = (daemon.client().await, daemon.page());
    let batch = submit(&client, [endless(), endless(), endless()]).await;
    let run = format!("/runs/{}", solving(&client, &batch, |_| true).await.id);
    let history = page.get("/runs").await.text();
    assert!(history.contains("1 run being planned") && history.contains("2 runs waiting"));
    assert_eq!(page.get(&format!("{run}/download/xlsx")).await.status, 409);

    assert_eq!(page.post(&format!("{run}/cancel"), "").await.location(), run);
    assert!(page.settled(&run).await.contains("The search was stopped early"));
    page.post(&format!("/batches/{batch}/cancel"), "").await;
    assert!(page.settled(&format!("/batches/{batch}")).await.contains("3 runs stopped"));
    assert!(page.get(&format!("/runs/{batch}-2")).await.text().contains("before it had a plan"));

    page.post(&format!("/batches/{batch}/delete"), "").await;
    assert_eq!(page.get(&run).await.status, 404);
    assert!(page.get("/runs").await.text().contains("The queue is empty"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_file_is_forgotten_with_the_last_batch_that_came_from_it() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    let review = page.upload("/files", "a.csv", "job,duration\nA,1").await.location();
    for (run, status) in [(page.plan(&review).await, 200), (page.plan(&review).await, 404)] {
        let delete = run.replace("/runs/", "/batches/").replace("-0", "/delete");
        assert_eq!(page.post(&delete, "").await.status, 303);
        assert_eq!(page.get(&review).await.status, status);
    }
}
