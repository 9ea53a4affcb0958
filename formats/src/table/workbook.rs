//! An xlsx workbook's sheets as cells.

use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use foldhash::HashSet;
use jiff::civil;
use shopfarm_common::time::{Nanos, Speller, Unit, date_of, nanos_of};

use super::grid::{Grid, TOP_ROWS};
use super::header::COMPLETE;
use super::package::Survey;
use crate::choice::choose;
use crate::message::{InputError, Log};

/// Stands for a formula that no spreadsheet has calculated yet, and which must not pass for empty.
const UNCALCULATED: &str = "#UNCALCULATED";

pub const EXCEL_EPOCH: civil::Date = civil::date(1899, 12, 30);

type Book<'a> = Xlsx<Cursor<&'a [u8]>>;
/// Of cells: a row and a column, both from 0.
type Positions = HashSet<(u32, u32)>;

/// Reads the sheet that `wanted` names, or else the one whose top rows get the best `score`.
///
/// `wanted` is an option's name with its value.
pub fn read(
    bytes: &[u8],
    wanted: Option<(&str, &str)>,
    score: impl Fn(&Grid) -> usize,
    log: &Log,
) -> Result<Grid, InputError> {
    let survey = Survey::of(bytes).map_err(|error| unreadable(error, log))?;
    let mut book = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(error, log))?;
    let mut sheets = book.sheets_metadata().to_vec();
    sheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if wanted.is_none() {
        let mut scores = Vec::new();
        for sheet in &sheets {
            let top = read_cells(&mut book, &sheet.name, TOP_ROWS, &Positions::default(), log)?;
            scores.push((score(&top).min(COMPLETE), sheet.visible == SheetVisible::Visible));
        }
        let best = scores.iter().copied().max().ok_or_else(|| log.fatal("", "it has no sheet"))?;
        let mut scores = scores.into_iter();
        sheets.retain(|_| scores.next() == Some(best));
        sheets.truncate(if best.0 == COMPLETE { usize::MAX } else { 1 });
    }
    let choices: Vec<_> = sheets.iter().map(|sheet| (&*sheet.name, String::new())).collect();
    let (option, value) = wanted.unzip();
    let name = choices[choose(option.unwrap_or("--sheet"), value, &choices, log)?].0;

    let refuse = |error| unreadable(error, log);
    let uncalculated = find_uncalculated(&mut book, name, &survey).map_err(refuse)?;
    let mut grid = read_cells(&mut book, name, usize::MAX, &uncalculated, log)?;
    let merged = survey.has_merged_cells.then(|| book.merge_cells_by_sheet_name(name));
    let merged = merged.transpose().map_err(refuse)?.unwrap_or_default();
    let merged = merged.iter().map(|range| {
        (range.start.1 as usize, range.start.0 as usize + 1..range.end.0 as usize + 2)
    });
    grid.settle(&merged.collect::<Vec<_>>()).map_err(|past| grid.refuse(1, past, log))?;
    Ok(grid)
}

/// Why a cell cannot be used, if it stands for a formula with no result.
pub fn formula_fault(text: &str) -> Option<&'static str> {
    match text.strip_prefix('#')? {
        "N/A" | "REF!" | "VALUE!" | "NAME?" | "DIV/0!" | "NUM!" | "NULL!" | "SPILL!" => {
            Some("this is the error of a formula")
        }
        _ if text == UNCALCULATED => {
            Some("this formula has no value yet; recalculate the workbook and save it again")
        }
        _ => None,
    }
}

fn unreadable(error: impl std::fmt::Display, log: &Log) -> InputError {
    log.fatal("", format!("cannot be read as an .xlsx workbook: {error}"))
}

fn read_cells(
    book: &mut Book,
    name: &str,
    most_rows: usize,
    uncalculated: &Positions,
    log: &Log,
) -> Result<Grid, InputError> {
    let refuse = |error: XlsxError| unreadable(error, log);
    let epoch = if book.has_1904_epoch() { civil::date(1904, 1, 1) } else { EXCEL_EPOCH };
    let mut reader = book.worksheet_cells_reader(name).map_err(refuse)?;
    let mut grid = Grid::default();
    grid.sheet = Some(name.into());
    while grid.row_count() <= most_rows
        && let Some((cell, style)) = reader.next_cell_with_style_id().map_err(refuse)?
    {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format = format.map_or("", |format| &format.format_code);
        let (text, is_exact) = match cell.get_value() {
            _ if uncalculated.contains(&cell.get_position()) => (UNCALCULATED.into(), false),
            DataRef::String(text) => (text.clone(), false),
            DataRef::SharedString(text) => ((*text).into(), false),
            DataRef::Int(number) => (number_text(*number as f64, format), true),
            DataRef::Float(number) => (number_text(*number, format), true),
            DataRef::DateTime(time) => (time_text(time, format, epoch), true),
            DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => (text.clone(), true),
            DataRef::Bool(truth) => (truth.to_string().to_uppercase(), false),
            DataRef::Error(error) => (error.to_string(), false),
            DataRef::Empty => (String::new(), false),
        };
        let (row, column) = cell.get_position();
        let place = (row as usize + 1, column as usize);
        grid.push(place, text.as_bytes(), is_exact)
            .map_err(|past| grid.refuse(place.0, past, log))?;
    }
    Ok(grid)
}

/// A program that writes a formula without calculating it leaves its value empty, or 0.
fn find_uncalculated(book: &mut Book, name: &str, survey: &Survey) -> Result<Positions, XlsxError> {
    let mut positions = Positions::default();
    if !survey.has_formulas {
        return Ok(positions);
    }
    let mut reader = book.worksheet_cells_reader(name)?;
    while let Some(cell) = reader.next_cell_with_formula_metadata()? {
        let is_placeholder = match cell.value {
            DataRef::Empty => true,
            DataRef::Float(number) => number == 0.0 && survey.awaits_calculation,
            DataRef::DateTime(time) => time.as_f64() == 0.0 && survey.awaits_calculation,
            _ => false,
        };
        if is_placeholder && cell.formula.is_some() {
            positions.insert(cell.pos);
        }
    }
    Ok(positions)
}

/// A format such as `000` is how a spreadsheet keeps the zeros of `007`.
fn number_text(number: f64, format: &str) -> String {
    let pads = number.fract() == 0.0 && format.bytes().all(|byte| byte == b'0');
    format!("{number:0width$}", width = if pads { format.len().min(64) } else { 0 })
}

/// `h:mm:ss` for a length or a time of day, and ISO for a date. Cells resolve a millisecond.
fn time_text(time: &ExcelDateTime, format: &str, epoch: civil::Date) -> String {
    let days = time.as_f64();
    if !(-1e6..3e6).contains(&days) {
        return "#NUM!".into();
    }
    let millis = (days.abs() * 86_400_000.0).round() as i64;
    // Excel shows 25 hours as a day in January 1900, so no date of that year is meant as one.
    if time.is_duration() || days < 367.0 {
        let (sign, seconds) = (if days < 0.0 { "-" } else { "" }, millis / 1000);
        let clock = format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
        return format!("{sign}{clock}.{:03}", millis % 1000).trim_end_matches(".000").into();
    }
    let since = Nanos::from(millis) * Unit::Millisecond.nanos();
    match date_of(nanos_of(epoch.into()) + since) {
        Some(date) if millis % 86_400_000 == 0 && !format.contains(':') => date.date().to_string(),
        Some(date) => format!("{} {}", date.date(), Speller::time_of_day(date)),
        None => "#NUM!".into(),
    }
}
