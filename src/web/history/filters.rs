//! The filters in a list's address, and the form that sets them.

use jiff::civil::Date;
use jiff::tz::Offset;
use maud::{Markup, html};

use crate::service::{Faults, check_labels};
use crate::shop::Objective;
use crate::solve::Status;
use crate::store::{BatchFilter, BatchId, BatchState, Labels, RunFilter, RunId, RunState, Scope};
use crate::web::query::Query;
use crate::web::view::{Control, Field, Visitor, goal, sentence};

const PAGE_SIZE: usize = 50;

const RUN_STATES: [(RunState, &str, &str); 5] = [
    (RunState::Queued, "queued", "Waiting"),
    (RunState::Running, "running", "Planning"),
    (RunState::Succeeded, "succeeded", "Finished"),
    (RunState::Cancelled, "cancelled", "Stopped or cancelled"),
    (RunState::Failed, "failed", "Failed"),
];

const BATCH_STATES: [(BatchState, &str, &str); 3] = [
    (BatchState::Queued, "queued", "Waiting"),
    (BatchState::Running, "running", "Planning"),
    (BatchState::Done, "done", "Done"),
];

const STATUSES: [(Status, &str, &str); 4] = [
    (Status::Optimal, "optimal", "Best possible"),
    (Status::Feasible, "feasible", "Not proved best"),
    (Status::Infeasible, "infeasible", "No plan possible"),
    (Status::Unknown, "unknown", "No plan found"),
];

/// Reads the filters, and keeps what is wrong with them for the form.
pub struct Filters<'a> {
    query: &'a Query,
    faults: Vec<(&'static str, String)>,
}

impl<'a> Filters<'a> {
    pub fn new(query: &'a Query) -> Self {
        Self { query, faults: Vec::new() }
    }

    /// `None` if a filter is faulty.
    pub fn of_runs(&mut self, visitor: &Visitor, batch: Option<BatchId>) -> Option<RunFilter> {
        let mut scope = self.scope(visitor);
        if let Some(batch) = batch {
            (scope.from, scope.before) =
                (scope.from.max(batch), scope.before.min(batch.run(u32::MAX)));
        }
        let (state, status) = (self.choice("state", &RUN_STATES), self.choice("status", &STATUSES));
        let objective = self.parse("objective", "choose one from the list", |it| it.parse().ok());
        let name = self.parse("name", "no run can have this name", |name| {
            let mut faults = Faults::default();
            faults.check_text("name", name);
            faults.finish().ok().map(|()| name.to_owned())
        });
        self.faults.is_empty().then_some(RunFilter { scope, state, status, name, objective })
    }

    pub fn of_batches(&mut self, visitor: &Visitor) -> Option<BatchFilter> {
        let (scope, state) = (self.scope(visitor), self.choice("state", &BATCH_STATES));
        self.faults.is_empty().then_some(BatchFilter { scope, state })
    }

    pub fn are_set(&self) -> bool {
        self.query.pairs().any(|(name, _)| name != "zone")
    }

    fn scope(&mut self, visitor: &Visitor) -> Scope {
        let minutes = self.query.get("zone").and_then(|it| it.parse::<i16>().ok()).unwrap_or(0);
        let zone = Offset::from_seconds(i32::from(minutes) * 60).unwrap_or(Offset::UTC);
        let first_on = |day: Date| {
            Some(BatchId::first_at(zone.to_timestamp(day.into()).ok()?.as_microsecond()))
        };
        let advice = "write a date such as 2027-01-04";
        let since = self.parse("since", advice, |it| first_on(it.parse().ok()?));
        let until =
            self.parse("until", advice, |it| first_on(it.parse::<Date>().ok()?.tomorrow().ok()?));
        let last = self.query.get("before").and_then(|it| it.parse::<RunId>().ok());
        let before = until.unwrap_or(BatchId::MAX).run(0);
        Scope {
            owner: visitor.owner.0.to_string(),
            labels: self.labels().unwrap_or_default(),
            from: since.unwrap_or(BatchId::MIN),
            before: last.map_or(before, |last| last.min(before)),
            size: PAGE_SIZE,
        }
    }

    /// Several labels are parted by `, ` so that a value may hold a bare comma.
    fn labels(&mut self) -> Option<Labels> {
        self.parse("label", "write labels such as site=north, week=12", |text| {
            let pair = |it: &str| it.split_once('=').map(|(key, value)| (key.into(), value.into()));
            let (labels, mut faults) =
                (text.split(", ").map(pair).collect::<Option<_>>()?, Faults::default());
            check_labels(&mut faults, &labels);
            faults.finish().ok().map(|()| labels)
        })
    }

    fn choice<T: Copy>(&mut self, name: &'static str, options: &[(T, &str, &str)]) -> Option<T> {
        let find = |word: &str| options.iter().find(|it| it.1 == word).map(|it| it.0);
        self.parse(name, "choose one from the list", find)
    }

    fn parse<T>(
        &mut self,
        name: &'static str,
        advice: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Option<T> {
        let parsed = parse(self.query.get(name)?);
        self.faults.extend(parsed.is_none().then(|| (name, sentence(advice))));
        parsed
    }

    pub fn run_form(&self, path: &str) -> Markup {
        let goals =
            Objective::ALL.iter().map(|&it| ((), it.as_str(), goal(it))).collect::<Vec<_>>();
        self.form(
            path,
            vec![
                Field::new("name", "Exact name", Control::Text("")),
                Field::new("state", "State", any_of(&RUN_STATES)),
                Field::new("status", "Result", any_of(&STATUSES)),
                Field::new("objective", "Goal", any_of(&goals)),
            ],
        )
    }

    pub fn batch_form(&self) -> Markup {
        self.form("/batches", vec![Field::new("state", "State", any_of(&BATCH_STATES))])
    }

    fn form(&self, path: &str, mut fields: Vec<Field<'_>>) -> Markup {
        fields.extend([
            Field::new("label", "Label", Control::Text("key=value")),
            Field::new("since", "From", Control::Date),
            Field::new("until", "To", Control::Date),
        ]);
        let fault = |name| self.faults.iter().find(|it| it.0 == name).map(|it| html! { (it.1) });
        html! {
            form.filters action=(path) role="search" {
                @for field in &fields { (field.render(self.query, fault(field.name))) }
                // The script puts in the visitor's minutes east of UTC, by which the days begin.
                input type="hidden" name="zone" value=[self.query.get("zone")];
                div.actions { button { "Filter" } @if self.are_set() { a href=(path) { "Clear" } } }
            }
        }
    }
}

fn any_of<T>(options: &[(T, &str, &str)]) -> Control<'static> {
    Control::choice([("", "Any")].into_iter().chain(options.iter().map(|it| (it.1, it.2))))
}
