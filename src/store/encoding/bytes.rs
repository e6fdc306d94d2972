//! The numbers and strings that stored values are made of.

use std::time::Duration;

use crate::shop::Time;
use crate::store::error::{Result, StoreError};

pub const NEWEST_VERSION: u8 = 3;

/// The default one writes a part of a value, which has no version.
#[derive(Default)]
pub struct Writer(Vec<u8>);

impl Writer {
    pub fn new(version: u8) -> Self {
        let mut bytes = Vec::with_capacity(64);
        bytes.push(version);
        Self(bytes)
    }

    /// Seven bits a byte, lowest first. The top bit says that more follow.
    pub fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    pub fn count(&mut self, count: usize) {
        self.number(count as u64);
    }

    pub fn time(&mut self, time: Time) {
        self.number(time.cast_unsigned());
    }

    pub fn duration(&mut self, duration: Duration) {
        self.number(u64::try_from(duration.as_nanos()).unwrap_or(u64::MAX));
    }

    /// With its bytes swapped, a round number such as 0 is short.
    pub fn float(&mut self, float: f64) {
        self.number(float.to_bits().swap_bytes());
    }

    pub fn text(&mut self, text: &str) {
        self.count(text.len());
        self.0.extend_from_slice(text.as_bytes());
    }

    pub fn choice<T: PartialEq>(&mut self, all: &[T], chosen: T) {
        let position = all.iter().position(|one| *one == chosen);
        debug_assert!(position.is_some(), "a new variant needs a place in its list");
        self.count(position.unwrap_or(all.len()));
    }

    pub fn flag(&mut self, flag: bool) {
        self.number(flag.into());
    }

    pub fn append(&mut self, part: &Writer) {
        self.0.extend_from_slice(&part.0);
    }

    /// A count, and then each item. An `Option` is a list of at most one.
    pub fn list<I>(&mut self, items: I, mut item: impl FnMut(&mut Self, I::Item))
    where
        I: IntoIterator<IntoIter: ExactSizeIterator>,
    {
        let items = items.into_iter();
        self.count(items.len());
        items.for_each(|one| item(self, one));
    }

    pub fn finish(self) -> Vec<u8> {
        self.0
    }
}

pub struct Reader<'a> {
    pub version: u8,
    rest: &'a [u8],
}

impl<'a> Reader<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self> {
        match bytes {
            &[version @ 1..=NEWEST_VERSION, ref rest @ ..] => Ok(Self { version, rest }),
            _ => Err(damaged()),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn number(&mut self) -> Result<u64> {
        let mut number = 0;
        for (index, byte) in self.rest.iter().take(10).enumerate() {
            number |= u64::from(byte & 0x7f) << (7 * index);
            if byte & 0x80 == 0 {
                self.rest = &self.rest[index + 1..];
                return Ok(number);
            }
        }
        Err(damaged())
    }

    /// The number of items that follow, each of at least one byte.
    pub fn count(&mut self) -> Result<usize> {
        let count = usize::try_from(self.number()?).ok();
        count.filter(|&count| count <= self.rest.len()).ok_or_else(damaged)
    }

    pub fn time(&mut self) -> Result<Time> {
        self.number().map(u64::cast_signed)
    }

    pub fn float(&mut self) -> Result<f64> {
        self.number().map(|bits| f64::from_bits(bits.swap_bytes()))
    }

    pub fn text(&mut self) -> Result<String> {
        let length = self.count()?;
        let (text, rest) = self.rest.split_at(length);
        self.rest = rest;
        String::from_utf8(text.to_vec()).map_err(|_| damaged())
    }

    pub fn choice<T: Clone>(&mut self, all: &[T]) -> Result<T> {
        all.get(self.number()? as usize).cloned().ok_or_else(damaged)
    }

    pub fn flag(&mut self) -> Result<bool> {
        self.choice(&[false, true])
    }

    pub fn option<T>(&mut self, item: impl FnOnce(&mut Self) -> Result<T>) -> Result<Option<T>> {
        self.flag()?.then(|| item(self)).transpose()
    }

    pub fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.count()?;
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }
}

pub fn damaged() -> StoreError {
    StoreError::Corrupt("a stored value is damaged, or was written by a newer mixshop".into())
}
