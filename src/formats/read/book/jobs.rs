//! Adds a shop's jobs to its instance, joining the list of jobs to the sheet of work.

use foldhash::HashSet;

use super::cells::{At, Cells};
use super::job_rows::JobRows;
use super::job_rules::{JobColumns, Rows};
use super::machine_names::MachineNames;
use super::origins::Origins;
use super::routes::Routes;
use super::work::Work;
use crate::formats::read::account::Shape;
use crate::formats::read::draft::Draft;
use crate::formats::read::faults::quoted;
use crate::formats::read::names::appearance;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::Shop;
use crate::shop::JobKind;

/// An order only looks up its product's values, at about an eighth of the cost of understanding them.
const ORDER_SHARE: usize = 8;

/// If the list of jobs `is_shared` with other sheets of work, it may have their jobs too.
pub fn read<'a>(
    shop: &Shop<'a>,
    is_shared: bool,
    draft: &mut Draft,
    origins: &mut Origins,
    cells: &mut Cells<'_, 'a>,
) {
    let [list, steps] = [Shape::Jobs, Shape::StepMachines].map(|shape| shop.list(shape).next());
    let own = draft.spec.machines.clone();
    let groups: Vec<String> = draft.spec.groups.iter().map(|group| group.name.clone()).collect();
    let known: HashSet<&str> = own.iter().chain(&groups).map(String::as_str).collect();
    let work = Work::new(&shop.work, MachineNames::new(&shop.work, &known, cells));
    let routes =
        Routes::new(&work, steps.map(|table| (table, MachineNames::new(table, &known, cells))));
    let rows = JobRows::new(&shop.work, cells);
    let [listed, steps] = [list, steps].map(|table| Some(JobRows::new(table?, cells)));
    let columns = JobColumns::new(list, &shop.work, draft);
    remark_on_pieces(&work, columns.has(Role::Quantity), shop, cells);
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
    let names: HashSet<String> = linked.map(|job| named.name(job).into_owned()).collect();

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
        let (kind, quantity) = (columns.kind(&name, &all, cells), columns.quantity(&all));
        let (job, row) = (draft.add_job(&*name, kind), own_rows[0]);
        origins.add_job(all.listed, row);
        if kind == JobKind::Staged && !shop.work.shape.has_operation_rows() {
            let cause = "a staged job needs a row for each operation, with the columns machine, \
                duration and stage";
            cells
                .faults
                .add(shop.work.place(Some(row.number), shop.work.column(Role::Kind)), cause);
        }
        let operations = match (shop.work.shape, work.duration) {
            (Shape::Proportionate, Some(column)) => {
                let at = work.at(row, column);
                let duration =
                    cells.required(at).and_then(|cell| work.duration(at, cell, quantity, cells));
                draft.set_duration(job, duration.unwrap_or_default());
                Vec::new()
            }
            (Shape::Operations | Shape::Choices, _) => {
                work.operations(own_rows.iter().copied(), kind, quantity, cells)
            }
            _ => {
                let found = step_positions.as_ref().map_or(Some(position), |it| {
                    it.get(&*appearance(&rows.name(position))).copied()
                });
                if let Some(at) = rows.name_at(position).filter(|_| found.is_none()) {
                    cells.fault(at, "the other sheet has no machines for this job");
                }
                let steps = steps.as_ref().zip(found).map(|(steps, at)| steps.first_row(at));
                routes.operations(row, steps, quantity, cells)
            }
        };
        columns.read(job, &all, &names, draft, cells);
        for operation in operations {
            draft.add_operation(job, &operation.ways, operation.terms);
            origins.add_operation(operation.row);
        }
        if let Err(cause) = draft.check_size() {
            return cells.faults.add(shop.work.place(Some(row.number), None), cause);
        } else if cells.faults.is_full() {
            return;
        }
    }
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
    for entry in 0..list.len() {
        let (table, row): (_, Row<'a>) = (list.table, list.first_row(entry));
        let key = product.map_or(list.name(entry), |it| it.text(row).unwrap_or_default().into());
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
    for job in (0..work.len()).filter(|&job| !is_own(job) || (!is_listed[job] && product.is_none()))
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
    let is_headed = durations.any(|it| it.is(Role::PerPiece) || it.heading.is_per_piece);
    let tables = shop.list(Shape::Jobs).chain([work.table]);
    let mut quantities =
        tables.filter_map(|table| Some(table.place(None, Some(table.column(Role::Quantity)?))));
    let place = quantities.next().unwrap_or_else(|| work.table.place(None, None));
    let remark = match (has_quantity, cells.options.is_per_piece, is_headed) {
        (false, false, false) => return,
        (false, true, _) => {
            return cells.faults.add(place, "--per-piece needs a column \"quantity\"");
        }
        (false, false, true) => {
            "the times are for one piece, and no column has a quantity, so each job is planned as \
             one piece"
        }
        (true, false, false) => {
            "each duration is taken for the whole quantity; if it is for one piece, add --per-piece"
        }
        (true, ..) => "each duration is for one piece, and is multiplied by this",
    };
    cells.remark(|| place, remark, !has_quantity);
}
