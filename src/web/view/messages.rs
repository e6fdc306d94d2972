//! The readers' messages, which speak of flags, in the words of the page's fields.

use maud::{Markup, html};

use super::words::{goal, role_name};
use crate::formats::printable;
use crate::formats::read::Role;

/// Each flag, with its field and what a sentence calls that.
const FLAGS: [(&str, &str, &str); 18] = [
    ("--objective", "objective", "Goal"),
    ("--start", "start", "Plan begins"),
    ("--hours", "hours", "Working hours"),
    ("--closed", "closed", "Closed days"),
    ("--clock", "clock", "Times count"),
    ("--zone", "zone", "Time zone"),
    ("--now", "now", "Re-plan from"),
    ("--from", "content", "Re-plan"),
    ("--group", "groups", "Identical machines"),
    ("--column", "sheets", "Column role"),
    ("--per-piece", "per_piece", "Durations are for one piece"),
    ("--unit", "unit", "Unit of time"),
    ("--format", "format", "Kind of shop"),
    ("--rows", "rows", "Rows are"),
    ("--machines", "machines", "Machines"),
    ("--dates", "dates", "Order in dates"),
    ("--decimal", "decimal", "Decimal mark"),
    ("--encoding", "encoding", "Text encoding"),
];

/// What leads up to a flag on the command line. The page has a verb of its own.
const LEADS: [&str; 2] = ["add such as ", "add "];

/// The first flag in a text that is not within a user's quoted words, and where it starts.
fn next_flag(text: &str) -> Option<(usize, (&'static str, &'static str, &'static str))> {
    text.match_indices("--").find_map(|(at, _)| {
        let is_quoted = text[..at].matches('"').count() % 2 == 1;
        let flag = FLAGS.into_iter().find(|(flag, ..)| text[at..].starts_with(flag));
        Some(at).zip(flag.filter(|_| !is_quoted))
    })
}

/// Whether a message names the flag of this field.
pub fn names_flag(mut text: &str, wanted: &str) -> bool {
    while let Some((at, (flag, field, _))) = next_flag(text) {
        if field == wanted {
            return true;
        }
        text = &text[at + flag.len()..];
    }
    false
}

/// The message with each flag as its field's name, which is a link if the view has the fields.
pub fn explained(text: &str, has_fields: bool) -> Markup {
    let Some((at, (flag, field, label))) = next_flag(text) else {
        return html! { (printable(text)) };
    };
    let (before, after) = (&text[..at], &text[at + flag.len()..]);
    let name = html! {
        @if has_fields { a href={ "#" (field) } { (label) } } @else { b { (label) } }
    };
    let lead = LEADS.iter().find_map(|lead| before.strip_suffix(lead));
    if let Some((heading, role, rest)) = role_advice(after).filter(|_| flag == "--column") {
        let (before, verb) = lead.map_or((before, "giving"), |it| (it, "give"));
        return html! {
            (printable(before)) (verb) " " (printable(heading)) " the role " b { (role_name(role)) }
            (explained(rest, has_fields))
        };
    }
    let (before, verb) = lead.map_or((before, ""), |it| (it, "set "));
    let word = after.strip_prefix(' ').and_then(|rest| rest.split([' ', ',', ';']).next());
    let is_prose =
        |word| ["and", "or", "names", "says", "makes", "needs", "gives", "read"].contains(&word);
    let has_value = word.is_some_and(|word| !is_prose(word)) && at > 0;
    // A date is picked on the page, so an example of how to write one would mislead.
    let lead_in = before.strip_suffix(", as in ").or(before.strip_suffix(", such as "));
    if let Some((before, example)) = lead_in.zip(word).filter(|_| flag == "--start") {
        let rest = explained(&after[1 + example.len()..], has_fields);
        return html! { (printable(before)) " under " (name) (rest) };
    }
    // Of `--dates dmy or --dates mdy`, the second flag need not be named again.
    let after = after.replace(&format!(" {flag} "), " ");
    let objective =
        word.filter(|_| flag == "--objective").and_then(|it| it.parse().ok().zip(Some(it)));
    let after = match objective {
        Some((objective, word)) => after.replacen(word, &format!("“{}”", goal(objective)), 1),
        None => after,
    };
    html! {
        (printable(before)) (verb)
        (name)
        @if has_value { @if verb.is_empty() { ":" } @else { " to" } }
        (explained(&after, has_fields))
    }
}

/// The heading, the role and the rest of a text such as ` "Ship by"=due, or…`.
fn role_advice(text: &str) -> Option<(&str, Role, &str)> {
    let text = text.strip_prefix(' ')?;
    let end = if text.starts_with('"') { text.find("\"=")? + 1 } else { text.find([' ', '='])? };
    let (heading, rest) = (&text[..end], text[end..].strip_prefix('=')?);
    let (word, rest) = rest.split_at(rest.find([' ', ',', ';', ')']).unwrap_or(rest.len()));
    Some((if heading == "HEADING" { "a column" } else { heading }, word.parse().ok()?, rest))
}

/// What a plan does not honour.
pub fn warnings<'a>(lines: impl IntoIterator<Item = &'a str>, has_fields: bool) -> Markup {
    let mut lines = lines.into_iter().peekable();
    html! {
        @if lines.peek().is_some() {
            section.notice.warning #warnings {
                h2 { "Check this before you rely on the plan" }
                ul { @for line in lines { li { (explained(line, has_fields)) } } }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flag_becomes_its_field_unless_it_is_the_users_text() {
        for (message, shown) in [
            (
                "for one piece, add --per-piece",
                "for one piece, set <b>Durations are for one piece</b>",
            ),
            (
                "add --column \"Ship by\"=due, or",
                "give &quot;Ship by&quot; the role <b>Due date</b>, or",
            ),
            ("add --objective tardy_jobs", "set <b>Goal</b> to “Fewest late jobs”"),
            ("with --dates dmy or --dates mdy", "with <b>Order in dates</b>: dmy or mdy"),
            ("say when, as in --start 2027-01-04T08:00", "say when under <b>Plan begins</b>"),
            ("or add --unit min", "or set <b>Unit of time</b> to min"),
            ("add --start and --objective", "set <b>Plan begins</b> and <b>Goal</b>"),
            ("job \"--start <b>\" is twice", "job &quot;--start &lt;b&gt;&quot; is twice"),
        ] {
            assert_eq!(explained(message, false).into_string(), shown);
        }
    }
}
