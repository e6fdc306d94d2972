//! Walks the records of a JSON or JSON Lines file, and reports faults by line.

use std::fmt::Display;
use std::ops::ControlFlow;

use serde_json::value::RawValue;

use super::node::{Node, opens_lists};
use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::faults::Faults;

/// The part of a file that is still in memory.
pub struct Document<'a> {
    text: &'a str,
    first_line: usize,
    pub faults: &'a mut Faults,
}

impl Document<'_> {
    /// Records a fault at a value of this document. `path` may be empty.
    pub fn fault(&mut self, node: Node<'_>, path: impl Display, cause: impl Into<Diagnostic>) {
        if self.faults.is_full() {
            return;
        }
        let line = self.line(node);
        let path = path.to_string();
        let comma = if path.is_empty() { "" } else { ", " };
        self.faults.add(format_args!("line {line}{comma}{path}"), cause);
    }

    /// Records a remark on a value of this document.
    pub fn note(&mut self, node: Node<'_>, remark: Diagnostic) {
        if self.faults.has_room_for_notes() {
            self.faults.add(format_args!("line {}", self.line(node)), remark);
        }
    }

    fn line(&self, node: Node<'_>) -> usize {
        let offset = node.source().as_ptr().addr() - self.text.as_ptr().addr();
        self.first_line + line_ends(&self.text[..offset])
    }

    /// Breaks once there are faults enough.
    pub fn proceed(&self) -> ControlFlow<()> {
        if self.faults.is_full() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

/// Visits each top-level value, or each element if it is a list. The flag says that it is the
/// file's only record.
pub fn records(
    mut text: String,
    faults: &mut Faults,
    mut visit: impl FnMut(&mut Document<'_>, Node<'_>, bool) -> ControlFlow<()>,
) {
    let (mut first_line, mut offset, mut is_first) = (1, 0, true);
    loop {
        let mut values = serde_json::Deserializer::from_str(&text[offset..]).into_iter();
        let node = match values.next() {
            None => return,
            Some(Ok::<&RawValue, _>(raw)) => Node::from(raw),
            Some(Err(error)) => return syntax_fault(&text, offset, first_line, &error, faults),
        };
        offset += values.byte_offset();
        let is_alone = std::mem::take(&mut is_first) && text[offset..].trim_start().is_empty();
        let mut document = Document { text: &text, first_line, faults };
        let mut flow = ControlFlow::Continue(());
        // A list of lists is one instance: its jobs, each with its operations.
        if node.is_list() && !opens_lists(node.source()) {
            let is_alone = is_alone && node.element(1).is_none();
            node.elements(|_, element| {
                flow = visit(&mut document, element, is_alone);
                flow
            });
        } else {
            flow = visit(&mut document, node, is_alone);
        }
        if flow.is_break() {
            return;
        }
        // Instances take the place of their text in memory. Moving the rest only after a fixed
        // share has been read keeps the cost linear.
        if offset > text.len() / 8 && text[offset..].starts_with(['\r', '\n']) {
            first_line += line_ends(&text[..offset]);
            text.drain(..std::mem::take(&mut offset));
            text.shrink_to_fit();
        }
    }
}

/// Reports an error whose position counts from `offset`.
fn syntax_fault(
    text: &str,
    offset: usize,
    first_line: usize,
    error: &serde_json::Error,
    faults: &mut Faults,
) {
    let passed = text[offset..].split_inclusive('\n').take(error.line().saturating_sub(1));
    let at = offset + passed.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let (before, after) = text.split_at(text.floor_char_boundary(at));
    let line = first_line + line_ends(before);
    let column = before.chars().rev().take_while(|&char| char != '\n').count() + 1;
    let message = error.to_string();
    let cause = match after.chars().next() {
        _ if error.is_eof() => "the file ends in the middle of a value",
        Some('/' | '#') => "it allows no comments",
        Some(']' | '}') if before.trim_end().ends_with(',') => {
            "it allows no comma before a closing bracket"
        }
        _ => message.split(" at line ").next().unwrap_or_default(),
    };
    faults.add(format_args!("line {line}, column {column}"), format_args!("not JSON: {cause}"));
}

fn line_ends(text: &str) -> usize {
    text.bytes().filter(|&byte| byte == b'\n').count()
}
