//! The readings of a sheet whose cells name no machine: with a column for each, or with one
//! duration for them all.

use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use super::column::{Column, Evidence};
use super::columns::{Reading, Table};
use super::details::Context;
use super::heading::has;
use super::job_column::{self, is_counting, is_sparse};
use super::steps;
use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::names::{name_key, split_words};
use crate::formats::read::options::{Choice, Setting};
use crate::formats::read::quoting::{listed, quoted};
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::Row;

/// A lone column with such a heading is a duration by another name, not a shop of one machine.
const LIKE_DURATION: [&str; 5] = ["dur", "dau", "tim", "len", "proc"];

/// Hardly an operation takes this many hours where the others take minutes, but a day begins then.
const MORNING: u32 = 5;

/// These speak of a moment more often than of a machine, but do not say which moment.
const MOMENT_WORDS: &str = "by before until till after than target avail available ready limit";

/// The sheet without the roles of headings that only look like "machine" or "duration", as
/// "Machine (A)" and "Time (Saw)" do beside others of their kind.
pub fn without_lookalikes<'a>(sheet: &Table<'a>) -> Table<'a> {
    use Role::{Duration, PerPiece, Rate, Span};
    let durations = sheet.find(|it| matches!(it.named, Some(Duration | PerPiece | Rate | Span)));
    let machines = sheet.find(|it| it.is_named(Role::Machine));
    let are_times = |at: &usize| !sheet.columns[*at].cells.are_mostly_words();
    let others = sheet.find(|it| it.is_unknown() && it.cells.are_mostly_times());
    let is_marked = |at: &usize| {
        let column = &sheet.columns[*at];
        column.is_given || column.unit().is_some() || !column.heading.bracket.is_empty()
    };
    let is_bare = |at: &usize| sheet.columns[*at].heading.rank < 2 && !is_marked(at);
    let is_paired = sheet.columns.iter().any(|it| it.heading.numbered == Some(Duration));
    let freed = if durations.is_empty() && !is_paired && machines.iter().all(are_times) {
        let is_grid = !others.is_empty()
            && !machines.iter().any(is_bare)
            && sheet.headed(Role::Job).first().is_none_or(|&job| !sheet.repeats(job));
        if is_grid || machines.iter().all(is_marked) { machines } else { Vec::new() }
    } else if machines.is_empty()
        && durations.len() > 1
        && durations.iter().all(|&at| !sheet.columns[at].heading.bracket.is_empty())
    {
        durations
    } else {
        Vec::new()
    };
    let mut sheet = sheet.clone();
    for at in freed {
        sheet.columns[at].named = sheet.columns[at].is_given.then_some(Role::Times);
    }
    sheet
}

/// The columns that the user names as machines.
fn picked(table: &Table<'_>) -> Vec<usize> {
    let named: HashSet<String> = table.options.machines.iter().map(|it| name_key(it)).collect();
    table.find(|it| !it.is(Role::Job) && named.contains(&name_key(it.heading.name)))
}

fn duration(table: &Table<'_>) -> Option<usize> {
    let [given, headed] = [
        table.find(|it| it.is(Role::Duration) || it.is(Role::PerPiece)),
        [Role::Duration, Role::PerPiece].map(|role| table.headed(role)).concat(),
    ];
    given.into_iter().chain(headed).next()
}

