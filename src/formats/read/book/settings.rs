//! The sheet named "Settings": a row for each thing that a flag could say as well.

use crate::formats::read::faults::{Faults, quoted};
use crate::formats::read::keywords::parse_objective;
use crate::formats::read::names::words;
use crate::formats::read::options::ReadOptions;
use crate::formats::read::sheet::Grid;
use crate::shop::CalendarSpec;
use crate::shop::limits::MAX_CLOSED_DAYS;

pub struct Settings {
    /// The user's options, with the sheet's wherever those are silent.
    pub options: ReadOptions,
    pub name: Option<String>,
    pub calendar: CalendarSpec,
}

impl Settings {
    pub fn read(grid: Option<&Grid>, given: &ReadOptions, faults: &mut Faults) -> Settings {
        let (mut options, mut name, mut calendar) = (given.clone(), None, CalendarSpec::default());
        for (grid, row) in grid.into_iter().flat_map(|grid| grid.rows().map(move |row| (grid, row)))
        {
            let Some((column, key)) = row.cells().next() else { continue };
            let Some(value) = row.get(column + 1).map(|cell| cell.text) else { continue };
            let place = grid.place(Some(row.number), None);
            match &*words(key.text) {
                "name" => name = Some(value.to_owned()),
                "unit" => options.unit = given.unit.clone().or(Some(value.to_owned())),
                "now" => options.now = given.now.clone().or(Some(value.to_owned())),
                "start" => calendar.start = value.to_owned(),
                "hours" => calendar.hours = value.to_owned(),
                "closed" => {
                    // One too many is enough for the calendar to be refused.
                    let room = MAX_CLOSED_DAYS + 1 - calendar.closed.len();
                    let days = value.split([',', ';']).take(room);
                    calendar.closed.extend(days.map(|it| it.trim().to_owned()));
                }
                "objective" => match parse_objective(value) {
                    Ok(objective) => options.objective = given.objective.or(Some(objective)),
                    Err(cause) => faults.add(place, cause),
                },
                "setting" | "key" | "parameter" => {}
                _ => {
                    let known = "name, unit, objective, now, start, hours and closed";
                    faults.note(
                        place,
                        format_args!(
                            "{} is passed over; the settings are {known}",
                            quoted(key.text)
                        ),
                    );
                }
            }
        }
        Settings { options, name, calendar }
    }
}
