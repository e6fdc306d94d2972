//! The responses of `ParseFile`, joined.

use super::chunks::join_message;
use crate::api::v1;

/// How the daemon has read a file.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ParsedFile {
    /// Empty if the file is refused, and then a diagnostic says why.
    pub instances: Vec<v1::Instance>,
    /// Its errors, warnings and notes.
    pub diagnostics: Vec<v1::Diagnostic>,
    /// The mapping that would read it in the same way.
    pub mapping: String,
}

impl ParsedFile {
    pub(super) fn add(&mut self, chunk: v1::ParseFileResponse) {
        let v1::ParseFileResponse { instance, continues_job, .. } = chunk;
        self.diagnostics.extend(chunk.diagnostics);
        self.mapping.push_str(&chunk.mapping);
        if instance.is_some() {
            let mut whole = self.instances.pop_if(|_| chunk.continues_instance);
            join_message(&mut whole, v1::ReadInstanceResponse { instance, continues_job });
            self.instances.extend(whole);
        }
    }
}
