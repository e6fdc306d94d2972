//! Accounts for every column and sheet that no reading has claimed. It is a label, or it is not
//! understood, and then it earns a warning if it could be a rule.

use foldhash::HashSet;

use super::column::{Column, Evidence};
use super::columns::Table;
use super::details::meanings;
use super::heading::{Heading, UNIT_RANK};
use super::job_column::is_counting;
use super::rosters::Names;
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::keywords::{State, flag, is_in_service, priority};
use crate::formats::read::names::name_key;
use crate::formats::read::options::Setting;
use crate::formats::read::role::Role;
use crate::formats::read::shape::{Shape, Subject};
use crate::formats::read::sheet::{CellKind, Row, begins_as_a_number, list_parts};
use crate::formats::read::weekly::{Weekly, parse_days};

/// So many rows show whether a sheet could state a rule.
const SAMPLE_ROWS: usize = 200;

/// Words in the names of sheets that state rules which no plan keeps.
const OTHER_RULES: &str =
    "bom bill precedence precedences constraints transport transfer capacity rules";

/// What cells hold that could change a plan.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Telling {
    Dates,
    ClockTimes,
    Numbers,
    Hours,
    Flags,
    States,
    Jobs,
    Machines,
    People,
}

impl Telling {
    fn of(text: &str, names: &Names) -> Option<Telling> {
        let key = name_key(text);
        let is_measure = || begins_as_a_number(text) && text.ends_with('%');
        Some(match CellKind::of(text) {
            CellKind::Nothing => return None,
            CellKind::Date => Telling::Dates,
            CellKind::Time if text.contains(':') => Telling::ClockTimes,
            CellKind::Time => Telling::Numbers,
            _ if names.jobs.contains(&key) => Telling::Jobs,
            _ if names.machines.contains(&key) => Telling::Machines,
            _ if names.people.contains(&key) => Telling::People,
            _ if is_measure() => Telling::Numbers,
            _ if flag(text).is_some() => Telling::Flags,
            _ if State::of(text).is_some() || is_in_service(text).is_some() => Telling::States,
            _ if priority(text).is_some() || key == "on hold" || key == "blocked" => {
                Telling::States
            }
            _ if text.contains(':') && Weekly::parse(text).is_ok() => Telling::Hours,
            _ if text.len() > 2 && parse_days(text).is_some() => Telling::Hours,
            _ => return None,
        })
    }

    /// What a column holds, if a good part of its cells could change a plan.
    fn of_column(table: &Table<'_>, at: usize, names: &Names) -> Option<Telling> {
        let mut all: Vec<_> = meanings(table, at).map(|text| Telling::of(text, names)).collect();
        let (count, cells) = (all.len(), table.columns[at].cells);
        all.retain(Option::is_some);
        all.sort_unstable();
        let commonest = all.chunk_by(|one, other| one == other).max_by_key(|run| run.len());
        let lists = [(Telling::Jobs, &names.jobs), (Telling::Machines, &names.machines)];
        let is_listing = |known: &HashSet<String>| {
            let is_list = |text: &str| list_parts(text).all(|it| known.contains(&name_key(it)));
            table.texts(at).any(|text| list_parts(text).count() > 1 && is_list(text))
        };
        match commonest.filter(|_| 3 * all.len() >= count) {
            Some(run) => run[0],
            // The first cells may be all blank or words, where later ones are not.
            None if 3 * (cells.times + cells.dates) >= cells.words.max(1) => Some(Telling::Numbers),
            None => lists.into_iter().find(|it| is_listing(it.1)).map(|it| it.0),
        }
    }

    fn as_str(self) -> &'static str {
        match self {
            Telling::Dates => "dates",
            Telling::ClockTimes => "clock times",
            Telling::Numbers => "numbers",
            Telling::Hours => "days or hours",
            Telling::Flags => "yes and no",
            Telling::States => "states",
            Telling::Jobs => "jobs' names",
            Telling::Machines => "machines' names",
            Telling::People => "people's names",
        }
    }
}

