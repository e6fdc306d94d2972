//! A form's field, with its label, its hint and what is wrong with it.

use maud::{Markup, html};

use crate::web::query::Query;

pub struct Field<'a> {
    pub name: &'a str,
    pub label: &'a str,
    pub hint: &'a str,
    pub control: Control<'a>,
}

pub enum Control<'a> {
    /// With an example of what to write.
    Text(&'a str),
    /// Several lines of it.
    Lines,
    Date,
    Moment,
    /// Values and their labels.
    Choice(Vec<(String, String)>),
    Switch,
}

impl Control<'_> {
    pub fn choice<V: ToString, L: ToString>(options: impl IntoIterator<Item = (V, L)>) -> Self {
        let owned = |(value, label): (V, L)| (value.to_string(), label.to_string());
        Self::Choice(options.into_iter().map(owned).collect())
    }
}

impl<'a> Field<'a> {
    pub fn new(name: &'a str, label: &'a str, control: Control<'a>) -> Self {
        Self { name, label, hint: "", control }
    }

    pub fn hint(self, hint: &'a str) -> Self {
        Self { hint, ..self }
    }

    /// The control shows whatever value it is given, even one that it would not offer. Otherwise
    /// the browser would drop that value without a word.
    pub fn render(&self, values: &Query, fault: Option<Markup>) -> Markup {
        let Self { name, label, hint, .. } = *self;
        let (value, about) = (values.get(name).unwrap_or_default(), format!("{name}-about"));
        let invalid = fault.is_some().then_some("true");
        let has_form = |form: &str| {
            value.is_empty()
                || jiff::civil::DateTime::strptime(form, value)
                    .is_ok_and(|it| it.strftime(form).to_string() == value)
        };
        let input = |kind: &str, example: Option<&str>| {
            html! {
                input id=(name) name=(name) type=(kind) value=(value) placeholder=[example]
                    autocomplete="off" aria-describedby=(about) aria-invalid=[invalid];
            }
        };
        let control = match &self.control {
            Control::Text(example) => input("text", Some(example)),
            Control::Lines => html! {
                textarea id=(name) name=(name) rows="6" spellcheck="false" aria-describedby=(about)
                    aria-invalid=[invalid] { (value) }
            },
            Control::Date if has_form("%Y-%m-%d") => input("date", None),
            Control::Moment if has_form("%Y-%m-%dT%H:%M") => input("datetime-local", None),
            Control::Date | Control::Moment => input("text", None),
            Control::Switch => html! {
                input id=(name) name=(name) type="checkbox" value="yes" checked[!value.is_empty()]
                    aria-describedby=(about);
            },
            Control::Choice(options) => html! {
                select id=(name) name=(name) aria-describedby=(about) aria-invalid=[invalid] {
                    @for (own, label) in options {
                        option value=(own) selected[own == value] { (label) }
                    }
                    @if !value.is_empty() && options.iter().all(|(own, _)| own != value) {
                        option value=(value) selected { (value) }
                    }
                }
            },
        };
        html! {
            div.field.switch[matches!(self.control, Control::Switch)] {
                label for=(name) { (label) }
                (control)
                div id=(about) data-part {
                    @if let Some(fault) = fault { p.fault { (fault) } }
                    @if !hint.is_empty() { p.hint { (hint) } }
                }
            }
        }
    }
}
