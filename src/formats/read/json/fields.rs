//! Reads the values of an instance's keys, and names the place of each fault.

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

use super::document::Document;
use super::node::Node;
use crate::formats::read::decimal::{Decimal, NumberError};
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::notation::{Notation, Written};
use crate::formats::read::options::ReadOptions;
use crate::formats::read::quoting::quoted;
use crate::formats::read::timeline::{Point, PointError, Purpose, Timeline};

pub struct Fields<'r, 'd> {
    pub document: &'r mut Document<'d>,
    pub options: &'r ReadOptions,
    pub notation: Notation,
    pub timeline: Timeline,
    /// Whether some duration is written as `1:30`.
    pub has_clock_times: bool,
    /// Whether some date fell between two millionths of the unit.
    pub has_rounded: bool,
    /// The lists that are being read, each with the position in it.
    path: Vec<(&'static str, usize)>,
}

impl<'r, 'd> Fields<'r, 'd> {
    pub fn new(document: &'r mut Document<'d>, options: &'r ReadOptions) -> Self {
        let (notation, timeline, path) = Default::default();
        Self {
            document,
            options,
            notation,
            timeline,
            has_clock_times: false,
            has_rounded: false,
            path,
        }
    }

    /// The values of an object's keys, in the order of `keys`. A null is as good as no key.
    /// `None` after a misspelt key, which would otherwise be reported again as a missing one.
    pub fn object<'n, const N: usize>(
        &mut self,
        node: Node<'n>,
        what: &str,
        keys: [&str; N],
    ) -> Option<[Option<Node<'n>>; N]> {
        if !node.is_object() {
            self.fault(node, "", node.is_not(&format!("{what} in braces")));
            return None;
        }
        let (mut values, mut is_given, mut sound) = ([None; N], [false; N], true);
        node.children(|key, value| {
            let name = key.text().unwrap_or_default();
            let cause = match keys.iter().position(|&known| known == name) {
                Some(at) if !std::mem::replace(&mut is_given[at], true) => {
                    values[at] = Some(value).filter(|value| !value.is_null());
                    return ControlFlow::Continue(());
                }
                Some(_) => "is given twice".to_owned(),
                None => format!("is not a key of {what}; the keys are {}", keys.join(", ")),
            };
            sound = false;
            self.fault(key, "", format_args!("{} {cause}", quoted(&name)));
            self.document.proceed()
        });
        sound.then_some(values)
    }

    pub fn required<'n>(
        &mut self,
        of: Node<'_>,
        value: Option<Node<'n>>,
        key: &str,
    ) -> Option<Node<'n>> {
        if value.is_none() {
            self.fault(of, "", format_args!("\"{key}\" is missing"));
        }
        value
    }

    /// Visits the elements of a list, until one of them takes the instance over a limit.
    pub fn each<'n>(
        &mut self,
        list: Option<Node<'n>>,
        key: &'static str,
        mut visit: impl FnMut(&mut Self, Node<'n>) -> Result<(), String>,
    ) {
        let Some(list) = list else { return };
        if !list.is_list() {
            return self.fault(list, key, list.is_not("a list"));
        }
        list.elements(|position, element| {
            self.path.push((key, position));
            let (faults_before, size) = (self.document.faults.count(), visit(self, element));
            self.path.pop();
            let Err(cause) = size else { return self.document.proceed() };
            if self.document.faults.count() == faults_before {
                self.fault(element, key, cause);
            }
            ControlFlow::Break(())
        });
    }

    /// A list of at most `limit` names.
    pub fn names(
        &mut self,
        list: Option<Node<'_>>,
        key: &'static str,
        limit: usize,
    ) -> Vec<String> {
        let (mut names, mut count) = (Vec::new(), 0);
        self.each(list, key, |fields, name| {
            count += 1;
            if count <= limit {
                names.extend(fields.text(Some(name), "").map(Cow::into_owned));
            }
            Ok(())
        });
        if let Some(list) = list.filter(|_| count > limit) {
            self.fault(list, key, format_args!("{count} {key}, over the limit of {limit}"));
        }
        names
    }

    pub fn text<'n>(&mut self, node: Option<Node<'n>>, key: &str) -> Option<Cow<'n, str>> {
        let node = node?;
        node.text().map_err(|cause| self.fault(node, key, cause)).ok()
    }

    pub fn word<T>(
        &mut self,
        node: Option<Node<'_>>,
        key: &str,
        parse: impl FnOnce(&str) -> Result<T, String>,
    ) -> Option<T> {
        let node = node?;
        node.text().and_then(|text| parse(&text)).map_err(|cause| self.fault(node, key, cause)).ok()
    }

    /// False if the key is absent.
    pub fn flag(&mut self, node: Option<Node<'_>>, key: &str) -> bool {
        let Some(node) = node else { return false };
        if !matches!(node.source(), "true" | "false") {
            self.fault(node, key, node.is_not("true or false, without quotes"));
        }
        node.is_true()
    }

    pub fn duration(&mut self, node: Option<Node<'_>>, key: &str) -> Option<Decimal> {
        self.time(node, key, |fields, written| {
            fields.has_clock_times |= written.is_clock();
            let duration = fields.notation.read(written, None)?;
            if duration.is_negative() { Err(NumberError::Negative) } else { Ok(duration) }
        })
    }

    pub fn is_date(&self, node: Node<'_>) -> bool {
        node.is_string() && node.text().is_ok_and(|text| self.timeline.when(&text).is_some())
    }

    /// A number, a date or a clock time.
    pub fn point(&mut self, node: Option<Node<'_>>, key: &str, purpose: Purpose) -> Option<Point> {
        self.time(node, key, |fields, written| {
            let Point { time, date } =
                fields.timeline.point(written, None, purpose, &fields.notation)?;
            if written.is_typed {
                return Ok(Point { time: Decimal::exactly(time)?, date });
            }
            let (time, is_exact) = Decimal::nearest(time)?;
            fields.has_rounded |= !is_exact;
            Ok::<_, PointError>(Point { time, date })
        })
    }

    /// The time from which something holds.
    pub fn onset(&mut self, node: Option<Node<'_>>, key: &str) -> Option<Decimal> {
        Some(self.point(node, key, Purpose::Onset)?.time)
    }

    fn time<T, E: Into<Diagnostic>>(
        &mut self,
        node: Option<Node<'_>>,
        key: &str,
        read: impl FnOnce(&mut Self, Written<'_>) -> Result<T, E>,
    ) -> Option<T> {
        let node = node?;
        let time = node.text().map_err(Diagnostic::from).and_then(|text| {
            let written = Written { text: text.trim(), is_typed: !node.is_string() };
            read(self, written).map_err(|error| error.into().about(&text))
        });
        time.map_err(|cause| self.fault(node, key, cause)).ok()
    }

    pub fn fault(&mut self, node: Node<'_>, key: &str, cause: impl Into<Diagnostic>) {
        let path = fmt::from_fn(|f| {
            let mut steps = self.path.iter().map(|(list, at)| format!("{list}[{at}]"));
            let steps = steps.by_ref().chain((!key.is_empty()).then(|| key.to_owned()));
            f.write_str(&steps.collect::<Vec<_>>().join(".").replace(".[", "["))
        });
        self.document.fault(node, path, cause);
    }
}
