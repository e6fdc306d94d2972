//! Gathers the instances of one file, up to the limit on their number.

use super::budget::within;
use crate::shop::Instance;
use crate::shop::limits::MAX_NAME_BYTES;

const MAX_FILE_INSTANCES: usize = 1_000_000;

/// The instances of one file.
pub struct Collection {
    stem: String,
    instances: Vec<Instance>,
    /// For a piece of a file: the instances before it.
    before: usize,
}

impl Collection {
    pub fn new(stem: &str) -> Self {
        // The rest is room for a number.
        let stem = stem[..stem.floor_char_boundary(MAX_NAME_BYTES - 16)].to_owned();
        Self { stem, instances: Vec::new(), before: 0 }
    }

    /// An empty collection for one of the same file's pieces.
    pub fn piece(&self, before: usize) -> Self {
        Self { before, ..Self::new(&self.stem) }
    }

    /// What the next instance is called if it has no name: the file's, numbered among several.
    pub fn default_name(&self, is_alone: bool) -> String {
        let Self { stem, instances, before, .. } = self;
        if is_alone { stem.clone() } else { format!("{stem}-{}", before + instances.len() + 1) }
    }

    pub fn add(&mut self, instance: Instance) {
        self.instances.push(instance);
    }

    /// Refuses a file that has outgrown the limit, so that its reader can stop.
    pub fn check_size(&self) -> Result<(), String> {
        let count = self.before + self.instances.len();
        within("instances", count, MAX_FILE_INSTANCES).map_err(|cause| cause + " a file; split it")
    }

    pub fn is_empty(&self) -> bool {
        self.instances.is_empty()
    }

    pub fn finish(self) -> Vec<Instance> {
        self.instances
    }
}
