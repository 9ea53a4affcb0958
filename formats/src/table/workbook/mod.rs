//! An xlsx workbook's sheets as cells.

mod display;
mod layout;
mod merged;
mod number_format;
mod package;

use std::io::Cursor;

use calamine::{DataRef, Reader, Sheet, SheetType, SheetVisible, Xlsx, XlsxError};
use foldhash::{HashMap, HashSet};
use jiff::civil;

use self::display::display;
use self::layout::Layout;
use self::number_format::NumberFormat;
use self::package::Survey;
use super::formula::UNCALCULATED;
use super::grid::{Grid, TOP_ROWS};
use super::header::COMPLETE;
use super::lexicon::Form;
use crate::choice::choose;
use crate::message::{InputError, Log, listed, quoted};
use crate::value::EXCEL_EPOCH;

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
    let layout = survey.has_layout.then(|| Layout::of(bytes, name)).transpose();
    let Layout { merged, hidden } = layout.map_err(|e| unreadable(e, log))?.unwrap_or_default();
    grid.hidden = hidden;
    merged::settle(&mut grid, &merged).map_err(|past| grid.refuse(1, past, log))?;
    warn_of_hidden_sheets(book.sheets_metadata(), &grid, log);
    Ok(grid)
}

fn warn_of_hidden_sheets(sheets: &[Sheet], read: &Grid, log: &Log) {
    let is_hidden = |sheet: &&Sheet| {
        sheet.typ == SheetType::WorkSheet && sheet.visible != SheetVisible::Visible
    };
    let names = sheets.iter().filter(is_hidden).map(|sheet| &sheet.name);
    let (own, others): (Vec<_>, Vec<_>) =
        names.partition(|&name| Some(name) == read.sheet.as_ref());
    if !own.is_empty() {
        log.warn_of_cause(&read.sheet_place(), "this sheet is hidden, and was read");
    }
    if !others.is_empty() {
        let names = listed(others.into_iter().map(|name| quoted(name)), 10);
        log.warn("", format!("hidden sheets that were not read: {names}"));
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
    (grid.sheet, grid.epoch) = (Some(name.into()), Some(epoch));
    let mut formats = HashMap::default();
    while grid.row_count() <= most_rows
        && let Some((cell, style)) = reader.next_cell_with_style_id().map_err(refuse)?
    {
        if matches!(cell.get_value(), DataRef::Empty) && uncalculated.is_empty() {
            continue;
        }
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let format =
            formats.entry(format.and_then(|format| format.format_id)).or_insert_with(|| {
                NumberFormat::new(format.map_or("General", |format| &format.format_code))
            });
        let (text, form) = if uncalculated.contains(&cell.get_position()) {
            (UNCALCULATED.into(), Form::TYPED)
        } else {
            display(cell.get_value(), format, epoch)
        };
        let (row, column) = cell.get_position();
        let place = (row as usize + 1, column as usize);
        grid.push(place, text.as_bytes(), form).map_err(|past| grid.refuse(place.0, past, log))?;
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
