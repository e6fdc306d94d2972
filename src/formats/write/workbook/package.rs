//! The zip archive of a workbook, and the parts that tie its sheets together (ECMA-376).

use std::fmt::{self, Display};
use std::io::{self, BufWriter, Write};

use zip::ZipWriter;
use zip::write::{SimpleFileOptions, StreamWriter};

pub const SPREADSHEET: &str = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
const RELATIONSHIPS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const MEDIA_TYPE: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml";

/// Higher levels take twice as long, for a file that is a tenth smaller.
const COMPRESSION_LEVEL: i64 = 3;

/// Positions in the list of [`styles`].
#[derive(Clone, Copy, PartialEq)]
pub enum Style {
    Plain,
    Heading,
    Label,
    Late,
    Share,
    Date,
}

pub struct Sheet {
    pub name: String,
    /// The cells of its table, if it is one.
    pub table: Option<String>,
}

pub struct Package<'a> {
    archive: BufWriter<ZipWriter<StreamWriter<Output<'a>>>>,
    sheets: Vec<Sheet>,
}

/// Drops what is written after an error. An archive that is given up tries to finish itself, and
/// would print a second error to standard error.
struct Output<'a>(Option<&'a mut dyn Write>);

impl<'a> Package<'a> {
    pub fn new(out: &'a mut dyn Write) -> Self {
        let archive = BufWriter::with_capacity(1 << 16, ZipWriter::new_stream(Output(Some(out))));
        Self { archive, sheets: Vec::new() }
    }

    /// Where the sheet's XML goes, and whether it is the first.
    pub fn begin_sheet(&mut self, sheet: Sheet) -> io::Result<(&mut impl Write, bool)> {
        self.sheets.push(sheet);
        self.begin(&format!("xl/worksheets/sheet{}.xml", self.sheets.len()))?;
        Ok((&mut self.archive, self.sheets.len() == 1))
    }

