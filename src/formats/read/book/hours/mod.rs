//! Works out when the shop, each machine and each person is in, from shifts, rosters and breaks.

mod breaks;

use foldhash::{HashMap, HashSet};

use super::cells::{At, Cells};
use super::machines::{Stations, doubt_row};
use super::staff::Staff;
use crate::formats::read::diagnostic::{Code, Diagnostic, Location};
use crate::formats::read::draft::Draft;
use crate::formats::read::keywords::{flag, is_any};
use crate::formats::read::names::{name_key, words};
use crate::formats::read::options::Setting;
use crate::formats::read::quoting::quoted;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::{Row, list_parts, machine_parts};
use crate::formats::read::table::{Shop, Table};
use crate::formats::read::timeline::{PointError, needing_a_start};
use crate::formats::read::weekly::{Days, Weekly, parse_days};
use crate::shop::{DAY, ShiftSpec, When};

/// What one entry of shifts takes while the hours are worked out.
const ENTRY_BYTES: usize = 2048;

/// Words for a day or a person with no shift.
const OFF: [&str; 8] = ["off", "free", "closed", "rest", "never", "holiday", "leave", "frei"];

/// The usual names of shifts of eight hours, and when each begins.
const CUSTOMARY: [(&str, i64); 3] =
    [("early morning früh", 6), ("late afternoon evening spät", 14), ("night nacht", 22)];

/// A machine or a person, as a sheet names them. `None` is the whole shop.
type Who = Option<String>;

struct Entry {
    who: Who,
    hours: Weekly,
    /// The first and the last day.
    dates: Option<[String; 2]>,
    capacity: Option<u32>,
    place: Location,
}

#[derive(Default)]
pub struct Hours {
    /// The shop's hours, if any are given.
    pub shop: Option<Weekly>,
    /// Whether the sheets have changed those.
    pub is_changed: bool,
    /// The shifts that have names, by the keys of those.
    named: HashMap<String, Weekly>,
    entries: Vec<Entry>,
    breaks: HashMap<Who, (Weekly, Location)>,
    /// The rows of downtime that come again and again, and so are among the breaks.
    recurring: HashSet<(Option<String>, u32)>,
}

