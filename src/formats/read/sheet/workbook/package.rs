//! A workbook's parts, each streamed as XML out of the zip archive.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{BufReader, Cursor, Read};

use foldhash::HashMap;
use quick_xml::Reader;
use quick_xml::escape::{resolve_xml_entity, unescape};
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use crate::formats::read::budget::Budget;

/// Real sheets inflate 5 to 30 times. Small files may do more, up to the allowance.
const MAX_INFLATION: u64 = 100;
const INFLATION_ALLOWANCE: u64 = 16 << 20;
/// The plan of the largest instance fits.
const MAX_INFLATED_BYTES: u64 = 4 << 30;

/// The parser holds one tag or text at a time, and the names of the elements around it.
const MAX_PIECE_BYTES: u64 = 1 << 20;
const MAX_DEPTH: usize = 32;

pub struct Package<'a> {
    archive: ZipArchive<Cursor<&'a [u8]>>,
    /// Each part's position, by the key of its name.
    positions: HashMap<String, usize>,
    /// A part counts each time that it is read, since many sheets may name the same one.
    inflated: u64,
    limit: u64,
}

/// Elements go by their names without a prefix.
pub enum Piece<'p> {
    Start(&'p str, &'p BytesStart<'p>),
    /// A text may come in several pieces.
    Text(&'p str),
    End(&'p str),
}

impl<'a> Package<'a> {
    pub fn new(bytes: &'a [u8], budget: &Budget) -> Result<Self, String> {
        let archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        budget.spend(512 * archive.len())?;
        let named = |at| Some((key(&archive.name_for_index(at)?.ok()?), at));
        let positions = (0..archive.len()).filter_map(named).collect();
        let limit = (budget.file_size() as u64 * MAX_INFLATION)
            .clamp(INFLATION_ALLOWANCE, MAX_INFLATED_BYTES);
        Ok(Self { archive, positions, inflated: 0, limit })
    }

    pub fn has(&self, part: &str) -> bool {
        self.positions.contains_key(&key(part))
    }

    /// Visits a part's XML. One that is missing has none.
    pub fn read(
        &mut self,
        part: &str,
        mut visit: impl FnMut(Piece<'_>) -> Result<(), String>,
    ) -> Result<(), String> {
        let Some(&position) = self.positions.get(&key(part)) else { return Ok(()) };
        let file = self.archive.by_index(position).map_err(damaged)?;
        let size = file.size();
        self.inflated = self.inflated.saturating_add(size);
        if self.inflated > self.limit {
            return Err(format!(
                "the workbook inflates to {} bytes or more, over the limit of {} for a file of its \
                 size; save the sheet as CSV",
                self.inflated, self.limit
            ));
        }
        // The further byte lets the archive reach the end of an honest part, and check its sum.
        let mut reader = Reader::from_reader(BufReader::new(file.take(size + 1)).take(0));
        reader.config_mut().check_end_names = false;
        let (mut buffer, mut depth) = (Vec::new(), 0_usize);
        loop {
            buffer.clear();
            reader.get_mut().set_limit(MAX_PIECE_BYTES);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 {
                return Err(damaged(format_args!(
                    "a tag or text has {MAX_PIECE_BYTES} bytes or more"
                )));
            }
            match event.map_err(damaged)? {
                Event::Start(_) if depth == MAX_DEPTH => {
                    return Err(damaged(format_args!("its XML is nested over {MAX_DEPTH} deep")));
                }
                Event::Start(it) => {
                    depth += 1;
                    visit(Piece::Start(it.local_name().as_ref(), &it))?;
                }
                Event::Empty(it) => {
                    visit(Piece::Start(it.local_name().as_ref(), &it))?;
                    visit(Piece::End(it.local_name().as_ref()))?;
                }
                Event::End(it) => {
                    depth = depth.saturating_sub(1);
                    visit(Piece::End(it.local_name().as_ref()))?;
                }
                Event::Text(text) => visit(Piece::Text(&text.xml10_content()))?,
                Event::CData(text) => visit(Piece::Text(&text.xml10_content()))?,
                Event::GeneralRef(entity) => match entity.resolve_char_ref().map_err(damaged)? {
                    Some(char) => visit(Piece::Text(char.encode_utf8(&mut [0; 4])))?,
                    None => {
                        let text = resolve_xml_entity(&entity);
                        visit(Piece::Text(text.ok_or_else(|| damaged("an entity is unknown"))?))?;
                    }
                },
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(damaged("a part ends too soon")),
                _ => {}
            }
        }
    }
}

/// Programs differ in the slashes and capitals of a part's name.
fn key(part: &str) -> String {
    part.replace('\\', "/").to_ascii_lowercase()
}

pub fn damaged(cause: impl Display) -> String {
    format!("not a readable xlsx workbook ({cause}); save it again as xlsx or CSV")
}

/// The values of these attributes, which go by their names without a prefix.
pub fn attributes<'e, const N: usize>(
    element: &'e BytesStart<'_>,
    names: [&str; N],
) -> [Option<Cow<'e, str>>; N] {
    let mut values = [const { None }; N];
    for it in element.attributes().with_checks(false).map_while(Result::ok) {
        if let Some(at) = names.iter().position(|&name| it.key.local_name().as_ref() == name) {
            values[at] = match it.value {
                plain if !plain.contains('&') => Some(plain),
                escaped => unescape(&escaped).ok().map(|it| it.into_owned().into()),
            };
        }
    }
    values
}

pub fn attribute<'e>(element: &'e BytesStart<'_>, name: &str) -> Option<Cow<'e, str>> {
    let [value] = attributes(element, [name]);
    value
}

pub fn number(element: &BytesStart<'_>, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

pub fn is_set(element: &BytesStart<'_>, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
}
