use jiff::ToSpan;
use jiff::civil::{DateTime, date};

use super::*;
use crate::shop::{Instance, InstanceSpec, JobKind, JobSpec, Scale};

fn spec(start: &str, hours: &str, closed: &[&str]) -> CalendarSpec {
    let closed = closed.iter().map(|&day| day.to_owned()).collect();
    CalendarSpec { start: start.into(), hours: hours.into(), closed, ..CalendarSpec::default() }
}

fn calendar(start: &str, hours: &str, closed: &[&str]) -> Calendar {
    Calendar::new(&spec(start, hours, closed)).unwrap()
}

fn minute() -> Tick {
    Tick::of("min", Scale::default()).unwrap()
}

fn minutes_before(calendar: &Calendar, text: &str, edge: DayEdge) -> i64 {
    let moment = calendar.moment(When::parse(text, None).unwrap(), edge);
    calendar.working_micros(moment) / minute().micros()
}

/// The start and the end that stand for a time.
fn shown(calendar: &Calendar, minutes: Time) -> [String; 2] {
    [calendar.start_at(minutes, minute()), calendar.end_at(minutes, minute())]
        .map(|moment| moment.unwrap().to_string())
}

#[test]
fn work_pauses_over_breaks_nights_closed_days_and_weekends() {
    let hours = "Mon-Fri 08:00-12:00,12:30-16:30; Sat 08:00-12:00";
    let week = calendar("2027-01-04T08:00", hours, &["2027-01-06"]);
    assert_eq!(shown(&week, 0), ["2027-01-04T08:00", "2027-01-04T08:00"]);
    assert_eq!(shown(&week, 240), ["2027-01-04T12:30", "2027-01-04T12:00"]);
    assert_eq!(shown(&week, 960), ["2027-01-07T08:00", "2027-01-05T16:30"]);
    assert_eq!(shown(&week, 1500), ["2027-01-08T09:00", "2027-01-08T09:00"]);
    assert_eq!(shown(&week, 2160), ["2027-01-11T08:00", "2027-01-09T12:00"]);

    assert_eq!(minutes_before(&week, "12:15", DayEdge::Start), 240);
    assert_eq!(minutes_before(&week, "2027-01-05", DayEdge::Start), 480);
    assert_eq!(minutes_before(&week, "2027-01-05", DayEdge::End), 960);
    assert_eq!(minutes_before(&week, "2026-12-01", DayEdge::End), 0);
}

#[test]
fn a_night_shift_belongs_to_the_day_on_which_it_begins() {
    let nights = calendar("2027-01-05T02:00", "Mon-Fri 10pm-6am", &["2027-01-06..2027-01-07"]);
    assert_eq!(shown(&nights, 240), ["2027-01-05T22:00", "2027-01-05T06:00"]);
    assert_eq!(shown(&nights, 720), ["2027-01-08T22:00", "2027-01-06T06:00"]);
    assert_eq!(shown(&nights, 1200), ["2027-01-11T22:00", "2027-01-09T06:00"]);
}

#[test]
fn hours_may_be_written_in_several_ways() {
    let week = |hours| calendar("2027-01-04", hours, &[]).week;
    for hours in [
        "Mon,Tue,Wed-Fri 8:00-16:00, Sat 8:00-12:00",
        "monday–saturday: 8am–12pm\nMo-Fr 11:30 - 16:00;",
    ] {
        assert_eq!(week(hours), week("Mon-Fri 08:00-16:00; Sat 08:00-12:00"), "{hours}");
    }
    assert_eq!(week(""), week("Wed-Tue 00:00-24:00"));
    assert_eq!(week("06:00-14:00"), week("daily 06:00-14:00"));
}

