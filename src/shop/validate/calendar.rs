//! Checks the calendar, and that the instance's unit can be put on a clock.

use super::faults::Faults;
use crate::shop::{Calendar, CalendarField, Field, InstanceSpec, Place, Tick};

pub fn resolve(spec: &InstanceSpec, faults: &mut Faults) -> Option<Box<(Calendar, Tick)>> {
    let calendar = Calendar::new(spec.calendar.as_ref()?);
    if let Err(invalid) = &calendar {
        let field = match invalid.field {
            CalendarField::Start => Field::CalendarStart,
            CalendarField::Hours => Field::CalendarHours,
            CalendarField::Closed(index) => Field::CalendarClosed(index),
        };
        faults.add(Place::instance(field), format_args!("{invalid}"));
    }
    let tick = Tick::of(&spec.unit, spec.scale);
    if tick.is_none() {
        let cause =
            format_args!("a calendar needs times in a unit of s, min or h; give one of those");
        faults.add(Place::instance(Field::Unit), cause);
    }
    Some(Box::new((calendar.ok()?, tick?)))
}
