//! Tells which columns of a sheet with a row for each job are machines.

use foldhash::{HashMap, HashSet};

use super::column::Column;
use super::columns::Table;
use super::doubts;
use super::heading::has;
use super::job_column::is_counting;
use crate::formats::read::account::Shape;
use crate::formats::read::faults::quoted;
use crate::formats::read::names::name_key;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::Row;

/// A lone column with such a heading is a duration by another name, not a shop of one machine.
const LIKE_DURATION: [&str; 5] = ["dur", "dau", "tim", "len", "proc"];

/// Takes the role from columns whose headings only look like "machine" or "duration", as
/// "Machine (A)" and "Time (Saw)" do beside others of their kind.
pub fn free_lookalikes(table: &mut Table<'_>) {
    let durations = table.find(|it| it.is(Role::Duration) || it.is(Role::PerPiece));
    let machines = table.find(|it| it.is(Role::Machine));
    let are_times = |at: &usize| !table.columns[*at].cells.are_mostly_words();
    let others = table.find(|it| it.is_open() && it.cells.are_mostly_times());
    let is_marked = |at: &usize| {
        let column = &table.columns[*at];
        column.is_given || column.unit().is_some() || !column.heading.bracket.is_empty()
    };
    let is_bare = |at: &usize| table.columns[*at].heading.rank < 2 && !is_marked(at);
    let freed = if durations.is_empty() && machines.iter().all(are_times) {
        let is_grid = !others.is_empty() && !machines.iter().any(is_bare);
        let is_grid =
            is_grid && table.ranked(Role::Job).first().is_none_or(|&job| !table.repeats(job));
        if is_grid || machines.iter().all(is_marked) { machines } else { Vec::new() }
    } else if machines.is_empty()
        && durations.len() > 1
        && durations.iter().all(|&at| !table.columns[at].heading.bracket.is_empty())
    {
        durations
    } else {
        Vec::new()
    };
    for at in freed {
        table.columns[at].role = table.columns[at].is_given.then_some(Role::Times);
    }
}

/// Decides between one duration for every machine, and a column for each.
pub fn understand(table: &mut Table<'_>, options: &ReadOptions) -> Result<Shape, String> {
    let named: HashSet<String> = options.machines.iter().map(|name| name_key(name)).collect();
    let is_named =
        |it: &Column<'_>| !it.is(Role::Job) && named.contains(&name_key(it.heading.name));
    let picked = table.find(is_named);
    if let Some(&duration) =
        [Role::Duration, Role::PerPiece].map(|it| table.ranked(it)).concat().first()
    {
        let is_overruled = !picked.is_empty() || table.has(Role::Times);
        if !is_overruled && (!named.is_empty() || is_for_every_machine(table, duration)?) {
            if named.is_empty() && options.shop.is_none() && !table.has(Role::Kind) {
                let doubt = "no column names a machine, so each job takes this long on every \
                             machine in turn; for a single machine, add --machines M1";
                table.warn(duration, doubt);
            }
            return Ok(Shape::Proportionate);
        }
    }
    if named.is_empty() || table.header.is_none() {
        take_likely(table);
        name_unheaded(table, options)?;
    } else {
        let found: HashSet<String> =
            picked.iter().map(|&at| name_key(table.columns[at].heading.name)).collect();
        if let Some(name) = options.machines.iter().find(|name| !found.contains(&name_key(name))) {
            return Err(format!("--machines names {}, but no column does", quoted(name)));
        }
        picked.iter().for_each(|&at| table.columns[at].assign(Role::Times));
    }
    table.reassign(Role::Duration, Role::Ignore);
    table.reassign(Role::PerPiece, Role::Ignore);
    match table.find(|it| it.is(Role::Times))[..] {
        [] => {
            Err("the header needs a column \"duration\", or a column for each machine".to_owned())
        }
        [only] if named.is_empty() && is_like_duration(&table.columns[only]) => Err(format!(
            "{} would be the only machine; add {}, or confirm it with --machines",
            quoted(table.columns[only].heading.text),
            table.flag(only, Role::Duration)
        )),
        _ => Ok(Shape::MachineColumns),
    }
}