/// Columns beyond a blank one are another table, if one of them has no heading or repeats one.
pub fn set_side_table_aside(table: &mut Table<'_>) {
    let columns = &table.columns;
    let gap = (2..columns.len()).find(|&at| columns[at].index > columns[at - 1].index + 1);
    let Some((main, side)) = gap.filter(|_| table.header.is_some()).map(|at| columns.split_at(at))
    else {
        return;
    };
    let is_apart = |it: &Column<'_>| {
        it.heading.text.is_empty()
            || main.iter().take(64).any(|own| own.heading.text == it.heading.text)
    };
    if !side.iter().any(is_apart) {
        return;
    }
    let (first, mut beside) = (main.len(), table.free(|_| true));
    beside.retain(|&at| at >= first);
    let figures = beside.iter().find(|&&at| {
        let cells = table.columns[at].cells;
        cells.times + cells.dates > 0
    });
    if let Some(&at) = figures {
        let cause =
            "this and the columns beside it stand apart as another table, which is not read";
        let choices = beside.iter().take(16).map(|&at| table.giving(at, Role::Ignore));
        table.remark(at, Code::UnknownColumn.warning(cause).with("if it is of no use", choices));
    }
    beside.into_iter().for_each(|at| table.claim(at, Role::Unsupported, Evidence::Cells));
}

/// Gives a role to each column that still has none, and doubts the rows above the header.
pub fn settle(table: &mut Table<'_>, names: &Names) {
    let is_of_jobs = matches!(table.shape.subject(), Some(Subject::Operations | Subject::Jobs));
    for at in 0..table.columns.len() {
        let column = &table.columns[at];
        let label = if is_of_jobs && !column.varies { Role::Carry } else { Role::Ignore };
        let is_nameless = column.heading.text.is_empty();
        let is_unneeded = column.cells.is_empty() || is_nameless || column.is_named(Role::Ignore);
        let doubt = match column.role() {
            None => doubt(table, at, names),
            Some(role) => doubt_claimed(table, at, role),
        };
        let role = match doubt {
            Some(_) if !is_nameless => Role::Unsupported,
            _ if is_unneeded => Role::Ignore,
            _ => label,
        };
        table.claim(at, role, Evidence::None);
        doubt.into_iter().for_each(|doubt| table.remark(at, doubt));
    }
    doubt_titles(table);
}

fn doubt_claimed(table: &Table<'_>, at: usize, role: Role) -> Option<Diagnostic> {
    let (column, shape) = (&table.columns[at], table.shape);
    let is_used = shape.frame().contains(&role) || shape.details().any(|it| it == role);
    match role {
        Role::Unsupported if column.is_given => Some(not_honoured(table, at)),
        _ if !role.is_read() => None,
        _ if column.is_given && !is_used && role != Role::Operation => {
            let cause = format!("the role {role} is of no use in a sheet that has {shape}");
            Some(Code::NotHonoured.warning(cause))
        }
        Role::Person
            if shape == Shape::MachineColumns
                && !column.is_given
                && !table.has(Role::PersonTimes) =>
        {
            let last = table.find(|it| it.is(Role::Times)).into_iter().skip(1).last()?;
            let doubt = Code::Guess.warning("is taken to be needed on every machine of the job");
            let doubt = doubt.or("if that is so", [table.giving(at, role)]);
            Some(doubt.or("if one step alone is theirs", [table.giving(last, Role::PersonTimes)]))
        }
        _ if table.grid.is_hidden(column.index) && !column.is_given => {
            Some(Code::Convention.note("read, though it is hidden"))
        }
        Role::Release | Role::Due | Role::Deadline | Role::Weight if column.varies => {
            let taken = if matches!(role, Role::Due | Role::Deadline) { "latest" } else { "first" };
            let cause =
                format!("differs within a job, but holds for a whole job; the {taken} is taken");
            Some(Code::NotHonoured.warning(cause))
        }
        _ => None,
    }
}

