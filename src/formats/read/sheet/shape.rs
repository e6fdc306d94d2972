//! The three shapes of an instance's sheet, told apart by the header.

use super::cues::{NOTES, begins_as_a_number, is_dash};
use super::header::{Column, Header, Role};
use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::names::name_key;
use crate::formats::read::unit::Unit;

/// These head no machine either, though their columns may hold numbers.
const NOT_MACHINES: [&str; 15] = [
    "total",
    "total time",
    "sum",
    "stage",
    "priority",
    "prio",
    "due",
    "deadline",
    "release",
    "weight",
    "qty",
    "quantity",
    "order",
    "cost",
    "price",
];

/// Nor does a heading whose last word is one of these, as in "Order no" and "Due date".
const NOT_MACHINE_ENDINGS: [&str; 5] = ["id", "no", "nr", "number", "date"];

/// A lone column with such a heading is a duration by another name, not a shop of one machine.
const LIKE_DURATION: [&str; 5] = ["dur", "dau", "tim", "len", "proc"];

pub enum Shape<'a> {
    /// A row for each job, which takes its duration on every machine.
    Proportionate { duration: Column<'a> },
    /// A row for each job, and a column for each machine.
    Wide { machines: Vec<Column<'a>> },
    /// A row for each operation.
    Long { machine: Column<'a>, duration: Column<'a>, stage: Option<Column<'a>> },
}

impl<'a> Shape<'a> {
    /// `named` are the machines given on the command line.
    pub fn of(header: &Header<'a>, named: &[String], faults: &mut Faults) -> Option<Self> {
        use Role::{Duration, Job, Kind, Machine, Stage};
        header.check_unique(&[Job, Kind], faults);
        let Some(duration) = header.column(Duration).cloned() else {
            // "Machine (A)" heads one machine's column, where a bare "Machine" heads their names.
            let is_long = header.column(Machine).is_some_and(|it| !it.name.ends_with([')', ']']));
            if is_long {
                return header.required(Duration, faults).and(None);
            }
            return wide(header, named, faults);
        };
        let (shape, roles): (_, &[Role]) = match header.column(Machine).cloned() {
            Some(machine) => {
                let stage = header.column(Stage).cloned();
                (Shape::Long { machine, duration, stage }, &[Job, Kind, Machine, Duration, Stage])
            }
            None if is_total_of_machines(header, named, faults)? => {
                return wide(header, named, faults);
            }
            None => (Shape::Proportionate { duration }, &[Job, Kind, Duration]),
        };
        header.check_unique(&roles[2..], faults);
        for column in header.others(roles).filter(|column| !NOTES.contains(&&*column.key)) {
            faults.note(header.grid.place(None, Some(column.heading)), "passed over");
        }
        Some(shape)
    }

    /// The columns that hold durations, left to right.
    pub fn durations(&self) -> &[Column<'a>] {
        match self {
            Shape::Proportionate { duration } | Shape::Long { duration, .. } => {
                std::slice::from_ref(duration)
            }
            Shape::Wide { machines } => machines,
        }
    }
}

/// Whether a duration column with no machine column beside it is the total of a column for each
/// machine. `None` if the header leaves that, or a mistyped "machine", in doubt.
fn is_total_of_machines(
    header: &Header<'_>,
    named: &[String],
    faults: &mut Faults,
) -> Option<bool> {
    let others = || header.others(&[Role::Job, Role::Kind, Role::Duration]);
    if !named.is_empty() {
        return Some(
            others().any(|column| named.iter().any(|name| name_key(name) == name_key(column.name))),
        );
    }
    let timed = likely_machines(header, others(), &mut Faults::new(""));
    let has_times = |column: &&Column<'_>| {
        header.body().any(|row| column.cell(row).is_some_and(|cell| begins_as_a_number(cell.text)))
    };
    let mistyped = others().find(|it| it.key.starts_with("mach") || it.key.starts_with("masch"));
    let mut timed = timed.iter().filter(has_times);
    let cause = match (timed.next(), timed.next(), mistyped) {
        (Some(first), Some(second), _) => format!(
            "there is a duration for every machine, but {} and {} look like machines too; name \
             the machines with --machines",
            quoted(first.heading),
            quoted(second.heading)
        ),
        (_, _, Some(column)) => format!(
            "{} is not read; head it \"machine\", or name the machines with --machines",
            quoted(column.heading)
        ),
        _ => return Some(false),
    };
    faults.add(header.grid.place(Some(header.row.number), None), cause);
    None
}

fn wide<'a>(header: &Header<'a>, named: &[String], faults: &mut Faults) -> Option<Shape<'a>> {
    let others = header.others(&[Role::Job, Role::Kind]);
    let machines = match named {
        [] => likely_machines(header, others, faults),
        _ => named_machines(header, others, named, faults),
    };
    let cause = match &machines[..] {
        [] => "the header needs a column \"duration\", or a column for each machine".to_owned(),
        [only] if named.is_empty() && is_like_duration(only) => format!(
            "{} would be the only machine; head it \"duration\", or confirm it with --machines",
            quoted(only.heading)
        ),
        _ => return Some(Shape::Wide { machines }),
    };
    faults.add(header.grid.place(Some(header.row.number), None), cause);
    None
}