/// The reading in which each job takes one duration on every machine.
pub fn by_job<'a>(sheet: &Table<'a>) -> Option<Reading<'a>> {
    let mut table = sheet.read_as(Shape::Proportionate);
    job_column::choose(&mut table, false);
    let at = duration(&table).filter(|_| !table.offers(Role::Machine))?;
    if table.has(Role::Times) || !picked(&table).is_empty() {
        return None;
    }
    let (options, column) = (table.options, &mut table.columns[at]);
    let has_machines = !options.machines.is_empty();
    let evidence = if has_machines { Evidence::Given } else { column.evidence_of_heading() };
    column.claim(column.named.unwrap_or(Role::Duration), evidence);
    if !has_machines && options.shop.is_none() && !table.offers(Role::Kind) {
        let doubt =
            "no column names a machine, so each job takes this long on every machine in turn";
        let single = [Setting::Machines.to("M1")];
        table.remark(at, Code::Guess.warning(doubt).or("for a single machine", single));
    }
    let is_misspelt = |it: &Column<'_>| {
        let first = it.heading.words.first().filter(|_| it.is_unknown());
        first.is_some_and(|word| word.starts_with("mach") || word.starts_with("masch"))
    };
    let misspelt = table.free(is_misspelt).first().copied();
    let fault = misspelt.filter(|_| table.columns[at].evidence() < Evidence::Given).map(|other| {
        let cause = format!("{} is not read", quoted(table.columns[other].heading.text));
        let [machine, label] = [Role::Machine, Role::Carry].map(|it| [table.giving(other, it)]);
        Code::Ambiguous.error(cause).or("if it names the machines", machine).or("if not", label)
    });
    Some(Reading { table, fault })
}

/// The reading with a column for each machine.
pub fn by_machine<'a>(sheet: &Table<'a>, context: &Context) -> Reading<'a> {
    let mut table = sheet.read_as(Shape::MachineColumns);
    let job = job_column::choose(&mut table, false);
    let has_rows = steps::are_rows(&table, job);
    let mut fault = claim_machines(&mut table, context).err();
    if has_rows {
        table.shape = Shape::Choices;
        fault = fault.or(steps::claim(&mut table, job).err());
    }
    Reading { table, fault }
}

fn claim_machines(table: &mut Table<'_>, context: &Context) -> Result<(), Diagnostic> {
    let named = &table.options.machines;
    let none = || "the header needs a column \"duration\", or a column for each machine".into();
    if table.offers(Role::Machine) && named.is_empty() || context.has_alternatives {
        return Err(none());
    } else if named.is_empty() || table.header.is_none() {
        if !beside_duration(table) {
            return Err(none());
        }
        take_likely(table, context);
        name_unheaded(table)?;
    } else {
        let picked = picked(table);
        let found: HashSet<String> =
            picked.iter().map(|&at| name_key(table.columns[at].heading.name)).collect();
        if let Some(name) = named.iter().find(|name| !found.contains(&name_key(name))) {
            let cause = format!("no column is headed {}", quoted(name));
            return Err(Code::Invalid.error(cause).at(Setting::Machines));
        }
        picked.iter().for_each(|&at| table.claim(at, Role::Times, Evidence::Given));
    }
    match table.find(|it| it.is(Role::Times) || it.is(Role::PersonTimes))[..] {
        [] => Err(none()),
        [only] if is_like_duration(&table.columns[only]) => {
            let heading = quoted(table.columns[only].heading.text);
            Err(Code::Ambiguous
                .error(format_args!("{heading} would be the only machine"))
                .or("if it is the duration", [table.giving(only, Role::Duration)])
                .or("if it is a machine", [table.giving(only, Role::Times)]))
        }
        _ => Ok(()),
    }
}

/// A column that is headed as the duration may be the machines' total, or one of them. False if it
/// leaves no room for columns of machines.
fn beside_duration(table: &mut Table<'_>) -> bool {
    let Some(at) = duration(table).filter(|_| !table.has(Role::Times)) else { return true };
    let others =
        table.free(|it| it.is_unknown() && it.cells.times > 0 && !is_counting(table, it.index));
    let own = &table.columns[at];
    let is_alike = |&other: &usize| {
        table.columns[other].heading.speaks_of_time()
            && own.heading.words.len() + usize::from(own.unit().is_some()) > 1
    };
    let is_weak = own.evidence_of_heading() < Evidence::Heading;
    if own.is_given {
        return false;
    } else if others.len() > 1 && is_total(table, at, &others) {
        table.claim(at, Role::Ignore, Evidence::Cells);
        others.into_iter().for_each(|it| table.claim(it, Role::Times, Evidence::Heading));
    } else if is_weak && (others.len() > 1 || others.iter().any(is_alike)) {
        table.claim(at, Role::Times, Evidence::Cells);
    } else {
        return others.len() > 1;
    }
    true
}

