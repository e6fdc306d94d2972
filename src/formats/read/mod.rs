//! Reads instances from the files that people have. The content tells the format.

mod decimal;
mod draft;
mod faults;
mod json;
mod source;
mod text;

pub use decimal::DecimalMark;
pub use faults::ReadError;
pub use source::Source;

use crate::shop::Instance;
use draft::Collection;
use faults::Faults;

/// What a file cannot say for itself.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    /// The machines of an instance that lists none.
    pub machines: Vec<String>,
    /// Settles numbers such as `1,250`.
    pub decimal_mark: Option<DecimalMark>,
    /// The encoding of text that has no byte-order mark.
    pub encoding: Option<&'static encoding_rs::Encoding>,
}

/// Reads and validates every instance in a file. There is at least one.
pub fn instances(source: Source, options: &ReadOptions) -> Result<Vec<Instance>, ReadError> {
    let mut faults = Faults::new(&source.name);
    let mut collection = Collection::new(&source.stem);
    match text::decode(source.bytes, options.encoding) {
        Ok(text) => json::instances(text, options, &mut collection, &mut faults),
        Err(cause) => faults.add("", cause),
    }
    if faults.is_empty() && collection.is_empty() {
        faults.add("", "there is no instance in it");
    }
    faults.or(collection.finish())
}