#[test]
fn a_fault_names_its_field_and_cause() {
    use CalendarField::{Closed, Hours, Start};
    let day = "2027-01-04";
    for (spec, field, cause) in [
        (spec("08:00", "", &[]), Start, "has no date"),
        (spec("2027-02-30", "", &[]), Start, "does not exist"),
        (spec("2027-01-04T08:00Z", "", &[]), Start, "time zone"),
        (spec(day, "Mon-Fri", &[]), Hours, "no shift"),
        (spec(day, ";", &[]), Hours, "no shift"),
        (spec(day, "Mon-Fry 08:00-16:00", &[]), Hours, "names no days"),
        (spec(day, "Mon 9-5", &[]), Hours, "is not a shift"),
        (spec(day, "Sun 22:00-06:00; Mon 05:00-13:00", &[]), Hours, "Sunday's last shift"),
        (spec(day, &"08:00-09:00,".repeat(999), &[]), Hours, "over the limit"),
        (spec(day, "", &[day, "2027-01-05T10:00"]), Closed(1), "not a whole day"),
        (spec(day, "", &["2027-01-05..2027-01-04"]), Closed(0), "ends before"),
        (spec(day, "", &["2027-01-05..9999-01-04"]), Closed(0), "over the limit"),
    ] {
        let error = Calendar::new(&spec).unwrap_err();
        assert!(error.field == field && error.cause.contains(cause), "{spec:?}: {error}");
    }
}

#[test]
fn dates_and_times_are_read_as_people_write_them() {
    let read = |text, order| When::parse(text, order).map(|when| when.to_string());
    for text in ["2027-01-05", "2027/1/5", "5.1.2027", "05-Jan-27", "Tue, January 5th, 2027"] {
        assert_eq!(read(text, None).as_deref(), Ok("2027-01-05"), "{text}");
    }
    for text in
        ["2027-01-15T14:00", "15/01/2027 14:00:00.000", "1/15/27 2 PM", "15 Jan 2027, 2:00pm"]
    {
        assert_eq!(read(text, None).as_deref(), Ok("2027-01-15T14:00"), "{text}");
    }
    assert_eq!(read("12:05 am", None).as_deref(), Ok("00:05"));
    assert_eq!(read("2027-01-31 24:00", None).as_deref(), Ok("2027-02-01T00:00"));
    assert_eq!(read("05/01/2027", None), Err(DateError::Ambiguous));
    assert_eq!(read("05/01/2027", Some(DateOrder::MonthFirst)).as_deref(), Ok("2027-05-01"));
    assert_eq!(read("25/01/2027", Some(DateOrder::MonthFirst)), Err(DateError::OtherOrder));
    assert_eq!(DateOrder::shown_by("25/01/2027"), Some(DateOrder::DayFirst));
    assert_eq!(DateOrder::shown_by("2027-01-25"), None);
    for text in ["", "45", "7.5", "1.250.000", "1 2 30", "25:00", "8:5", "13 pm", "é:é", "Ju 5 27"]
    {
        assert_eq!(read(text, None), Err(DateError::Malformed), "{text}");
    }
}

#[test]
fn times_past_the_year_9999_have_no_date() {
    let rare = calendar("2027-01-04", "Mon 08:00-08:00:00.000001", &[]);
    let always = calendar("9999-12-31T23:58", "", &[]);
    assert_eq!(shown(&always, 1)[0], "9999-12-31T23:59");
    for calendar in [rare, always] {
        for time in [-1, 2, 1 << 36, 1 << 53, Time::MAX, Time::MIN] {
            assert_eq!(calendar.start_at(time, minute()), None);
            assert_eq!(calendar.end_at(time, minute()), None);
        }
    }
}

/// A calendar of whole hours, with the hours that it works in its first weeks, found one by one.
fn random_calendar(random: &mut fastrand::Rng) -> Option<(Calendar, Vec<DateTime>)> {
    let first_day = date(2027, 12, 20) + random.i64(0..90).days();
    let start = first_day.at(random.i8(0..24), 0, 0, 0);
    let closed: Vec<_> =
        (0..random.u8(0..9)).map(|_| first_day + random.i64(-3..20).days()).collect();
    let shifts: Vec<_> = (0..random.u8(1..7))
        .map(|_| (random.i8(0..7), random.i8(0..24), random.i8(1..25)))
        .collect();

    let mut worked = Vec::new();
    for day in (-1..35).map(|days| first_day + days.days()).filter(|day| !closed.contains(day)) {
        let today = shifts.iter().filter(|it| it.0 == day.weekday().to_monday_zero_offset());
        for &(_, from, length) in today {
            worked.extend((0..length).map(|hour| day.at(from, 0, 0, 0) + hour.hours()));
        }
    }
    worked.retain(|&hour| hour >= start);
    worked.sort();
    worked.dedup();

    let hours = shifts.iter().map(|&(day, from, length)| {
        format!("{} {from}:00-{}:00;", when::WEEKDAYS[day as usize], (from + length) % 24)
    });
    let closed = closed.iter().map(ToString::to_string).collect();
    let spec = CalendarSpec {
        start: start.to_string(),
        hours: hours.collect(),
        closed,
        ..CalendarSpec::default()
    };
    let calendar = Calendar::new(&spec);
    assert!(calendar.as_ref().err().is_none_or(|error| error.cause.contains("runs into")));
    Some((calendar.ok()?, worked))
}