fn name_unheaded(table: &mut Table<'_>) -> Result<(), Diagnostic> {
    let (grid, named) = (table.grid, table.options.machines.len());
    let unheaded = table.find(|it| it.is(Role::Times) && it.heading.text.is_empty());
    if named > 0 && named != unheaded.len() {
        let cause = format!("{named} are named, but there are {} machines", unheaded.len());
        return Err(Code::Invalid.error(cause).at(Setting::Machines));
    }
    for (at, name) in unheaded.into_iter().zip(&grid.default_names) {
        Rc::make_mut(&mut table.columns[at].heading).name = name;
    }
    Ok(())
}

/// The choices that leave no doubt that these are the machines.
pub fn confirming(table: &Table<'_>) -> Vec<Choice> {
    let names: Vec<&str> = table.with_role(Role::Times).map(|it| it.heading.name).collect();
    match names.iter().any(|name| name.contains(',')) || table.shape == Shape::Routes {
        true => table.with_role(Role::Times).map(|it| table.giving_to(it, Role::Times)).collect(),
        false => vec![Setting::Machines.to(names.join(","))],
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
    let first = column.heading.words.first().filter(|_| column.evidence() < Evidence::Given);
    first.is_some_and(|word| LIKE_DURATION.iter().any(|start| word.starts_with(start)))
}

/// Makes machines of the columns that may hold times and have no better role.
pub fn take_likely(table: &mut Table<'_>, context: &Context) {
    let mut likely = candidates(table);
    for at in likely
        .extract_if(.., |at| table.grid.is_hidden(table.columns[*at].index))
        .collect::<Vec<_>>()
    {
        let doubt = Code::UnknownColumn.warning("is passed over, as it is hidden");
        let [yes, no] = [Role::Machine, Role::Ignore].map(|role| [table.giving(at, role)]);
        table.claim(at, Role::Unsupported, Evidence::Cells);
        table.remark(at, doubt.or("if it is a machine", yes).or("if not", no));
    }
    attach_setups(table, &mut likely);
    if let [parts @ .., last] = &likely[..]
        && parts.len() > 1
        && table.sample().count() > 3
        && table.columns[*last].heading.stem().is_none()
        && table.header.is_some()
        && !table.columns[*last].cells.is_empty()
        && is_total(table, *last, parts)
    {
        let remark = Code::Convention.note("passed over, as it is the sum of the others");
        table.claim(*last, Role::Ignore, Evidence::Cells);
        table.remark(*last, remark.or("if it is a machine", [table.giving(*last, Role::Machine)]));
        likely.pop();
    }
    // Where the machines are numbered or have units, a column that is neither is none of them.
    let is_listed = |it: &Column<'_>| context.machines.contains(&name_key(it.heading.name));
    let is_marked = |at: &usize| {
        let (column, stem) = (&table.columns[*at], table.columns[*at].heading.stem());
        column.unit().is_some() || matches!(stem, Some([it]) if has("m mc machine maschine", it))
    };
    let marked = likely.iter().filter(|at| is_marked(at)).count();
    if marked > 1 && 2 * marked > likely.len() {
        likely.retain(|at| {
            let column = &table.columns[*at];
            is_marked(at) || is_listed(column) || column.heading.has_stem_of(Role::Times)
        });
    }
    let evidence = if likely.len() > 1 { Evidence::Cells } else { Evidence::Guess };
    let is_staffed = table.columns.iter().any(|it| {
        it.is(Role::Person) || it.heading.may_name(Role::Person) && it.cells.are_mostly_words()
    });
    for &at in &likely {
        let heading = &table.columns[at].heading;
        let is_theirs = heading.has_stem_of(Role::PersonTimes)
            || matches!(&heading.words[..], [word] if Role::Person.is_called(word));
        let role = if is_staffed && is_theirs { Role::PersonTimes } else { Role::Times };
        table.claim(at, role, evidence);
    }
    likely.retain(|&at| table.columns[at].is(Role::Times) && !is_listed(&table.columns[at]));
    doubt(table, &likely);
}

/// The columns that their headings and cells do not rule out.
fn candidates(table: &Table<'_>) -> Vec<usize> {
    use Role::*;
    let others_speak_of_time =
        table.columns.iter().any(|it| it.is_unknown() && it.heading.has_word("time"));
    let job = table.position(Job);
    let has_one_row_each = table.offers(Operation) && job.is_some_and(|job| !table.repeats(job));
    let mut found = table.free(|it| table.header.is_none() || !it.heading.text.is_empty());
    let is_machine = |&at: &usize| {
        let (column, heading) = (&table.columns[at], &table.columns[at].heading);
        let is_timed = column.cells.are_mostly_times();
        match column.named {
            _ if at == 0 && job.is_some() && is_counting(table, column.index) => false,
            None if column.cells.times == 0 && heading.is_suggestive() => false,
            None => {
                column.cells.may_be_times()
                    && (heading.hint != Some(Release) || heading.stem().is_some())
            }
            Some(Setup | Wait | From | To) => is_timed,
            Some(Operation) => is_timed && has_one_row_each && heading.words.len() == 1,
            Some(Start | End) => {
                is_timed && (others_speak_of_time || !heading.has_word("time date start end"))
            }
            Some(Job) => !heading.is_of_labels() && is_sparse(table, at),
            Some(Release | Due | Ignore | Duration | PerPiece | Rate) => false,
            Some(_) => {
                is_timed
                    && column.unit().is_some()
                    && !heading.has_word("max maximum length width height")
            }
        }
    };
    let sure: Vec<usize> = found.iter().copied().filter(is_machine).collect();
    // Facts about a job stand before or after its machines. Among them, "Sample" or "Count" is one.
    found.retain(|at| {
        let (column, heading) = (&table.columns[*at], &table.columns[*at].heading);
        let is_weak = matches!(column.named, Some(Carry | Job | Count | Group | Unit))
            && (heading.words.len() == 1 && heading.bracket.is_empty())
            && !heading.has_word("id no nr number order cost price notes")
            && column.cells.are_mostly_times();
        sure.binary_search(at).map_or_else(|it| is_weak && it > 0 && it < sure.len(), |_| true)
    });
    found
}

/// Warns of the columns that are machines by their numbers alone, or that look like something else.
fn doubt(table: &mut Table<'_>, machines: &[usize]) {
    let is_hour = |text: &str| {
        let hour = text.split_once(':').and_then(|it| it.0.parse().ok());
        hour.is_some_and(|hour| (MORNING..24).contains(&hour))
    };
    let has_numbers = machines.iter().any(|&at| table.texts(at).any(|text| !text.contains(':')));
    let mut series: HashMap<_, usize> = HashMap::default();
    let stem = |it: &Column<'_>| match &it.heading.words[..] {
        [stem @ .., last] if last.len() > 1 && it.heading.stem().is_none() => {
            (!stem.is_empty()).then(|| stem.to_vec())
        }
        words => Some(words[..words.len().saturating_sub(1)].to_vec()),
    };
    table.with_role(Role::Times).for_each(|it| *series.entry(stem(it)).or_default() += 1);
    let mut bare = Vec::new();
    for &at in machines {
        let (column, heading) = (&table.columns[at], Rc::clone(&table.columns[at].heading));
        let [due, release, ignore] =
            [Role::Due, Role::Release, Role::Ignore].map(|role| table.giving(at, role));
        let is_supported = heading.speaks_of_time()
            || heading.has_stem_of(Role::Times)
            || stem(column).is_some() && series[&stem(column)] > 1
            || table.grid.is_transposed
            || column.cells.is_empty();
        let doubt = Code::Guess.warning("is planned as a machine");
        if heading.role == Some(Role::Setup) || heading.has_word("setup changeover wait waiting") {
            let doubt = Code::Guess.warning("is planned as a machine of its own");
            table.remark(at, doubt.or("if it is none", [ignore]));
        } else if heading.has_word(MOMENT_WORDS) && heading.stem().is_none() {
            table.remark(at, doubt.or("if it is a date", [due, release]));
        } else if has_numbers && column.cells.times > 0 && table.texts(at).all(is_hour) {
            table.remark(at, doubt.or("if these are times of day", [release, due]));
        } else if !is_supported {
            bare.push(at);
        }
    }
    if let [first, ..] = bare[..] {
        let names = listed(bare.iter().map(|&at| quoted(table.columns[at].heading.text)));
        let cause = format!("nothing but its numbers makes a machine of {names}");
        let mut doubt = Code::Guess.warning(cause).with("if that is right", confirming(table));
        if table.with_role(Role::Times).count() == 1 {
            doubt = doubt.or("if it is the duration", [table.giving(first, Role::Duration)]);
        }
        let others = bare.iter().take(3).map(|&at| table.giving(at, Role::Carry));
        table.remark(first, doubt.or("for one that is no machine", others));
    }
    doubt_order(table);
}