impl Hours {
    /// `given` are the calendar's hours. Without a `start`, no hours can be kept.
    pub fn read<'a>(
        shop: &Shop<'a>,
        stations: &Stations<'_, 'a>,
        (start, given): (Option<&str>, &str),
        cells: &mut Cells<'_, 'a>,
    ) -> Hours {
        let own = Weekly::of_calendar(given).ok().filter(|_| !given.trim().is_empty());
        if let Some(doubt) = own.as_ref().and_then(|it| it.doubt(given)) {
            let is_flag = cells.options.hours.is_some();
            cells.remark(
                || if is_flag { Setting::Hours.into() } else { Location::default() },
                doubt,
            );
        }
        let mut hours = Hours { shop: own, ..Hours::default() };
        let is_rostered = |it: &&Table<'_>| {
            [Role::Hours, Role::Shift, Role::Start].iter().any(|&role| it.has(role))
        };
        let rosters = [Subject::Shifts, Subject::Overtime, Subject::Machines, Subject::People];
        let rosters = rosters.into_iter().flat_map(|it| shop.list(it)).filter(is_rostered);
        let stops = shop.list(Subject::Breaks).chain(shop.list(Subject::Downtime));
        for table in stops.clone() {
            table.data().for_each(|row| {
                hours.read_break(table, row, (start, stations), cells).unwrap_or(())
            });
        }
        if start.is_none() {
            let has_breaks =
                |it: &&Table<'_>| hours.recurring.iter().any(|row| row.0 == it.grid.name);
            for table in rosters.chain(stops.filter(has_breaks)) {
                let name = quoted(table.grid.name.as_deref().unwrap_or_default());
                let doubt =
                    format!("the plan has no dates, so it does not keep the hours in {name}");
                cells.remark(
                    || table.place(None, None),
                    needing_a_start(Code::NotHonoured.warning(doubt)),
                );
            }
            return Hours { recurring: hours.recurring, ..Hours::default() };
        }
        // Rows that name nobody come first, since the others may name the shifts that they define.
        for are_named in [false, true] {
            for (table, row) in rosters.clone().flat_map(|it| it.data().map(move |row| (it, row))) {
                let is_own =
                    matches!(table.shape.subject(), Some(Subject::Machines | Subject::People));
                let who = who(table, row, stations);
                let is_due = if who == [None] { !are_named && !is_own } else { are_named };
                if !is_due || cells.faults.is_full() {
                    continue;
                }
                if hours.read_row(table, row, who, cells).is_none() && !is_own {
                    doubt_row(shop, table, row, cells);
                }
            }
        }
        hours.settle(shop, cells);
        hours
    }

    /// Whether a row of downtime is kept as a break in the hours.
    pub fn has_taken(&self, table: &Table<'_>, row: Row<'_>) -> bool {
        !self.recurring.is_empty()
            && self.recurring.contains(&(table.grid.name.clone(), row.number))
    }

    pub fn has_shifts(&self) -> bool {
        !self.entries.is_empty()
    }

    /// `None` if the row has no hours.
    fn read_row<'a>(
        &mut self,
        table: &Table<'a>,
        row: Row<'a>,
        who: Vec<Who>,
        cells: &mut Cells<'_, 'a>,
    ) -> Option<()> {
        let mut dates: Vec<String> = Vec::new();
        let mut clocks = Vec::new();
        for at in [Role::Date, Role::Start, Role::End]
            .into_iter()
            .flat_map(|role| At::all(table, row, role))
        {
            let (date, clock) = date_and_clock(at, cells)?;
            dates.extend(
                date.filter(|_| !at.column.is(Role::End) || clock.is_none())
                    .map(|it| it.to_string()),
            );
            clocks.extend(clock.filter(|_| !at.column.is(Role::Date)));
        }
        let days = match At::of(table, row, Role::Days) {
            Some(at) => Some(cells.checked(
                at,
                at.text()?,
                parse_days(at.text()?).ok_or("names no days; write such as Mon-Fri"),
            )?),
            None => None,
        };
        // Hours that name no days hold on the shop's.
        let usual = days
            .or(self.shop.as_ref().map(Weekly::days).filter(|_| dates.is_empty()))
            .unwrap_or([true; 7]);
        let mut own: Option<Weekly> = None;
        if let [start, end] = clocks[..] {
            let hours = Weekly::daily(start, end).only(usual);
            let doubt = hours.doubt(&format!("{}-{}", When::Clock(start), When::Clock(end)));
            doubt
                .into_iter()
                .for_each(|it| cells.remark(|| table.place(Some(row.number), None), it));
            own = Some(hours);
        }
        let is_weekday = |at: &At<'_, '_>| parse_days(at.column.heading.text).is_some();
        for at in At::all(table, row, Role::Hours)
            .chain(At::all(table, row, Role::Shift).filter(is_weekday))
        {
            own.get_or_insert_default().add(&self.in_cell(at, (days, usual), cells)?);
        }
        let names = At::all(table, row, Role::Shift).filter(|at| !is_weekday(at));
        let is_definition = own.is_some() && who == [None] && dates.is_empty();
        for at in names.collect::<Vec<_>>() {
            match &own {
                Some(hours) if is_definition => {
                    self.named.entry(name_key(at.text()?)).or_default().add(hours)
                }
                Some(_) => {}
                None => own = Some(self.in_cell(at, (days, usual), cells)?),
            }
        }
        let is_roster = table.shape.subject() == Some(Subject::Shifts);
        let capacity = At::of(table, row, Role::Count).filter(|_| is_roster || !dates.is_empty());
        if let Some(at) = capacity.filter(|_| At::of(table, row, Role::Person).is_none()) {
            let doubt =
                "only the shifts of people have a number, so the plan takes no notice of it";
            cells.remark(|| table.place(None, Some(at.column)), Code::NotHonoured.warning(doubt));
        }
        let capacity = capacity.and_then(|at| cells.count(at));
        let (hours, place) = (own?, table.place(Some(row.number), None));
        let dates =
            dates.first().zip(dates.last()).map(|(from, until)| [from.clone(), until.clone()]);
        if dates.is_none() && table.shape.subject() == Some(Subject::Overtime) {
            let doubt = "overtime has no date, so the plan takes no notice of it";
            cells.remark(|| place, Code::NotHonoured.warning(doubt));
            return Some(());
        }
        cells.faults.budget.spend(ENTRY_BYTES * who.len()).ok()?;
        for who in who {
            let entry = |hours, dates| Entry {
                who: who.clone(),
                hours,
                dates,
                capacity,
                place: place.clone(),
            };
            let is_out = capacity == Some(0) || hours.is_empty();
            if is_roster && dates.is_some() || is_out {
                self.entries.push(Entry { capacity: None, ..entry(Weekly::default(), None) });
            }
            self.entries.extend((!is_out).then(|| entry(hours.clone(), dates.clone())));
        }
        Some(())
    }

    /// The hours in a cell, or those of the shifts that it names.
    fn in_cell<'a>(
        &self,
        at: At<'_, 'a>,
        (days, usual): (Option<Days>, Days),
        cells: &mut Cells<'_, 'a>,
    ) -> Option<Weekly> {
        let (text, mut all) = (at.text()?, Weekly::default());
        let days = parse_days(at.column.heading.text).or(days);
        let is_hours = Weekly::parse(text).is_ok() || self.named.contains_key(&name_key(text));
        let parts = list_parts(text)
            .flat_map(|it| it.split(['+', '&', '/']))
            .flat_map(|it| it.split(" and "));
        for part in parts.map(str::trim).filter(|_| !is_hours).chain(is_hours.then_some(text)) {
            let meaning = cells.options.meaning(part);
            match (self.named.get(&name_key(meaning)), Weekly::parse(meaning)) {
                (Some(hours), _) => all.add(hours),
                (_, Ok(hours)) => {
                    hours.doubt(meaning).into_iter().for_each(|it| cells.remark(|| at.place(), it));
                    let has_days = !meaning.contains(':') && meaning.starts_with("24")
                        || meaning.contains(char::is_alphabetic);
                    all.add(&if has_days || days.is_some() { hours } else { hours.only(usual) });
                }
                _ if OFF.contains(&&*words(meaning)) || flag(meaning) == Some(false) => {}
                _ if is_any(meaning) => self.named.values().for_each(|hours| all.add(hours)),
                _ => all.add(&self.customary(at, part, cells)?),
            }
        }
        Some(all.only(days.unwrap_or([true; 7])))
    }

    /// The hours that a shift of this name mostly has, since the file gives it none.
    fn customary(&self, at: At<'_, '_>, name: &str, cells: &mut Cells<'_, '_>) -> Option<Weekly> {
        let key = words(name);
        let found = CUSTOMARY
            .iter()
            .find(|it| key.split(' ').any(|word| it.0.split(' ').any(|own| own == word)));
        let mut open = self.shop.clone().unwrap_or_default();
        self.entries
            .iter()
            .take(64)
            .filter(|_| self.shop.is_none())
            .for_each(|it| open.add(&it.hours));
        let days = if open.is_empty() { [true; 7] } else { open.days() };
        let hours = found.map(|&(_, from)| {
            Weekly::daily(from * DAY / 24, (from + 8) % 24 * DAY / 24).only(days)
        });
        let (cause, example) = match &hours {
            Some(hours) => {
                (format!("has no hours in the file, and is taken for {hours}"), hours.to_string())
            }
            None => (
                "is neither hours nor a shift whose hours are given, so the shop's hours hold"
                    .to_owned(),
                "Mon-Fri 08:00-16:00".to_owned(),
            ),
        };
        hours.iter().for_each(|hours| cells.keep_word(name, hours.to_string()));
        let choice = Setting::Word.to(format_args!("{name}={example}"));
        let doubt = Code::UnknownWord.warning(cause).about(name).or("to give its hours", [choice]);
        cells.remark(|| at.place(), doubt);
        hours
    }

    /// Gives a shop with no hours those of its shifts, and takes the breaks out of everyone's.
    fn settle(&mut self, shop: &Shop<'_>, cells: &mut Cells<'_, '_>) {
        let key = |who: &Who| who.as_deref().map(name_key);
        let is_usual = |it: &Entry| it.who.is_none() && it.dates.is_none() && !it.hours.is_empty();
        let usual: Vec<Entry> = self.entries.extract_if(.., |it| is_usual(it)).collect();
        if let Some(first) = usual.first() {
            let mut all = Weekly::default();
            usual.iter().for_each(|it| all.add(&it.hours));
            let is_named = shop
                .tables()
                .any(|it| it.has(Role::Shift) && (it.has(Role::Machine) || it.has(Role::Person)));
            let place = || Location { row: None, ..first.place.clone() };
            if self.shop.is_none() {
                cells.remark(place, Code::Convention.note(format_args!("the shop is open {all}")));
                (self.shop, self.is_changed) = (Some(all), true);
            } else if !is_named && self.shop.as_ref() != Some(&all) {
                let doubt = "these shifts are nobody's, and the shop has other hours, which hold";
                cells.remark(place, Code::NotHonoured.warning(doubt));
            }
        }
        // Dated shifts are all that someone has, unless they have weekly ones too.
        let mut weekly: HashSet<_> = self
            .entries
            .iter()
            .filter(|it| it.dates.is_none() && !it.hours.is_empty())
            .map(|it| key(&it.who))
            .collect();
        weekly.extend((!usual.is_empty()).then_some(None));
        self.entries.retain(|it| !it.hours.is_empty() || weekly.insert(key(&it.who)));
        if let Some(entry) = self
            .entries
            .iter()
            .find(|it| it.who.is_none() && it.hours.is_empty())
            .filter(|_| self.shop.is_some())
        {
            let doubt = Code::Ambiguous
                .warning("the shop works on these dates alone, whatever its usual hours are");
            let choice = entry
                .place
                .sheet
                .as_ref()
                .map(|it| Setting::Sheet.to(format_args!("{it}=overtime")));
            cells.remark(|| entry.place.clone(), doubt.or("if they come on top", choice));
        }
        let whole = Weekly::daily(0, DAY);
        let mut breaks: Vec<_> = std::mem::take(&mut self.breaks).into_iter().collect();
        breaks.sort_by(|one, other| one.0.cmp(&other.0));
        let mut own: HashMap<Who, Weekly> = HashMap::default();
        for (who, (hours, place)) in breaks {
            own.entry(key(&who)).or_default().add(&hours);
            if who.is_some()
                && weekly.insert(key(&who))
                && !self.entries.iter().any(|it| it.who.is_none() && it.hours.is_empty())
            {
                let hours = self.shop.clone().unwrap_or(whole.clone());
                self.entries.push(Entry { who, hours, dates: None, capacity: None, place });
            }
        }
        for entry in &mut self.entries {
            for breaks in [None, key(&entry.who)].iter().filter_map(|who| own.get(who)) {
                entry.hours = entry.hours.without(breaks);
            }
        }
        self.entries.retain(|it| it.dates.is_none() || !it.hours.is_empty());
        if let Some(breaks) = own.get(&None) {
            (self.shop, self.is_changed) =
                (Some(self.shop.as_ref().unwrap_or(&whole).without(breaks)), true);
        }
    }

    /// Adds the shifts of the machines and people that the shop has, and returns the place of each.
    pub fn add_to(
        &self,
        draft: &mut Draft,
        (known, staff): (&[&str], &Staff<'_, '_>),
        cells: &mut Cells<'_, '_>,
    ) -> Vec<Location> {
        let machines: HashMap<String, &str> =
            known.iter().map(|&name| (name_key(name), name)).collect();
        let mut places = Vec::new();
        for Entry { who, hours, dates, capacity, place } in &self.entries {
            let mut shift = ShiftSpec::new(hours.to_string());
            [shift.from, shift.until] = dates.clone().map_or([None, None], |it| it.map(Some));
            if let Some(name) = who {
                shift.machine = machines.get(&name_key(name)).map(|&it| it.to_owned());
                shift.resource =
                    staff.find(name).filter(|_| shift.machine.is_none()).map(str::to_owned);
                shift.capacity = capacity.filter(|_| shift.resource.is_some());
                if shift.machine.is_none() && shift.resource.is_none() {
                    let doubt = format!(
                        "no work needs {}, so the plan takes no notice of these hours",
                        quoted(name)
                    );
                    cells.remark(|| place.clone(), Code::UnusedRow.warning(doubt));
                    continue;
                }
            }
            draft.add_shift(shift);
            places.push(place.clone());
        }
        places
    }
}

