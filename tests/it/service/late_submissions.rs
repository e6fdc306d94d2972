//! Attempts at a submission that reach the database after its batch has been deleted.

use mixshop::api::v1;
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Site, eventually, refusal};

on_both! {
    a_random_request_id_never_brings_its_batch_back_and_a_chosen_one_is_free_again,
}

fn with_id(request_id: &str, seed: u64) -> v1::SubmitBatchRequest {
    v1::SubmitBatchRequest { request_id: request_id.into(), ..request([small(seed)]) }
}

async fn a_random_request_id_never_brings_its_batch_back_and_a_chosen_one_is_free_again(
    site: Site,
) {
    let daemon = site.serve("--workers 0 --retention 100ms");
    let client = daemon.client().await;
    let drawn = client.submit_batch(request([small(1)])).await.unwrap();
    let chosen = client.submit_batch(with_id("week-12", 1)).await.unwrap();
    for batch in [&drawn, &chosen] {
        client.delete_batch(&batch.id).await.unwrap();
    }
    let late = client.submit_batch(with_id(&drawn.request_id, 1)).await;
    assert_eq!(refusal(late).code(), Code::NotFound);
    assert!(all_runs(&client, Default::default()).await.is_empty());
    assert_ne!(client.submit_batch(with_id("week-12", 1)).await.unwrap().id, chosen.id);
    assert_ne!(client.submit_batch(with_id(&drawn.request_id, 2)).await.unwrap().id, drawn.id);

    // Ids are in nanoseconds, so this makes them a day older.
    site.execute("UPDATE tombstones SET batch = batch - 86400000000000").await;
    let are_gone =
        async || (site.number("SELECT count(*) FROM tombstones").await == 0).then_some(());
    eventually("the tombstones to go", are_gone).await;
}

mod overtaken {
    use sqlx::{Connection, Executor, PgConnection};

    use super::*;

    on_postgres! {
        an_attempt_that_stalls_until_its_repeat_is_deleted_queues_nothing,
    }

    async fn an_attempt_that_stalls_until_its_repeat_is_deleted_queues_nothing(site: Site) {
        let slow =
            site.serve(&format!("--workers 0 --database {}?application_name=slow", site.database));
        let quick = site.serve("--workers 0");
        site.execute(
            "CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql
                AS 'BEGIN PERFORM pg_advisory_xact_lock(1); RETURN NEW; END';
            CREATE TRIGGER stall BEFORE INSERT ON batches FOR EACH ROW
                WHEN (current_setting('application_name') = 'slow') EXECUTE FUNCTION stall()",
        )
        .await;
        let mut gate = PgConnection::connect(&site.database).await.unwrap();
        gate.execute("SELECT pg_advisory_lock(1)").await.unwrap();

        let (first, client) = (slow.client().await, quick.client().await);
        let stalled = tokio::spawn(async move { first.submit_batch(with_id("week-12", 1)).await });
        let waiting = "SELECT count(*) FROM pg_stat_activity
            WHERE datname = current_database() AND wait_event = 'advisory'";
        eventually("it to stall", async || (site.number(waiting).await == 1).then_some(())).await;
        let repeat = client.submit_batch(with_id("week-12", 1)).await.unwrap();
        client.delete_batch(&repeat.id).await.unwrap();
        gate.close().await.unwrap();

        assert_eq!(refusal(stalled.await.unwrap()).code(), Code::NotFound);
        assert!(all_runs(&client, Default::default()).await.is_empty());
    }
}