fn name_unheaded(table: &mut Table<'_>, options: &ReadOptions) -> Result<(), String> {
    let (grid, named) = (table.grid, options.machines.len());
    let unheaded = table.find(|it| it.is(Role::Times) && it.heading.text.is_empty());
    if named > 0 && named != unheaded.len() {
        return Err(format!("{} machines, but --machines names {named}", unheaded.len()));
    }
    for (at, name) in unheaded.into_iter().zip(&grid.default_names) {
        table.columns[at].heading.name = name;
    }
    Ok(())
}

/// A route takes its durations from its own cell, from a list of them, or from machines' columns.
pub fn beside_routes(table: &mut Table<'_>, options: &ReadOptions) -> Shape {
    let has_times = |at: usize| table.texts(at).all(|text| text.contains(['(', '[', ':']));
    if table.ranked(Role::Route).first().is_some_and(|&at| has_times(at)) {
        table.reassign(Role::Duration, Role::Ignore);
    } else if !table.has(Role::Duration) && options.machines.is_empty() {
        take_likely(table);
    }
    Shape::Routes
}

/// False if the duration is the total of the machines' columns, or one of them.
fn is_for_every_machine(table: &mut Table<'_>, duration: usize) -> Result<bool, String> {
    let others =
        table.find(|it| it.is_open() && it.cells.times > 0 && !is_counting(table, it.index));
    let own = &table.columns[duration];
    let is_sure = own.is_given || own.heading.rank < 4;
    let are_alike = |&at: &usize| {
        table.columns[at].heading.speaks_of_time()
            && own.heading.words.len() + usize::from(own.unit().is_some()) > 1
    };
    let is_machine = |it: &Column<'_>| {
        it.is_open()
            && ["mach", "masch"]
                .iter()
                .any(|start| it.heading.words.first().is_some_and(|word| word.starts_with(start)))
    };
    if others.len() > 1 && is_total(table, duration, &others) {
        table.columns[duration].assign(Role::Ignore);
        return Ok(false);
    } else if !is_sure && (others.len() > 1 || others.iter().any(are_alike)) {
        table.columns[duration].assign(Role::Times);
        return Ok(false);
    }
    match (&others[..], &table.find(is_machine)[..]) {
        _ if own.is_given => Ok(true),
        (&[first, second, ..], _) => Err(format!(
            "there is a duration for every machine, but {} and {} look like machines too; name \
             the machines with --machines",
            quoted(table.columns[first].heading.text),
            quoted(table.columns[second].heading.text)
        )),
        (_, &[at, ..]) => Err(format!(
            "{} is not read; add {}, or name the machines with --machines",
            quoted(table.columns[at].heading.text),
            table.flag(at, Role::Machine)
        )),
        _ => Ok(true),
    }
}

/// Whether a column is the sum of these others in every row.
fn is_total(table: &Table<'_>, total: usize, parts: &[usize]) -> bool {
    let number = |at: usize, row: Row<'_>| match table.columns[at].value(row) {
        Some(cell) => cell.text.replace(',', ".").parse::<f64>().ok(),
        None => Some(0.0),
    };
    table.sample().take(100).all(|row| {
        let sum: Option<f64> = parts.iter().map(|&at| number(at, row)).sum();
        sum.zip(number(total, row)).is_some_and(|(sum, total)| (sum - total).abs() < 1e-6)
    })
}

fn is_like_duration(column: &Column<'_>) -> bool {
    let first = column.heading.words.first().filter(|_| !column.is_given);
    first.is_some_and(|word| LIKE_DURATION.iter().any(|start| word.starts_with(start)))
}

