//! Tells how one instance's rows are arranged, and reads them.

use super::lines::{Fault, Line, Lines};
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::numbered::{Numbered, of_other_kind};
use crate::formats::read::options::{DecimalMark, Rows, ShopKind};
use crate::formats::read::quoting::quoted;
use crate::shop::limits::MAX_OPERATIONS;

#[derive(Clone, Copy)]
pub struct Size {
    pub jobs: usize,
    pub machines: usize,
    /// Where the file gives it.
    pub line: usize,
}

/// A number of a matrix, with its line and its position there, from 1.
#[derive(Clone, Copy)]
struct Cell<'a> {
    word: &'a str,
    line: u32,
    column: u32,
}

/// Whether nothing but habit says what a row of the next matrix is.
pub fn is_square_in_doubt(lines: &Lines<'_>, size: Size) -> bool {
    let mut ahead = lines.clone();
    skip_labels(&mut ahead);
    let is_square = size.jobs == size.machines && size.jobs > 1;
    is_square
        && matrix(&mut ahead, size.jobs, size.machines, size).is_ok()
        && matches!(machine_matrix(&mut ahead, size, ShopKind::Openshop), Ok(None))
}

/// Jobs that each have as many operations as there are machines.
pub fn read_operations(
    lines: &mut Lines<'_>,
    size: Size,
    shop: ShopKind,
    rows: Option<Rows>,
) -> Result<Numbered, Fault> {
    let Size { jobs, machines, .. } = size;
    if jobs * machines > MAX_OPERATIONS {
        let cause = format!("{} operations, over the limit of {MAX_OPERATIONS}", jobs * machines);
        return Err(Fault { line: size.line, cause: cause.into() });
    }
    skip_labels(lines);
    let width = lines.clone().next().map_or(machines, Line::count);
    let in_order = (0..jobs * machines).map(|op| op % machines);

    let (routes, times) = if rows != Some(Rows::Machines) && has_pairs(lines, size, shop, width) {
        let cells = matrix(lines, jobs, 2 * machines, size)?;
        let every_other = |first| cells.iter().copied().skip(first).step_by(2).collect::<Vec<_>>();
        (Some(every_other(0)), every_other(1))
    } else if rows.map_or(has_machine_rows(size, shop, width), |rows| {
        rows == Rows::Machines && shop != ShopKind::Jobshop
    }) {
        let cells = matrix(lines, machines, jobs, size)?;
        if let Some(routes) = machine_matrix(lines, size, shop)? {
            return Err(Fault { line: routes[0].line as usize, cause: not_a_flow_shop() });
        }
        let transposed =
            in_order.clone().enumerate().map(|(op, machine)| cells[machine * jobs + op / machines]);
        (None, transposed.collect())
    } else {
        let times = matrix(lines, jobs, machines, size)?;
        (machine_matrix(lines, size, shop)?, times)
    };

    let route = match &routes {
        Some(cells) => machine_numbers(cells, machines)?,
        None => in_order.clone().collect(),
    };
    if let (ShopKind::Flowshop, Some(cells)) = (shop, routes)
        && let Some(op) = (0..route.len()).find(|&op| route[op] != route[op % machines])
    {
        return Err(Fault { line: cells[op].line as usize, cause: not_a_flow_shop() });
    }
    let mut numbered = Numbered::default();
    for (op, (machine, cell)) in route.into_iter().zip(times).enumerate() {
        if op % machines == 0 {
            numbered.add_job();
        }
        numbered.add_operation([(machine, duration(cell)?)]);
    }
    Ok(numbered)
}

pub fn not_a_flow_shop() -> Diagnostic {
    let cause = "the jobs have their own orders of machines, so this is no flow shop";
    of_other_kind(cause, &["jobshop", "openshop"])
}

/// With twice as many jobs as machines, a row of pairs is as long as a machine's row. Then the
/// rows are pairs only if every job's row names each machine once.
fn has_pairs(lines: &Lines<'_>, size: Size, shop: ShopKind, width: usize) -> bool {
    if shop == ShopKind::Jobshop {
        // A row of pairs that has lost a number should be reported as that.
        return width > size.machines + size.machines / 2;
    }
    width == 2 * size.machines && (width != size.jobs || are_routes(lines.clone(), size, 2))
}

/// Taillard's flow shops have a row for each machine, and his open shops one for each job. That
/// decides a square matrix.
fn has_machine_rows(size: Size, shop: ShopKind, width: usize) -> bool {
    match shop {
        ShopKind::Jobshop | ShopKind::Flexible => false,
        ShopKind::Flowshop => width == size.jobs || width != size.machines,
        ShopKind::Openshop => width == size.jobs && width != size.machines,
    }
}

