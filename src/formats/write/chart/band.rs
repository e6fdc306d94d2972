//! Fills rows of one kind with bars, or pools their work into blocks where it is too much to draw.

use std::ops::Range;

use super::rows::{Bar, Block, Row, Subject};
use crate::shop::Time;

/// Short operations are pooled into about this many blocks in a band, with no more in a row than
/// leaves each three pixels, and machines or resources share rows if there are too many.
const BLOCKS: usize = 2_400;
const MAX_BLOCKS_IN_A_ROW: usize = 280;
const MAX_POOLED_ROWS: usize = 100;

/// The pauses that a band shows. Beyond that, the short ones are drawn over.
const MAX_PAUSES: usize = 10_000;

pub struct Band<'a> {
    rows: Vec<Row<'a>>,
    /// How many machines or resources a row has.
    sharing: usize,
    /// The length of a block, if work is pooled.
    pooling: Option<Time>,
    /// What is left of [`MAX_PAUSES`], and the pause that is too short to draw once nothing is.
    pauses: usize,
    short_pause: Time,
}

impl<'a> Band<'a> {
    /// Rows for `count` machines, resources or lanes.
    pub fn new(
        count: usize,
        subject: fn(Range<usize>) -> Subject,
        is_pooled: bool,
        makespan: Time,
    ) -> Self {
        let sharing = if is_pooled { count.div_ceil(MAX_POOLED_ROWS).max(1) } else { 1 };
        let rows = count.div_ceil(sharing);
        let blocks = if is_pooled { (BLOCKS / rows.max(1)).min(MAX_BLOCKS_IN_A_ROW) } else { 0 };
        let empty = Block { start: Time::MAX, end: 0, operations: 0, busy: 0.0 };
        let row = |row: usize| {
            let members = row * sharing..count.min((row + 1) * sharing);
            Row {
                capacity: members.len() as u64,
                subject: subject(members),
                bars: Vec::new(),
                blocks: vec![empty; blocks],
                levels: Vec::new(),
                closed: Vec::new(),
                load: None,
            }
        };
        Self {
            rows: (0..rows).map(row).collect(),
            sharing,
            pooling: is_pooled.then(|| makespan / blocks as Time + 1),
            pauses: MAX_PAUSES,
            short_pause: makespan / (MAX_PAUSES / rows.max(1)).max(1) as Time,
        }
    }

    /// Whether a member's work of this length gets a bar of its own.
    pub fn has_room_for(&self, work: Time) -> bool {
        self.pooling.is_none_or(|block| self.sharing == 1 && work >= block)
    }

    pub fn add(&mut self, member: usize, mut bar: Bar<'a>) {
        for stretches in [&mut bar.setup, &mut bar.work] {
            match self.pauses.checked_sub(stretches.len().saturating_sub(1)) {
                Some(left) => self.pauses = left,
                None => join(stretches, self.short_pause),
            }
        }
        self.rows[member / self.sharing].bars.push(bar);
    }

    /// Adds one operation's stretches to the blocks, each with so much of the row's capacity.
    pub fn pool(&mut self, member: usize, stretches: &[Range<Time>], count: u32) {
        let Some(length) = self.pooling else { return };
        let (blocks, mut counted) = (&mut self.rows[member / self.sharing].blocks, None);
        for stretch in stretches.iter().filter(|stretch| !stretch.is_empty()) {
            for at in stretch.start / length..=(stretch.end - 1) / length {
                let Some(block) = blocks.get_mut(at as usize) else { break };
                let start = stretch.start.max(at * length);
                let end = stretch.end.min((at + 1) * length);
                (block.start, block.end) = (block.start.min(start), block.end.max(end));
                block.operations += usize::from(counted.replace(at) != Some(at));
                block.busy += f64::from(count) * (end - start) as f64;
            }
        }
    }

    pub fn finish(mut self) -> Vec<Row<'a>> {
        for row in &mut self.rows {
            row.blocks.retain(|block| block.operations > 0);
            // An operation of no duration is drawn last, or its neighbours would hide it.
            row.bars.sort_by_key(|bar| (bar.task.start == bar.task.end, bar.task.start));
        }
        self.rows
    }
}

/// Joins the spans, which are in order, that lie no further apart than `gap`.
pub fn join(spans: &mut Vec<Range<Time>>, gap: Time) {
    spans.dedup_by(|later, earlier| {
        let is_close = later.start - earlier.end <= gap;
        earlier.end = if is_close { later.end.max(earlier.end) } else { earlier.end };
        is_close
    });
    spans.shrink_to_fit();
}
