//! JSON as researchers have it: JobShopLib's matrices, and lists of pairs of machine and duration.

use std::borrow::Cow;

use foldhash::HashMap;

use super::fields::Fields;
use super::matrices::{job_dates, matrices, rows};
use super::node::{Node, opens_lists};
use crate::formats::read::budget::within;
use crate::formats::read::decimal::Decimal;
use crate::formats::read::keywords::parse_ordinal;
use crate::formats::read::numbered::{self, Numbered, needing_rows, of_other_kind};
use crate::formats::read::options::{Rows, ShopKind};
use crate::formats::read::timeline::Point;
use crate::shop::Instance;
use crate::shop::limits::{MAX_ALTERNATIVES, MAX_MACHINES};

const PAIR: &str = "a pair of machine and duration, such as [0, 5]";

/// What an entry of a list takes before it is part of an instance.
const ENTRY_BYTES: usize = 64;

/// The machines of a list of pairs, if it names them.
#[derive(Default)]
struct Names {
    are_used: Option<bool>,
    positions: HashMap<String, usize>,
}

/// Whether a record is in one of these layouts.
pub fn is_research(node: Node<'_>) -> bool {
    // Looking a key up parses the whole record, so the text is asked first.
    let text = node.source();
    let has_lists = |key: &str| {
        let is_quoted_key = text
            .match_indices(key)
            .any(|(at, _)| opens_lists(text[at + key.len()..].trim_start_matches(['"', ':', ' '])));
        is_quoted_key && node.member(key).is_some_and(|list| opens_lists(list.source()))
    };
    node.is_list() || ["duration_matrix", "jobs", "jobs_data"].into_iter().any(has_lists)
}

pub fn instance(fields: &mut Fields<'_, '_>, node: Node<'_>, unnamed: String) -> Option<Instance> {
    let (faults_before, budget) =
        (fields.document.faults.count(), fields.document.faults.budget.clone());
    let entries = node.source().bytes().filter(|byte| b",[".contains(byte)).count();
    budget.spend(ENTRY_BYTES * entries).map_err(|cause| fields.fault(node, "", cause)).ok()?;
    let name = fields
        .text(node.member("name").filter(|it| !it.is_null()), "name")
        .map_or(unnamed, Cow::into_owned);
    let (mut shop, mut dates, mut names) = (Numbered::default(), [None; 2], Names::default());
    if let Some(jobs) =
        Some(node).filter(|it| it.is_list()).or(node.member("jobs")).or(node.member("jobs_data"))
    {
        if node.is_object() {
            let keys = ["name", "jobs", "jobs_data", "num_jobs", "num_machines", "metadata"];
            fields.object(node, "a list of pairs", keys)?;
        }
        lists(fields, jobs, &mut shop, &mut names);
    } else {
        let keys = [
            "name",
            "duration_matrix",
            "machines_matrix",
            "metadata",
            "num_jobs",
            "num_machines",
            "release_dates_matrix",
            "due_dates_matrix",
            "deadlines_matrix",
        ];
        let [_, durations, machines, _, _, _, releases, dues, deadlines] =
            fields.object(node, "a JobShopLib instance", keys)?;
        let durations = fields.required(node, durations, "duration_matrix");
        let machines = fields.required(node, machines, "machines_matrix");
        matrices(fields, durations?, machines?, &mut shop);
        if let Some(deadlines) =
            deadlines.filter(|it| it.source().contains(|it: char| it.is_ascii_digit()))
        {
            fields.fault(
                deadlines,
                "deadlines_matrix",
                "deadlines that must hold cannot be honoured; give them as due dates",
            );
        }
        dates = [releases, dues];
    }
    let releases = job_dates(fields, dates[0], "release_dates_matrix", true);
    let dues = job_dates(fields, dates[1], "due_dates_matrix", false);
    if fields.document.faults.count() > faults_before {
        return None;
    }
    let mut named: Vec<_> = names.positions.into_iter().collect();
    named.sort_unstable_by_key(|&(_, position)| position);
    let mut options = fields.options.clone();
    if !named.is_empty() {
        options.machines = named.into_iter().map(|(name, _)| name).collect();
    }
    let options = &options;
    let machines = shop.count_from_zero();
    let built =
        shop.draft(name, machines, options, &budget).map_err(Into::into).and_then(|mut draft| {
            if options.shop == Some(ShopKind::Flowshop) && !shop.is_flow_shop() {
                return Err(of_other_kind(
                    "the jobs have their own orders of machines",
                    &["jobshop"],
                ));
            } else if releases.iter().chain(&dues).any(|&(job, _)| job >= draft.spec.jobs.len()) {
                return Err("there are dates for more jobs than have durations".into());
            }
            releases
                .into_iter()
                .for_each(|(job, time)| draft.set_release(job, Point { time, date: None }));
            dues.into_iter().for_each(|(job, time)| draft.set_due(job, Point { time, date: None }));
            numbered::finish(draft, options)
        });
    built.map_err(|cause| fields.fault(node, "", cause)).ok()
}

