//! Poolers, encodings and authorities that a PostgreSQL server may come with.

use std::io::{BufRead, BufReader};

use super::harness::batches::*;
use super::harness::crowd::crowd;
use super::harness::{Ran, Site, postgres_home};

const SERVE: &str = "serve --listen 127.0.0.1:0";

const TABLES: &str = "SELECT count(*) FROM pg_tables WHERE schemaname = 'public'";

on_postgres! {
    daemons_work_behind_pgbouncer_in_session_mode,
    the_other_pool_modes_are_refused_untouched,
    a_database_that_is_not_utf_8_is_refused_untouched,
    trust_beyond_sslrootcert_is_warned_of_and_can_be_withheld,
}

async fn daemons_work_behind_pgbouncer_in_session_mode(site: Site) {
    let pooled = site.pgbouncer("session");
    let front = site.serve(&format!("--workers 0 {pooled}"));
    let solver = site.serve(&format!("--workers 1 {pooled}"));
    assert!(crowd(&[&front, &solver], 1).await > 0);
    let client = front.client().await;
    let batch = submit(&client, [small(1)]).await;
    assert_eq!(results(&client, &batch).await[0].makespan(), small_optimum(1));
    site.run(&format!("backup monday.db {pooled}")).success();
}

async fn the_other_pool_modes_are_refused_untouched(site: Site) {
    for mode in ["transaction", "statement"] {
        let ran = site.run(&format!("{SERVE} {}", site.pgbouncer(mode)));
        ran.assert_fails(1, &["pool_mode to session"]);
    }
    assert_eq!(site.number(TABLES).await, 0);
}

async fn a_database_that_is_not_utf_8_is_refused_untouched(_: Site) {
    for encoding in ["LATIN1", "SQL_ASCII"] {
        let site = Site::postgres_encoded(encoding).await;
        site.run("backup monday.db").assert_fails(1, &[encoding, "needs UTF8"]);
        site.run(SERVE).assert_fails(1, &[encoding, "needs UTF8"]);
        assert_eq!(site.number(TABLES).await, 0);
    }
}

async fn trust_beyond_sslrootcert_is_warned_of_and_can_be_withheld(site: Site) {
    let stranger = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    site.write("stranger.pem", stranger.cert.pem());
    // The server's own authority stands in for one that the system trusts.
    std::fs::create_dir(site.path("system")).unwrap();
    std::fs::copy(postgres_home().join("ca.crt"), site.path("system/ca.crt")).unwrap();
    let serve = |mode: &str| {
        let url = format!("{}?sslmode={mode}&sslrootcert=stranger.pem", site.database);
        let mut command = site.command(&format!("{SERVE} --database {url}"));
        command.env_remove("SSL_CERT_FILE").env("SSL_CERT_DIR", "system");
        command
    };
    for (mode, warning) in [("verify-full", "trusted as well"), ("require", "has no effect")] {
        let mut daemon = serve(mode).spawn().unwrap();
        let log = BufReader::new(daemon.stderr.take().unwrap()).lines().map(Result::unwrap);
        let start: Vec<_> = log.take_while(|line| !line.contains("listening")).collect();
        daemon.kill().and_then(|()| daemon.wait()).unwrap();
        assert!(start.len() == 1 && start[0].contains(warning), "{start:?}");
    }

    let mut alone = serve("verify-full");
    alone.env("SSL_CERT_FILE", "stranger.pem").env_remove("SSL_CERT_DIR");
    let ran = Ran::from(alone.output().unwrap());
    ran.assert_fails(1, &["certificate"]);
    assert!(!ran.stderr.contains("trusted as well"));
}
