//! A sheet's merged cells and hidden rows and columns. The library does not tell the hidden ones.

use std::io::{self, BufReader, Cursor};
use std::ops::{Range, RangeInclusive};

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::merged::MergedRange;
use crate::table::grid::{Hidden, MOST_COLUMNS};

type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

#[derive(Default)]
pub struct Layout {
    pub merged: Vec<MergedRange>,
    pub hidden: Hidden,
}

impl Layout {
    pub fn of(bytes: &[u8], sheet: &str) -> io::Result<Self> {
        let mut archive = zip::ZipArchive::new(Cursor::new(bytes))?;
        let part = sheet_part(&mut archive, sheet)?;
        let (mut layout, mut row) = (Self::default(), 0_u32);
        visit_tags(&mut archive, &part, |name, tag| match name {
            "row" => {
                row = number(tag, "r").unwrap_or(row.saturating_add(1));
                if is_hidden(tag, "ht") {
                    layout.hidden.rows.push(row as usize);
                }
            }
            "col" if layout.hidden.columns.len() < MOST_COLUMNS && is_hidden(tag, "width") => {
                layout.hidden.columns.extend(columns(tag))
            }
            "mergeCell" => layout.merged.extend(attribute(tag, "ref").and_then(|it| range(&it))),
            _ => {}
        })?;
        layout.hidden.rows.sort_unstable();
        Ok(layout)
    }
}

/// Follows the package's relationships to the workbook, and the workbook's to the sheet.
fn sheet_part(archive: &mut Archive, sheet: &str) -> io::Result<String> {
    let is_workbook = |tag: &BytesStart| {
        attribute(tag, "Type").is_some_and(|kind| kind.ends_with("/officeDocument"))
    };
    let workbook = find(archive, "_rels/.rels", is_workbook, "Target")?;
    let (folder, file) = workbook.split_at(workbook.rfind('/').map_or(0, |slash| slash + 1));
    let is_sheet = |tag: &BytesStart| {
        tag.local_name().as_ref() == "sheet" && attribute(tag, "name").as_deref() == Some(sheet)
    };
    let id = Some(find(archive, &workbook, is_sheet, "id")?);
    let relationships = format!("{folder}_rels/{file}.rels");
    let target = find(archive, &relationships, |tag| attribute(tag, "Id") == id, "Target")?;
    Ok(if target.starts_with('/') { target } else { format!("{folder}{target}") })
}

/// An attribute of the first tag that fits.
fn find(
    archive: &mut Archive,
    part: &str,
    fits: impl Fn(&BytesStart) -> bool,
    wanted: &str,
) -> io::Result<String> {
    let mut found = None;
    visit_tags(archive, part, |_, tag| {
        if found.is_none() && fits(tag) {
            found = attribute(tag, wanted);
        }
    })?;
    found.ok_or_else(|| io::Error::other(format!("{part} does not lead to the sheet")))
}

fn visit_tags(
    archive: &mut Archive,
    part: &str,
    mut visit: impl FnMut(&str, &BytesStart),
) -> io::Result<()> {
    let wanted = part.trim_start_matches('/').replace('\\', "/");
    let is_it = |name: &[u8]| {
        String::from_utf8_lossy(name).replace('\\', "/").eq_ignore_ascii_case(&wanted)
    };
    let index = archive.file_names_raw().position(is_it);
    let index = index.ok_or_else(|| io::Error::other(format!("{part} is missing")))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_index(index)?));
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(io::Error::other)? {
            Event::Start(tag) | Event::Empty(tag) => visit(tag.local_name().as_ref(), &tag),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

fn attribute(tag: &BytesStart, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found = all.with_checks(false).flatten().find(|it| it.key.local_name().as_ref() == name)?;
    found.normalized_value(XmlVersion::Implicit1_0).ok().map(Into::into)
}

fn number<T: std::str::FromStr>(tag: &BytesStart, name: &str) -> Option<T> {
    attribute(tag, name)?.trim().parse().ok()
}

/// `size` names the attribute for its height or width.
fn is_hidden(tag: &BytesStart, size: &str) -> bool {
    matches!(attribute(tag, "hidden").as_deref(), Some("1" | "true"))
        || number(tag, size) == Some(0.0)
}

fn columns(tag: &BytesStart) -> Option<Range<usize>> {
    Some(number::<usize>(tag, "min")?.checked_sub(1)?..number(tag, "max")?)
}

/// From a reference such as `B2:C5`.
fn range(reference: &str) -> Option<MergedRange> {
    let (first, last) = reference.split_once(':')?;
    let ((top, left), (bottom, right)) = (position(first)?, position(last)?);
    let span = |a: u32, b: u32| -> RangeInclusive<u32> { a.min(b)..=a.max(b) };
    Some(MergedRange { rows: span(top, bottom), columns: span(left, right) })
}

/// A row from 1, and a column from 0.
fn position(reference: &str) -> Option<(u32, u32)> {
    let reference = reference.replace('$', "");
    let (letters, digits) = reference.split_at(reference.find(|c: char| c.is_ascii_digit())?);
    let column = letters.chars().try_fold(0_u32, |column, letter| {
        column.checked_mul(26)?.checked_add(letter.to_digit(36)? - 9)
    });
    Some((digits.parse().ok()?, column?.checked_sub(1)?))
}