#[test]
fn working_time_agrees_with_counting_the_hours() {
    let (mut random, hour) =
        (fastrand::Rng::with_seed(1), Tick::of("h", Scale::default()).unwrap());
    for (calendar, worked) in
        std::iter::repeat_with(|| random_calendar(&mut random)).flatten().take(150)
    {
        for (time, &start) in (0..).zip(&worked) {
            assert_eq!(calendar.start_at(time, hour).unwrap().civil(), start, "{calendar:?}");
            assert_eq!(calendar.end_at(time + 1, hour).unwrap().civil(), start + 1.hour());
        }
        for hours in 0..24 * 28 {
            let moment = calendar.start().later(hours * hour.micros()).unwrap();
            let civil = moment.civil();
            let counted = worked.partition_point(|&hour| hour < civil) as i64;
            assert_eq!(calendar.working_micros(moment), counted * hour.micros());
        }
    }
}

#[test]
fn working_time_to_text_and_back_is_exact_in_every_unit_and_scale() {
    let mut random = fastrand::Rng::with_seed(2);
    for _ in 0..300 {
        let Some((calendar, _)) = random_calendar(&mut random) else { continue };
        let unit = ["s", "min", "h"][random.usize(..3)];
        let tick = Tick::of(unit, Scale::new(random.u32(0..=6)).unwrap()).unwrap();
        for _ in 0..50 {
            let most = 10_i64.pow(random.u32(1..=15));
            let time = random.i64(0..most) / tick.micros();
            for moment in [calendar.start_at(time, tick), calendar.end_at(time, tick)] {
                let when = When::parse(&moment.unwrap().to_string(), None).unwrap();
                let back = calendar.working_micros(calendar.moment(when, DayEdge::Start));
                assert_eq!(back, time * tick.micros(), "{calendar:?}");
            }
        }
    }
}

#[test]
fn no_text_makes_the_readers_panic() {
    let pieces: Vec<&str> =
        "2027|01|9999|0|24|-|/|.|:|T| |,|;|..|pm|Mon|Jan|é|٣|+|Z".split('|').collect();
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let text: String =
            (0..random.u8(..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        if let Ok(when) = When::parse(&text, None) {
            assert_eq!(When::parse(&when.to_string(), None), Ok(when), "{text}");
        }
        let _ = Calendar::new(&spec("2027-01-04", &text, &[&text]));
    }
}

#[test]
fn an_instance_keeps_its_calendar_and_needs_a_unit_for_it() {
    let spec = |unit: &str, hours| InstanceSpec {
        unit: unit.into(),
        calendar: Some(spec("2027-01-04T08:00", hours, &[])),
        ..InstanceSpec::new("", vec![JobSpec::proportionate("A", JobKind::Flow, 1)])
    };
    let instance = Instance::new(spec("h", "")).unwrap();
    assert_eq!(instance.end_at(3).unwrap().to_string(), "2027-01-04T11:00");
    assert!(!instance.is_classic());
    assert_eq!(Instance::new(instance.to_spec()).unwrap(), instance);

    let faults = Instance::new(spec("days", "Mon")).unwrap_err().faults;
    let places: Vec<_> = faults.iter().map(|fault| fault.place.to_string()).collect();
    assert_eq!(places, ["calendar.hours", "unit"]);
}
