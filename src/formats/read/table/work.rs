//! Gives each column of a sheet of work its role, and the sheet its shape.

use foldhash::HashSet;

use super::column::Column;
use super::columns::Table;
use super::heading::CHOICE_WORDS;
use super::{job_column, leftovers, machine_columns};
use crate::formats::read::account::Shape;
use crate::formats::read::keywords::parse_kind;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::role::Role;
use crate::formats::read::sheet::{route_steps, stem};

/// Settles the roles and the shape, or says what the header lacks.
pub fn understand(table: &mut Table<'_>, options: &ReadOptions) -> Result<(), String> {
    leftovers::check_unique(table)?;
    settle_kinds(table);
    settle_routes(table);
    let pairs = settle_pairs(table);
    machine_columns::free_lookalikes(table);
    let job = job_column::choose(table, table.has(Role::Machine) || table.has(Role::Group));
    if let Some(job) = job {
        table.mark_varying(job);
    }
    let repeats = |table: &Table<'_>| job.is_some_and(|job| table.repeats(job));
    if !table.has(Role::Machine) && !table.has(Role::Route) && options.machines.is_empty() {
        infer_machine(table, repeats);
    }
    let has_steps = [Role::Step, Role::Stage, Role::Operation].iter().any(|&it| table.has(it));
    let offers_choices = table.with_role(Role::Machine).any(|it| it.heading.has_word(CHOICE_WORDS));
    let shape = if table.has(Role::Route) {
        machine_columns::beside_routes(table, options)
    } else if pairs > 1 && !offers_choices && !(has_steps && repeats(table)) {
        Shape::Routes
    } else if table.has(Role::Machine) {
        infer_duration(table)?;
        Shape::Operations
    } else {
        match machine_columns::understand(table, options)? {
            Shape::MachineColumns if has_steps && repeats(table) => Shape::Choices,
            shape => shape,
        }
    };
    table.shape = shape;
    if pairs == 0 {
        keep_one_pair(table);
    }
    if shape.has_operation_rows() {
        settle_steps(table, job);
        if job.is_none() && table.ranked(Role::Step).first().is_some_and(|&at| table.repeats(at)) {
            return Err(
                "steps come more than once, but the header has no column \"job\"".to_owned()
            );
        }
    }
    leftovers::settle_work(table, options);
    Ok(())
}

/// A "Type" is a kind only if it holds kinds.
pub fn settle_kinds(table: &mut Table<'_>) {
    for at in table.find(|it| it.is(Role::Kind) && !it.heading.has_word("kind")) {
        if !table.texts(at).any(|text| parse_kind(text).is_ok()) {
            table.columns[at].assign(Role::Carry);
        }
    }
}

/// A route has several machines in a cell, whatever its heading.
fn settle_routes(table: &mut Table<'_>) {
    use Role::{Machine, Operation, Route, Step};
    let names_machines = table.has(Machine);
    let headings: HashSet<&str> = table.columns.iter().map(|it| it.heading.name).collect();
    let may_be = |it: &Column<'_>| {
        matches!(it.role, Some(Route | Machine | Step | Operation))
            || it.cells.are_mostly_words() && it.is_open()
    };
    for at in table.find(may_be) {
        let (role, cells) = (table.columns[at].role, || table.texts(at).take(100));
        // A `>` that closes a `<` is a bracket in a name.
        let is_arrowed = |text: &str| text.matches(['>', '→']).count() > text.matches('<').count();
        let has_arrows = cells().any(|text| is_arrowed(text) && route_steps(text).count() > 1);
        let has_steps = |least| cells().any(|text| route_steps(text).count() >= least);
        let has_times = || cells().any(|text| route_steps(text).any(|(_, time)| time.is_some()));
        let names_columns =
            || cells().flat_map(route_steps).all(|(name, _)| headings.contains(name));
        let is_route = match role {
            Some(Machine) => has_arrows,
            _ if names_machines => false,
            Some(Route) => has_steps(2) || has_times(),
            Some(Step) if cells().all(|text| !text.contains(char::is_alphabetic)) => has_steps(3),
            _ => has_arrows || (has_steps(2) && names_columns()),
        };
        if is_route {
            table.columns[at].assign(Route);
        } else if role == Some(Route) {
            table.columns[at].assign(Role::Carry);
        }
    }
}

