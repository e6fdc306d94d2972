//! A folder of CSV files, which stand for the sheets of a workbook.

use std::fs;
use std::path::Path;

use super::faults::{ReadError, within};
use super::sheet::MAX_SHEETS;
use super::source::{MAX_FILE_BYTES, Source};

/// The folder's CSV and TSV files, in the order of their names.
pub fn files(folder: &Path) -> Result<Vec<Source>, ReadError> {
    let refusal = |cause: String| ReadError::new(&folder.display().to_string(), cause);
    let is_sheet = |path: &Path| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let extension = path.extension().unwrap_or_default();
        ["csv", "tsv"].iter().any(|it| extension.eq_ignore_ascii_case(it))
            && !is_hidden
            && path.is_file()
    };
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(|error| refusal(error.to_string()))? {
        let path = entry.map_err(|error| refusal(error.to_string()))?.path();
        paths.extend(Some(path).filter(|path| is_sheet(path)));
        within("CSV files", paths.len(), MAX_SHEETS).map_err(refusal)?;
    }
    if paths.is_empty() {
        return Err(refusal("this is a directory with no CSV files; name the files in it".into()));
    }
    paths.sort();
    let (mut sources, mut bytes) = (Vec::new(), 0);
    for path in paths {
        let source = Source::open(&path)?;
        bytes += source.bytes.len();
        within("bytes", bytes, MAX_FILE_BYTES as usize).map_err(refusal)?;
        sources.push(source);
    }
    Ok(sources)
}
