//! Names that recur. Each is spelt out where it first occurs, and is a number after that.

use foldhash::HashMap;

use super::bytes::{Reader, Writer, damaged};
use crate::store::error::Result;

/// The names written so far, each with its number.
#[derive(Default)]
pub struct Numbers(HashMap<String, usize>);

impl Numbers {
    pub fn write(&mut self, out: &mut Writer, name: &str) {
        let known = self.0.get(name).copied();
        out.count(known.unwrap_or(self.0.len()));
        if known.is_none() {
            out.text(name);
            self.0.insert(name.to_owned(), self.0.len());
        }
    }
}

/// The names read so far, by number.
#[derive(Default)]
pub struct Names(Vec<String>);

impl Names {
    pub fn read(&mut self, from: &mut Reader<'_>) -> Result<String> {
        let number = from.number()? as usize;
        if number == self.0.len() {
            self.0.push(from.text()?);
        }
        self.0.get(number).cloned().ok_or_else(damaged)
    }
}
