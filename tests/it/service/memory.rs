//! A daemon with little memory, and requests that stand for a great deal. Linux only.

use std::io::{Cursor, Read};

use futures_util::future::join_all;
use mixshop::api::v1;
use serde_json::Value;

use super::harness::Site;
use super::harness::batches::*;
use crate::files::memory::book::Book;

/// As in `ulimit -v 2000000`.
const CAP_KILOBYTES: usize = 2_000_000;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|at| line(at) + "\n").collect()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn workbooks_whose_orders_multiply_are_refused_however_many_come_at_once() {
    let machines: Vec<_> = (0..50).map(|at| format!("M{at}")).collect();
    let steps = lines(100, |_| format!("P,{},1", machines.join("|")));
    let orders = lines(3000, |at| format!("O{at},P"));
    let book = Book::of(&[
        ("Orders".to_owned(), format!("order,product\n{orders}")),
        ("Routings".to_owned(), format!("product,machine,duration\n{steps}")),
    ]);
    let site = Site::sqlite();
    let daemon = site.serve_capped(CAP_KILOBYTES, "--workers 0");
    let (page, bytes) = (daemon.page(), book.bytes());
    let review = async || page.get(&page.upload("/files", "a.xlsx", &bytes).await.location()).await;
    for view in join_all((0..4).map(|_| review())).await {
        assert!(view.text().contains("the file expands to"), "{}", view.text());
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn small_submissions_that_expand_greatly_take_turns() {
    let stop = |at: i64| v1::Downtime { start: 2 * at, end: 2 * at + 1, ..Default::default() };
    let instance = v1::Instance {
        groups: vec![v1::Group { name: "G".into(), count: 9000, members: vec![] }],
        machines: vec!["G".into()],
        downtime: (0..420).map(stop).collect(),
        jobs: vec![proportionate(v1::JobKind::Flow, 1)],
        ..Default::default()
    };
    let site = Site::sqlite();
    let daemon = site.serve_capped(CAP_KILOBYTES, "--workers 0");
    let client = daemon.client().await;
    join_all((0..12).map(|_| submit(&client, [instance.clone()]))).await;
    // Each takes some 200 MB.
    assert!(daemon.peak_megabytes() < 1100, "{} MB", daemon.peak_megabytes());
}

/// Downloads a plan in each format at once, and gives the daemon's peak in megabytes.
async fn download_a_plan(jobs: usize, name_bytes: usize) -> u64 {
    let site = Site::sqlite();
    let daemon = site.serve_capped(CAP_KILOBYTES, "");
    let (client, page) = (daemon.client().await, daemon.page());
    let instance = v1::Instance {
        machines: (0..3).map(|at| format!("{at:x>name_bytes$}")).collect(),
        jobs: vec![proportionate(v1::JobKind::Flow, 1); jobs],
        ..Default::default()
    };
    let run = results(&client, &submit(&client, [instance]).await).await.remove(0).id;
    let download = async |format| page.get(&format!("/runs/{run}/download/{format}")).await;
    let (csv, json, xlsx) = tokio::join!(download("csv"), download("json"), download("xlsx"));

    assert_eq!(csv.text().lines().count(), 1 + 3 * jobs);
    // Jobs of length 1 follow one another through the three machines.
    assert_eq!(serde_json::from_slice::<Value>(&json.body).unwrap()["makespan"], jobs + 2);
    let mut book = zip::ZipArchive::new(Cursor::new(xlsx.body)).unwrap();
    let mut rows = 0;
    for at in 0..book.len() {
        let mut part = String::new();
        book.by_index(at).unwrap().read_to_string(&mut part).unwrap();
        rows += part.matches("</row>").count();
    }
    assert!(rows > 3 * jobs, "{rows}");
    daemon.peak_megabytes()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn downloads_take_less_memory_than_their_files() {
    // The table and the JSON have some 10 MB each.
    let (small, large) = (download_a_plan(1, 250).await, download_a_plan(12_000, 250).await);
    assert!(large < small + 20, "{small} MB, and then {large} MB");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
#[ignore = "not run: it takes a minute without optimisation"]
async fn a_plan_of_a_million_operations_is_downloaded_under_the_cap() {
    let peak = download_a_plan(333_334, 8).await;
    assert!(peak < 500, "{peak} MB");
}