/// Finds several columns of machines, as in "Machine 1, Time 1, Machine 2, Time 2". Returns how
/// many durations they have: one each, or one for all.
fn settle_pairs(table: &mut Table<'_>) -> usize {
    let is = |column: &Column<'_>, role| {
        column.is(role) || (column.role.is_none() && column.heading.numbered == Some(role))
    };
    let is_numbered = |&at: &usize| table.columns[at].role.is_none() || table.columns[at].is_given;
    let (machines, durations) =
        (table.find(|it| is(it, Role::Machine)), table.find(|it| is(it, Role::Duration)));
    let same = |at: &[usize]| {
        at.iter().all(|&it| table.columns[it].heading.words == table.columns[at[0]].heading.words)
    };
    let are_pairs = machines.len() == durations.len()
        && (durations.iter().any(is_numbered) || same(&durations));
    let are_choices = durations.len() == 1
        && machines.iter().skip(1).all(is_numbered)
        && machines
            .iter()
            .all(|&at| !table.columns[at].cells.are_mostly_times() || table.has(Role::Machine));
    if machines.len() < 2 || !(are_pairs || are_choices) {
        return 0;
    }
    machines.iter().for_each(|&at| table.columns[at].assign(Role::Machine));
    durations.iter().for_each(|&at| table.columns[at].assign(Role::Duration));
    durations.len()
}

/// With a duration and several rows for a job, some column has to name the machine.
fn infer_machine(table: &mut Table<'_>, repeats: impl Fn(&Table<'_>) -> bool) {
    let open_times = table.find(|it| it.is_open() && it.cells.are_mostly_times());
    let has_duration = table.has(Role::Duration) || table.has(Role::PerPiece);
    if !has_duration && open_times.len() != 1 {
        return;
    }
    let is_named = |it: &Column<'_>| it.varies && !it.is_given && it.cells.are_mostly_words();
    let is_label = |it: &Column<'_>| !it.is_given && it.cells.are_mostly_words();
    let is_spare =
        |it: &Column<'_>| it.is_open() || it.is(Role::Unsupported) && it.heading.hint.is_some();
    let is_hinted = |it: &Column<'_>| {
        it.heading.hint == Some(Role::Machine) && (it.is_open() || it.is(Role::Group))
    };
    let hinted =
        table.find(|it| is_hinted(it) && (is_label(it) || it.varies || it.is(Role::Group)));
    let varying = [
        table.find(|it| is_named(it) && it.is_open()),
        table.find(|it| {
            is_named(it) && matches!(it.role, Some(Role::Operation | Role::Step | Role::Stage))
        }),
        table.find(|it| is_named(it) && matches!(it.role, Some(Role::Unsupported | Role::Group))),
        table.find(|it| it.varies && !it.is_given && it.is(Role::Stage) && has_duration),
    ];
    let varying = varying.concat().first().copied().filter(|_| repeats(table));
    // Jobs of one operation each share their machines, so that those names come again.
    let shared = table.find(|it| has_duration && is_label(it) && is_spare(it));
    let shared = shared
        .into_iter()
        .find(|&at| table.texts(at).count() == table.sample().count() && table.repeats(at));
    let at = match (hinted.first().copied().filter(|_| has_duration).or(varying), shared) {
        (Some(at), _) => at,
        (None, Some(at)) if !table.has(Role::Kind) => at,
        (None, Some(at)) => {
            return table.note(
                at,
                format_args!("if these are the machines, add {}", table.flag(at, Role::Machine)),
            );
        }
        (None, None) => return,
    };
    table.columns[at].assign(Role::Machine);
    table.note(
        at,
        format_args!("taken for the machine; if it is none, add {}", table.flag(at, Role::Carry)),
    );
    if let ([duration], false) = (&open_times[..], has_duration) {
        table.columns[*duration].assign(Role::Duration);
        table.note(*duration, "taken for the duration, as it has the only times");
    }
}

