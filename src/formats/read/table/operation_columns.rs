//! The readings of a sheet whose cells name the machines: in routes, in pairs with their durations,
//! or in a row for each operation.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::{Reading, Table};
use super::details::{Context, are_moments, fits};
use super::heading::CHOICE_WORDS;
use super::{job_column, machine_columns, steps};
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::route_steps;

/// The reading of a sheet that has routes or pairs, which leave no room for another.
pub fn spelt_out<'a>(sheet: &Table<'a>, context: &Context) -> Option<Reading<'a>> {
    let mut table = sheet.read_as(Shape::Routes);
    table.claim_first(&routes(sheet), Role::Route, Evidence::Cells);
    if let Some(route) = table.position(Role::Route) {
        job_column::choose(&mut table, false);
        if !table.texts(route).all(|text| text.contains(['(', '[', ':'])) {
            table.claim_first(&table.headed(Role::Duration), Role::Duration, Evidence::Heading);
            if !table.has(Role::Duration) && table.options.machines.is_empty() {
                machine_columns::take_likely(&mut table, context);
            }
        }
        return Some(Reading { table, fault: None });
    }
    let (machines, durations) = pairs(sheet)?;
    machines.iter().for_each(|&at| table.claim(at, Role::Machine, Evidence::Heading));
    durations.iter().for_each(|&at| table.claim(at, Role::Duration, Evidence::Heading));
    let job = job_column::choose(&mut table, true);
    let offers_choices = table.with_role(Role::Machine).any(|it| it.heading.has_word(CHOICE_WORDS));
    if durations.len() == 1 || offers_choices || steps::are_rows(&table, job) {
        table.shape = Shape::Operations;
        return Some(Reading { fault: steps::claim(&mut table, job).err(), table });
    }
    Some(Reading { table, fault: None })
}

/// A route has several machines in a cell, whatever its heading.
fn routes(table: &Table<'_>) -> Vec<usize> {
    use Role::{Machine, Operation, Route, Step};
    let headings: HashSet<&str> = table.columns.iter().map(|it| it.heading.name).collect();
    let mut found = table.free(|it| {
        matches!(it.named, Some(Route | Machine | Step | Operation))
            || it.cells.are_mostly_words() && it.is_unknown()
    });
    found.retain(|&at| {
        let cells = || table.texts(at).take(100);
        // A `>` that closes a `<` is a bracket in a name.
        let is_arrowed = |text: &str| text.matches(['>', '→']).count() > text.matches('<').count();
        let has_arrows = cells().any(|text| is_arrowed(text) && route_steps(text).count() > 1);
        let has_steps = |least| cells().any(|text| route_steps(text).count() >= least);
        let has_times = || cells().any(|text| route_steps(text).any(|(_, time)| time.is_some()));
        let names_columns =
            || cells().flat_map(route_steps).all(|(name, _)| headings.contains(name));
        match table.columns[at].named {
            Some(Machine) => has_arrows,
            _ if table.offers(Machine) => false,
            Some(Route) => has_steps(2) || has_times(),
            Some(Step) if cells().all(|text| !text.contains(char::is_alphabetic)) => has_steps(3),
            _ => has_arrows || (has_steps(2) && names_columns()),
        }
    });
    found
}

/// Several columns of machines, as in "Machine 1, Time 1, Machine 2, Time 2", and their durations:
/// one each, or one for all.
fn pairs(table: &Table<'_>) -> Option<(Vec<usize>, Vec<usize>)> {
    let all = |role| table.find(|it| it.role().or(it.named).or(it.heading.numbered) == Some(role));
    let is_numbered = |&at: &usize| table.columns[at].named.is_none() || table.columns[at].is_given;
    let (machines, durations) = (all(Role::Machine), all(Role::Duration));
    let same = |at: &[usize]| {
        at.iter().all(|&it| table.columns[it].heading.words == table.columns[at[0]].heading.words)
    };
    let are_pairs = machines.len() == durations.len()
        && (durations.iter().any(is_numbered) || same(&durations));
    let are_named = |&at: &usize| !table.columns[at].cells.are_mostly_times();
    let are_choices = durations.len() == 1
        && machines.iter().skip(1).all(is_numbered)
        && (table.offers(Role::Machine) || machines.iter().all(are_named));
    (machines.len() > 1 && (are_pairs || are_choices)).then_some((machines, durations))
}

