//! Reads the operations of a job that has a row for each.

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::staff::Staff;
use super::work::{Lot, Operation, Work};
use super::{links, progress};
use crate::formats::read::decimal::Decimal;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::draft::{OperationTerms, Way};
use crate::formats::read::keywords::{State, flag};
use crate::formats::read::names::{name_key, split_words};
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Shape;
use crate::formats::read::sheet::{Row, stem};
use crate::formats::read::table::Column;
use crate::shop::JobKind;

/// Where one step in so many has alternatives, the file is one of alternatives.
const USUAL_SHARE: usize = 5;

pub struct Operations<'w, 't, 'a> {
    work: &'w Work<'t, 'a>,
    /// The sheet that has the machines and durations, if it is another.
    alternatives: Option<Alternatives<'w, 't, 'a>>,
    /// The rows that are taken for alternatives with nothing to show for it, by their machines.
    doubted: HashMap<[String; 2], HashSet<u32>>,
    /// How many steps have been read, and how many of those have alternatives.
    counts: [usize; 2],
}

/// An operation's name, with its job's if the sheet has those.
type Key<'a> = (Option<&'a str>, &'a str);

struct Alternatives<'w, 't, 'a> {
    work: &'w Work<'t, 'a>,
    /// The column of the sheet of work that names its operations as this sheet does.
    key: Option<&'t Column<'a>>,
    /// With whether an operation has had them.
    rows: HashMap<Key<'a>, (Vec<Row<'a>>, bool)>,
}

impl<'w, 't, 'a> Operations<'w, 't, 'a> {
    pub fn new(work: &'w Work<'t, 'a>, alternatives: Option<&'w Work<'t, 'a>>) -> Self {
        let alternatives = alternatives.map(|list| {
            let own = list.column(Role::Operation).map(|it| &it.heading.words);
            let key = work.table.columns.iter().find(|it| Some(&it.heading.words) == own);
            let key = key.or(work.column(Role::Operation)).or(work.column(Role::Step));
            let mut rows: HashMap<_, (Vec<_>, _)> = HashMap::default();
            for row in list.table.data() {
                let [job, name] =
                    [Role::Job, Role::Operation].map(|it| list.cell(row, it).and_then(At::text));
                rows.entry((job, name.unwrap_or_default())).or_default().0.push(row);
            }
            Alternatives { work: list, key, rows }
        });
        Operations { work, alternatives, doubted: HashMap::default(), counts: [0; 2] }
    }