fn doubt_order(table: &mut Table<'_>) {
    let machines = table.find(|it| it.is(Role::Times));
    let number = |&at: &usize| {
        let heading = &table.columns[at].heading;
        let own =
            heading.stem().filter(|&it| table.columns[machines[0]].heading.stem() == Some(it));
        own.and(heading.words.last()).map_or(heading.text, String::as_str).parse::<u32>().ok()
    };
    let Some(numbers) = machines.iter().map(number).collect::<Option<Vec<u32>>>() else { return };
    let corner = table.column(Role::Job).map(|it| split_words(it.heading.text));
    let is_step = |word: &String| has("operation operations op ops step steps task tasks", word);
    // Programs sort "M10" before "M2", which is hardly the order in which jobs visit them.
    if !numbers.is_sorted() && numbers.is_sorted_by_key(|it| it.to_string()) {
        let doubt = "flow jobs go left to right, though the machines' numbers do not";
        table.remark(machines[1], Code::Guess.warning(doubt));
    } else if corner.is_some_and(|words| words.iter().any(is_step)) && numbers.len() > 1 {
        let doubt = "the columns are headed as steps, and no sheet has the jobs' routes, so each \
                     is planned as a machine";
        table
            .remark(machines[0], Code::Guess.warning(doubt).with("if they are", confirming(table)));
    }
}

