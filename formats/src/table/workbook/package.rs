//! One pass over a workbook's zip archive, before the library that reads it is let in.
//!
//! It refuses what would unpack huge, and learns which further passes a sheet needs.

use std::io::{self, BufReader, Cursor, Read};

use memchr::memmem;
use quick_xml::events::Event;

use crate::source::MOST_FILE_BYTES;

const CHUNK_BYTES: usize = 1 << 16;
/// Longer than any mark, so that none is lost between two chunks.
const OVERLAP_BYTES: usize = 32;
/// What the library keeps for a style, besides its text.
const BYTES_PER_STYLE: u64 = 400;

const LAYOUT_MARKS: &[&str] =
    &["mergeCell", "hidden=\"1", "hidden=\"t", "hidden='", " ht=\"0", " width=\"0"];

/// Found by searching the text of every part, so a mark on another sheet counts too.
#[derive(Default)]
pub struct Survey {
    pub has_formulas: bool,
    /// Some cells are merged, or some row or column is hidden.
    pub has_layout: bool,
    /// Programs that cannot calculate ask the next spreadsheet to do so.
    pub awaits_calculation: bool,
}

impl Survey {
    /// Goes by the declared sizes, and then makes sure that they are true, keeping nothing.
    pub fn of(bytes: &[u8]) -> io::Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let mut declared = 0_u64;
        for index in 0..archive.len() {
            declared = declared.saturating_add(archive.by_index_raw(index)?.size());
        }
        check_size(declared, "it unpacks")?;
        let (mut survey, mut styles) = (Self::default(), Vec::new());
        for index in 0..archive.len() {
            let part = archive.by_index(index)?;
            let name = part.name_raw().to_ascii_lowercase();
            if name == b"meta-inf/manifest.xml" || name == b"xl/workbook.bin" {
                return Err(io::Error::other(
                    "it is an .ods or .xlsb file; save it as .xlsx or CSV",
                ));
            } else if name.ends_with(b"styles.xml") {
                styles.push(index);
            }
            let one_too_many = part.size() + 1;
            let mut part = part.take(one_too_many);
            // These hide names and formulas, as every filter does, and no cells.
            let may_have_cells =
                !name.ends_with(b"/workbook.xml") && !name.ends_with(b"/styles.xml");
            survey.scan(&mut part, may_have_cells)?;
            if part.limit() == 0 {
                return Err(io::Error::other("it unpacks to more than it declares"));
            }
        }
        for index in styles {
            check_styles(archive.by_index(index)?)?;
        }
        Ok(survey)
    }

    fn scan(&mut self, part: &mut impl Read, may_have_cells: bool) -> io::Result<()> {
        let mut chunk = Vec::new();
        while part.take(CHUNK_BYTES as u64).read_to_end(&mut chunk)? > 0 {
            let has = |marks: &[&str]| {
                marks.iter().any(|mark| memmem::find(&chunk, mark.as_bytes()).is_some())
            };
            self.has_formulas |= has(&["<f>", "<f ", ":f>", ":f "]);
            self.has_layout |= may_have_cells && has(LAYOUT_MARKS);
            self.awaits_calculation |= has(&["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"t"]);
            chunk.drain(..chunk.len().saturating_sub(OVERLAP_BYTES));
        }
        Ok(())
    }
}

/// The library gives every cell style its own copy of a font, a fill, a border and a format.
fn check_styles(part: impl Read) -> io::Result<()> {
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), vec![]);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.check_end_names) = (true, false);
    let (mut count, mut largest, mut opened) = (0_u64, 0, None);
    let is_copied = |name: &str| matches!(name, "font" | "fill" | "border" | "numFmt");
    loop {
        buffer.clear();
        let position = reader.buffer_position();
        match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Start(tag) if is_copied(tag.local_name().as_ref()) => {
                (count, opened) = (count + 1, opened.or(Some(position)));
            }
            Event::Start(tag) if tag.local_name().as_ref() == "xf" => count += 1,
            Event::End(tag) if is_copied(tag.local_name().as_ref()) => opened = None,
            Event::Eof => return Ok(()),
            _ => {}
        }
        largest = largest.max(opened.map_or(0, |opened| reader.buffer_position() - opened));
        check_size(count * (BYTES_PER_STYLE + largest), "its styles unpack")?;
    }
}

fn check_size(bytes: u64, what: &str) -> io::Result<()> {
    if bytes <= MOST_FILE_BYTES as u64 {
        return Ok(());
    }
    let limit = MOST_FILE_BYTES >> 20;
    Err(io::Error::other(format!("{what} to more than the limit of {limit} MiB")))
}
