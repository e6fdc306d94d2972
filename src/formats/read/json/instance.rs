//! Instances in JSON.

use std::borrow::Cow;
use std::fmt::{self, Display};
use std::ops::ControlFlow;

use super::document::{Document, records};
use super::node::Node;
use crate::formats::read::ReadOptions;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::draft::{Collection, Draft, parse_kind, parse_ordinal};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::notation::{Notation, Unit, Written};
use crate::shop::limits::MAX_MACHINES;
use crate::shop::{Field, Instance, InvalidInstance, JobKind, Place};

pub fn instances(
    text: String,
    options: &ReadOptions,
    collection: &mut Collection,
    faults: &mut Faults,
) {
    records(text, faults, |document, node, is_alone| {
        let mut reader = Reader {
            document,
            options,
            path: Path::default(),
            notation: Notation::default(),
            has_clock_times: false,
        };
        if let Some(instance) = reader.instance(node, || collection.default_name(is_alone)) {
            collection.add(instance);
        }
        if let Err(cause) = collection.check_size() {
            document.fault(node, "", cause);
            return ControlFlow::Break(());
        }
        document.proceed()
    });
}

/// The job and operation being read.
#[derive(Clone, Copy, Default)]
struct Path {
    job: Option<usize>,
    operation: Option<usize>,
}

impl Path {
    fn to(self, key: &str) -> impl Display {
        fmt::from_fn(move |f| {
            let job = self.job.map(|job| format!("jobs[{job}]"));
            let operation = self.operation.map(|operation| format!("operations[{operation}]"));
            let key = (!key.is_empty()).then(|| key.to_owned());
            f.write_str(&[job, operation, key].into_iter().flatten().collect::<Vec<_>>().join("."))
        })
    }
}

struct Reader<'r, 'd> {
    document: &'r mut Document<'d>,
    options: &'r ReadOptions,
    path: Path,
    notation: Notation,
    has_clock_times: bool,
}

impl Reader<'_, '_> {
    fn instance(&mut self, node: Node<'_>, unnamed: impl Fn() -> String) -> Option<Instance> {
        let faults_before = self.document.faults.count();
        let [name, machines, jobs, unit] =
            self.object(node, "an instance", ["name", "machines", "jobs", "unit"])?;
        let name = self.text(name, "name").map_or_else(unnamed, Cow::into_owned);
        let unit = self.text(unit, "unit").unwrap_or_default().into_owned();
        let machines = machines.map_or_else(|| self.options.machines.clone(), |it| self.names(it));
        self.notation = Notation::with_point(self.options.decimal_mark, Unit::named(&unit));
        let mut draft = Draft::new(name, machines, unit);

        let jobs = self.required(node, jobs, "jobs")?;
        let mut job_nodes = Vec::new();
        self.list(jobs, "jobs")?.elements(|position, job| {
            self.path = Path { job: Some(position), operation: None };
            job_nodes.push(job);
            self.job(job, &mut draft);
            if let Err(cause) = draft.check_size() {
                self.document.fault(job, "jobs", cause);
                return ControlFlow::Break(());
            }
            self.document.proceed()
        });
        if self.document.faults.count() > faults_before {
            return None;
        }
        if self.has_clock_times {
            draft.default_unit(&Unit::Minutes);
        }
        let report = |invalid: InvalidInstance| {
            for fault in invalid.faults {
                let at = locate(node, &job_nodes, fault.place);
                self.document.fault(at, fault.place, fault.cause);
            }
            self.document.faults.add_unlisted(invalid.unlisted);
        };
        draft.finish().map_err(report).ok()
    }

    fn names(&mut self, machines: Node<'_>) -> Vec<String> {
        let mut names = Vec::new();
        let Some(machines) = self.list(machines, "machines") else { return names };
        let mut count = 0;
        machines.elements(|position, machine| {
            count += 1;
            if position < MAX_MACHINES {
                let name = self.text(Some(machine), &format!("machines[{position}]"));
                names.extend(name.map(Cow::into_owned));
            }
            self.document.proceed()
        });
        if count > MAX_MACHINES {
            let cause = format_args!("{count} machines, over the limit of {MAX_MACHINES}");
            self.fault(machines, "machines", cause);
        }
        names
    }

