//! Tokens and cookies.

use crate::service::harness::{Site, eventually};

const ANN: &str = "ann-s3cret-0123456789";

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn the_cookie_is_closed_to_scripts_and_no_token_reaches_an_address_or_the_log() {
    let site = Site::sqlite();
    site.write("tokens", format!("ann {ANN}\n"));
    let daemon = site.serve("--tokens tokens --log-level trace --page-host plan.example");
    let page = daemon.page();

    let refused = page.post("/sign-in", "token=eve-s3cret-0123456789").await;
    assert_eq!(refused.status, 401);
    assert!(
        !format!("{refused:?}").contains("s3cret") && !refused.headers.contains_key("set-cookie")
    );

    let proxied = page.with("origin", "https://plan.example");
    for (page, is_secure) in [(&page, false), (&proxied, true)] {
        let answer = page.post("/sign-in", &format!("token={ANN}")).await;
        let cookie = answer.header("set-cookie");
        assert!(cookie.contains("; HttpOnly; SameSite=Lax"), "{cookie}");
        assert_eq!(cookie.ends_with("; Secure"), is_secure);
        assert!(!format!("{answer:?}").contains("s3cret"));
    }
    let log = daemon.whole_log();
    assert!(log.contains("signed in") && !log.contains("s3cret"));
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn signing_in_leads_on_to_the_view_that_was_wanted_and_never_to_another_site() {
    let site = Site::sqlite();
    site.write("tokens", format!("ann {ANN}\n"));
    let daemon = site.serve("--tokens tokens");
    let page = daemon.page();
    assert!(page.get("/runs?state=failed").await.text().contains("value=\"/runs?state=failed\""));
    for (next, led_to) in [
        ("/runs%3Fstate%3Dfailed", "/runs?state=failed"),
        ("https://evil.example", "/"),
        ("//evil.example", "/"),
        ("/%5Cevil.example", "/"),
        ("/%09/evil.example", "/"),
        ("/%0D%0Aa:b", "/"),
    ] {
        assert_eq!(
            page.post("/sign-in", &format!("token={ANN}&next={next}")).await.location(),
            led_to
        );
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
async fn a_sign_in_ends_when_its_token_is_revoked_or_given_to_another() {
    for tokens in ["# nobody\n".to_owned(), format!("bob {ANN}\n")] {
        let site = Site::sqlite();
        site.write("tokens", format!("ann {ANN}\n"));
        let daemon = site.serve("--tokens tokens");
        let ann = daemon.page().signed_in(ANN).await;
        assert_eq!(ann.get("/runs").await.status, 200);
        site.write("tokens", tokens);
        let is_out = async || (ann.get("/runs").await.status == 401).then_some(());
        eventually("the sign-in to end", is_out).await;
    }
}
