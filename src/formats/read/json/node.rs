//! JSON values as slices of the file, opened one level at a time.
//!
//! Nothing is copied into a tree, numbers keep their digits, and a slice's address gives its line.

use std::borrow::Cow;
use std::fmt;
use std::ops::ControlFlow;

use serde::de::{self, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use crate::formats::read::quoting::quoted;

/// The text of one well-formed JSON value.
#[derive(Clone, Copy)]
pub struct Node<'a>(&'a str);

impl<'a> From<&'a RawValue> for Node<'a> {
    fn from(raw: &'a RawValue) -> Self {
        Node(raw.get())
    }
}

impl<'a> Node<'a> {
    pub fn source(self) -> &'a str {
        self.0
    }

    pub fn is_list(self) -> bool {
        self.0.starts_with('[')
    }

    pub fn is_object(self) -> bool {
        self.0.starts_with('{')
    }

    pub fn is_string(self) -> bool {
        self.0.starts_with('"')
    }

    pub fn is_null(self) -> bool {
        self.0 == "null"
    }

    pub fn is_true(self) -> bool {
        self.0 == "true"
    }

    /// A string's content, or a number as it is written.
    pub fn text(self) -> Result<Cow<'a, str>, String> {
        match self.0.as_bytes() {
            [b'"', inner @ .., b'"'] if !inner.contains(&b'\\') => {
                Ok(Cow::Borrowed(&self.0[1..=inner.len()]))
            }
            [b'"', ..] => serde_json::from_str(self.0)
                .map(Cow::Owned)
                .map_err(|_| "a \\u escape in this string is not a character".to_owned()),
            [b'-' | b'0'..=b'9', ..] => Ok(Cow::Borrowed(self.0)),
            _ => Err(self.is_not("a string or a number")),
        }
    }

    /// Says that this value is not what belongs here.
    pub fn is_not(self, wanted: &str) -> String {
        let found = match self {
            _ if self.is_list() => "a list".to_owned(),
            _ if self.is_object() => "an object".to_owned(),
            _ => quoted(self.0.trim_matches('"')).to_string(),
        };
        format!("expected {wanted}, found {found}")
    }

    /// Visits a list's elements with their positions.
    pub fn elements(self, mut visit: impl FnMut(usize, Node<'a>) -> ControlFlow<()>) {
        let mut position = 0;
        self.children(|_, element| {
            position += 1;
            visit(position - 1, element)
        });
    }

    /// Visits an object's keys and values, or a list's elements as both.
    pub fn children(self, visit: impl FnMut(Node<'a>, Node<'a>) -> ControlFlow<()>) {
        // The text is well formed, so the only errors are a break and a value with no children.
        let _ = serde_json::Deserializer::from_str(self.0).deserialize_any(Children(visit));
    }

    /// The value of an object's key.
    pub fn member(self, key: &str) -> Option<Node<'a>> {
        self.find(|name, _| name.text().is_ok_and(|name| name == key)).filter(|_| self.is_object())
    }

    /// A list's element at this position.
    pub fn element(self, position: usize) -> Option<Node<'a>> {
        self.find(|_, index| index == position).filter(|_| self.is_list())
    }

    fn find(self, wanted: impl Fn(Node<'a>, usize) -> bool) -> Option<Node<'a>> {
        let (mut found, mut index) = (None, 0);
        self.children(|key, value| {
            found = wanted(key, index).then_some(value);
            index += 1;
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        found
    }
}

/// Whether a text begins a list of lists.
pub fn opens_lists(text: &str) -> bool {
    text.trim_start().strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with('['))
}

struct Children<F>(F);

impl<'a, F: FnMut(Node<'a>, Node<'a>) -> ControlFlow<()>> Children<F> {
    fn visit<E: de::Error>(&mut self, key: &'a RawValue, value: &'a RawValue) -> Result<(), E> {
        self.0(key.into(), value.into()).continue_value().ok_or_else(|| E::custom("stopped"))
    }
}

impl<'a, F: FnMut(Node<'a>, Node<'a>) -> ControlFlow<()>> Visitor<'a> for Children<F> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(mut self, mut list: A) -> Result<(), A::Error> {
        while let Some(element) = list.next_element()? {
            self.visit(element, element)?;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut object: A) -> Result<(), A::Error> {
        while let Some((key, value)) = object.next_entry()? {
            self.visit(key, value)?;
        }
        Ok(())
    }
}