/// The reading with a row for each operation, if some column can say where that is done.
pub fn by_operation<'a>(sheet: &Table<'a>, context: &Context) -> Option<Reading<'a>> {
    let mut table = sheet.read_as(Shape::Operations);
    let is_headed = table.offers(Role::Machine);
    table.claim_first(&table.headed(Role::Machine), Role::Machine, Evidence::Heading);
    let has_rows = is_headed || table.offers(Role::Group) || context.has_alternatives;
    let job = job_column::choose(&mut table, has_rows);
    if context.has_alternatives {
        return Some(Reading { fault: steps::claim(&mut table, job).err(), table });
    }
    let is_timed = claim_duration(&mut table, is_headed, context);
    let names_people = |it: &Column<'_>| {
        let is_known = |role| it.is(role) || context.has_people && it.heading.may_name(role);
        is_known(Role::Person) || is_known(Role::Skill)
    };
    let is_by_hand = is_timed && table.columns.iter().any(names_people);
    if !is_headed && !is_by_hand {
        let (at, evidence) = likely_machine(&table, job).filter(|_| is_timed)?;
        table.claim(at, Role::Machine, evidence);
        let cause = "no machine column is known by its heading, so this is taken for it";
        let remark = match evidence {
            Evidence::Hint => Some(Code::Convention.note(cause)),
            Evidence::Cells => Some(Code::Guess.warning(cause)),
            _ => None,
        };
        let [yes, no] = [Role::Machine, Role::Carry].map(|role| [table.giving(at, role)]);
        let remark = remark.map(|it| it.or("if it is", yes).or("if it is none", no));
        remark.into_iter().for_each(|remark| table.remark(at, remark));
    }
    let fault = if is_timed { steps::claim(&mut table, job).err() } else { Some(untimed(&table)) };
    Some(Reading { table, fault })
}

/// With a duration and no heading for the machine, some other column may name it.
fn likely_machine(table: &Table<'_>, job: Option<usize>) -> Option<(usize, Evidence)> {
    use Role::{Group, Operation, Stage, Step, Unsupported};
    if !table.options.machines.is_empty() {
        return None;
    }
    let first = |test: &dyn Fn(&Column<'_>) -> bool| table.free(test).first().copied();
    let is_label = |it: &Column<'_>| it.cells.are_mostly_words();
    let is_varying = |it: &Column<'_>| it.varies && is_label(it);
    let is_sure = table
        .columns
        .iter()
        .any(|it| it.role().is_some() && it.evidence() > Evidence::Guess && !it.is(Role::Job));
    let hinted = first(&|it| {
        let is_hinted = it.heading.hint == Some(Role::Machine) && is_sure;
        is_hinted && (it.is_named(Group) || it.is_unknown() && (is_label(it) || it.varies))
    });
    let is_list = |&at: &usize| table.texts(at).all(|text| text.starts_with(['[', '{']));
    let listed = table.free(|it| it.is_unknown() && is_label(it)).into_iter().find(is_list);
    let varying = first(&|it| is_varying(it) && it.is_unknown())
        .or_else(|| {
            first(&|it| is_varying(it) && matches!(it.named, Some(Operation | Step | Stage)))
        })
        .or_else(|| first(&|it| is_varying(it) && matches!(it.named, Some(Unsupported | Group))))
        .or_else(|| first(&|it| it.varies && it.is_named(Stage) && is_sure))
        .filter(|_| job.is_some_and(|job| table.repeats(job)));
    // Jobs of one operation each share their machines, so that those names come again.
    let is_spare = |it: &Column<'_>| {
        it.is_unknown() && !it.heading.may_name(Role::Status)
            || it.is_named(Unsupported) && it.heading.hint.is_some()
    };
    let has_kinds = table.headed(Role::Kind).into_iter().any(|at| fits(table, at, Role::Kind));
    let shared = table.free(|it| is_sure && !has_kinds && is_label(it) && is_spare(it));
    let shared = shared
        .into_iter()
        .find(|&at| table.texts(at).count() == table.sample().count() && table.repeats(at));
    let (at, evidence) = (hinted.map(|at| (at, Evidence::Hint)))
        .or(listed.or(varying).map(|at| (at, Evidence::Cells)))
        .or(shared.map(|at| (at, Evidence::Guess)))?;
    let is_person = table.columns[at].heading.may_name(Role::Person);
    Some((at, if is_person { Evidence::Hint } else { evidence }))
}

