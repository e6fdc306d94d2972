//! Downtime that nothing may be under way across. The kind that pauses work is part of the hours.

use std::ops::Range;

use super::Run;
use crate::shop::{During, Time};

/// The downtime of something that an operation holds, in order and apart.
#[derive(Clone, Copy)]
pub struct Downtime<'a> {
    pub spells: &'a [Range<Time>],
    pub during: During,
}

impl Downtime<'_> {
    /// The end of the last spell that a run meets. No later run avoids it but by beginning then.
    pub fn met_by(&self, run: &Run) -> Option<Time> {
        let until = if self.during == During::Setup { run.setup_end } else { run.end };
        let begun = &self.spells[..self.spells.partition_point(|spell| spell.start < until)];
        begun.last().map(|spell| spell.end).filter(|&end| end > run.begin)
    }
}
