//! Turns a file's bytes into text, whichever way it was saved.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::diagnostic::{Code, Diagnostic};
use super::faults::Faults;
use super::options::Setting;

/// How much of a file's start tells UTF-16 without a byte-order mark from anything else.
const SAMPLE_BYTES: usize = 1024;

/// Decodes by the byte-order mark, else as `declared`, else as UTF-16, UTF-8 or Windows-1252.
/// Every line of the result ends in `\n` or `\r\n`.
pub fn decode(
    bytes: Vec<u8>,
    declared: Option<&'static Encoding>,
    faults: &mut Faults,
) -> Result<String, Diagnostic> {
    let marked = Encoding::for_bom(&bytes).map(|(encoding, _)| encoding);
    let mut text = match marked.or(declared).or_else(|| unmarked_utf16(&bytes)) {
        Some(encoding) => decode_as(&bytes, encoding)?,
        None => String::from_utf8(bytes).or_else(|error| legacy(error.as_bytes(), faults))?,
    };
    // DOS ends a file with Ctrl-Z, and some exporters pad it with zeros.
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\0') {
        return Err("it holds NUL bytes, so it is not text that mixshop reads; \
                    save it as UTF-8 CSV, xlsx or JSON"
            .into());
    }
    // Files joined end to end have a byte-order mark at each seam.
    if !text.is_ascii() && text.contains('\u{feff}') {
        text = text.replace('\u{feff}', "");
    }
    if text.match_indices('\r').any(|(at, _)| !text[at + 1..].starts_with('\n')) {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    Ok(unfenced(text))
}

/// Drops the code fence around text copied from a chat or a manual. Its lines still count.
fn unfenced(text: String) -> String {
    let inside = text.strip_prefix("```").and_then(|rest| rest.trim_end().strip_suffix("```"));
    inside.and_then(|inside| Some(inside[inside.find('\n')?..].to_owned())).unwrap_or(text)
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> Result<String, Diagnostic> {
    let (text, malformed) = encoding.decode_with_bom_removal(bytes);
    if malformed {
        let line = text.split('\u{fffd}').next().unwrap_or_default().matches('\n').count() + 1;
        let cause = format!("line {line} is not valid {}; save the file again", encoding.name());
        return Err(naming_an_encoding(Code::Invalid.error(cause), "if it has another encoding"));
    }
    Ok(text.into_owned())
}

fn naming_an_encoding(diagnostic: Diagnostic, condition: &'static str) -> Diagnostic {
    diagnostic.or(condition, ["windows-1250", "shift_jis"].map(|name| Setting::Encoding.to(name)))
}

/// Digits and separators have a zero byte in UTF-16, always on the same side.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let zeros = |side| sample.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |side: usize| zeros(side) > sample.len() / 8 + 4 * zeros(1 - side);
    [UTF_16BE, UTF_16LE].into_iter().enumerate().find(|&(side, _)| mostly(side)).map(|(_, it)| it)
}

/// Text that is not UTF-8 is Windows-1252, unless it looks more like damaged UTF-8.
fn legacy(bytes: &[u8], faults: &mut Faults) -> Result<String, Diagnostic> {
    let (mut valid, mut invalid) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|char| !char.is_ascii()).count();
        invalid += usize::from(!chunk.invalid().is_empty());
    }
    if valid >= invalid {
        return decode_as(bytes, UTF_8);
    }
    faults.add(
        "",
        naming_an_encoding(Code::Guess.note("read as Windows-1252"), "if names look wrong"),
    );
    decode_as(bytes, WINDOWS_1252)
}
