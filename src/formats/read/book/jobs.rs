//! Adds a shop's jobs to its instance, joining the list of jobs to the sheet of work.

use foldhash::HashSet;

use super::cells::{At, Cells};
use super::job_rows::JobRows;
use super::job_rules::{JobColumns, Rows};
use super::links::Links;
use super::machine_names::MachineNames;
use super::machines::Stations;
use super::operations::Operations;
use super::origins::Origins;
use super::progress;
use super::routes::Routes;
use super::staff::Staff;
use super::work::{Lot, Operation, Work, is_per_piece};
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::{Draft, Way};
use crate::formats::read::keywords::State;
use crate::formats::read::names::appearance;
use crate::formats::read::options::Setting;
use crate::formats::read::quoting::{listed, quoted};
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::Row;
use crate::formats::read::table::Shop;
use crate::shop::{JobKind, OperationSpec};

/// An order only looks up its product's values, at about an eighth of the cost of understanding them.
const ORDER_SHARE: usize = 8;

/// If the list of jobs `is_shared` with other sheets of work, it may have their jobs too.
pub fn read<'a>(
    (shop, is_shared): (&Shop<'a>, bool),
    (stations, staff): (&Stations<'_, 'a>, &mut Staff<'_, 'a>),
    draft: &mut Draft,
    origins: &mut Origins,
    cells: &mut Cells<'_, 'a>,
) {
    let list = shop.list(Subject::Jobs).next();
    let steps = shop.lists.iter().find(|table| table.shape == Shape::StepMachines);
    let own = draft.spec.machines.clone();
    let groups: Vec<String> = draft.spec.groups.iter().map(|group| group.name.clone()).collect();
    let known: HashSet<&str> = own.iter().chain(&groups).map(String::as_str).collect();
    let mut work_of = |table| Work::new(table, stations, MachineNames::new(table, &known, cells));
    let (work, alternatives) =
        (work_of(&shop.work), shop.list(Subject::Alternatives).next().map(work_of));
    let mut in_rows = Operations::new(&work, alternatives.as_ref());
    let routes =
        Routes::new(&work, steps.map(|table| (table, MachineNames::new(table, &known, cells))));
    let rows = JobRows::new(&shop.work, &shop.names, cells);
    let [listed, steps] = [list, steps].map(|table| Some(JobRows::new(table?, &shop.names, cells)));
    let columns = JobColumns::new(list, &shop.work, draft, cells);
    remark_on_pieces(
        alternatives.as_ref().unwrap_or(&work),
        columns.has(Role::Quantity),
        shop,
        cells,
    );
    if let Some(steps) = steps.as_ref().filter(|steps| steps.len() != rows.len()) {
        let cause = format_args!(
            "it has {} jobs, but the sheet of their times has {}",
            steps.len(),
            rows.len()
        );
        return cells.faults.add(steps.table.place(None, None), cause);
    }
    let step_positions =
        steps.as_ref().filter(|it| it.table.has(Role::Job)).map(JobRows::positions);
    let named = listed.as_ref().unwrap_or(&rows);
    let linked = (0..named.len()).filter(|_| columns.has(Role::After));
    let mut links = Links::new(linked.map(|job| named.name(job).into_owned()).collect());
    // A `now` that cannot be read is refused when it is applied.
    let now = draft.now(&cells.timeline, cells.options).ok().flatten().unwrap_or_default();
    let mut left_out = Vec::new();

    let (mut own_rows, mut is_read) = (Vec::new(), vec![false; rows.len()]);
    for (entry, position) in joined(listed.as_ref(), &rows, is_shared, cells) {
        let (name, name_at) = (named.name(entry), named.name_at(entry));
        name_at.filter(|_| name.is_empty()).and_then(|at| cells.required(at));
        own_rows.clear();
        own_rows.extend(rows.rows(position));
        // Every order of a product reads its rows again.
        if std::mem::replace(&mut is_read[position], true) {
            let bytes: usize = own_rows.iter().map(|row| row.reread_bytes()).sum();
            cells
                .faults
                .budget
                .count(bytes / ORDER_SHARE + own_rows.len() * shop.work.columns.len());
        }
        let all = Rows { listed: listed.as_ref().map(|it| it.first_row(entry)), work: &own_rows };
        let (kind, row) = (columns.kind(&name, &all, cells), own_rows[0]);
        let (listed, quantity) = (list.zip(all.listed), columns.quantity(&all));
        let mut lot = Lot { listed, quantity, left: None, has_begun: false };
        let mut status = listed.and_then(|(table, row)| At::of(table, row, Role::Status));
        if !shop.work.shape.has_operation_rows() {
            (status, lot) = (status.or(work.cell(row, Role::Status)), work.lot(row, lot, cells));
        }
        let state =
            if lot.left == Some(0.into()) { State::Done } else { progress::state(status, cells) };
        let mut leave_out = |name: &str| {
            left_out.push(quoted(name).to_string());
            links.gone.insert(name.to_owned());
        };
        if matches!(state, State::Done | State::Cancelled) {
            leave_out(&name);
            continue;
        }
        if kind == JobKind::Staged && !shop.work.shape.has_operation_rows() {
            let cause = "a staged job needs a row for each operation, with the columns machine, \
                duration and stage";
            cells
                .faults
                .add(shop.work.place(Some(row.number), shop.work.column(Role::Kind)), cause);
        }
        let mut operations = match shop.work.shape {
            Shape::Proportionate => Vec::new(),
            Shape::Operations | Shape::Choices => {
                in_rows.read(&own_rows, (kind, lot), staff, cells)
            }
            _ => {
                let found = step_positions.as_ref().map_or(Some(position), |it| {
                    it.get(&*appearance(&rows.name(position))).copied()
                });
                if let Some(at) = rows.name_at(position).filter(|_| found.is_none()) {
                    cells.fault(at, "the other sheet has no machines for this job");
                }
                let steps = steps.as_ref().zip(found).map(|(steps, at)| steps.first_row(at));
                let mut operations = routes.operations(row, steps, lot, cells);
                operations.iter_mut().for_each(|it| staff.assign(&work, it, lot, cells));
                operations
            }
        };
        let is_over = |it: &Operation<'_>| {
            it.state == State::Cancelled
                || it.state == State::Done
                    && it.terms.start.is_none()
                    && it.conditions.end.is_none()
        };
        if !operations.is_empty() && operations.iter().all(is_over) {
            leave_out(&name);
            continue;
        } else if let Some(at) = status.filter(|_| state == State::Started)
            && operations
                .iter()
                .all(|it| it.state == State::Open && it.terms.start.is_none() && !it.is_partly_done)
        {
            let doubt =
                "a job is under way, but nothing says how far it has come, so all of it is planned";
            cells.remark(|| at.place(), Code::NotHonoured.warning(doubt));
        }
        let is_moved = progress::settle(&work, &mut operations, (kind, now), cells);
        let job = draft.add_job(&*name, kind);
        origins.add_job(all.listed, row);
        if let (Shape::Proportionate, Some(column)) = (shop.work.shape, work.duration) {
            let at = work.at(row, column);
            let duration =
                cells.required(at).and_then(|cell| work.duration(at, cell, (lot, None), cells));
            draft.set_duration(job, duration.unwrap_or_default());
        }
        columns.read(job, &all, draft, cells);
        links.read(job, columns.cells(Role::After, &all), draft, cells);
        if is_moved {
            draft.rules(job).release = 0;
        }
        for operation in operations {
            origins.add_operation(operation.row.number);
            add(&work, job, operation, draft, cells);
        }
        if let Err(cause) = draft.check_size() {
            return cells.faults.add(shop.work.place(Some(row.number), None), cause);
        } else if cells.faults.is_full() {
            return;
        }
    }
    let is_instant = |it: &OperationSpec| it.duration == 0 && it.rules() == &Default::default();
    if draft.operations().next().is_some() && draft.operations().all(is_instant) {
        let doubt =
            "every duration is 0; if they are formulas, open the workbook and save it again";
        cells.remark(|| work.table.place(None, work.duration), Code::Ambiguous.warning(doubt));
    }
    in_rows.finish(cells);
    links.finish(draft, cells);
    if !left_out.is_empty() {
        let remark =
            format!("left out as done or cancelled: job {}", self::listed(left_out.iter()));
        cells.remark(|| named.table.place(None, None), Code::Convention.note(remark));
    }
}