/// The warning for a column that has no role, unless it is a plain label.
fn doubt(table: &Table<'_>, at: usize, names: &Names) -> Option<Diagnostic> {
    use Role::{Carry, Family, Group, Ignore, Job, Kind, Machine, Operation, Route, Stage, Step};
    let (column, heading) = (&table.columns[at], &table.columns[at].heading);
    let is_work = table.shape.subject() == Some(Subject::Operations);
    let says_nothing = || table.texts(at).all(|text| text == "0");
    if column.cells.is_empty() || says_nothing() || at == 0 && is_counting(table, column.index) {
        return None;
    }
    let telling = Telling::of_column(table, at, names);
    let repeats = |role| table.position(role).is_some_and(|other| table.follows(at, other));
    let is_copy = |role| {
        let own =
            |other: &Column<'_>| table.sample().all(|row| other.text(row) == column.text(row));
        table.with_role(role).any(own)
    };
    let is_label = match (column.named, telling) {
        _ if is_copy(Job) || is_copy(Machine) || is_copy(Role::Person) => true,
        _ if heading.has_word("cost price") => true,
        // Beside the hours, a count of shifts only says the same again.
        _ if heading.may_name(Role::Shift) && table.has(Role::Hours) => true,
        _ if heading.may_name(Role::End) && table.options.now.is_none() => {
            return Some(not_honoured(table, at));
        }
        (Some(Ignore), _) => true,
        (Some(Carry), _)
            if heading.has_word("note notes comment comments remark remarks description") =>
        {
            true
        }
        (Some(Carry), Some(Telling::Dates)) => heading.rank < UNIT_RANK,
        (Some(Carry | Job), Some(Telling::Numbers)) => {
            heading.hint != Some(Role::Unsupported) && !may_be_step(table, at)
        }
        // The machine's work centre, or its longer name.
        (Some(Machine), _) => {
            repeats(Machine) && (is_work || table.shape == Shape::List(Subject::Machines))
        }
        (Some(Step), Some(Telling::Numbers)) => {
            !table.shape.has_operation_rows()
                && !is_work
                && table.shape != Shape::List(Subject::Jobs)
        }
        (Some(Operation | Stage | Route), Some(Telling::Numbers)) => true,
        (Some(Carry | Job | Operation | Step | Stage | Route | Kind | Group | Family), _) => {
            telling.is_none()
        }
        (Some(Role::Unit | Role::From | Role::To | Role::Date), _) => telling.is_none(),
        (Some(_), _) => return Some(not_honoured(table, at)),
        // A number under no heading is a fault of its row, and a lone mark is no column.
        (None, Some(Telling::Numbers)) if heading.text.is_empty() => is_work,
        (None, Some(Telling::Flags)) if heading.text.is_empty() => column.cells.words < 2,
        (None, None) if heading.hint.is_some_and(|it| it != Step) || heading.is_suggestive() => {
            return Some(not_honoured(table, at));
        }
        (None, _) => telling.is_none(),
    };
    let giving = |role| [table.giving(at, role)];
    let telling = telling.filter(|_| !is_label);
    let Some(telling) = telling else { return (!is_label).then(|| not_honoured(table, at)) };
    let cause =
        format!("is not understood, so the plan takes no notice of its {}", telling.as_str());
    let doubt = Code::UnknownColumn.warning(cause);
    let doubt = match telling {
        Telling::Dates | Telling::ClockTimes => doubt
            .or("if the jobs are due then", giving(Role::Due))
            .or("if they may start then", giving(Role::Release)),
        Telling::Numbers if table.has(Role::Times) => {
            doubt.or("if it is a machine", giving(Machine))
        }
        Telling::Numbers if may_be_step(table, at) => {
            doubt.or("if they order a job's rows", giving(Step))
        }
        Telling::Numbers if heading.speaks_of_time() => {
            doubt.or("if they add to the durations", giving(Role::Extra))
        }
        Telling::Jobs => doubt.or("if they must end first", giving(Role::After)),
        Telling::States => doubt.or("if they say how far things are", giving(Role::Status)),
        Telling::People => doubt.or("if they do the work", giving(Role::Person)),
        _ => doubt,
    };
    Some(doubt.or("if it is only a label", giving(Carry)))
}

/// Whether its numbers change within a job and come again, where nothing else orders the rows.
fn may_be_step(table: &Table<'_>, at: usize) -> bool {
    let column = &table.columns[at];
    column.varies
        && column.heading.is_of_labels()
        && !table.has(Role::Step)
        && table.has_duplicates(at)
}

