//! The calendar in `mixshop::shop`.

use jiff::civil::{Date, DateTime, date};
use mixshop::shop::{
    Calendar, CalendarField, CalendarSpec, DateError, DateOrder, DayEdge, Instance,
    InvalidCalendar, Moment, Scale, Tick, When,
};

use crate::shop::pumps;
use crate::{Outcome, has_default, is_copy, is_error, is_key, is_ordered, is_value};

const MINUTE: i64 = 60_000_000;

pub fn run() -> Outcome {
    is_value::<(Calendar, CalendarSpec, CalendarField, InvalidCalendar, DateError)>();
    is_value::<(DateOrder, DayEdge, Moment, Tick, When)>();
    is_copy::<(CalendarField, DateError, DateOrder, DayEdge, Moment, Tick, When)>();
    is_key::<Moment>();
    is_ordered::<Moment>();
    has_default::<CalendarSpec>();
    is_error::<InvalidCalendar>();
    is_error::<DateError>();

    let mut spec = CalendarSpec::new("2027-01-04T15:00");
    (spec.hours, spec.closed) = ("Mon-Fri 08:00-16:00".to_owned(), vec!["2027-01-05".to_owned()]);
    let calendar = Calendar::new(&spec)?;
    let start: DateTime = calendar.start().civil();
    assert_eq!((calendar.spec(), start), (&spec, date(2027, 1, 4).at(15, 0, 0, 0)));

    let minute = Tick::of("min", Scale::default()).ok_or("no tick")?;
    let civil = |moment: Option<Moment>| moment.map(Moment::civil);
    assert_eq!(minute.micros(), MINUTE);
    assert_eq!(civil(calendar.end_at(60, minute)), Some(date(2027, 1, 4).at(16, 0, 0, 0)));
    assert_eq!(civil(calendar.start_at(60, minute)), Some(date(2027, 1, 6).at(8, 0, 0, 0)));
    for edge in [DayEdge::Start, DayEdge::End] {
        let minutes = match edge {
            DayEdge::Start => 60,
            DayEdge::End => 540,
        };
        let moment = calendar.moment(When::Date(date(2027, 1, 6)), edge);
        assert_eq!(calendar.working_micros(moment), minutes * MINUTE);
    }

    let instance = Instance::new(pumps())?;
    assert_eq!(instance.tick(), Some(minute));
    assert_eq!(instance.calendar().map(Calendar::start), instance.start_at(0));
    assert!(instance.end_at(170).ok_or("no date")?.to_string().contains("10:50"));

    spec.start = "soon".to_owned();
    let InvalidCalendar { field, cause, .. } = Calendar::new(&spec).err().ok_or("no fault")?;
    assert!(field == CalendarField::Start && cause != String::new());
    assert!(![CalendarField::Hours, CalendarField::Closed(0_usize)].contains(&field));
    dates()
}

fn dates() -> Outcome {
    for order in [DateOrder::DayFirst, DateOrder::MonthFirst] {
        let (meant, shown): (Date, _) = match order {
            DateOrder::DayFirst => (date(2027, 2, 1), "13/01/2027"),
            DateOrder::MonthFirst => (date(2027, 1, 2), "01/13/2027"),
        };
        assert_eq!(When::parse("01/02/2027", Some(order)), Ok(When::Date(meant)));
        assert_eq!(DateOrder::shown_by(shown), Some(order));
    }
    for text in ["2027-01-05", "2027-01-05T08:30", "08:30"] {
        let when = When::parse(text, None)?;
        match when {
            When::Date(day) => assert_eq!(day, date(2027, 1, 5)),
            When::Moment(moment) => assert_eq!(moment.civil(), date(2027, 1, 5).at(8, 30, 0, 0)),
            When::Clock(micros) => assert_eq!(micros, 510 * MINUTE),
        }
        assert_eq!(When::parse(&when.to_string(), None), Ok(when));
    }
    for (text, order, error) in [
        ("soon", None, DateError::Malformed),
        ("01/02/2027", None, DateError::Ambiguous),
        ("2027-02-30", None, DateError::NoSuchDate),
        ("13/01/2027", Some(DateOrder::MonthFirst), DateError::OtherOrder),
        ("2027-01-05T08:30Z", None, DateError::Zoned),
    ] {
        assert_eq!(When::parse(text, order), Err(error));
    }
    Ok(())
}
