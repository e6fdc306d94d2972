//! A folder of CSV files, which stand for the sheets of a workbook.

use std::fs;
use std::path::Path;

use super::budget::within;
use super::faults::ReadError;
use super::sheet::MAX_SHEETS;
use super::source::{MAX_FILE_BYTES, Source};

/// Files of these kinds may hold a part of the shop, but only a CSV file is a sheet.
const OTHER_DATA: [&str; 7] = ["xlsx", "xlsm", "xls", "ods", "json", "txt", "xml"];

/// The folder's CSV and TSV files in the order of their names, and the names of its other data.
pub fn files(folder: &Path) -> Result<(Vec<Source>, Vec<String>), ReadError> {
    let refusal = |cause: String| ReadError::new(&folder.display().to_string(), cause);
    let is_among = |path: &Path, kinds: &[&str]| {
        let is_hidden =
            path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
        let extension = path.extension().unwrap_or_default();
        kinds.iter().any(|it| extension.eq_ignore_ascii_case(it)) && !is_hidden && path.is_file()
    };
    let (mut paths, mut others) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder).map_err(|error| refusal(error.to_string()))? {
        let path = entry.map_err(|error| refusal(error.to_string()))?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let is_prose = name.to_lowercase().starts_with("readme");
        others.extend(Some(name).filter(|_| is_among(&path, &OTHER_DATA) && !is_prose));
        paths.extend(Some(path).filter(|path| is_among(path, &["csv", "tsv"])));
        within("CSV files", paths.len(), MAX_SHEETS).map_err(refusal)?;
    }
    if paths.is_empty() {
        return Err(refusal("this is a directory with no CSV files; name the files in it".into()));
    }
    paths.sort();
    others.sort();
    let (mut sources, mut bytes) = (Vec::new(), 0);
    for path in paths {
        let source = Source::open(&path)?;
        bytes += source.bytes.len();
        within("bytes", bytes, MAX_FILE_BYTES as usize).map_err(refusal)?;
        sources.push(source);
    }
    Ok((sources, others))
}