/// Finds what says how long an operation takes. False if nothing does.
pub fn claim_duration(table: &mut Table<'_>, has_machines: bool, context: &Context) -> bool {
    use Role::{Duration, End, PerPiece, Rate, Span, Start};
    if [Duration, PerPiece, Rate, Span].into_iter().any(|role| table.has(role)) {
        return true;
    }
    let mut headed = [Duration, PerPiece, Rate].map(|role| table.headed(role)).concat();
    headed.sort_by_key(|&at| table.columns[at].cells.is_empty());
    if let Some(column) = headed.first().map(|&at| &mut table.columns[at]) {
        column.claim(column.named.unwrap_or(Duration), column.evidence_of_heading());
        return true;
    }
    let numbers = numbers(table);
    let is_time = |&at: &usize| {
        let heading = &table.columns[at].heading;
        let is_spelt = |text: &str| text.contains(|it: char| it == ':' || it.is_alphabetic());
        heading.hint.is_none_or(|it| matches!(it, Role::Machine | Role::Step))
            && !heading.may_name(Role::Remaining)
            && (heading.speaks_of_time() || table.texts(at).all(is_spelt))
    };
    let timed: Vec<usize> = numbers.iter().copied().filter(is_time).collect();
    let ends =
        [Start, End].map(|it| table.headed(it).into_iter().find(|&at| are_moments(table, at)));
    match (&timed[..], &numbers[..], ends) {
        (&[only], ..) if has_machines || numbers.len() == 1 => {
            let role = if table.columns[only].heading.is_per_piece { PerPiece } else { Duration };
            table.claim(only, role, if has_machines { Evidence::Cells } else { Evidence::Guess });
        }
        _ if context.has_rates && has_machines => {}
        (_, &[only], _) if !has_machines => {
            let doubt = Code::Guess.warning("is taken for the duration, as it has the only times");
            table.claim(only, Duration, Evidence::Guess);
            table.remark(only, doubt.or("if it is", [table.giving(only, Duration)]));
        }
        ([], _, [Some(start), Some(end)]) if has_machines => {
            let doubt = "no column has durations, so each operation takes the time from this to \
                         its end, and is planned anew";
            let confirming = [start, end].map(|at| table.giving(at, Span));
            [start, end].into_iter().for_each(|at| table.claim(at, Span, Evidence::Cells));
            table.remark(start, Code::Guess.warning(doubt).with("if that is meant", confirming));
        }
        _ => return false,
    }
    true
}

/// The columns of numbers that have no other meaning.
fn numbers(table: &Table<'_>) -> Vec<usize> {
    let is_total = |it: &Column<'_>| it.is_named(Role::Ignore) && it.heading.has_word("total");
    table.free(|it| (it.is_unknown() || is_total(it)) && it.cells.are_mostly_times())
}

fn untimed(table: &Table<'_>) -> Diagnostic {
    let mut likely = numbers(table);
    likely.retain(|&at| table.columns[at].heading.hint.is_none());
    let advice = match likely.is_empty() {
        true if table.offers(Role::Start) => "; this looks like a plan, and not like a shop",
        true => "; add one with the time that each operation takes",
        false => "",
    };
    let cause = format!("the header has a column of machines, but no column \"duration\"{advice}");
    let choices = likely.into_iter().take(3).map(|at| table.giving(at, Role::Duration));
    Code::MissingSetting.error(cause).or("if it has another heading", choices)
}
