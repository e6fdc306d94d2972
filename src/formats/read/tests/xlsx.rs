//! Writes just enough of a workbook to be one.

use std::io::{Cursor, Write};

use quick_xml::escape::escape;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

/// Positions in the styles below.
pub const CLOCK: u8 = 1;
pub const ELAPSED: u8 = 2;
pub const DATE: u8 = 3;
pub const FOUR_DIGITS: u8 = 4;

const STYLES: &str = r#"<styleSheet><numFmts><numFmt numFmtId="164" formatCode="0000"/></numFmts>
<cellXfs><xf numFmtId="0"/><xf numFmtId="20"/><xf numFmtId="46"/><xf numFmtId="16"/>
<xf numFmtId="164"/></cellXfs></styleSheet>"#;

const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

pub fn text(value: &str) -> String {
    format!(r#"<c t="inlineStr"><is><t>{}</t></is></c>"#, escape(value))
}

pub fn number(value: impl std::fmt::Display, style: u8) -> String {
    format!(r#"<c s="{style}"><v>{value}</v></c>"#)
}

pub fn row(cells: impl IntoIterator<Item = String>) -> String {
    format!("<row>{}</row>", cells.into_iter().collect::<String>())
}

/// A workbook of these sheets: the attributes of each, such as `name="A"`, and its rows.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    zipped(&parts(sheets))
}

/// A workbook of these sheets, each with its name and its rows as CSV.
pub fn of_csv(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (name, rows) in sheets {
        let sheet = book.add_worksheet().set_name(*name).unwrap();
        let mut reader = csv::ReaderBuilder::new();
        let records = reader.has_headers(false).flexible(true).from_reader(rows.as_bytes());
        for (record, row) in records.into_records().zip(0..) {
            for (cell, column) in record.unwrap().iter().zip(0..).filter(|it| !it.0.is_empty()) {
                match cell.parse::<f64>() {
                    Ok(number) if number.to_string() == cell => sheet.write(row, column, number),
                    _ => sheet.write(row, column, cell),
                }
                .unwrap();
            }
        }
    }
    book.save_to_buffer().unwrap()
}

/// The name and XML of each part.
pub fn parts(sheets: &[(&str, &str)]) -> Vec<(String, String)> {
    let (mut list, mut links, mut parts) = (String::new(), String::new(), Vec::new());
    for (id, (attributes, rows)) in (1..).zip(sheets) {
        list += &format!(r#"<sheet {attributes} sheetId="{id}" r:id="r{id}"/>"#);
        links += &format!(
            r#"<Relationship Id="r{id}" Type="{RELATIONSHIPS}/worksheet" Target="worksheets/{id}.xml"/>"#
        );
        let sheet = format!("<worksheet><sheetData>{rows}</sheetData></worksheet>");
        parts.push((format!("xl/worksheets/{id}.xml"), sheet));
    }
    let root = format!(
        r#"<Relationship Id="r" Type="{RELATIONSHIPS}/officeDocument" Target="xl/workbook.xml"/>"#
    );
    let book = format!(r#"<workbook xmlns:r="{RELATIONSHIPS}"><sheets>{list}</sheets></workbook>"#);
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/workbook.xml".into(), book),
        ("xl/styles.xml".into(), STYLES.into()),
    ]);
    parts
}

pub fn zipped(parts: &[(String, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(name, SimpleFileOptions::default().compression_level(Some(1))).unwrap();
        zip.write_all(content.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}