fn is_like_duration(column: &Column<'_>) -> bool {
    LIKE_DURATION.iter().any(|start| column.key.starts_with(start))
        || Unit::known(&column.key).is_some()
}

fn named_machines<'a: 'h, 'h>(
    header: &Header<'a>,
    columns: impl Iterator<Item = &'h Column<'a>>,
    named: &[String],
    faults: &mut Faults,
) -> Vec<Column<'a>> {
    let wanted: foldhash::HashSet<String> = named.iter().map(|name| name_key(name)).collect();
    let machines: Vec<_> =
        columns.filter(|it| wanted.contains(&name_key(it.name))).cloned().collect();
    let found: foldhash::HashSet<String> =
        machines.iter().map(|column| name_key(column.name)).collect();
    for name in named.iter().filter(|name| !found.contains(&name_key(name))) {
        let cause = format_args!("--machines names {}, but no column does", quoted(name));
        faults.add(header.grid.place(Some(header.row.number), None), cause);
    }
    machines
}

/// Every column but notes, known extras and those of nothing but words.
fn likely_machines<'a: 'h, 'h>(
    header: &Header<'a>,
    columns: impl Iterator<Item = &'h Column<'a>>,
    faults: &mut Faults,
) -> Vec<Column<'a>> {
    // The words and the would-be times in each column.
    let mut counts = vec![(0, 0); header.columns.last().map_or(0, |column| column.index + 1)];
    for (column, cell) in header.body().flat_map(|row| row.cells()) {
        let is_time =
            begins_as_a_number(cell.text) || cell.text.starts_with('#') || is_dash(cell.text);
        if let Some((words, times)) = counts.get_mut(column) {
            *(if is_time { times } else { words }) += 1;
        }
    }
    let mut is_machine = |column: &&Column<'a>| {
        if NOTES.contains(&&*column.key) {
            return false;
        }
        // A single word may be the one mistyped time of a machine that is little used.
        let is_extra = matches!(counts[column.index], (2.., 0))
            || column.heading == "#"
            || NOTES.iter().any(|&word| column.key.split(' ').next() == Some(word))
            || NOT_MACHINES.contains(&&*column.key)
            || NOT_MACHINE_ENDINGS.iter().any(|&word| column.key.rsplit(' ').next() == Some(word));
        if is_extra {
            let remark = "not taken for a machine; --machines names the columns that are";
            faults.note(header.grid.place(None, Some(column.heading)), remark);
        }
        !is_extra
    };
    columns.filter(|column| is_machine(column)).cloned().collect()
}
