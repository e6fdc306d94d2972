//! The histories that the releases stored, which `tests/release/make-histories` recorded.

use std::fs;

use serde_json::Value;

use super::harness::{Daemon, Site};

on_both! {
    the_history_of_0_1_0_opens_whole_and_its_runs_are_finished,
    the_history_of_0_2_0_opens_whole_and_its_runs_are_finished,
    the_file_of_0_1_0_is_copied_unchanged,
    the_file_of_0_2_0_is_copied_unchanged,
}

async fn the_history_of_0_1_0_opens_whole_and_its_runs_are_finished(site: Site) {
    History::restore("0.1.0", &site).await.is_held_and_finished(&site);
}

async fn the_history_of_0_2_0_opens_whole_and_its_runs_are_finished(site: Site) {
    let history = History::restore("0.2.0", &site).await;
    history.is_held_and_finished(&site);

    // No result shows the planner's own columns, or where the earlier plan had an operation.
    let (daemon, replanned) = (site.serve("--workers 0"), history.batch("re", "planned"));
    let instance = daemon.client().await.read_instance(&format!("{replanned}-0")).await.unwrap();
    assert_eq!(instance.attribute_names[0], "Customer");
    assert_eq!(instance.jobs[1].attributes[0], "South");
    assert_eq!(instance.jobs[0].operations[1].previous.as_ref().unwrap().machine, "Lathe");
}

async fn the_file_of_0_1_0_is_copied_unchanged(site: Site) {
    History::copy("0.1.0", &site).is_held_and_finished(&site);
}

async fn the_file_of_0_2_0_is_copied_unchanged(site: Site) {
    History::copy("0.2.0", &site).is_held_and_finished(&site);
}

/// What one release stored in one kind of database.
struct History {
    release: &'static str,
    database: &'static str,
}

impl History {
    async fn restore(release: &'static str, site: &Site) -> Self {
        let history =
            Self { release, database: if site.is_postgres() { "postgres" } else { "sqlite" } };
        if site.is_postgres() {
            site.execute(str::from_utf8(&history.file("history.sql")).unwrap()).await;
        } else {
            site.write("mixshop.db", history.file("history.sqlite"));
        }
        history
    }

    fn copy(release: &'static str, site: &Site) -> Self {
        let history = Self { release, database: "sqlite" };
        site.write("old.db", history.file("history.sqlite"));
        let counts = format!(": {}; there already: 0", history.printed("batches").len());
        assert!(site.run("copy --from old.db").success().contains(&counts));
        assert!(fs::read(site.path("old.db")).unwrap() == history.file("history.sqlite"));
        history
    }

    fn file(&self, name: &str) -> Vec<u8> {
        let folder = format!("{}/tests/release/{}", env!("CARGO_MANIFEST_DIR"), self.release);
        fs::read(format!("{folder}/{name}")).unwrap()
    }

    /// What the release printed.
    fn printed(&self, what: &str) -> Vec<Value> {
        let text =
            String::from_utf8(self.file(&format!("{}-{what}.jsonl", self.database))).unwrap();
        text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// The id of the batch with this label.
    fn batch(&self, key: &str, value: &str) -> String {
        let batches = self.printed("batches");
        let batch = batches.iter().find(|batch| batch["labels"][key] == value).unwrap();
        batch["batch"].as_str().unwrap().to_owned()
    }

    fn is_held_and_finished(&self, site: &Site) {
        site.write("small.jsonl", self.file("small.jsonl"));
        site.write("long.jsonl", self.file("long.jsonl"));
        self.is_held(&site.serve("--workers 0"));

        let mut daemon = site.serve("--workers 1 --lease 2s");
        let finish = |left: &str, file: &str| {
            let watch = format!("watch {} --json", self.batch("left", left));
            site.write("results.jsonl", daemon.run(&watch).success());
            site.run(&format!("check {file} results.jsonl")).success();
            daemon.run(&watch).json_lines()
        };
        // The same instances were solved to optimality by the release.
        let (queued, solved) = (finish("queued", "small.jsonl"), self.printed("results"));
        assert_eq!(
            queued.len(),
            self.file("small.jsonl").split_inclusive(|&it| it == b'\n').count()
        );
        for now in &queued {
            let then = solved.iter().find(|then| then["name"] == now["name"]).unwrap();
            let optimum = then.get("objective_value").unwrap_or(&then["makespan"]);
            assert!(now["status"] == "optimal" && now["objective_value"] == *optimum, "{now}");
        }
        let resumed = finish("checkpointed", "long.jsonl").remove(0);
        assert_eq!(resumed["state"], "succeeded");
        let saved = daemon.logged("resuming a run")["objective_value"].as_i64().unwrap();
        assert!(resumed["objective_value"].as_i64().unwrap() <= saved);
    }

    fn is_held(&self, daemon: &Daemon<'_>) {
        for (command, what, id) in [("list", "runs", "run"), ("list --batches", "batches", "batch")]
        {
            let now = daemon.run(&format!("{command} --json --limit 100")).json_lines();
            let then = self.printed(what);
            assert_eq!(now.len(), then.len());
            for (now, then) in now.iter().zip(&then) {
                // The run that the release was killed on may be back in the queue by now.
                if then["state"] == "running" {
                    assert_eq!(now[id], then[id]);
                } else {
                    assert_keeps(now, then);
                }
            }
        }
        for then in &self.printed("results") {
            let show = format!("show {} --json", then["run"].as_str().unwrap());
            assert_keeps(&daemon.run(&show).json_lines()[0], then);
        }
        let again = "submit small.jsonl --detach --request-id week-12 --label site=north";
        let repeated = daemon.run(&format!("{again} --priority 2")).success();
        assert_eq!(repeated.trim(), self.batch("site", "north"));
        daemon.run(again).assert_fails(2, &["request id"]);
    }
}

/// Later versions may add keys, and change none.
#[track_caller]
fn assert_keeps(now: &Value, then: &Value) {
    match (now, then) {
        (_, Value::Object(then)) => then.iter().for_each(|(key, it)| assert_keeps(&now[key], it)),
        (Value::Array(now), Value::Array(then)) => {
            assert_eq!(now.len(), then.len());
            now.iter().zip(then).for_each(|(now, then)| assert_keeps(now, then));
        }
        _ => assert_eq!(now, then),
    }
}
