//! A benchmark file's lines, with their numbers and without their comments.

use std::fmt::Display;

use crate::formats::read::diagnostic::Diagnostic;
use crate::formats::read::quoting::quoted;

pub struct Fault {
    pub line: usize,
    pub cause: Diagnostic,
}

/// The lines that are not blank. A clone looks ahead.
#[derive(Clone)]
pub struct Lines<'a> {
    rest: std::str::Lines<'a>,
    number: usize,
    is_delimited: bool,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        // A file saved from a spreadsheet has separators in place of spaces, from its sizes on.
        let first = text.lines().find(|line| line.trim_start().starts_with(char::is_numeric));
        let is_plain =
            |line: &str| line.bytes().all(|it| it.is_ascii_digit() || b" .,;\r".contains(&it));
        let is_delimited = first.is_some_and(|line| {
            line.contains([',', ';'])
                && is_plain(line)
                && !line.trim().replace(", ", ",").contains(' ')
        });
        Self { rest: text.lines(), number: 0, is_delimited }
    }

    /// The number of the line last read.
    pub fn number(&self) -> usize {
        self.number
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let whole = self.rest.next()?.trim();
            self.number += 1;
            if !whole.is_empty() {
                let comment = [whole.find('#'), whole.find("//")].into_iter().flatten().min();
                let data = &whole[..comment.unwrap_or(whole.len())];
                return Some(Line {
                    number: self.number,
                    whole,
                    data,
                    is_delimited: self.is_delimited,
                });
            }
        }
    }
}

#[derive(Clone, Copy)]
pub struct Line<'a> {
    pub number: usize,
    whole: &'a str,
    /// The part before any comment.
    data: &'a str,
    is_delimited: bool,
}

impl<'a> Line<'a> {
    pub fn words(self) -> impl Iterator<Item = &'a str> {
        self.data
            .split(move |it: char| {
                it.is_whitespace() || (self.is_delimited && matches!(it, ',' | ';'))
            })
            .filter(|word| !word.is_empty())
    }

    pub fn count(self) -> usize {
        self.words().count()
    }

    pub fn is_comment(self) -> bool {
        self.words().next().is_none()
    }

    pub fn is_numbers(self) -> bool {
        !self.is_comment() && self.words().all(is_number)
    }

    /// Whether it is meant as a row of numbers, though one of them may be mistyped.
    pub fn is_mostly_numbers(self) -> bool {
        !self.is_comment()
            && 2 * self.words().filter(|word| is_number(word)).count() >= self.count()
    }

    /// Whether it heads the matrix of machines.
    pub fn announces_machines(self) -> bool {
        self.whole
            .trim_matches(|char: char| !char.is_alphanumeric())
            .eq_ignore_ascii_case("machines")
    }

    /// The name in a line or comment such as `instance ft06`.
    pub fn instance_name(self) -> Option<&'a str> {
        let mut words = self.whole.trim_start_matches(['#', '/']).split_whitespace();
        match [words.next(), words.next(), words.next()] {
            [Some(first), name, None] if first.eq_ignore_ascii_case("instance") => name,
            _ => None,
        }
    }

    pub fn quoted(self) -> impl Display {
        quoted(self.whole)
    }

    pub fn fault(self, cause: String) -> Fault {
        Fault { line: self.number, cause: cause.into() }
    }
}

fn is_number(word: &str) -> bool {
    word.bytes().any(|byte| byte.is_ascii_digit()) && word.parse::<f64>().is_ok()
}
