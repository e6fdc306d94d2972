//! Users' names in views, and in the names of downloads.

use serde_json::json;

use crate::service::harness::Site;

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn no_control_character_reaches_a_view_raw() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let controls = ['\u{7}', '\u{1b}', '\u{7f}', '\u{9b}', '\u{202e}'];
    let (page, odd) = (daemon.page(), format!("a{}z", String::from_iter(controls)));
    let operations = [json!({"machine": odd, "duration": 5})];
    let job = json!({"name": odd, "kind": "flow", "due": 1, "operations": operations});
    let document = json!({"name": odd, "unit": odd, "jobs": [job]}).to_string();
    for file in [document, format!("job,Saw {odd},Mill\n{odd},5,5\nB,5,5\n")] {
        let review = page.upload("/files", "a.csv", file).await.location();
        let run = page.plan(&review).await;
        assert!(page.settled(&run).await.contains(r"a\u{7}\u{1b}"));
        let of_run = ["", "/machines", "/replan"].map(|view| format!("{run}{view}"));
        for path in of_run.into_iter().chain([review, "/runs".into()]) {
            let view = page.settled(&path).await;
            assert!(view.contains("<nav") && !view.contains(controls), "{path}: {view}");
        }
    }
    // A field sends back what it was given.
    let view = page.get("/runs?name=a%07z").await.text();
    assert!(view.contains("value=\"a&#7;z\""), "{view}");
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_downloads_name_keeps_the_marks_of_its_letters() {
    let site = Site::sqlite();
    let daemon = site.serve("");
    let page = daemon.page();
    // The first has a letter that stands for the two, and the second has none.
    for (name, encoded) in [("Mu\u{308}hle", "M%C3%BChle"), ("q\u{308}", "q%CC%88")] {
        let review = page.upload("/files", &format!("{name}.csv"), "job,duration\nA,1").await;
        let run = page.plan(&review.location()).await;
        page.settled(&run).await;
        let download = page.get(&format!("{run}/download/csv")).await;
        let disposition = download.header("content-disposition");
        assert!(disposition.ends_with(&format!("UTF-8''{encoded}%2Dplan.csv")), "{disposition}");
    }
}
