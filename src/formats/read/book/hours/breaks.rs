//! Reads the stops that come again every day or every week.

use super::{ENTRY_BYTES, Hours, parts, who};
use crate::formats::read::book::cells::{At, Cells};
use crate::formats::read::book::machines::Stations;
use crate::formats::read::diagnostic::Code;
use crate::formats::read::keywords::flag;
use crate::formats::read::names::words;
use crate::formats::read::notation::Notation;
use crate::formats::read::role::Role;
use crate::formats::read::shape::Subject;
use crate::formats::read::sheet::Row;
use crate::formats::read::table::Table;
use crate::formats::read::unit::Unit;
use crate::formats::read::weekly::{Weekly, parse_days};
use crate::shop::{DAY, When};

impl Hours {
    /// Takes a row of breaks or of downtime, if it comes again every day or every week.
    pub(super) fn read_break<'a>(
        &mut self,
        table: &Table<'a>,
        row: Row<'a>,
        (start, stations): (Option<&str>, &Stations<'_, 'a>),
        cells: &mut Cells<'_, 'a>,
    ) -> Option<()> {
        let [repeat, days] = [Role::Repeat, Role::Days].map(|role| At::of(table, row, role));
        let repeat = repeat.filter(|at| {
            at.text().is_some_and(|it| {
                flag(it) != Some(false) && words(it) != "once" && words(it) != "never"
            })
        });
        let order = cells.options.dates.or(cells.times.order);
        let when = |role| When::parse(At::of(table, row, role)?.text()?, order).ok().map(parts);
        let first = when(Role::Start).and_then(|it| it.0).or_else(|| when(Role::Date)?.0);
        let is_daily =
            first.is_none() && (days.is_some() || table.shape.subject() == Some(Subject::Breaks));
        let named = repeat
            .or(days.filter(|_| is_daily))
            .and_then(At::text)
            .map(|it| cells.options.meaning(it));
        let is_weekly =
            named.is_some_and(|it| matches!(&*words(it), "weekly" | "week" | "every week"));
        let days = match named {
            _ if is_weekly => (days.and_then(At::text).and_then(parse_days)).or(first.map(|it| {
                std::array::from_fn(|day| day as i8 == it.weekday().to_monday_zero_offset())
            })),
            Some(named) => parse_days(if words(named) == "day" { "daily" } else { named }),
            None => Some([true; 7]).filter(|_| is_daily),
        };
        let minutes = Notation::with_point(None, Some(Unit::Minutes));
        let from = when(Role::Start).and_then(|it| it.1);
        let until = when(Role::End).and_then(|it| it.1).or_else(|| {
            let at = At::of(table, row, Role::Duration)?;
            let (length, _) = minutes
                .measure(at.value()?, at.column.unit().or(cells.times.unmarked.as_ref()))
                .ok()?
                .millionths()?;
            let seconds = i64::try_from(length.checked_mul(60)?).ok()?;
            from.filter(|_| (1..DAY).contains(&seconds)).map(|from| (from + seconds) % DAY)
        });
        let last = when(Role::End).and_then(|it| it.0);
        let is_long = first
            .zip(last)
            .is_some_and(|(first, last)| (last - first).get_days() > i32::from(until <= from));
        let (Some(days), Some(from), Some(until), false) = (days, from, until, is_long) else {
            let doubt = Code::UnknownWord.warning(
                "is planned only once; what repeats has clock times, and is daily or weekly",
            );
            cells
                .remark(|| repeat.map(At::place).unwrap_or_default(), doubt.about(repeat?.text()?));
            return None;
        };
        let begins = start.and_then(|it| parts(When::parse(it, order).ok()?).0);
        if first.zip(begins).is_some_and(|(first, begins)| {
            (first - begins).get_days() > if is_weekly { 6 } else { 0 }
        }) {
            let doubt =
                "a stop that repeats is kept from the plan's start, also before its first date";
            cells.remark(|| table.place(Some(row.number), None), Code::NotHonoured.warning(doubt));
        }
        self.recurring.insert((table.grid.name.clone(), row.number));
        for who in who(table, row, stations) {
            cells.faults.budget.spend(ENTRY_BYTES).ok()?;
            let entry = self
                .breaks
                .entry(who)
                .or_insert_with(|| (Weekly::default(), table.place(Some(row.number), None)));
            entry.0.add(&Weekly::daily(from, until).only(days));
        }
        Some(())
    }
}
