//! Tells what one sheet of several is about, by its name and its columns.

use super::column::{Column, Evidence};
use super::columns::Table;
use super::details::Context;
use super::{lists, work};
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};

/// What a sheet seems to be, before it is compared with the others.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Seeming {
    Sure(Subject),
    /// Work if no sheet surely is, and else perhaps a list of jobs.
    PerhapsWork,
    Unknown,
}

pub fn of(table: &Table<'_>) -> Seeming {
    use Role::{Count, Date, Duration, End, From, Group, Job, Machine, Setup, Start, To};
    use Subject::*;
    let title = table.title();
    let (has, is_titled) = (|role| table.offers(role), |it: Subject| title.has_word(it.titles()));
    let may_have = |role| table.columns.iter().any(|it| it.heading.may_name(role));
    let reading = work::understand(table, &Context::default());
    let (shape, as_work) = (reading.fault.is_none().then_some(reading.table.shape), reading.table);
    let is_length = |it: &Column<'_>| {
        matches!(it.named, Some(Duration | Setup)) && !it.cells.are_mostly_words()
    };
    let is_guessed = as_work.column(Machine).is_some_and(|it| it.evidence() < Evidence::Hint);
    let is_plan = has(Job) && has(Start) && has(End);
    let is_work = has(Job) && has(Machine) && has(Duration);
    let has_clock_times = || {
        table
            .sample()
            .take(20)
            .any(|row| row.cells().any(|(_, cell)| cell.text.contains([':', '-'])))
    };
    let is_grid = (as_work.column(Job))
        .is_some_and(|it| it.named.is_some() || it.heading.text.is_empty())
        || as_work.with_role(Role::Times).filter(|it| it.heading.stem().is_some()).count() > 1;
    let names_jobs = is_titled(Jobs) && !is_titled(Operations) && shape != Some(Shape::Operations);
    let has_orders =
        table.columns.iter().any(|it| it.is_named(Job) && it.heading.has_word(Jobs.titles()));
    Seeming::Sure(match shape {
        Some(_) if has(Job) && as_work.has(Role::Kind) && !names_jobs => Operations,
        _ if is_titled(Setups)
            && (shape != Some(Shape::Operations) || !has(Job) || !has(Setup)) =>
        {
            Setups
        }
        _ if is_titled(Breaks) && !is_work && !title.has_word("down") => Breaks,
        _ if is_titled(Downtime) && (has(Start) || has(From) || has(Date) || !has(Job)) => Downtime,
        _ if is_titled(Overtime) && !is_work && has_clock_times() => Overtime,
        _ if is_titled(Shifts) && !is_work && !has_orders && !may_have(Role::Skill) => Shifts,
        _ if is_titled(People) && !is_work && !has_orders => People,
        _ if is_titled(Tools) && !is_work && !has_orders => Tools,
        _ if (has(From) && has(To) && table.columns.iter().any(is_length))
            || lists::matrix_rows(table)
                .is_some_and(|at| table.columns[at].cells.are_mostly_words()) =>
        {
            Setups
        }
        Some(Shape::Operations | Shape::Choices | Shape::Routes)
            if as_work.has(Job) && !is_plan && !is_guessed && !title.has_word("machines") =>
        {
            Operations
        }
        Some(_) if is_titled(Operations) && has(Job) => Operations,
        None if is_titled(Operations) && has(Job) && has(Machine) && !is_plan => Operations,
        _ if may_have(Role::Skill) && !has(Machine) && !has(Duration) && !has_orders => People,
        _ if is_titled(Machines) && !title.has_word("time times") && !has_orders => Machines,
        _ if has(Machine) && !has(Job) && (has(Group) || has(Count)) => Machines,
        _ if has(Machine) && !has(Job) && has(Start) && has(End) && title.has_word("sheet") => {
            Downtime
        }
        _ if names_jobs && (shape.is_none() || has(Job)) => Jobs,
        Some(_) if is_grid || is_guessed => return Seeming::PerhapsWork,
        None if has(Job) && !has(Machine) && has_rules_of_jobs(table) => Jobs,
        _ => return Seeming::Unknown,
    })
}

pub fn has_rules_of_jobs(table: &Table<'_>) -> bool {
    table.columns.iter().any(|it| it.named.is_some_and(Role::is_job_rule))
}