    fn job(&mut self, node: Node<'_>, draft: &mut Draft) -> Option<()> {
        let [name, kind, duration, operations] =
            self.object(node, "a job", ["name", "kind", "duration", "operations"])?;
        let name = self.text(name, "name").unwrap_or_default();
        let kind =
            self.required(node, kind, "kind").and_then(|it| self.word(it, "kind", parse_kind));
        let job = draft.add_job(name, kind.unwrap_or(JobKind::Open));
        match (duration, operations) {
            (Some(duration), None) => self.duration(duration, |time| draft.set_duration(job, time)),
            (None, Some(operations)) => {
                self.list(operations, "operations")?.elements(|position, operation| {
                    self.path.operation = Some(position);
                    self.operation(operation, job, draft);
                    draft.check_size().map_or(ControlFlow::Break(()), |()| self.document.proceed())
                });
            }
            (Some(_), Some(_)) => self.fault(node, "", "give a duration or operations, not both"),
            (None, None) => self.fault(node, "", "the job needs a \"duration\" or \"operations\""),
        }
        Some(())
    }

    fn operation(&mut self, node: Node<'_>, job: usize, draft: &mut Draft) -> Option<()> {
        let [machine, duration, stage] =
            self.object(node, "an operation", ["machine", "duration", "stage"])?;
        let machine = self.required(node, machine, "machine");
        let machine = self.text(machine, "machine").unwrap_or_default();
        let stage = stage.and_then(|stage| self.word(stage, "stage", parse_ordinal));
        let duration = self.required(node, duration, "duration")?;
        self.duration(duration, |time| draft.add_operation(job, machine, time, stage));
        Some(())
    }

    fn duration(&mut self, node: Node<'_>, add: impl FnOnce(Decimal) -> Result<(), NumberError>) {
        let added = node.text().and_then(|text| {
            let written = Written { text: text.trim(), is_typed: !node.is_string() };
            self.has_clock_times |= written.is_clock();
            let added = self.notation.read(written, None).and_then(add);
            added.map_err(|error| format!("{} {error}", quoted(&text)))
        });
        added.unwrap_or_else(|cause| self.fault(node, "duration", cause));
    }

    /// The values of an object's keys, in the order of `keys`. A null is as good as no key.
    /// `None` after a misspelt key, which would otherwise be reported again as a missing one.
    fn object<'n, const N: usize>(
        &mut self,
        node: Node<'n>,
        what: &str,
        keys: [&str; N],
    ) -> Option<[Option<Node<'n>>; N]> {
        if !node.is_object() {
            self.fault(node, "", node.is_not(&format!("{what} in braces")));
            return None;
        }
        let (mut values, mut sound) = ([None; N], true);
        node.children(|key, value| {
            let name = key.text().unwrap_or_default();
            let cause = match keys.iter().position(|&known| known == name) {
                Some(at) if values[at].replace(value).is_none() => return ControlFlow::Continue(()),
                Some(_) => "is given twice".to_owned(),
                None => format!("is not a key of {what}; the keys are {}", keys.join(", ")),
            };
            sound = false;
            self.fault(key, "", format_args!("{} {cause}", quoted(&name)));
            self.document.proceed()
        });
        sound.then(|| values.map(|value| value.filter(|value| !value.is_null())))
    }

    fn required<'n>(
        &mut self,
        of: Node<'_>,
        value: Option<Node<'n>>,
        key: &str,
    ) -> Option<Node<'n>> {
        if value.is_none() {
            self.fault(of, "", format_args!("\"{key}\" is missing"));
        }
        value
    }

    fn list<'n>(&mut self, node: Node<'n>, key: &str) -> Option<Node<'n>> {
        if !node.is_list() {
            self.fault(node, key, node.is_not("a list"));
        }
        node.is_list().then_some(node)
    }

    fn text<'n>(&mut self, node: Option<Node<'n>>, key: &str) -> Option<Cow<'n, str>> {
        let node = node?;
        node.text().map_err(|cause| self.fault(node, key, cause)).ok()
    }

    fn word<T>(
        &mut self,
        node: Node<'_>,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        node.text().and_then(|text| parse(&text)).map_err(|cause| self.fault(node, key, cause)).ok()
    }

    fn fault(&mut self, node: Node<'_>, key: &str, cause: impl Display) {
        self.document.fault(node, self.path.to(key), cause);
    }
}

/// The value nearest to a place that validation names.
fn locate<'n>(instance: Node<'n>, jobs: &[Node<'n>], place: Place) -> Node<'n> {
    let job = place.job.and_then(|job| jobs.get(job).copied());
    let operation = place.operation.and_then(|at| job?.member("operations")?.element(at));
    let machine = match place.field {
        Field::MachineAt(at) => instance.member("machines").and_then(|list| list.element(at)),
        _ => None,
    };
    operation.or(job).or(machine).unwrap_or(instance)
}
