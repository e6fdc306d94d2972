//! Users' text stays text in every view.

use serde_json::json;

use super::{ANN, Ids, serve};
use crate::web::routes::{self, Audience};

/// It would end an attribute, a title or an element.
const MARKUP: &str = "\"'><script>alert(1)</script>";
const ESCAPED: &str = "&gt;&lt;script&gt;alert(1)";

#[track_caller]
fn assert_text(view: &str, place: &str) -> bool {
    assert!(!view.contains("<script>alert") && !view.contains("\"'>"), "{place}: {view}");
    view.contains(ESCAPED)
}

fn sheet() -> String {
    let cell = |kind| format!("\"{kind}{}\"", MARKUP.replace(['"', '/'], ""));
    let [job, machine, heading, own] = ["J", "M", "Operator ", "O"].map(cell);
    format!("job,{machine},Saw,{heading},notes\n{job},5,5,Day,{own}\nB,5,5,Day,\n")
}

fn document() -> String {
    let named = |kind| format!("{kind}{MARKUP}");
    let operations = [json!({"machine": named("M"), "duration": 5})];
    let job = json!({
        "name": named("J"), "kind": "flow", "family": named("F"), "due": 1, "operations": operations,
    });
    json!({"name": named("N"), "unit": named("U"), "jobs": [job]}).to_string()
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn names_stay_text_on_every_route() {
    let served = serve(Some(format!("{MARKUP} {ANN}\n"))).await;
    let page = served.stranger.signed_in(ANN).await;
    for contents in [sheet(), document()] {
        let ids = Ids::new(&page, "'><script>alert(1).csv", &contents).await;
        let views = routes::all().into_iter().filter(|route| route.method.is_safe());
        for route in views.filter(|route| route.audience == Audience::Owner) {
            let answer = ids.ask(&page, &route).await;
            assert_eq!(answer.status, 200, "{}", route.path);
            if answer.header("content-type").starts_with("text/html") {
                let (text, has_names) = (answer.text(), route.path != "/");
                assert_text(&text, route.path);
                let content = text.split_once("<main").unwrap().1;
                assert_eq!(content.contains(ESCAPED), has_names, "{}", route.path);
            }
        }
        for format in ["html", "svg"] {
            let answer = page.get(&format!("/runs/{}/download/{format}", ids.run)).await;
            assert!(assert_text(&answer.text(), format));
            let disposition = answer.header("content-disposition");
            assert!(disposition.starts_with("attachment; ") && !disposition.contains(['<', '/']));
            assert_eq!(disposition.matches('"').count(), 2, "{disposition}");
        }
    }
    served.daemon.shutdown().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn what_an_address_or_a_refused_file_says_stays_text() {
    let served = serve(None).await;
    let (page, ids) = (&served.stranger, Ids::new(&served.stranger, "a.csv", &sheet()).await);
    let encoded: String = form_urlencoded::byte_serialize(MARKUP.as_bytes()).collect();
    let fields = "name state status objective label since until before zone machine resource row just_in_time \
        start hours closed clock now from unit format rows machines dates decimal encoding column instance \
        time gap per_piece group.Saw";
    for route in routes::all().into_iter().filter(|route| route.method.is_safe()) {
        for field in fields.split(' ').chain([&*format!("group.{encoded}")]) {
            let path = format!("{}?{field}={encoded}", ids.fill(&route));
            let answer = page.get(&path).await;
            assert!(answer.status < 500, "{path}: {answer:?}");
            if !answer.headers.contains_key("content-disposition") {
                assert_text(&answer.text(), &path);
            }
        }
    }
    let refused = page
        .upload("/files", "a.csv", sheet().replace("B,5,", "B,<script>alert(1),") + "C,5,5\n")
        .await;
    let review = page.get(&refused.location()).await.text();
    assert!(review.contains("cannot be planned") && assert_text(&review, "a refused file"));
    served.daemon.shutdown().await;
}
