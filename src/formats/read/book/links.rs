//! Reads which jobs, or which steps of a job, have to end before another starts.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::work::{Operation, Work};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::{Code, Location};
use crate::formats::read::draft::Draft;
use crate::formats::read::notation::Written;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{Link, link_parts};
use crate::shop::JobKind;
use crate::shop::limits::MAX_NAME_BYTES;

/// The links between a shop's jobs.
pub struct Links<'a> {
    /// The jobs' names, which may themselves hold commas.
    names: HashSet<String>,
    /// The least and the largest lag that follows each job, and where the latter is.
    lags: HashMap<&'a str, ([Decimal; 2], Option<Location>)>,
    /// The jobs that are over or cancelled, for which nothing waits.
    pub gone: HashSet<String>,
}

impl<'a> Links<'a> {
    pub fn new(names: HashSet<String>) -> Self {
        Links { names, lags: HashMap::default(), gone: HashSet::default() }
    }

    pub fn read<'t>(
        &mut self,
        job: usize,
        places: impl Iterator<Item = At<'t, 'a>>,
        draft: &mut Draft,
        cells: &mut Cells<'_, 'a>,
    ) where
        'a: 't,
    {
        let mut seen = HashSet::default();
        for (at, text) in places.filter_map(|at| Some((at, at.text()?))) {
            let is_one = self.names.contains(text);
            for part in link_parts(text).filter(|_| !is_one).chain(is_one.then_some(text)) {
                let is_job = self.names.contains(part);
                let link = if is_job {
                    Link { job: part, is_end_to_start: true, lag: None }
                } else {
                    Link::of(part)
                };
                let is_nothing = !is_job
                    && ["none", "0", "n/a", "nan"].iter().any(|it| it.eq_ignore_ascii_case(part));
                if is_nothing || !seen.insert(link.job) {
                    continue;
                }
                draft.add_link(job, &link.job[..link.job.floor_char_boundary(MAX_NAME_BYTES + 4)]);
                let lag =
                    link.lag.and_then(|it| it.strip_prefix('+')).filter(|_| link.is_end_to_start);
                if !link.is_end_to_start || link.lag.is_some() && lag.is_none() {
                    let doubt = "is planned as a link from an end to a start, with no overlap";
                    cells.remark(|| at.place(), Code::NotHonoured.warning(doubt).about(part));
                }
                let lag = lag.and_then(|text| {
                    cells.length(at, Written { text: text.trim(), is_typed: false })
                });
                let lag = lag.and_then(|lag| cells.rounded(at, Some(lag))).unwrap_or_default();
                if self.names.contains(link.job) {
                    let ([least, most], place) =
                        self.lags.entry(link.job).or_insert(([lag; 2], None));
                    (*least, *most) =
                        (if least.max(lag) == lag { *least } else { lag }, most.max(lag));
                    *place =
                        place.take().or_else(|| (lag != Decimal::default()).then(|| at.place()));
                }
            }
        }
    }

    /// A lag becomes a wait at the end of the earlier job.
    pub fn finish(self, draft: &mut Draft, cells: &mut Cells<'_, 'a>) {
        for job in (0..draft.spec.jobs.len()).filter(|_| !self.names.is_empty()) {
            let spec = &mut draft.spec.jobs[job];
            if spec.rules().after.iter().any(|it| self.gone.contains(it)) {
                spec.rules_mut().after.retain(|it| !self.gone.contains(it));
            }
            let Some(([least, most], Some(place))) = self.lags.get(&*spec.name) else { continue };
            let is_last =
                spec.kind == JobKind::Flow && matches!(spec.work, crate::shop::Work::Operations(_));
            let doubt = match (is_last, least == most) {
                (true, true) => None,
                (true, false) => Some("differ, and each job that follows it waits for the longest"),
                (false, _) => Some("are not kept, since it has no one last operation"),
            };
            if let Some(doubt) = doubt {
                let doubt = format!("the lags after job {} {doubt}", quoted(&spec.name));
                cells.remark(|| place.clone(), Code::NotHonoured.warning(doubt));
            }
            is_last.then(|| draft.add_wait(job, *most));
        }
    }
}

/// Puts each of a flow job's steps after those that it names, and otherwise leaves their order.
pub fn order_steps<'a>(
    work: &Work<'_, 'a>,
    operations: &mut Vec<Operation<'a>>,
    kind: JobKind,
    cells: &mut Cells<'_, 'a>,
) {
    let Some(column) = work.column(Role::AfterStep) else { return };
    let place = || work.table.place(None, Some(column));
    let labels = |(at, it): (usize, &Operation<'a>)| {
        let cells = [Role::Step, Role::Operation].map(|role| work.cell(it.row, role));
        cells.into_iter().filter_map(move |cell| Some((cell?.text()?, at)))
    };
    let positions: HashMap<&str, usize> = operations.iter().enumerate().flat_map(labels).collect();
    let (mut later, mut waits) = (vec![Vec::new(); operations.len()], vec![0; operations.len()]);
    for (at, operation) in operations.iter().enumerate() {
        for name in link_parts(column.text(operation.row).unwrap_or_default()) {
            match positions.get(name) {
                Some(&earlier) => {
                    later[earlier].push(at);
                    waits[at] += 1;
                }
                None if name == "0" => {}
                None => cells.fault(
                    work.at(operation.row, column),
                    format_args!("{} is no step of this job", quoted(name)),
                ),
            }
        }
    }
    if waits.iter().all(|&count| count == 0) {
        return;
    } else if kind != JobKind::Flow {
        return cells.remark(
            place,
            Code::NotHonoured.warning("only a flow job's steps are put in this order"),
        );
    }
    let mut ready: BinaryHeap<_> =
        (0..waits.len()).filter(|&at| waits[at] == 0).map(Reverse).collect();
    let mut order = Vec::new();
    while let Some(Reverse(at)) = ready.pop() {
        if !ready.is_empty() && work.column(Role::Step).is_none() {
            let doubt = "steps of a job that do not wait for each other are still planned one \
                         after the other, from the top";
            cells.remark(place, Code::NotHonoured.warning(doubt));
        }
        order.push(at);
        for &next in &later[at] {
            waits[next] -= 1;
            ready.extend((waits[next] == 0).then_some(Reverse(next)));
        }
    }
    if let Some(at) = waits.iter().position(|&count| count > 0) {
        return cells.fault(
            work.at(operations[at].row, column),
            "the job's steps wait for each other in a circle",
        );
    }
    let mut unordered: Vec<_> = operations.drain(..).map(Some).collect();
    operations.extend(order.into_iter().filter_map(|at| unordered[at].take()));
}
