//! Writes workbooks part by part, so that any part can be odd.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// The insides of each part's outermost element.
#[derive(Default)]
pub struct Book {
    /// Each sheet's name, and the position of its part.
    pub sheets: Vec<(String, usize)>,
    pub parts: Vec<String>,
    pub styles: String,
    pub texts: String,
    /// What follows the list of sheets.
    pub names: String,
}

impl Book {
    /// Sheets of the same text, which is CSV without quotes, share a part.
    pub fn of(sheets: &[(String, String)]) -> Book {
        let mut book = Book::default();
        for same in sheets.chunk_by(|a, b| a.1 == b.1) {
            book.sheets.extend(same.iter().map(|(name, _)| (name.clone(), book.parts.len())));
            book.parts.push(format!("<sheetData>{}</sheetData>", rows(&same[0].1)));
        }
        book
    }

    pub fn bytes(&self) -> Vec<u8> {
        let link = |id: usize, kind: &str, part: &str| {
            format!(r#"<Relationship Id="r{id}" Type="{KINDS}/{kind}" Target="{part}"/>"#)
        };
        let sheet =
            |(name, id): &(String, usize)| format!(r#"<sheet name="{name}" r:id="r{id}"/>"#);
        let sheets: String = self.sheets.iter().map(sheet).collect();
        let links = (0..self.parts.len()).map(|id| link(id, "worksheet", &format!("{id}.xml")));

        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        let mut add = |name: &str, element: &str, inside: &str| {
            zip.start_file(name, SimpleFileOptions::default()).unwrap();
            let xml = format!(r#"<{element} xmlns:r="{KINDS}">{inside}</{element}>"#);
            zip.write_all(xml.as_bytes()).unwrap();
        };
        add("_rels/.rels", "Relationships", &link(0, "officeDocument", "xl/workbook.xml"));
        add("xl/_rels/workbook.xml.rels", "Relationships", &links.collect::<String>());
        add("xl/workbook.xml", "workbook", &format!("<sheets>{sheets}</sheets>{}", self.names));
        add("xl/styles.xml", "styleSheet", &self.styles);
        add("xl/sharedStrings.xml", "sst", &self.texts);
        for (id, part) in self.parts.iter().enumerate() {
            add(&format!("xl/{id}.xml"), "worksheet", part);
        }
        zip.finish().unwrap().into_inner()
    }
}

/// The rows of CSV without quotes. A cell such as `$0` stands for that shared text.
pub fn rows(csv: &str) -> String {
    let cell = |text: &str| match text.strip_prefix('$') {
        Some(position) => format!(r#"<c t="s"><v>{position}</v></c>"#),
        None if text.is_empty() => "<c/>".to_owned(),
        None if text.parse::<u32>().is_ok() => format!("<c><v>{text}</v></c>"),
        None => format!(r#"<c t="str"><v>{text}</v></c>"#),
    };
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    csv.lines().map(row).collect()
}
