//! From a file to a batch: uploading it, reviewing how it was read, and submitting it.

mod choices;
mod reading;
mod review;
mod settings;
mod sheets;
mod submit;
mod summary;
mod upload;

pub use review::{download_mapping, review};
pub use submit::submit;
pub use upload::{MAX_FORM_BYTES, download_example, start, upload};
