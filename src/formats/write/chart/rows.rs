//! Decides what a chart draws, so that its size is bounded whatever the schedule's.

use std::ops::Range;

use crate::formats::write::plan::{Plan, Task};
use crate::shop::{Instance, Time};

/// Up to here every operation has its own bar: about 2 MB, which a browser still zooms smoothly.
const MAX_BARS: usize = 10_000;

/// Beyond that, short operations are pooled into about this many blocks in all, with no more in
/// a row than leaves each three pixels, and machines share rows if there are too many.
const BLOCKS: usize = 2_400;
const MAX_BLOCKS_IN_A_ROW: usize = 280;
const MAX_POOLED_ROWS: usize = 100;

pub struct Row<'a> {
    /// Usually one machine.
    pub machines: Range<usize>,
    pub bars: Vec<Task<'a>>,
    pub blocks: Vec<Block>,
}

/// The operations in one stretch of a row that are too short to draw.
#[derive(Clone, Copy)]
pub struct Block {
    pub start: Time,
    pub end: Time,
    pub operations: usize,
    /// The time that they take within the stretch.
    pub busy: Time,
}

impl Row<'_> {
    pub fn name(&self, instance: &Instance) -> String {
        match &instance.machines()[self.machines.clone()] {
            [first, .., last] => format!("{first} to {last}"),
            one => one.concat(),
        }
    }
}

/// Whether short operations are pooled, and nothing is drawn for each job.
pub fn is_pooled(instance: &Instance) -> bool {
    instance.operations().len() > MAX_BARS
}

pub fn rows<'a>(plan: &Plan<'a>) -> Vec<Row<'a>> {
    let instance = plan.instance;
    let machines = instance.machines().len();
    let is_pooled = is_pooled(instance);
    let sharing = if is_pooled { machines.div_ceil(MAX_POOLED_ROWS) } else { 1 };
    let count = machines.div_ceil(sharing);
    let stretches = if is_pooled { (BLOCKS / count).min(MAX_BLOCKS_IN_A_ROW) } else { 1 };
    let stretch = plan.makespan / stretches as Time + 1;

    let empty = Block { start: Time::MAX, end: 0, operations: 0, busy: 0 };
    let row = |row: usize| Row {
        machines: row * sharing..machines.min((row + 1) * sharing),
        bars: Vec::new(),
        blocks: vec![empty; stretches],
    };
    let mut rows: Vec<Row<'a>> = (0..count).map(row).collect();
    for task in plan.tasks() {
        let row = &mut rows[task.machine.index() / sharing];
        if !is_pooled || (sharing == 1 && task.end - task.start >= stretch) {
            row.bars.push(task);
        } else if task.end > task.start {
            for at in task.start / stretch..=(task.end - 1) / stretch {
                let (start, end) = (task.start.max(at * stretch), task.end.min((at + 1) * stretch));
                let block = &mut row.blocks[at as usize];
                (block.start, block.end) = (block.start.min(start), block.end.max(end));
                block.operations += 1;
                block.busy += end - start;
            }
        }
    }
    for row in &mut rows {
        row.blocks.retain(|block| block.operations > 0);
        // An operation of no duration is drawn last, or its neighbours would hide it.
        row.bars.sort_by_key(|task| (task.start == task.end, task.start));
    }
    rows
}