/// Adds an operation, less the machines that are down. Needs that all its ways have are its own.
fn add<'a>(
    work: &Work<'_, 'a>,
    job: usize,
    operation: Operation<'a>,
    draft: &mut Draft,
    cells: &mut Cells<'_, 'a>,
) {
    let Operation { mut ways, terms, mut conditions, row, state, .. } = operation;
    let is_down =
        |way: &Way<'_>| way.machine.as_deref().is_some_and(|it| work.stations.is_down(it));
    if state != State::Done && !ways.is_empty() && ways.iter().all(is_down) {
        let name = quoted(ways[0].machine.as_deref().unwrap_or_default());
        let cause = format_args!(
            "only {name} can do this, and it is out of service; give it downtime in place of \
             that status"
        );
        cells.faults.add(work.table.place(Some(row.number), None), cause);
    } else if state != State::Done {
        ways.retain(|way| !is_down(way));
    }
    if ways.windows(2).all(|pair| pair[0].needs == pair[1].needs) {
        conditions.needs =
            ways.iter_mut().filter_map(|way| way.needs.take()).last().unwrap_or_default();
    }
    draft.add_ways(job, ways, terms);
    draft.set_conditions(job, conditions);
}

/// Each job's position in the list of jobs, or else in the work, with the position of its work.
fn joined<'a>(
    list: Option<&JobRows<'_, 'a>>,
    work: &JobRows<'_, 'a>,
    is_shared: bool,
    cells: &mut Cells<'_, 'a>,
) -> Box<dyn Iterator<Item = (usize, usize)>> {
    let Some(list) = list else { return Box::new((0..work.len()).map(|job| (job, job))) };
    let (positions, product) = (work.positions(), list.table.column(Role::Product));
    let (mut pairs, mut is_listed) = (Vec::new(), vec![false; work.len()]);
    let mut is_complete = true;
    for entry in 0..list.len() {
        let (table, row): (_, Row<'a>) = (list.table, list.first_row(entry));
        let key = product.map_or(list.name(entry), |it| it.text(row).unwrap_or_default().into());
        if key.is_empty() {
            let column = product.or(table.column(Role::Job));
            column.and_then(|column| cells.required(At { table, row, column }));
            is_complete = false;
            continue;
        }
        match (
            positions.get(&*appearance(&key)),
            product.map(|column| At { table, row, column }).or(list.name_at(entry)),
        ) {
            (Some(&position), _) => {
                is_listed[position] = true;
                pairs.push((entry, position));
            }
            (None, Some(at)) if !is_shared => cells.fault(
                at,
                format_args!(
                    "{} has no operations in {}",
                    quoted(&key),
                    work.table.place(None, None)
                ),
            ),
            (None, _) => {}
        }
    }
    let is_own = |job: usize| positions.get(&*appearance(&work.name(job))) == Some(&job);
    for job in (0..work.len())
        .filter(|&job| !is_own(job) || (!is_listed[job] && product.is_none() && is_complete))
    {
        let cause = if is_own(job) {
            format!("is not in {}", list.table.place(None, None))
        } else {
            "appears twice".to_owned()
        };
        let place =
            work.table.place(Some(work.first_row(job).number), work.table.column(Role::Job));
        cells.faults.add(place, format_args!("job {} {cause}", quoted(&work.name(job))));
    }
    Box::new(pairs.into_iter())
}

/// Says whether durations are multiplied by a quantity, since either may be wrong.
fn remark_on_pieces(
    work: &Work<'_, '_>,
    has_quantity: bool,
    shop: &Shop<'_>,
    cells: &mut Cells<'_, '_>,
) {
    let mut durations = work.duration.iter().chain(&work.machines);
    let is_headed =
        durations.any(|it| is_per_piece(it)) || work.duration.is_none() && !work.pairs.is_empty();
    let place = |role| {
        let mut tables = shop.list(Subject::Jobs).chain([&shop.work]);
        tables.find_map(|table| Some((table, table.column(role)?)))
    };
    let [quantity, base, batch] = [Role::Quantity, Role::BaseQuantity, Role::BatchSize].map(place);
    let is_each = is_headed || cells.options.is_per_piece;
    let (at, remark) = match (has_quantity, base, batch) {
        (false, ..) if cells.options.is_per_piece => {
            return cells.faults.add(Setting::PerPiece, "this needs a column \"quantity\"");
        }
        (false, None, _) if !is_headed => return,
        (false, ..) => {
            let doubt = "the times are for one piece, and no column has a quantity, so each job \
                         is planned as one piece";
            (base, Code::NotHonoured.warning(doubt))
        }
        (true, _, Some(_)) if is_each || base.is_some() => {
            let doubt = "the times go by the piece, so the plan takes no notice of batches";
            (batch, Code::NotHonoured.warning(doubt))
        }
        (true, Some(_), _) => (base, Code::Convention.note("each duration is for so many pieces")),
        (true, _, Some((table, column))) => {
            let cause = "each duration is taken to be for one batch of this size";
            let is_said =
                column.is_given || work.duration.is_some_and(|it| it.heading.is_per_batch);
            let doubt =
                if is_said { Code::Convention.note(cause) } else { Code::Guess.warning(cause) };
            let [yes, no] = [Role::BatchSize, Role::Carry]
                .map(|it| (!is_said).then(|| table.giving_to(column, it)));
            (batch, doubt.or("if it is", yes).or("if it is for the whole quantity", no))
        }
        _ if is_each => {
            let cause = "each duration is for one piece, and is multiplied by this";
            (quantity, Code::Convention.note(cause))
        }
        _ => {
            let remark = Code::Convention.note("each duration is taken for the whole quantity");
            (quantity, remark.or("if it is for one piece", [Setting::PerPiece.to(true)]))
        }
    };
    cells.remark(
        || at.map_or(work.table.place(None, None), |it| it.0.place(None, Some(it.1))),
        remark,
    );
}