/// Whom a row holds for, with each group as its machines.
fn who<'a>(table: &Table<'a>, row: Row<'a>, stations: &Stations<'_, 'a>) -> Vec<Who> {
    let roles: &[Role] = match table.shape.subject() {
        Some(Subject::Machines) => &[Role::Machine],
        _ => &[Role::Person, Role::Machine],
    };
    let cells =
        roles.iter().filter_map(|&role| At::of(table, row, role)?.text()).filter(|it| !is_any(it));
    let is_list = matches!(table.shape.subject(), Some(Subject::Machines | Subject::People));
    let names = cells
        .flat_map(|it| if is_list { machine_parts(it, false) } else { list_parts(it).collect() });
    let all: Vec<Who> =
        names.flat_map(|it| stations.members(it)).map(|it| Some(it.to_owned())).collect();
    if all.is_empty() { vec![None] } else { all }
}

/// The day and the time of day, as far as they are given.
fn parts(when: When) -> (Option<jiff::civil::Date>, Option<i64>) {
    match when {
        When::Date(date) => (Some(date), None),
        When::Clock(micros) => (None, Some(micros)),
        When::Moment(moment) => {
            let time = moment.civil().time().duration_since(jiff::civil::Time::midnight());
            (Some(moment.civil().date()), Some(time.as_micros() as i64))
        }
    }
}

/// As [`parts`], where a bare number is an hour of the day.
fn date_and_clock<'a>(
    at: At<'_, 'a>,
    cells: &mut Cells<'_, 'a>,
) -> Option<(Option<jiff::civil::Date>, Option<i64>)> {
    let text = at.text()?;
    let hour = text
        .parse::<u8>()
        .ok()
        .filter(|&hour| hour <= 24)
        .map(|it| When::Clock(i64::from(it) * DAY / 24));
    let when =
        hour.map_or_else(|| When::parse(text, cells.options.dates.or(cells.times.order)), Ok);
    cells.checked(at, text, when.map(parts).map_err(|it| Diagnostic::from(PointError::from(it))))
}