/// Whether the next rows, one a job, each name every machine once in every `step`th number.
fn are_routes(lines: Lines<'_>, size: Size, step: usize) -> bool {
    let is_route = |line: &Line<'_>| {
        let numbers = || line.words().step_by(step).map(|word| word.parse::<usize>().ok());
        line.count() == step * size.machines && {
            let mut sorted: Vec<_> = numbers().collect();
            sorted.sort_unstable();
            (0..2).any(|first| sorted.iter().copied().eq((first..first + size.machines).map(Some)))
        }
    };
    let rows = lines.filter(|line| !line.is_comment()).take(size.jobs);
    rows.take_while(is_route).count() == size.jobs
}

/// The matrix that gives each duration its machine. A job shop has to have one.
fn machine_matrix<'a>(
    lines: &mut Lines<'a>,
    size: Size,
    shop: ShopKind,
) -> Result<Option<Vec<Cell<'a>>>, Fault> {
    let mut ahead = lines.clone();
    let is_announced =
        ahead.clone().take_while(|line| !line.is_mostly_numbers()).any(Line::announces_machines);
    skip_labels(&mut ahead);
    let fits = || ahead.clone().next().is_some_and(|line| line.count() == size.machines);
    if is_announced || are_routes(ahead.clone(), size, 1) || (shop == ShopKind::Jobshop && fits()) {
        *lines = ahead;
        return matrix(lines, size.jobs, size.machines, size).map(Some);
    } else if shop != ShopKind::Jobshop {
        return Ok(None);
    }
    let cause = "these durations come with no order of machines, which a job shop needs";
    Err(Fault { line: size.line, cause: of_other_kind(cause, &["flowshop", "openshop"]) })
}

fn skip_labels(lines: &mut Lines<'_>) {
    while lines.clone().next().is_some_and(|line| !line.is_mostly_numbers()) {
        lines.next();
    }
}

fn matrix<'a>(
    lines: &mut Lines<'a>,
    rows: usize,
    width: usize,
    size: Size,
) -> Result<Vec<Cell<'a>>, Fault> {
    let mut cells = Vec::new();
    for row in 0..rows {
        let wanted = |found: String| {
            let Size { jobs, machines, line } = size;
            format!(
                "expected row {} of {rows}, with {width} numbers, for the {jobs} jobs and \
                 {machines} machines of line {line}; found {found}",
                row + 1
            )
        };
        let Some(line) = lines.find(|line| !line.is_comment()) else {
            return Err(Fault {
                line: lines.number(),
                cause: wanted("the end of the file".into()).into(),
            });
        };
        if !line.is_mostly_numbers() {
            return Err(line.fault(wanted(line.quoted().to_string())));
        } else if line.count() != width {
            return Err(line.fault(wanted(format!("{} numbers", line.count()))));
        }
        let number = line.number as u32;
        cells.extend(line.words().zip(1..).map(|(word, column)| Cell {
            word,
            line: number,
            column,
        }));
    }
    Ok(cells)
}

/// Files number their machines from 0 or from 1.
fn machine_numbers(cells: &[Cell<'_>], machines: usize) -> Result<Vec<usize>, Fault> {
    let first = usize::from(!cells.iter().any(|cell| cell.word.parse() == Ok(0_usize)));
    let number = |cell: &Cell<'_>| {
        let number = cell.word.parse::<usize>().ok().map(|number| number - first);
        number.filter(|&number| number < machines).ok_or_else(|| {
            cell.fault(format_args!(
                "is not a machine; they run from {first} to {}",
                first + machines - 1
            ))
        })
    };
    cells.iter().map(number).collect()
}

fn duration(cell: Cell<'_>) -> Result<Decimal, Fault> {
    match Decimal::parse(cell.word, Some(DecimalMark::Point)) {
        Ok(duration) if duration.is_negative() => Err(cell.fault(NumberError::Negative)),
        Ok(duration) => Ok(duration),
        Err(NumberError::OtherMark) => Err(cell.fault(NumberError::Malformed)),
        Err(error) => Err(cell.fault(error)),
    }
}

impl Cell<'_> {
    fn fault(self, cause: impl std::fmt::Display) -> Fault {
        let cause = format!("number {}, {}, {cause}", self.column, quoted(self.word));
        Fault { line: self.line as usize, cause: cause.into() }
    }
}
