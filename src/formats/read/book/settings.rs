//! The sheet named "Settings": a row for each thing that a flag could say as well.

use crate::formats::read::diagnostic::{Code, Diagnostic};
use crate::formats::read::faults::Faults;
use crate::formats::read::keywords::flag;
use crate::formats::read::names::words;
use crate::formats::read::options::{ReadOptions, Setting};
use crate::formats::read::sheet::Grid;
use crate::formats::read::weekly::Weekly;
use crate::shop::limits::MAX_CLOSED_DAYS;
use crate::shop::{CalendarSpec, Clock, When};

/// What a sheet may call each setting.
const NAMES: [(Setting, &str); 10] = [
    (Setting::Objective, "objective, goal, minimise, minimize"),
    (Setting::Start, "start, plan start, plan begins, start date, start time, planning start"),
    (Setting::Hours, "hours, working hours, work hours, opening hours, shop hours"),
    (Setting::Closed, "closed, closed days, closed on, holidays, holiday, days off"),
    (Setting::Clock, "clock"),
    (Setting::Zone, "zone, time zone, timezone"),
    (Setting::Now, "now, current time, as of"),
    (Setting::Unit, "unit, time unit, unit of time"),
    (Setting::Dates, "dates, date order"),
    (Setting::PerPiece, "per piece"),
];

pub struct Settings {
    /// The user's options, with the sheet's wherever those are silent.
    pub options: ReadOptions,
    pub name: Option<String>,
    pub calendar: CalendarSpec,
    pub remarks: Vec<Diagnostic>,
}

impl Settings {
    pub fn read(grid: Option<&Grid>, given: &ReadOptions, faults: &mut Faults) -> Settings {
        let (name, calendar, remarks) = Default::default();
        let mut this = Settings { options: given.clone(), name, calendar, remarks };
        let Some(grid) = grid else { return this };
        let first = grid.rows().filter_map(|row| Some(row.cells().next()?.0)).min();
        let mut above = None;
        for row in grid.rows() {
            let mut cells = row.cells().peekable();
            // A list may go on in the rows below, with no name of its own.
            let key = cells
                .next_if(|it| Some(it.0) == first || above.is_none())
                .map(|it| words(it.1.text));
            let is_called =
                |it: &&(Setting, &str)| it.1.split(", ").any(|it| Some(it) == key.as_deref());
            let setting =
                NAMES.iter().find(is_called).map(|it| it.0).or(above.filter(|_| key.is_none()));
            above = setting.filter(|it| matches!(it, Setting::Closed | Setting::Hours));
            let values: Vec<&str> = cells.map(|(_, cell)| cell.text).collect();
            let place = grid.place(Some(row.number), None);
            match (key.as_deref(), setting, &values[..]) {
                (_, _, []) | (Some("setting" | "settings" | "key" | "parameter"), ..) => {}
                (Some("name"), _, ["Value" | "value", ..]) => {}
                (Some("name"), _, [name, ..]) => this.name = Some((*name).to_owned()),
                (_, Some(setting), _) => this
                    .set(setting, &values, given)
                    .unwrap_or_else(|cause| faults.add(place, cause)),
                _ => {
                    let known = NAMES.map(|it| it.0.as_str()).join(", ");
                    let doubt = format!("is passed over; the settings are name, {known}");
                    let key = row.cells().next().map_or("", |(_, cell)| cell.text);
                    this.remarks.push(Code::UnusedRow.warning(doubt).about(key).at(place));
                }
            }
        }
        this
    }

    /// Of the further cells, those that are no dates or hours are the author's comments.
    fn set(
        &mut self,
        setting: Setting,
        values: &[&str],
        given: &ReadOptions,
    ) -> Result<(), String> {
        let further = values[1..].iter().filter(|it| {
            it.starts_with(char::is_numeric)
                || Weekly::parse(it).is_ok()
                || When::parse(it, None).is_ok()
        });
        let all: Vec<&str> = values[..1].iter().chain(further).copied().collect();
        let CalendarSpec { start, hours, closed, clock, zone, .. } = &mut self.calendar;
        match setting {
            Setting::Start => *start = all.join(" "),
            Setting::Hours => {
                let all = [&**hours].into_iter().filter(|it| !it.is_empty()).chain(all);
                *hours = all.collect::<Vec<_>>().join(", ");
            }
            Setting::Closed => {
                // One too many is enough for the calendar to be refused.
                let room = MAX_CLOSED_DAYS + 1 - closed.len();
                let days = all.iter().flat_map(|it| it.split([',', ';'])).take(room);
                closed.extend(days.map(|it| it.trim().to_owned()));
            }
            Setting::Clock => {
                *clock = Some(all[0].to_lowercase().parse::<Clock>().map_err(|it| it.cause)?)
            }
            Setting::Zone => *zone = Some(all[0].to_owned()),
            Setting::PerPiece => {
                self.options.is_per_piece |= flag(all[0]).ok_or("write yes or no")?
            }
            _ if given.get(setting).is_empty() => self.options.set(setting, &all.join(" "))?,
            _ => {}
        }
        Ok(())
    }
}