    /// `date` is the format of dates.
    pub fn finish(mut self, date: &str) -> io::Result<()> {
        let link = |id: &str, kind: &str, target: &str| {
            format!(r#"<Relationship Id="{id}" Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>"#)
        };
        let typed = |part: &str, kind: &str| {
            format!(r#"<Override PartName="/xl/{part}" ContentType="{MEDIA_TYPE}.{kind}+xml"/>"#)
        };
        let mut links = link("styles", "styles", "styles.xml");
        let mut types = typed("workbook.xml", "sheet.main") + &typed("styles.xml", "styles");
        for number in 1..=self.sheets.len() {
            let part = format!("worksheets/sheet{number}.xml");
            links += &link(&format!("rId{number}"), "worksheet", &part);
            types += &typed(&part, "worksheet");
        }
        let related = |links: &str| {
            format!(r#"<Relationships xmlns="{PACKAGE}/relationships">{links}</Relationships>"#)
        };
        let types = format!(
            "<Types xmlns=\"{PACKAGE}/content-types\"><Default Extension=\"rels\" \
             ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
             <Default Extension=\"xml\" ContentType=\"application/xml\"/>{types}</Types>"
        );
        for (part, xml) in [
            ("xl/workbook.xml", list_of_sheets(&self.sheets)),
            ("xl/styles.xml", styles(date)),
            ("xl/_rels/workbook.xml.rels", related(&links)),
            ("_rels/.rels", related(&link("rId1", "officeDocument", "xl/workbook.xml"))),
            ("[Content_Types].xml", types),
        ] {
            self.begin(part)?;
            self.archive.write_all(xml.as_bytes())?;
        }
        self.archive.into_inner()?.finish()?;
        Ok(())
    }

    fn begin(&mut self, part: &str) -> io::Result<()> {
        self.archive.flush()?;
        let options = SimpleFileOptions::default().compression_level(Some(COMPRESSION_LEVEL));
        self.archive.get_mut().start_file(part, options)?;
        writeln!(self.archive, r#"<?xml version="1.0" encoding="UTF-8" standalone="yes"?>"#)
    }
}

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if let Some(out) = self.0.take() {
            out.write_all(bytes)?;
            self.0 = Some(out);
        }
        Ok(bytes.len())
    }

    /// The caller flushes, once the workbook is whole.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A table has a filter, and prints its headings on every page. Excel keeps both as names.
fn list_of_sheets(sheets: &[Sheet]) -> String {
    let (mut list, mut names) = (String::new(), String::new());
    for (at, Sheet { name, table }) in sheets.iter().enumerate() {
        let (name, number) = (as_xml(name), at + 1);
        list += &format!(r#"<sheet name="{name}" sheetId="{number}" r:id="rId{number}"/>"#);
        let Some(cells) = table else { continue };
        names += &format!(
            "<definedName name=\"_xlnm._FilterDatabase\" localSheetId=\"{at}\" hidden=\"1\">\
             '{name}'!{cells}</definedName>\
             <definedName name=\"_xlnm.Print_Titles\" localSheetId=\"{at}\">\
             '{name}'!$1:$1</definedName>"
        );
    }
    format!(
        "<workbook xmlns=\"{SPREADSHEET}\" xmlns:r=\"{RELATIONSHIPS}\">\
         <bookViews><workbookView/></bookViews><sheets>{list}</sheets>\
         <definedNames>{names}</definedNames></workbook>"
    )
}

fn styles(date: &str) -> String {
    let face = r#"<name val="Calibri"/><family val="2"/>"#;
    format!(
        r#"<styleSheet xmlns="{SPREADSHEET}">
<numFmts count="1"><numFmt numFmtId="164" formatCode="{date}"/></numFmts>
<fonts count="3"><font><sz val="11"/>{face}</font><font><b/><sz val="11"/>{face}</font>
<font><b/><sz val="11"/><color rgb="FFC62828"/>{face}</font></fonts>
<fills count="3"><fill><patternFill patternType="none"/></fill>
<fill><patternFill patternType="gray125"/></fill>
<fill><patternFill patternType="solid"><fgColor rgb="FFE8EDF2"/></patternFill></fill></fills>
<borders count="2"><border><left/><right/><top/><bottom/><diagonal/></border>
<border><left/><right/><top/><bottom style="thin"><color auto="1"/></bottom><diagonal/></border>
</borders>
<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>
<cellXfs count="6"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>
<xf numFmtId="0" fontId="1" fillId="2" borderId="1" xfId="0" applyFont="1" applyFill="1" applyBorder="1"/>
<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="0" fontId="2" fillId="0" borderId="0" xfId="0" applyFont="1"/>
<xf numFmtId="9" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/>
<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyAlignment="1">
<alignment horizontal="left"/></xf></cellXfs>
<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>
</styleSheet>"#
    )
}

/// A text for an element or an attribute. What XML cannot hold is written as in `_x001B_`.
pub fn as_xml(text: &str) -> impl Display {
    let is_special = |char| {
        matches!(char, '&' | '<' | '>' | '"' | '_' | '\u{fffe}' | '\u{ffff}')
            || (char < ' ' && !matches!(char, '\t' | '\n'))
    };
    fmt::from_fn(move |f| {
        let mut rest = text;
        while let Some((at, char)) = rest.char_indices().find(|it| is_special(it.1)) {
            f.write_str(&rest[..at])?;
            rest = &rest[at + char.len_utf8()..];
            let code = rest.as_bytes().get(..5).and_then(|it| it.strip_prefix(b"x"));
            match char {
                '&' => f.write_str("&amp;")?,
                '<' => f.write_str("&lt;")?,
                '>' => f.write_str("&gt;")?,
                '"' => f.write_str("&quot;")?,
                '_' if !code.is_some_and(|it| it.iter().all(u8::is_ascii_hexdigit)) => {
                    f.write_str("_")?
                }
                _ => write!(f, "_x{:04X}_", u32::from(char))?,
            }
        }
        f.write_str(rest)
    })
}

/// `A` for column 0, and `AA` after `Z`.
pub fn column_letters(column: usize) -> String {
    let mut letters = (column / 26).checked_sub(1).map_or(String::new(), column_letters);
    letters.push(char::from(b'A' + (column % 26) as u8));
    letters
}