/// Makes a machine of every column that may hold times and has no better role.
fn take_likely(table: &mut Table<'_>) {
    let is_bare = table.header.is_none();
    let others_speak_of_time =
        table.columns.iter().any(|it| it.is_open() && it.heading.has_word("time"));
    let job = table.columns.iter().position(|it| it.is(Role::Job));
    let has_one_row_each = table.has(Role::Operation) && job.is_some_and(|job| !table.repeats(job));
    for at in table.find(|it| {
        !it.is_given && it.cells.may_be_times() && (is_bare || !it.heading.text.is_empty())
    }) {
        let column = &table.columns[at];
        let is_timed = column.cells.are_mostly_times();
        let is_machine = match column.role {
            None => column.heading.hint != Some(Role::Release) || column.heading.stem().is_some(),
            Some(Role::Setup | Role::Wait | Role::From | Role::To) => is_timed,
            Some(Role::Operation) => {
                is_timed && has_one_row_each && column.heading.words.len() == 1
            }
            Some(Role::Start | Role::End) => {
                is_timed
                    && (others_speak_of_time || !column.heading.has_word("time date start end"))
            }
            Some(
                Role::Job
                | Role::Release
                | Role::Due
                | Role::Ignore
                | Role::Duration
                | Role::PerPiece,
            ) => false,
            Some(_) => {
                is_timed
                    && column.unit().is_some()
                    && !column.heading.has_word("max maximum length width height")
            }
        };
        if is_machine && table.grid.is_hidden(column.index) {
            let flag = table.flag(at, Role::Machine);
            table.columns[at].assign(Role::Ignore);
            table.note(at, format_args!("passed over, as it is hidden; {flag} reads it"));
        } else if is_machine && at == 0 && job.is_some() && is_counting(table, column.index) {
            table.columns[at].assign(Role::Ignore);
        } else if is_machine {
            table.columns[at].assign(Role::Times);
        }
    }
    take_between(table);
    attach_setups(table);
    if let [parts @ .., last] = &table.find(|it| it.is(Role::Times))[..]
        && parts.len() > 1
        && table.sample().count() > 3
        && table.columns[*last].heading.stem().is_none()
        && !is_bare
        && !table.columns[*last].cells.is_empty()
        && is_total(table, *last, parts)
    {
        let flag = table.flag(*last, Role::Machine);
        table.columns[*last].assign(Role::Ignore);
        table.note(
            *last,
            format_args!("passed over, as it is the sum of the others; {flag} reads it"),
        );
    }
    doubts::remark(table);
}

/// Facts about a job stand before or after its machines. Among them, "Sample" or "Count" is one.
fn take_between(table: &mut Table<'_>) {
    let [first, .., last] = table.find(|it| it.is(Role::Times))[..] else { return };
    for column in &mut table.columns[first..last] {
        let is_word = column.heading.words.len() == 1 && column.heading.bracket.is_empty();
        let is_weak =
            matches!(column.role, Some(Role::Carry | Role::Count | Role::Group | Role::Unit));
        let is_fact = column.heading.has_word("id no nr number order cost price notes");
        if is_word
            && is_weak
            && !is_fact
            && column.cells.are_mostly_times()
            && !table.grid.is_hidden(column.index)
        {
            column.assign(Role::Times);
        }
    }
}

/// "Saw setup" beside "Saw" is part of that machine's time.
fn attach_setups(table: &mut Table<'_>) {
    let core = |column: &Column<'_>| -> String {
        let words = column.heading.words.iter().map(String::as_str);
        words
            .filter(|word| !has("setup set up changeover time run processing on for", word))
            .collect()
    };
    let is_setup = |it: &Column<'_>| it.heading.has_word("setup changeover up");
    let machines = table.with_role(Role::Times).filter(|it| !is_setup(it));
    let machines: HashMap<String, usize> = machines.map(|it| (core(it), it.index)).collect();
    for column in table.columns.iter_mut().filter(|it| it.is(Role::Times) && !it.is_given) {
        if column.heading.has_word("setup changeover")
            || column.heading.words.concat().contains("setup")
        {
            column.belongs_to = machines.get(&core(column)).copied();
            column.role = column.belongs_to.map(|_| Role::Setup).or(column.role);
        }
    }
}