    /// A job's operations, in the order of its steps.
    pub fn read(
        &mut self,
        rows: &[Row<'a>],
        (kind, lot): (JobKind, Lot<'t, 'a>),
        staff: &mut Staff<'_, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<Operation<'a>> {
        let work = self.work;
        let rows: Vec<Row<'a>> =
            rows.iter().copied().filter(|&row| self.has_work(row, cells)).collect();
        let is_filled = |column: &&Column<'_>| rows.iter().any(|&row| column.text(row).is_some());
        let order =
            [Role::Step, Role::Stage].into_iter().find_map(|it| work.column(it).filter(is_filled));
        let order = order.filter(|_| kind == JobKind::Flow);
        let mut steps: Vec<(usize, Row<'a>)> = match order {
            Some(column) => self.ranks(&rows, column, cells).into_iter().zip(rows).collect(),
            None => rows.into_iter().enumerate().collect(),
        };
        if let Some(column) = order.filter(|_| !steps.is_sorted_by_key(|step| step.0)) {
            let remark = Code::Convention.note("each job's rows are put in this order");
            cells.remark(|| work.table.place(None, Some(column)), remark);
            steps.sort_by_key(|step| step.0);
        }
        let (mut operations, mut above): (Vec<Operation<'a>>, _) = (Vec::new(), None);
        for (rank, row) in steps {
            let Some(mut operation) = self.operation(row, kind, lot, cells) else { continue };
            staff.assign(work, &mut operation, lot, cells);
            let is_shared = above.replace(rank) == Some(rank);
            match (operations.last_mut(), order) {
                (Some(first), Some(column))
                    if is_shared && self.is_alternative(first, &operation, column, cells) =>
                {
                    let ([one, other], none) =
                        ([first.terms, operation.terms], OperationTerms::default());
                    if one != other && other != none
                        || first.conditions != operation.conditions
                        || first.state != operation.state
                    {
                        let cause = "has another wait, family, start, set-up or status";
                        let cause =
                            format_args!("the alternative in row {} {cause}", first.row.number);
                        cells.fault(work.at(row, column), cause);
                    }
                    self.counts[1] += 1;
                    first.ways.extend(operation.ways);
                    continue;
                }
                (Some(last), None) if kind == JobKind::Flow => {
                    let [one, other] = [last.row, row].map(|row| work.cell(row, Role::Operation));
                    if let Some(at) = other.filter(|at| at.text() == one.and_then(At::text)) {
                        let doubt = Code::Ambiguous.warning("rows of one name are all done");
                        let choice = [work.table.giving_to(at.column, Role::Step)];
                        cells.remark(|| at.place(), doubt.or("if they are alternatives", choice));
                    }
                }
                _ => {}
            }
            self.counts[0] += 1;
            operations.push(operation);
        }
        links::order_steps(work, &mut operations, kind, cells);
        operations
    }

    /// A job's first row may hold nothing but its name and its dates.
    fn has_work(&self, row: Row<'a>, cells: &mut Cells<'_, 'a>) -> bool {
        let work = self.work;
        let is_filled =
            |column: Option<&Column<'_>>| column.is_some_and(|it| it.value(row).is_some());
        let has_work = work.timed(row).next().is_some()
            || work
                .pairs
                .iter()
                .any(|pair| pair.0.is_some_and(|it| it.text(row).is_some()) || is_filled(pair.1))
            || is_filled(work.column(Role::Step))
            || self.alternatives.as_ref().is_some_and(|it| is_filled(it.key));
        let of_steps =
            [Role::Operation, Role::Setup, Role::Extra, Role::Wait, Role::Person, Role::Start];
        if !has_work && of_steps.into_iter().any(|role| work.cell(row, role).is_some()) {
            let doubt =
                format!("row {} has no machine and no duration, and is left out", row.number);
            cells.remark(|| work.table.place(None, None), Code::UnusedRow.warning(doubt));
        }
        has_work
    }

    /// Whether a row that shares its step with the one above is another way to do that. If not, it
    /// is done too.
    fn is_alternative(
        &mut self,
        first: &Operation<'a>,
        other: &Operation<'a>,
        column: &'t Column<'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> bool {
        let (work, at) = (self.work, self.work.at(other.row, column));
        let labels = [first.row, other.row]
            .map(|row| work.cell(row, Role::Operation).and_then(At::text).map(name_key));
        let is_declared = || {
            work.table.columns.iter().any(|it| it.heading.has_word("alt alternative option mode"))
        };
        let is_twice = |way: &Way<'_>| {
            first.ways.iter().any(|it| it.machine == way.machine && it.needs == way.needs)
        };
        let is_named_apart =
            matches!(&labels, [Some(one), Some(other)] if one != other) && !is_declared();
        if is_named_apart || other.ways.iter().all(is_twice) {
            let how = if is_named_apart { "have different names" } else { "their machine" };
            let doubt =
                format!("rows that share a step and {how} are all done, one after the other");
            let label = work.column(Role::Operation).filter(|_| is_named_apart);
            let choice = label.map(|it| work.table.giving_to(it, Role::Ignore));
            cells.remark(
                || at.place(),
                Code::Ambiguous.warning(doubt).or("if they are alternatives", choice),
            );
            return false;
        }
        if self.counts[1] == 0 {
            let remark =
                "rows of a job that share a step are read as alternatives, of which one is done";
            let choice = [work.table.giving_to(column, Role::Ignore)];
            cells.remark(|| at.place(), Code::Convention.note(remark).or("if all are", choice));
        }
        let mut machines = [first, other]
            .map(|it| it.ways.first().and_then(|it| it.machine.as_deref()).unwrap_or_default());
        machines.sort_unstable();
        if labels[0].is_none() && !self.is_usual() && !self.are_akin(machines) && !is_declared() {
            self.doubted.entry(machines.map(str::to_owned)).or_default().insert(other.row.number);
        }
        true
    }

    /// Whether two machines are in one group, or have a word in common as "Old lathe" and "Lathe 2" do.
    fn are_akin(&self, machines: [&str; 2]) -> bool {
        let [one, other] = machines.map(|name| {
            let words = split_words(name).into_iter();
            let words = words.filter(|it| {
                it.len() > 2 && it.contains(char::is_alphabetic) && !it.starts_with("mach")
            });
            words.chain(self.work.stations.keys(name)).collect::<Vec<_>>()
        });
        one.iter().any(|word| other.contains(word))
    }

    fn is_usual(&self) -> bool {
        self.counts[1] > 2 && USUAL_SHARE * self.counts[1] >= self.counts[0]
    }

    /// Warns of alternatives that stand alone, as a mistyped step would, and of rows that no
    /// operation has had.
    pub fn finish(self, cells: &mut Cells<'_, 'a>) {
        let (table, step) =
            (self.work.table, self.work.column(Role::Step).or(self.work.column(Role::Stage)));
        let lone = self.doubted.iter().filter(|(_, rows)| rows.len() == 1 && !self.is_usual());
        let mut lone: Vec<_> =
            lone.flat_map(|(names, rows)| rows.iter().map(move |&row| (row, names))).collect();
        lone.sort_unstable();
        for (row, [one, other]) in lone {
            let doubt = format!(
                "{} and {} share a step, so only one of them is used; if that is meant, write both \
                 in one row with a bar between them, and else correct the step",
                quoted(one),
                quoted(other)
            );
            cells.remark(|| table.place(Some(row), step), Code::Ambiguous.warning(doubt));
        }
        let Some(Alternatives { work, rows, .. }) = self.alternatives else { return };
        if let Some(row) = rows.values().filter(|it| !it.1).map(|it| it.0[0].number).min() {
            let doubt = Code::UnusedRow
                .warning("no job has this operation, so the plan takes no notice of it");
            cells.remark(|| work.table.place(Some(row), None), doubt);
        }
    }

    /// Each row's place in its job: by number, or else by the first mention of its step.
    fn ranks(
        &self,
        rows: &[Row<'a>],
        column: &'t Column<'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Vec<usize> {
        let texts: Vec<&str> = rows
            .iter()
            .map(|&row| cells.required(self.work.at(row, column)).map_or("", |cell| cell.text))
            .collect();
        let as_number =
            |text: &&str| text.replace(',', ".").parse::<f64>().ok().map(|number| vec![number]);
        let as_label = |text: &&str| {
            let numbers =
                text.split(|it: char| !it.is_ascii_digit()).filter_map(|it| it.parse().ok());
            stem(text).filter(|own| stem(texts[0]).as_ref() == Some(own)).map(|_| numbers.collect())
        };
        let keys: Option<Vec<Vec<f64>>> = texts.iter().map(as_number).collect();
        let Some(keys) = keys.or_else(|| texts.iter().map(as_label).collect()) else {
            if let Some(at) = texts
                .iter()
                .position(|text| !text.is_empty() && as_number(text).is_none())
                .filter(|_| column.cells.are_mostly_times())
            {
                cells.checked(
                    self.work.at(rows[at], column),
                    texts[at],
                    Err::<(), _>("is not the number of a step"),
                );
            }
            let mut first = HashMap::default();
            return texts
                .iter()
                .enumerate()
                .map(|(at, text)| *first.entry(text).or_insert(at))
                .collect();
        };
        let compare = |one: &Vec<f64>, other: &Vec<f64>| {
            one.iter()
                .zip(other)
                .map(|(a, b)| a.total_cmp(b))
                .find(|it| it.is_ne())
                .unwrap_or(one.len().cmp(&other.len()))
        };
        let mut sorted: Vec<&Vec<f64>> = keys.iter().collect();
        sorted.sort_unstable_by(|one, other| compare(one, other));
        keys.iter().map(|key| sorted.partition_point(|other| compare(other, key).is_lt())).collect()
    }

    fn operation(
        &mut self,
        row: Row<'a>,
        kind: JobKind,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Operation<'a>> {
        let (work, mut operation) = (self.work, Operation::new(Vec::new(), row));
        operation.state = progress::state(work.cell(row, Role::Status), cells);
        if operation.state == State::Cancelled {
            return Some(operation);
        }
        progress::read(work, &mut operation, cells)?;
        let mut lot = work.lot(row, lot, cells);
        if lot.left == Some(0.into()) || operation.state == State::Done {
            (operation.state, lot.left) = (State::Done, None);
        }
        lot.has_begun = operation.terms.start.is_some() && !operation.conditions.locked;
        operation.is_partly_done = lot.left.is_some();
        operation.ways = self.ways(row, lot, cells)?;
        let length = |role, cells: &mut Cells<'_, 'a>| match work.cell(row, role) {
            Some(at) => cells.length(at, at.value()?).and_then(|it| cells.rounded(at, Some(it))),
            None => Some(Decimal::default()),
        };
        (operation.terms.wait, operation.conditions.setup) =
            (length(Role::Wait, cells)?, length(Role::SeparateSetup, cells)?);
        operation.conditions.unbroken = cells.is_ticked(work.cell(row, Role::Unbroken));
        if let Some(at) = work
            .cell(row, Role::Stage)
            .or(work.cell(row, Role::Step))
            .filter(|_| kind == JobKind::Staged)
        {
            operation.terms.stage = Some(cells.count(at)?);
        }
        if let Some((column, name)) =
            work.column(Role::Family).and_then(|it| Some((it, it.text(row)?)))
        {
            operation.terms.family = Some(cells.family(work.at(row, column), name)?);
        }
        Some(operation)
    }

    fn ways(
        &mut self,
        row: Row<'a>,
        lot: Lot<'t, 'a>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Vec<Way<'a>>> {
        let (work, mut ways) = (self.work, Vec::new());
        for (position, &pair) in work.pairs.iter().enumerate() {
            if position == 0 || pair.0.is_some_and(|it| it.text(row).is_some()) {
                ways.extend(work.ways(row, pair, lot, cells)?);
            }
        }
        if let Some(Alternatives { work: list, key, rows }) = &mut self.alternatives {
            let job = work
                .cell(row, Role::Job)
                .and_then(At::text)
                .filter(|_| list.column(Role::Job).is_some());
            let (own, is_used) = key
                .and_then(|it| rows.get_mut(&(job, it.text(row)?)))
                .map(|it| (&it.0[..], &mut it.1))
                .unzip();
            is_used.into_iter().for_each(|it| *it = true);
            for &row in own.unwrap_or_default() {
                cells.faults.budget.spend(row.reread_bytes()).ok()?;
                ways.extend(list.ways(row, *list.pairs.first()?, lot, cells)?);
            }
        }
        for (at, cell) in work.timed(row).filter(|_| work.table.shape == Shape::Choices) {
            // A cross may as well mean that a machine can do it, but then there would be no time.
            if cell.text.starts_with(char::is_alphabetic) && flag(cell.text).is_some()
                || matches!(cell.text, "inf" | "Inf" | "∞")
            {
                let remark = Code::Convention.note("is read as a machine that cannot do it");
                cells.remark(|| at.place(), remark.about(cell.text));
                continue;
            }
            ways.extend(work.in_column(at, cell, lot, cells)?);
        }
        let place = || work.table.place(Some(row.number), None);
        let is_nothing = |way: &Way<'_>| way.duration == Decimal::default();
        if work.table.shape == Shape::Choices
            && ways.iter().any(is_nothing)
            && !ways.iter().all(is_nothing)
        {
            let remark = "a 0 among alternatives is read as a machine that cannot do it";
            cells.remark(place, Code::Convention.note(remark));
            ways.retain(|way| !is_nothing(way));
        } else if ways.is_empty() {
            cells.faults.add(place(), "the operation has no machine");
            return None;
        }
        Some(ways)
    }
}