/// A list for each job: of pairs, of lists of alternative pairs, or of a duration for each machine.
fn lists(fields: &mut Fields<'_, '_>, jobs: Node<'_>, shop: &mut Numbered, names: &mut Names) {
    let first = jobs.element(0).and_then(|job| job.element(0));
    if first.is_some_and(|it| !it.is_list()) {
        return bare_matrix(fields, jobs, shop);
    } else if first.is_some() && fields.options.shop.is_none() {
        let cause = "this looks like a list of jobs, each of pairs of machine and duration";
        return fields.fault(jobs, "", of_other_kind(cause, &["jobshop", "flowshop", "openshop"]));
    }
    let mut count = 0;
    fields.each(Some(jobs), "", |fields, job| {
        shop.add_job();
        fields.each(Some(job), "", |fields, operation| {
            let mut ways = Vec::new();
            if operation.element(0).is_some_and(Node::is_list)
                && fields.options.shop == Some(ShopKind::Flexible)
            {
                fields.each(Some(operation), "", |fields, way| {
                    ways.extend(pair(fields, way, names));
                    within("alternatives", ways.len(), MAX_MACHINES)
                });
            } else {
                ways.extend(pair(fields, operation, names));
            }
            count += ways.len().max(1);
            shop.add_operation(ways);
            within("alternatives", count, MAX_ALTERNATIVES)
        });
        count += 1;
        within("alternatives", count, MAX_ALTERNATIVES)
    });
}

/// A machine may have a name in place of a number, which is then its position among `names`.
fn pair(
    fields: &mut Fields<'_, '_>,
    node: Node<'_>,
    names: &mut Names,
) -> Option<(usize, Decimal)> {
    let [Some(machine), Some(duration), None] = [0, 1, 2].map(|at| node.element(at)) else {
        fields.fault(node, "", node.is_not(PAIR));
        return None;
    };
    if machine.is_list() {
        fields.fault(
            node,
            "",
            of_other_kind(
                &format!("expected {PAIR}, and not a list of alternatives"),
                &["flexible"],
            ),
        );
        return None;
    }
    let is_named = machine.is_string();
    if *names.are_used.get_or_insert(is_named) != is_named {
        fields.fault(
            machine,
            "",
            "some machines have names and some have numbers; use one or the other",
        );
    }
    let machine = if is_named {
        let next = names.positions.len();
        *names.positions.entry(fields.text(Some(machine), "")?.into_owned()).or_insert(next)
    } else {
        fields.word(Some(machine), "", parse_ordinal)? as usize
    };
    Some((machine, fields.duration(Some(duration), "")?))
}

fn bare_matrix(fields: &mut Fields<'_, '_>, matrix: Node<'_>, shop: &mut Numbered) {
    let Some(rows_are) = fields.options.rows else {
        let cause = needing_rows("this looks like a matrix of durations");
        return fields.fault(matrix, "", cause);
    };
    let rows = rows(fields, Some(matrix), "", |fields, time| {
        fields.duration(Some(time), "").unwrap_or_default()
    });
    let width = rows.first().map_or(0, Vec::len);
    if let Some(at) = rows.iter().position(|row| row.len() != width) {
        return fields.fault(
            matrix,
            "",
            format_args!("row {at} has {} numbers, but the first has {width}", rows[at].len()),
        );
    }
    let is_by_job = rows_are == Rows::Jobs;
    let (jobs, machines) = if is_by_job { (rows.len(), width) } else { (width, rows.len()) };
    let cell = |row: usize, column: usize| rows[row][column];
    for job in 0..jobs {
        shop.add_job();
        for on in 0..machines {
            shop.add_operation([(on, if is_by_job { cell(job, on) } else { cell(on, job) })]);
        }
    }
}
