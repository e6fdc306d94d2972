//! Filters and pages, checked against filtering the whole history by hand.

use mixshop::api::v1::{self, RunState};
use tonic::Code;

use super::harness::batches::*;
use super::harness::{Site, refusal};

on_both! {
    every_mix_of_filters_pages_through_exactly_the_matching_runs,
    a_page_token_survives_new_batches_but_not_other_filters,
}

async fn every_mix_of_filters_pages_through_exactly_the_matching_runs(site: Site) {
    let daemon = site.serve("--workers 1");
    let client = daemon.client().await;
    let labels =
        |index: usize| [("a", index % 2), ("b", index % 3)].map(|(k, v)| (k.into(), v.to_string()));
    let mut batches = Vec::new();
    for index in 0..7 {
        let mut instances = vec![small(1), lasting(0), small(2), small(1)];
        if index >= 4 {
            instances.insert(0, endless());
        }
        let request = v1::SubmitBatchRequest { labels: labels(index).into(), ..request(instances) };
        let batch = client.submit_batch(request).await.unwrap().id;
        match index {
            0..4 => drop(results(&client, &batch).await),
            4 | 5 => drop(solving(&client, &batch, |_| true).await),
            _ => {}
        }
        if index == 4 {
            client.cancel_batch(&batch).await.unwrap();
            results(&client, &batch).await;
        }
        batches.insert(0, client.get_batch(&batch).await.unwrap());
    }
    let everything = all_runs(&client, Default::default()).await;
    let newest_first = batches.iter().flat_map(|batch| {
        (0..batch.run_count).rev().map(|position| format!("{}-{position}", batch.id))
    });
    assert!(everything.iter().map(|run| run.id.clone()).eq(newest_first));

    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut sometimes = |count| (rng.u8(..3) == 0).then(|| rng.usize(..count));
        let mut filter = v1::ListRunsRequest {
            page_size: sometimes(7).map_or(3, |size| size as i32),
            state: sometimes(6).unwrap_or(0) as i32,
            status: sometimes(3).unwrap_or(0) as i32,
            name: sometimes(3).map(|seed| format!("small-{seed}")).unwrap_or_default(),
            batch_id: sometimes(7).map(|at| batches[at].id.clone()).unwrap_or_default(),
            since_time: sometimes(7).and_then(|at| batches[at].create_time),
            until_time: sometimes(7).and_then(|at| batches[at].create_time),
            ..Default::default()
        };
        for key in 0..2 {
            filter.labels.extend(sometimes(6).map(|index| labels(index)[key].clone()));
        }
        let in_scope = |batch: &&v1::Batch| {
            let time = |time: Option<prost_types::Timestamp>| time.map(|it| (it.seconds, it.nanos));
            let created = time(batch.create_time);
            filter.labels.iter().all(|(key, value)| batch.labels[key] == *value)
                && created >= time(filter.since_time)
                && (filter.until_time.is_none() || created < time(filter.until_time))
        };
        let expected = everything.iter().filter(|run| {
            batches.iter().filter(in_scope).any(|batch| batch.id == run.batch_id)
                && [0, run.state].contains(&filter.state)
                && [0, run.status].contains(&filter.status)
                && ["", &run.name].contains(&&*filter.name)
                && ["", &run.batch_id].contains(&&*filter.batch_id)
        });
        let listed = all_runs(&client, filter.clone()).await;
        assert!(listed.iter().map(|run| &run.id).eq(expected.map(|run| &run.id)), "{filter:?}");

        let mut request = v1::ListBatchesRequest {
            page_size: 2,
            page_token: String::new(),
            state: sometimes(4).unwrap_or(0) as i32,
            labels: filter.labels.clone(),
            since_time: filter.since_time,
            until_time: filter.until_time,
        };
        let mut listed = Vec::new();
        loop {
            let page = client.list_batches(request.clone()).await.unwrap();
            listed.extend(page.batches);
            request.page_token = page.next_page_token;
            if request.page_token.is_empty() {
                break;
            }
        }
        let expected =
            batches.iter().filter(in_scope).filter(|it| [0, it.state].contains(&request.state));
        assert!(listed.iter().eq(expected), "{request:?}");
    }
}

async fn a_page_token_survives_new_batches_but_not_other_filters(site: Site) {
    let daemon = site.serve("--workers 0");
    let client = daemon.client().await;
    submit(&client, (0..3).map(small)).await;
    let first = v1::ListRunsRequest { page_size: 2, ..Default::default() };
    let page_token = client.list_runs(first).await.unwrap().next_page_token;
    submit(&client, (3..6).map(small)).await;

    let second = v1::ListRunsRequest { page_token, ..Default::default() };
    let page = client.list_runs(second.clone()).await.unwrap();
    assert_eq!((page.runs.len(), &*page.runs[0].name, &*page.next_page_token), (1, "small-0", ""));
    for faulty in [
        v1::ListRunsRequest { state: RunState::Queued.into(), ..second },
        v1::ListRunsRequest { page_token: "nonsense".into(), ..Default::default() },
        v1::ListRunsRequest { page_size: -1, ..Default::default() },
        v1::ListRunsRequest { state: 99, ..Default::default() },
        v1::ListRunsRequest { name: "\0".into(), ..Default::default() },
    ] {
        assert_eq!(refusal(client.list_runs(faulty).await).code(), Code::InvalidArgument);
    }
}
