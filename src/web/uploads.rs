//! Keeps uploaded files in memory, so that they can be read again with other choices.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use bytes::Bytes;
use sha2::{Digest, Sha256};

use crate::service::{MAX_REQUEST_BYTES, Owner};

/// A file may be as large as a submission.
pub const MAX_UPLOAD_BYTES: usize = MAX_REQUEST_BYTES;

const MAX_KEPT_BYTES: usize = 4 * MAX_UPLOAD_BYTES;

/// A smaller file counts as this much, which bounds their number.
const MIN_COUNTED_BYTES: usize = 256 << 10;

/// A file that has not been used for this long is forgotten.
const LIFETIME: Duration = Duration::from_secs(7 * 24 * 3600);

/// The shops to try, each with what it shows. An example's name is its id.
pub const EXAMPLES: [(&str, &str, &str, &[u8]); 5] = [
    (
        "machine-shop.xlsx",
        "Machine shop",
        "Eight orders with due dates, set-ups, downtime and working hours.",
        include_bytes!("../../examples/machine-shop.xlsx"),
    ),
    (
        "staffed-shop.xlsx",
        "Shop with people",
        "A workbook to start from, with operators, shifts, breaks and work under way.",
        include_bytes!("../../examples/staffed-shop.xlsx"),
    ),
    (
        "workshop.csv",
        "Small workshop",
        "The simplest sheet: a row for each job, a column for each machine.",
        include_bytes!("../../examples/workshop.csv"),
    ),
    (
        "laboratory.xlsx",
        "Laboratory",
        "Five samples, some of whose tests can be run in any order.",
        include_bytes!("../../examples/laboratory.xlsx"),
    ),
    (
        "clinic-morning.json",
        "Clinic",
        "A morning of eight patients, who should wait as little as they can.",
        include_bytes!("../../examples/clinic-morning.json"),
    ),
];

#[derive(Clone)]
pub struct Upload {
    pub id: String,
    pub name: String,
    pub bytes: Bytes,
}

struct Kept {
    owner: Owner,
    upload: Upload,
    used_at: Instant,
}

#[derive(Default)]
pub struct Uploads(Mutex<Vec<Kept>>);

impl Upload {
    /// The same file from the same owner has the same id, so sending it twice does no harm.
    pub fn new(owner: &Owner, name: String, bytes: Bytes) -> Self {
        let parts = [owner.0.as_bytes(), name.as_bytes(), &bytes];
        let hash =
            parts.iter().fold(Sha256::new(), |hash, it| hash.chain_update(it).chain_update([0]));
        Self { id: URL_SAFE_NO_PAD.encode(&hash.finalize()[..12]), name, bytes }
    }

    pub fn example(name: &str) -> Option<Self> {
        let (.., bytes) = EXAMPLES.into_iter().find(|example| example.0 == name)?;
        Some(Self { id: name.to_owned(), name: name.to_owned(), bytes: Bytes::from_static(bytes) })
    }
}

impl Uploads {
    /// Makes room at the cost of the owner who keeps most, and of the file that they used longest ago.
    pub fn keep(&self, owner: &Owner, upload: Upload) {
        let mut kept = self.kept();
        kept.retain(|it| it.upload.id != upload.id);
        let size = |upload: &Upload| upload.bytes.len().max(MIN_COUNTED_BYTES);
        loop {
            let mut shares: HashMap<Arc<str>, usize> = HashMap::new();
            for it in kept.iter() {
                *shares.entry(it.owner.0.clone()).or_default() += size(&it.upload);
            }
            if shares.values().sum::<usize>() + size(&upload) <= MAX_KEPT_BYTES {
                break;
            }
            let rank = |&at: &usize| (shares[&kept[at].owner.0], kept[at].used_at.elapsed());
            let Some(first_to_go) = (0..kept.len()).max_by_key(rank) else { break };
            kept.swap_remove(first_to_go);
        }
        kept.push(Kept { owner: owner.clone(), upload, used_at: Instant::now() });
    }

    /// One of the owner's files, or an example.
    pub fn find(&self, owner: &Owner, id: &str) -> Option<Upload> {
        Upload::example(id).or_else(|| {
            let mut kept = self.kept();
            let found = kept.iter_mut().find(|it| it.upload.id == id && it.owner == *owner)?;
            found.used_at = Instant::now();
            Some(found.upload.clone())
        })
    }

    pub fn forget(&self, owner: &Owner, id: &str) {
        self.kept().retain(|it| it.upload.id != id || it.owner != *owner);
    }

    fn kept(&self) -> MutexGuard<'_, Vec<Kept>> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        kept.retain(|it| it.used_at.elapsed() < LIFETIME);
        kept
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_owners_many_files_push_out_only_their_own_oldest() {
        let (uploads, [ann, bob]) = (Uploads::default(), ["ann", "bob"].map(|it| Owner(it.into())));
        let bytes = Bytes::from(vec![0; MAX_UPLOAD_BYTES]);
        let file = |id: &str, bytes| Upload { id: id.to_owned(), name: String::new(), bytes };
        uploads.keep(&ann, file("small", Bytes::new()));
        for id in ["1", "2", "3", "4", "5"] {
            uploads.keep(&bob, file(id, bytes.clone()));
        }
        let left = ["1", "2", "3", "4", "5"].map(|id| uploads.find(&bob, id).is_some());
        assert_eq!(left, [false, false, true, true, true]);
        assert!(uploads.find(&ann, "small").is_some() && uploads.find(&bob, "small").is_none());
    }
}
