//! What the daemon counts and times, in Prometheus's terms.

use std::sync::atomic::AtomicU64;

use prometheus_client::encoding::text::encode;
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

/// Clones share their counts.
#[derive(Clone)]
pub struct Metrics {
    pub queued_runs: Gauge,
    pub running_runs: Gauge,
    pub queue_age: Gauge<f64, AtomicU64>,
    pub database_up: Gauge,
    pub open_calls: Gauge,
    pub upload_bytes: Gauge,
    pub work_bytes: Gauge,
    pub solve_time: Histogram,
    pub commit_time: Histogram,
    pub paused_runs: Counter,
    refusals: Family<[(&'static str, &'static str); 1], Counter>,
    ended_runs: Family<[(&'static str, &'static str); 1], Counter>,
    unscheduled_runs: Family<[(&'static str, &'static str); 1], Counter>,
}

impl Default for Metrics {
    fn default() -> Self {
        let metrics = Self {
            queued_runs: Gauge::default(),
            running_runs: Gauge::default(),
            queue_age: Gauge::default(),
            database_up: Gauge::default(),
            open_calls: Gauge::default(),
            upload_bytes: Gauge::default(),
            work_bytes: Gauge::default(),
            // From 10 µs to about three hours.
            solve_time: Histogram::new(exponential_buckets(1e-5, 4.0, 16)),
            // From 100 µs to about 13 s.
            commit_time: Histogram::new(exponential_buckets(1e-4, 2.0, 18)),
            paused_runs: Counter::default(),
            refusals: Family::default(),
            ended_runs: Family::default(),
            unscheduled_runs: Family::default(),
        };
        // A rate needs the series to exist before its first event.
        for outcome in ["succeeded", "cancelled", "failed"] {
            metrics.count_ended(outcome, 0);
        }
        for status in ["infeasible", "unknown"] {
            metrics.count_unscheduled(status, 0);
        }
        metrics
    }
}

impl Metrics {
    pub fn count_ended(&self, outcome: &'static str, runs: u64) {
        self.ended_runs.get_or_create(&[("outcome", outcome)]).inc_by(runs);
    }

    pub fn count_unscheduled(&self, status: &'static str, runs: u64) {
        self.unscheduled_runs.get_or_create(&[("status", status)]).inc_by(runs);
    }

    pub fn count_refused(&self, reason: &'static str, refused: u64) {
        self.refusals.get_or_create(&[("reason", reason)]).inc_by(refused);
    }

    /// The OpenMetrics text that a scrape receives.
    pub fn render(&self) -> String {
        let mut registry = Registry::with_prefix("mixshop");
        macro_rules! register {
            ($($field:ident: $name:literal, $help:literal;)*) => {
                $(registry.register($name, $help, self.$field.clone());)*
            };
        }
        register! {
            queued_runs: "queued_runs", "Runs that wait for a worker";
            running_runs: "running_runs", "Runs that a worker holds";
            queue_age: "queue_age_seconds", "How long the oldest queued run has waited";
            database_up: "database_up", "Whether the database takes reads and writes";
            open_calls: "open_calls", "Calls and streams in progress";
            upload_bytes: "upload_bytes", "Memory that large requests take as they have arrived";
            work_bytes: "work_bytes", "Memory reserved for files and plans being expanded";
            ended_runs: "runs", "Runs that this daemon has ended, by outcome";
            unscheduled_runs: "unscheduled_runs", "Failed runs whose search found no schedule, by status";
            paused_runs: "pauses", "Runs that this daemon has paused for others";
            refusals: "refusals", "Calls and connections refused, by reason";
            solve_time: "solve_seconds", "Time to solve a run";
            commit_time: "commit_seconds", "Time of a write transaction, its commit included";
        }
        let mut text = String::new();
        // Writing to a String cannot fail.
        let _ = encode(&mut text, &registry);
        text
    }
}
