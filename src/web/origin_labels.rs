//! What the page notes in a batch's labels: the file, and the choices that it was read with. A
//! re-plan starts from those, so that nothing has to be said twice.

use super::query::Query;
use super::uploads::Upload;
use crate::shop::limits::MAX_NAME_BYTES;
use crate::store::Labels;

const PREFIX: &str = "page.";
const FILE: &str = "page.file";
const UPLOAD: &str = "page.upload";

/// The choices are spread over labels of this name and a number, since a label is short.
const CHOICES: &str = "page.choices.";
const MAX_CHOICE_LABELS: usize = 30;

/// Where a batch of the page has come from.
pub struct Origin {
    pub file: String,
    pub upload: String,
    pub choices: Query,
}

/// `None` if the choices are too long to keep.
pub fn labels(upload: &Upload, choices: &Query) -> Option<Labels> {
    let encoded = choices.to_string();
    let parts = encoded.as_bytes().chunks(MAX_NAME_BYTES).map(String::from_utf8_lossy);
    let mut labels: Labels =
        (1..).zip(parts).map(|(at, part)| (format!("{CHOICES}{at:02}"), part.into())).collect();
    (labels.len() <= MAX_CHOICE_LABELS).then(|| {
        labels.insert(FILE.to_owned(), upload.name.clone());
        labels.insert(UPLOAD.to_owned(), upload.id.clone());
        labels
    })
}

impl Origin {
    pub fn of(labels: &Labels) -> Option<Self> {
        let parts = labels.iter().filter(|(key, _)| key.starts_with(CHOICES));
        let encoded: String = parts.map(|(_, part)| &**part).collect();
        let (file, upload) = (labels.get(FILE)?.clone(), labels.get(UPLOAD)?.clone());
        Some(Self { file, upload, choices: Query::parse(encoded.as_bytes()) })
    }

    /// The label that all batches from this file have.
    pub fn of_same_file(&self) -> Labels {
        [(UPLOAD.to_owned(), self.upload.clone())].into()
    }
}

/// The labels that somebody chose.
pub fn given(labels: &Labels) -> impl Iterator<Item = (&String, &String)> {
    labels.iter().filter(|(key, _)| !key.starts_with(PREFIX))
}