/// The warning for a column whose heading speaks of a rule.
fn not_honoured(table: &Table<'_>, at: usize) -> Diagnostic {
    let (heading, giving) = (&table.columns[at].heading, |role| [table.giving(at, role)]);
    let doubt = Code::NotHonoured.warning("the plan does not honour this column");
    let doubt = match heading.role.or(heading.may_name(Role::End).then_some(Role::End)) {
        Some(Role::Start | Role::End)
            if table.shape.has_operation_rows() && table.options.now.is_none() =>
        {
            let is_actual =
                |it: &Column<'_>| it.is_named(Role::Start) || it.heading.may_name(Role::End);
            let actual = table.find(is_actual).into_iter().flat_map(|at| table.texts(at));
            let latest = actual.max_by_key(|text| (text.len(), *text));
            doubt.or("if this work has begun", latest.map(|now| Setting::Now.to(now)))
        }
        Some(role @ (Role::Duration | Role::PerPiece)) => {
            doubt.or("if this is the duration", giving(role))
        }
        Some(role) if role.is_single() && table.has(role) => {
            let other = table.column(role).map(|it| table.giving_to(it, Role::Carry));
            doubt.with("if it holds in place of the other", giving(role).into_iter().chain(other))
        }
        _ if heading.has_word("priority prio urgency penalty") => {
            doubt.or("if a larger number counts for more", giving(Role::Weight))
        }
        _ if heading.has_word("capacity") && table.shape == Shape::List(Subject::Machines) => {
            doubt.or("if it counts machines that are alike", giving(Role::Count))
        }
        _ => doubt,
    };
    let doubt = match heading.role {
        Some(Role::Start) => doubt.or("if these are the earliest starts", giving(Role::Release)),
        Some(Role::End) => doubt.or("if the jobs are due then", giving(Role::Due)),
        _ => doubt,
    };
    doubt.or("if it is only a label", giving(Role::Carry))
}

/// A row above the header may give a figure for all the rows below, or be one of them.
fn doubt_titles(table: &mut Table<'_>) {
    let Some(header) = table.header else { return };
    let is_figure = |text: &str| matches!(CellKind::of(text), CellKind::Time | CellKind::Date);
    let is_rule = |row: &Row<'_>| {
        let labels = row.cells().take(64).map(|(_, cell)| Heading::new(cell.text));
        let mut roles = labels.filter_map(|it| it.role.or(it.hint));
        row.cells().any(|(_, cell)| is_figure(cell.text))
            && (row.width() + 1 >= header.width().max(4)
                || roles.any(|role| {
                    !matches!(role, Role::Carry | Role::Ignore | Role::Job | Role::Date)
                }))
    };
    for row in table.grid.rows().take(header.index as usize).filter(is_rule) {
        let doubt = Code::UnusedRow.warning("this row stands above the headings, and is not read");
        table.remarks.push(doubt.at(table.place(Some(row.number), None)));
    }
}

/// Whether a row that is not read could change a plan, as a remark on a machine could. A stray cross
/// could not.
pub fn could_be_a_rule(row: Row<'_>, names: &Names) -> bool {
    let is_machine = |word: &str| word.len() > 1 && names.machines.contains(&name_key(word));
    let is_telling = |text: &str| {
        Telling::of(text, names).is_some()
            || text.split(|it: char| !it.is_alphanumeric()).take(64).any(is_machine)
    };
    row.cells().take(64).any(|(_, cell)| cell.text != "x" && is_telling(cell.text))
}

/// The warning for a sheet that is not read, unless it has nothing that could be a rule.
pub fn doubt_sheet(
    table: &Table<'_>,
    subject: Option<Subject>,
    names: &Names,
) -> Option<Diagnostic> {
    let title = table.title();
    let is_titled = |it: &Subject| *it != Subject::Jobs && title.has_word(it.titles());
    let is_of_rules = title.has_word(OTHER_RULES) || Subject::ALL.iter().any(is_titled);
    let has = |word| table.columns.iter().any(|it| it.heading.text.eq_ignore_ascii_case(word));
    let is_own_plan = ["instance", "job", "operation", "start", "end"].into_iter().all(has);
    let has_rules = is_of_rules && table.body().next().is_some()
        || table.grid.rows().take(SAMPLE_ROWS).any(|row| could_be_a_rule(row, names));
    let name = table.grid.name.as_deref().filter(|_| has_rules && !is_own_plan)?.trim();
    let choice = |subject: Subject| Setting::Sheet.to(format_args!("{name}={}", subject.as_str()));
    let why = if table.grid.is_hidden_sheet { "is hidden" } else { "is not understood" };
    let doubt =
        Code::UnknownSheet.warning(format_args!("{why}, so the plan takes no notice of it"));
    let doubt = doubt.or("to read it", subject.filter(|_| table.grid.is_hidden_sheet).map(choice));
    Some(doubt.or("if it is of no use", [choice(Subject::Ignore)]).at(table.place(None, None)))
}
