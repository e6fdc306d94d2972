//! Other sites, strangers and other owners.

use super::{ANN, BOB, Ids, Page, Served, serve};
use crate::web::routes::{self, Audience};

const SHEET: &str = "job,machine,duration\nConfidential,Saw,5\n";

async fn with_two_owners() -> (Served, Page, Ids) {
    let served = serve(Some(format!("ann {ANN}\nbob {BOB}\n"))).await;
    let ann = served.stranger.with("authorization", &format!("Bearer {ANN}"));
    let ids = Ids::new(&ann, "Confidential.csv", SHEET).await;
    (served, ann, ids)
}

/// Shows that the refusals before it changed nothing, and that the same requests can succeed.
async fn assert_the_owner_is_served(owner: &Page, ids: &Ids) {
    assert_eq!(owner.get("/runs").await.text().matches("href=\"/runs/").count(), 1);
    for route in routes::all() {
        let answer = ids.ask(owner, &route).await;
        assert!(matches!(answer.status, 200 | 303), "{} {}: {answer:?}", route.method, route.path);
        let policy = answer.header("content-security-policy");
        assert!(policy.starts_with("default-src 'none'; script-src 'self';"), "{policy}");
        assert!(
            policy.contains("frame-ancestors 'none'") && !policy.contains("unsafe"),
            "{policy}"
        );
        let is_kept = answer.header("cache-control") != "no-store";
        assert_eq!(is_kept, route.path.starts_with("/assets/"), "{}", route.path);
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_route_refuses_a_foreign_host_and_a_foreign_origin() {
    let open = serve(None).await;
    let (local, local_ids) =
        (open.stranger.clone(), Ids::new(&open.stranger, "a.csv", SHEET).await);
    for (served, owner, ids) in [(open, local, local_ids), with_two_owners().await] {
        let port = served.daemon.address().port();
        let foreign = format!("evil.example:{port}");
        let rebound = owner.with("host", &foreign).with("origin", &format!("http://{foreign}"));
        let others = [
            ("a rebound name", rebound.clone()),
            ("a rebound name, with no origin", rebound.without("origin")),
            ("a rebound name in :authority", rebound.in_http2()),
            ("a foreign host alone", owner.with("host", &foreign)),
            ("another site", owner.with("origin", "https://evil.example")),
            ("another site in HTTP/2", owner.with("origin", "https://evil.example").in_http2()),
            ("another port", owner.with("origin", "http://127.0.0.1:1")),
            ("a sandbox", owner.with("origin", "null")),
        ];
        for route in routes::all() {
            let unsigned =
                (!route.method.is_safe()).then(|| ("no origin", owner.without("origin")));
            for (who, page) in others.iter().chain(&unsigned) {
                let answer = ids.ask(page, &route).await;
                assert_eq!(answer.status, 403, "{who}: {} {}", route.method, route.path);
                assert!(
                    answer.text().contains("--page-host")
                        && !answer.headers.contains_key("set-cookie")
                );
            }
        }
        assert_the_owner_is_served(&owner, &ids).await;
        served.daemon.shutdown().await;
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_route_with_data_refuses_a_missing_or_wrong_token() {
    let (served, ann, ids) = with_two_owners().await;
    let (stranger, cookie) =
        (&served.stranger, format!("mixshop-{}", served.daemon.address().port()));
    let signed_out = stranger.signed_in(ANN).await;
    signed_out.post("/sign-out", "").await;
    let strangers = [
        stranger.clone(),
        stranger.with("authorization", "Bearer eve-s3cret-0123456789"),
        stranger.with("authorization", &format!("Bearer {}", &ANN[..20])),
        stranger.with("cookie", &format!("{cookie}=guessed")),
        stranger.with("cookie", &format!("{cookie}={ANN}")),
        signed_out,
    ];
    let (open, closed): (Vec<_>, _) =
        routes::all().into_iter().partition(|it| it.audience == Audience::Anyone);
    let open: Vec<_> = open.iter().map(|route| route.path).collect();
    assert_eq!(open, ["/assets/{asset}", "/sign-in", "/sign-in", "/sign-out"]);
    for route in closed {
        for page in &strangers {
            let answer = ids.ask(page, &route).await;
            assert_eq!(answer.status, 401, "{} {}", route.method, route.path);
            assert!(answer.text().contains("Sign in") && !answer.text().contains("Confidential"));
        }
    }
    assert_eq!(stranger.get(&format!("/runs?token={ANN}")).await.status, 401);
    assert_the_owner_is_served(&ann, &ids).await;
    served.daemon.shutdown().await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn every_route_refuses_another_owners_ids_as_if_they_did_not_exist() {
    let (served, ann, ids) = with_two_owners().await;
    let bob = served.stranger.signed_in(BOB).await;
    let absent = Ids { file: "absent".to_owned(), run: "zzz-0".to_owned() };
    for route in routes::all().iter().filter(|it| it.audience == Audience::Owner) {
        let answer = ids.ask(&bob, route).await;
        assert!(!answer.text().contains("Confidential"), "{}", route.path);
        if ids.fill(route) != absent.fill(route) {
            assert_eq!(answer.status, 404, "{} {}", route.method, route.path);
            assert_eq!(answer.body, absent.ask(&bob, route).await.body);
        }
    }
    // Ids also come in a re-plan's choices, and a file's id in a label.
    let from = format!("from={}&now=1", ids.run);
    assert_eq!(bob.get(&format!("/files/workshop.csv?{from}")).await.status, 404);
    assert_eq!(bob.post("/files/workshop.csv/plan", &from).await.status, 404);
    let labelled = bob.get(&format!("/runs?label=page.upload%3D{}", ids.file)).await;
    assert!(labelled.text().contains("Nothing here matches"));
    assert_the_owner_is_served(&ann, &ids).await;
    served.daemon.shutdown().await;
}
