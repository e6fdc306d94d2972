//! The bytes that reading one file may take. A short line can stand for millions of operations, so
//! every reader counts what it is about to build.
//!
//! Nothing is given back when it is freed, and work that is repeated counts as if it were kept. So
//! the budget bounds the time too.

use std::cell::Cell;
use std::rc::Rc;

use super::options::ReadOptions;

/// Any file may take this much, which is room for the largest instance's operations or downtime.
const ALLOWANCE: usize = 256 << 20;
/// A matrix of one-digit times takes the most of any file that repeats nothing, some 90 times its
/// size.
const BYTES_PER_FILE_BYTE: usize = 100;
const MAX_EARNED_BYTES: usize = u32::MAX as usize;

/// Clones count against the same limit.
#[derive(Clone)]
pub struct Budget {
    limit: usize,
    spent: Rc<Cell<usize>>,
    /// The size of the file, and of whatever else it is expected to grow with.
    size: usize,
    can_be_raised: bool,
}

/// What reading a file of this size may take, unless its options say otherwise.
pub fn usual_budget(size: usize) -> usize {
    Budget::new(size, &ReadOptions::default()).limit
}

impl Budget {
    pub fn new(size: usize, options: &ReadOptions) -> Self {
        let earned = size.saturating_mul(BYTES_PER_FILE_BYTE).min(MAX_EARNED_BYTES);
        let own = earned.saturating_add(options.allowance.unwrap_or(ALLOWANCE));
        let limit = options.max_bytes.map_or(own, |most| most.min(own));
        Self { limit, spent: Rc::default(), size, can_be_raised: options.max_bytes.is_none() }
    }

    /// Counts bytes that are about to be taken, and refuses the file if they are too many.
    pub fn spend(&self, bytes: usize) -> Result<(), String> {
        self.count(bytes);
        self.check()
    }

    /// Counts a few bytes, and leaves the refusal to the next [`Budget::check`].
    pub fn count(&self, bytes: usize) {
        self.spent.set(self.spent().saturating_add(bytes));
    }

    pub fn check(&self) -> Result<(), String> {
        if !self.is_overspent() {
            return Ok(());
        }
        let (spent, limit) = (self.spent(), self.limit);
        let flag = if self.can_be_raised { ", or allow more with --memory" } else { "" };
        Err(format!(
            "the file expands to {spent} bytes or more, over its limit of {limit}; split it{flag}"
        ))
    }

    pub fn is_overspent(&self) -> bool {
        self.spent() > self.limit
    }

    pub fn spent(&self) -> usize {
        self.spent.get()
    }

    pub fn left(&self) -> usize {
        self.limit.saturating_sub(self.spent())
    }

    pub fn file_size(&self) -> usize {
        self.size
    }
}

/// What the allocator takes for a text of its own.
pub fn text_bytes(text: &str) -> usize {
    if text.is_empty() { 0 } else { (text.len() + 8).next_multiple_of(16).max(32) }
}

/// Refuses a count that is over its limit, and may not be complete yet.
pub fn within(what: &str, count: usize, limit: usize) -> Result<(), String> {
    if count <= limit {
        return Ok(());
    }
    Err(format!("{count} {what} or more, over the limit of {limit}"))
}