fn infer_duration(table: &mut Table<'_>) -> Result<(), String> {
    if table.has(Role::Duration) || table.has(Role::PerPiece) {
        return Ok(());
    }
    let is_total =
        |it: &Column<'_>| it.is(Role::Ignore) && !it.is_given && it.heading.has_word("total");
    let numbers = table.find(|it| (it.is_open() || is_total(it)) && it.cells.are_mostly_times());
    let is_spelt = |at: usize| {
        table.texts(at).all(|text| text.contains(|it: char| it == ':' || it.is_alphabetic()))
    };
    let is_time = |&at: &usize| {
        let heading = &table.columns[at].heading;
        heading.hint.is_none_or(|it| matches!(it, Role::Machine | Role::Step))
            && (heading.speaks_of_time() || is_spelt(at))
    };
    if let [only] = numbers.iter().copied().filter(is_time).collect::<Vec<_>>()[..] {
        let is_per_piece = table.columns[only].heading.is_per_piece;
        table.columns[only].assign(if is_per_piece { Role::PerPiece } else { Role::Duration });
        return Ok(());
    }
    let advice = match numbers.iter().find(|&&at| table.columns[at].heading.hint.is_none()) {
        Some(&at) => {
            format!("if one has another heading, add such as {}", table.flag(at, Role::Duration))
        }
        None if table.has(Role::Start) => {
            "this looks like a plan, which `check` and --from read".to_owned()
        }
        None => "add one with the time that each operation takes".to_owned(),
    };
    Err(format!("the header has a column of machines, but no column \"duration\"; {advice}"))
}

/// Of several columns that could be the machine, or the duration, the surest is.
fn keep_one_pair(table: &mut Table<'_>) {
    for at in table.ranked(Role::Machine).into_iter().skip(1) {
        let is_second_resource =
            table.columns[at].heading.has_word("resource resources room equipment");
        table.columns[at].assign(if is_second_resource { Role::Unsupported } else { Role::Carry });
    }
    let mut durations = [table.ranked(Role::Duration), table.ranked(Role::PerPiece)].concat();
    durations.sort_by_key(|&at| (!table.columns[at].is_given, table.columns[at].cells.is_empty()));
    for at in durations.into_iter().skip(1) {
        let flag = table.flag(at, table.columns[at].role.unwrap_or(Role::Duration));
        table.columns[at].assign(Role::Ignore);
        table.note(
            at,
            format_args!("passed over, as another column is the duration; {flag} changes that"),
        );
    }
}

/// Chooses the column that orders a job's rows.
fn settle_steps(table: &mut Table<'_>, job: Option<usize>) {
    let mut candidates = [Role::Step, Role::Operation].map(|role| table.ranked(role)).concat();
    let is_hinted = |it: &Column<'_>| match it.role {
        None => it.heading.hint == Some(Role::Step) && !it.heading.speaks_of_time(),
        Some(Role::Carry) => {
            it.heading.hint == Some(Role::Step)
                || it.heading.has_word("index no nr number") && it.heading.words.len() == 1
        }
        _ => false,
    };
    let hinted =
        table.find(|it| is_hinted(it) && !it.is_given && it.varies && it.cells.are_mostly_times());
    // The number of a step begins anew with each job, where that of a row or an order does not.
    candidates.extend(hinted.into_iter().filter(|&at| {
        table.columns[at].heading.role.is_none()
            || (table.repeats(at) && table.texts(at).any(|text| text == "1"))
    }));
    let is_numbered = |at: usize| {
        let mut stems = table.texts(at).map(stem);
        table.columns[at].cells.are_mostly_times()
            || stems
                .next()
                .flatten()
                .is_some_and(|first| stems.all(|it| it.as_ref() == Some(&first)))
    };
    // A number that is the same throughout each job, but not for all of them, orders the jobs.
    let orders_jobs = |at: usize| {
        let first = table.texts(at).next();
        job.is_some()
            && !table.columns[at].varies
            && table.texts(at).any(|text| Some(text) != first)
    };
    let fits = |&at: &usize| {
        let column = &table.columns[at];
        if column.is_given { column.is(Role::Step) } else { is_numbered(at) && !orders_jobs(at) }
    };
    let step = candidates.iter().copied().find(fits);
    for at in candidates {
        table.columns[at].assign(if Some(at) == step { Role::Step } else { Role::Operation });
    }
    if let Some((job, step)) = job.zip(step) {
        job_column::add_parts(table, job, step);
    }
}
