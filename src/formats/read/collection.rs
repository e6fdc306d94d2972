//! Gathers the instances of one file, within the limits on a file.

use crate::shop::Instance;
use crate::shop::limits::MAX_NAME_BYTES;

/// A short line can stand for millions of operations, so a file's size does not bound its cost.
/// These two keep a file's instances within about 1 GB.
const MAX_FILE_OPERATIONS: usize = 30_000_000;
const MAX_FILE_INSTANCES: usize = 1_000_000;

/// The instances of one file.
pub struct Collection {
    stem: String,
    instances: Vec<Instance>,
    operations: usize,
    /// For a piece of a file: the instances before it, and how many pieces share the limits.
    before: usize,
    pieces: usize,
}

impl Collection {
    pub fn new(stem: &str) -> Self {
        // The rest is room for a number.
        let stem = stem[..stem.floor_char_boundary(MAX_NAME_BYTES - 16)].to_owned();
        Self { stem, instances: Vec::new(), operations: 0, before: 0, pieces: 1 }
    }

    /// An empty collection for one of the same file's pieces.
    pub fn piece(&self, before: usize, pieces: usize) -> Self {
        Self { before, pieces, ..Self::new(&self.stem) }
    }

    /// What the next instance is called if it has no name: the file's, numbered among several.
    pub fn default_name(&self, is_alone: bool) -> String {
        let Self { stem, instances, before, .. } = self;
        if is_alone { stem.clone() } else { format!("{stem}-{}", before + instances.len() + 1) }
    }

    pub fn add(&mut self, instance: Instance) {
        self.operations += instance.operations().len();
        self.instances.push(instance);
    }

    /// Refuses a file that has outgrown the limits, so that its reader can stop.
    pub fn check_size(&self) -> Result<(), String> {
        let (count, what, limit) = match self.before + self.instances.len() {
            ..=MAX_FILE_INSTANCES => {
                (self.operations * self.pieces, "operations", MAX_FILE_OPERATIONS)
            }
            count => (count, "instances", MAX_FILE_INSTANCES),
        };
        if count <= limit {
            return Ok(());
        }
        Err(format!("{count} {what} or more, over the limit of {limit} a file; split it"))
    }

    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    pub fn finish(self) -> Vec<Instance> {
        self.instances
    }
}
