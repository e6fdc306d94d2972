//! Tells the user of the columns that may have been misjudged: in a grid those that may or may not be
//! machines, and anywhere those that may state a rule under an unknown heading.

use super::column::Column;
use super::columns::Table;
use crate::formats::read::role::Role;

/// Hardly an operation takes this many hours where the others take minutes, but a day begins then.
const MORNING: u32 = 5;

/// These speak of a moment more often than of a machine, but do not say which moment.
const MOMENT_WORDS: &str = "by before until till after than target avail available ready limit";

pub fn remark(table: &mut Table<'_>) {
    for at in table.find(|it| it.is(Role::Carry) && !it.is_given && it.cells.are_mostly_times()) {
        let (heading, flag) = (&table.columns[at].heading, table.flag(at, Role::Machine));
        if heading.role == Some(Role::Job) && !heading.has_word("id no nr number order code index")
        {
            table.note(at, format_args!("not taken for a machine; if it is one, add {flag}"));
        }
    }
    let machines = table.find(|it| it.is(Role::Times));
    let numbered =
        machines.iter().filter(|&&at| table.columns[at].heading.stem().is_some()).count();
    let is_hour = |text: &str| {
        text.split_once(':')
            .is_some_and(|it| it.0.parse().is_ok_and(|hour| (MORNING..24).contains(&hour)))
    };
    let has_numbers = machines.iter().any(|&at| table.texts(at).any(|text| !text.contains(':')));
    for &at in machines.iter().filter(|&&at| !table.columns[at].is_given).collect::<Vec<_>>() {
        let (column, flag) = (&table.columns[at], table.flag(at, Role::Ignore));
        let heading = &column.heading;
        let is_odd = numbered > 1 && numbered + 1 == machines.len();
        let is_suspect = heading.role.is_some() || heading.hint == Some(Role::Unsupported);
        if heading.role == Some(Role::Setup) || heading.has_word("setup changeover wait waiting") {
            table.warn(
                at,
                format_args!("is planned as a machine of its own; if it is none, add {flag}"),
            );
        } else if heading.has_word(MOMENT_WORDS) && heading.stem().is_none() {
            let [due, release] = [Role::Due, Role::Release].map(|role| table.flag(at, role));
            table.warn(
                at,
                format_args!("is planned as a machine; if it is a date, add {due} or {release}"),
            );
        } else if has_numbers && column.cells.times > 0 && table.texts(at).all(is_hour) {
            let flag = table.flag(at, Role::Release);
            table.warn(
                at,
                format_args!(
                    "is planned as a machine; if these are times of day, add such as {flag}"
                ),
            );
        } else if (is_odd || is_suspect && heading.unit.is_none()) && heading.stem().is_none() {
            table.note(at, format_args!("taken for a machine; if it is none, add {flag}"));
        }
    }
    warn_of_order(table, &machines);
}

/// A column under an unknown heading changes nothing in the plan. One of dates, or of other jobs'
/// names, was probably meant to.
pub fn warn_of_hidden_rules(table: &mut Table<'_>) {
    let is_passed_over = |it: &Column<'_>| matches!(it.role, Some(Role::Carry | Role::Ignore));
    let is_unknown = |it: &Column<'_>| it.heading.role.is_none() && !it.heading.text.is_empty();
    let unknown = table.find(|it| is_passed_over(it) && is_unknown(it) && !it.is_given);
    let job = table.ranked(Role::Job).first().copied().filter(|_| !unknown.is_empty());
    let jobs = job.map(|at| table.values(&table.columns[at])).unwrap_or_default();
    for at in unknown {
        let cells = table.columns[at].cells;
        // Some job has to come first, and leaves its cell empty.
        let has_gaps = job.is_some_and(|job| table.texts(at).count() < table.texts(job).count());
        let names_jobs = || {
            table.texts(at).flat_map(|it| it.split([',', ';'])).all(|it| jobs.contains(it.trim()))
        };
        let advice = if cells.dates > cells.words + cells.times {
            let [due, release] = [Role::Due, Role::Release].map(|role| table.flag(at, role));
            format!("these dates; if they matter, add {due} or {release}")
        } else if cells.are_mostly_words() && has_gaps && names_jobs() {
            format!(
                "these jobs' names; if they must end first, add {}",
                table.flag(at, Role::After)
            )
        } else {
            continue;
        };
        table.warn(at, format_args!("the plan takes no notice of {advice}"));
    }
}

/// Programs sort "M10" before "M2", which is hardly the order in which jobs visit them.
fn warn_of_order(table: &mut Table<'_>, machines: &[usize]) {
    let number = |&at: &usize| {
        let heading = &table.columns[at].heading;
        heading.stem().filter(|&stem| table.columns[machines[0]].heading.stem() == Some(stem))?;
        heading.words.last()?.parse::<u32>().ok()
    };
    let numbers: Option<Vec<u32>> = machines.iter().map(number).collect();
    if numbers.is_some_and(|all| !all.is_sorted() && all.is_sorted_by_key(|it| it.to_string())) {
        table.warn(machines[1], "flow jobs go left to right, though the machines' numbers do not");
    }
}
