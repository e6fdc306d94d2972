//! The readers' diagnostics, in the words of the page's fields.

use maud::{Markup, html};

use super::words::goal;
use crate::formats::printable;
use crate::formats::read::{
    Choice, Diagnostic, Location, Remedy, Setting, parse_column, parse_objective, parse_sheet,
    quoted,
};
use crate::formats::write::wording::capitalised;

/// Where a diagnostic is shown, which says what of its place goes without saying.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Diagnosed {
    Whole,
    InItsSheet,
    AtItsField,
}

/// A setting's field, and what a sentence calls that.
pub fn field_of(setting: Setting) -> (&'static str, &'static str) {
    let label = match setting {
        Setting::Group => return ("groups", "Identical machines"),
        Setting::PerPiece => return ("per_piece", "Durations are for one piece"),
        Setting::Objective => "Goal",
        Setting::Start => "Plan begins",
        Setting::Hours => "Working hours",
        Setting::Closed => "Closed days",
        Setting::Clock => "Times count",
        Setting::Zone => "Time zone",
        Setting::Now => "Re-plan from",
        Setting::Unit => "Unit of time",
        Setting::Format => "Kind of shop",
        Setting::Rows => "Rows are",
        Setting::Machines => "Machines",
        Setting::Dates => "Order in dates",
        Setting::Decimal => "Decimal mark",
        Setting::Encoding => "Text encoding",
        Setting::Column => "Column role",
        Setting::Sheet => "Kind of sheet",
        Setting::Word => "Words in cells",
        Setting::Mapping => "Mapping",
    };
    (setting.as_str(), label)
}

pub fn explained(diagnostic: &Diagnostic, how: Diagnosed) -> Markup {
    let sheet = diagnostic.place.sheet.clone().filter(|_| how != Diagnosed::InItsSheet);
    let place = Location { sheet, setting: None, ..(*diagnostic.place).clone() }.to_string();
    let text = match &*place {
        "" => diagnostic.cause.clone(),
        place => format!("{place}: {}", diagnostic.cause),
    };
    let (text, has_links) = (printable(&text), how != Diagnosed::AtItsField);
    html! {
        span data-code=(diagnostic.code.as_str()) {
            @if let Some(setting) = diagnostic.place.setting.filter(|_| has_links) {
                (field(setting, true)) ": "
            }
            @if how == Diagnosed::InItsSheet { (capitalised(&text)) } @else { (text) }
            @if !diagnostic.remedies.is_empty() { "; " (remedies(diagnostic, has_links)) }
        }
    }
}

/// What to choose, with each field's name as a link if it `has_links`.
pub fn remedies(diagnostic: &Diagnostic, has_links: bool) -> Markup {
    let all_of = |remedy: &Remedy| {
        html! {
            @for (at, it) in remedy.choices.iter().enumerate() {
                @if at > 0 { " and " }
                (choice(it, has_links))
            }
        }
    };
    html! {
        @for (at, run) in diagnostic.advice().enumerate() {
            @if at > 0 { "; " }
            @if !run[0].condition.is_empty() { (run[0].condition) ", " }
            @for (at, remedy) in run.iter().enumerate() { @if at > 0 { ", or " } (all_of(remedy)) }
        }
    }
}

fn choice(Choice { setting, value }: &Choice, has_links: bool) -> Markup {
    let name = |text: &str| printable(&quoted(text).to_string()).into_owned();
    let value = match setting {
        Setting::Column if let Ok((called, role)) = parse_column(value) => {
            let heading = called.rsplit_once('!').map_or(&*called, |it| it.1);
            return html! { "give " (name(heading)) " the role " b { (role.label()) } };
        }
        Setting::Sheet if let Ok((sheet, subject)) = parse_sheet(value) => {
            return html! { "read " (name(&sheet)) " as " b { (capitalised(subject.as_str())) } };
        }
        // A date is picked on the page, so an example of how to write one would mislead.
        Setting::Start | Setting::Now | Setting::PerPiece => None,
        Setting::Objective => parse_objective(value).ok().map(|it| format!("“{}”", goal(it))),
        _ => Some(printable(value).into_owned()),
    };
    html! { "set " (field(*setting, has_links)) @if let Some(value) = value { " to " (value) } }
}

fn field(setting: Setting, is_link: bool) -> Markup {
    let (name, label) = field_of(setting);
    let target = if matches!(setting, Setting::Column | Setting::Sheet) { "sheets" } else { name };
    html! { @if is_link { a href={ "#" (target) } { (label) } } @else { b { (label) } } }
}

/// The warnings that a result has kept.
pub fn warnings<'a>(lines: impl IntoIterator<Item = &'a String>) -> Markup {
    warning_list(lines.into_iter().map(|line| html! { (printable(line)) }))
}

pub fn warning_list(items: impl Iterator<Item = Markup>) -> Markup {
    let mut items = items.peekable();
    html! {
        @if items.peek().is_some() {
            section.notice.warning #warnings {
                h2 { "Check this before you rely on the plan" }
                ul { @for item in items { li { (item) } } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::read::Code;

    #[test]
    fn a_remedy_names_fields_where_the_command_line_names_flags() {
        for (choice, flag, shown) in [
            (Setting::PerPiece.to(true), "--per-piece", "set <b>Durations are for one piece</b>"),
            (
                Setting::Column.to("Jobs!Ship <by>=due"),
                "--column 'Jobs!Ship <by>=due'",
                "give &quot;Ship &lt;by&gt;&quot; the role <b>Due date</b>",
            ),
            (
                Setting::Objective.to("tardy_jobs"),
                "--objective tardy_jobs",
                "set <b>Goal</b> to “Fewest late jobs”",
            ),
            (Setting::some_start(), "--start 2027-01-04T08:00", "set <b>Plan begins</b>"),
            (Setting::Unit.to("min"), "--unit min", "set <b>Unit of time</b> to min"),
        ] {
            let diagnostic = Code::Guess.warning("it is odd").or("if so", [choice]);
            assert_eq!(diagnostic.to_string(), format!("it is odd; if so, add {flag}"));
            assert_eq!(remedies(&diagnostic, false).into_string(), format!("if so, {shown}"));
        }
    }
}