/// "Saw setup" beside "Saw" is part of that machine's time.
fn attach_setups(table: &mut Table<'_>, likely: &mut Vec<usize>) {
    let core = |column: &Column<'_>| -> String {
        let words = column.heading.words.iter().map(String::as_str);
        words
            .filter(|word| !has("setup set up changeover time run processing on for", word))
            .collect()
    };
    let is_setup = |it: &Column<'_>| {
        it.heading.has_word("changeover") || it.heading.words.concat().contains("setup")
    };
    let all = table.find(|it| it.is(Role::Times) || it.is(Role::Setup));
    let all = || all.iter().chain(&*likely).map(|&at| (at, &table.columns[at]));
    let machines: HashMap<String, usize> =
        all().filter(|it| !is_setup(it.1)).map(|(_, it)| (core(it), it.index)).collect();
    let setups = all().filter(|(_, it)| is_setup(it) && !it.is(Role::Times));
    let setups: Vec<_> = setups.map(|(at, it)| (at, machines.get(&core(it)).copied())).collect();
    for (at, machine) in setups.into_iter().filter(|it| it.1.is_some()) {
        table.columns[at].belongs_to = machine;
        table.claim(at, Role::Setup, Evidence::Heading);
    }
    likely.retain(|&at| table.columns[at].role().is_none());
}
