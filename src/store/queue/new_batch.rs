//! A validated submission, in the compact form that is stored.

use std::time::Instant;

use sha2::{Digest, Sha256};

use crate::shop::{Instance, Objective};
use crate::solve::Options;
use crate::store::encoding::{Labels, encode_instance, encode_labels, encode_options, version};

pub struct NewRun {
    pub(super) name: String,
    pub(super) instance: Vec<u8>,
    pub(super) hash: [u8; 32],
    pub(super) options: Vec<u8>,
    pub(super) objective: Objective,
    pub(super) scale: u32,
    pub(super) job_count: usize,
    pub(super) operation_count: usize,
}

impl NewRun {
    pub fn new(instance: &Instance, options: &Options) -> Self {
        let encoded = encode_instance(instance);
        Self {
            name: instance.name().to_owned(),
            hash: Sha256::digest(&encoded).into(),
            instance: encoded,
            options: encode_options(options),
            objective: instance.objective(),
            scale: instance.scale().decimals(),
            job_count: instance.jobs().len(),
            operation_count: instance.operations().len(),
        }
    }

    pub fn stored_bytes(&self) -> usize {
        self.instance.len()
    }
}

pub struct NewBatch {
    pub(super) owner: String,
    pub(super) request_id: Option<String>,
    pub(super) labels: Labels,
    pub(super) priority: i32,
    pub(super) runs: Vec<NewRun>,
    /// A hash of everything that the owner asked for.
    pub(super) fingerprint: [u8; 32],
    /// The newest encoding among its runs' blobs.
    pub(super) encoding: u32,
    pub(super) received: Instant,
}

impl NewBatch {
    pub fn new(
        owner: String,
        request_id: Option<String>,
        labels: Labels,
        priority: i32,
        runs: Vec<NewRun>,
    ) -> Self {
        let (received, mut hash) = (Instant::now(), Sha256::new());
        let mut add = |bytes: &[u8]| {
            hash.update((bytes.len() as u64).to_le_bytes());
            hash.update(bytes);
        };
        add(&priority.to_le_bytes());
        add(&encode_labels(&labels));
        let mut encoding = 1;
        for run in &runs {
            add(run.name.as_bytes());
            add(&run.hash);
            add(&run.options);
            encoding = encoding.max(version(&run.instance)).max(version(&run.options));
        }
        let fingerprint = hash.finalize().into();
        Self { owner, request_id, labels, priority, runs, fingerprint, encoding, received }
    }
}
