//! An xlsx workbook's sheets as cells.

mod display;
mod layout;
mod merged;
mod number_format;
mod package;

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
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

pub struct Workbook<'a> {
    bytes: &'a [u8],
    book: Book<'a>,
    survey: Survey,
}

impl<'a> Workbook<'a> {
    pub fn open(bytes: &'a [u8], log: &Log) -> Result<Self, InputError> {
        let survey = Survey::of(bytes).map_err(|error| unreadable(error, log))?;
        let book = Xlsx::new(Cursor::new(bytes)).map_err(|error| unreadable(error, log))?;
        let opened = Self { bytes, book, survey };
        if opened.sheets().is_empty() { Err(log.fatal("", "it has no sheet")) } else { Ok(opened) }
    }

    /// Each one's name, and whether it is hidden.
    pub fn sheets(&self) -> Vec<(String, bool)> {
        let sheets = self.book.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|it| (it.name.clone(), it.visible != SheetVisible::Visible)).collect()
    }

    pub fn top_rows(&mut self, name: &str, log: &Log) -> Result<Grid, InputError> {
        read_cells(&mut self.book, name, TOP_ROWS, &Positions::default(), log)
    }

    pub fn read(&mut self, name: &str, log: &Log) -> Result<Grid, InputError> {
        let Self { bytes, book, survey } = self;
        let uncalculated = find_uncalculated(book, name, survey).map_err(|e| unreadable(e, log))?;
        let mut grid = read_cells(book, name, usize::MAX, &uncalculated, log)?;
        let layout = survey.has_layout.then(|| Layout::of(bytes, name)).transpose();
        let Layout { merged, hidden } = layout.map_err(|e| unreadable(e, log))?.unwrap_or_default();
        grid.hidden = hidden;
        merged::settle(&mut grid, &merged).map_err(|past| grid.refuse(1, past, log))?;
        Ok(grid)
    }
}

/// Reads the sheet that `wanted` names, or else the one whose top rows get the best `score`.
///
/// `wanted` is an option's name with its value.
pub fn read(
    bytes: &[u8],
    wanted: Option<(&str, &str)>,
    score: impl Fn(&Grid) -> usize,
    log: &Log,
) -> Result<Grid, InputError> {
    let mut book = Workbook::open(bytes, log)?;
    let all = book.sheets();
    let mut sheets = all.clone();
    if wanted.is_none() {
        let mut scores = Vec::new();
        for (name, is_hidden) in &sheets {
            scores.push((score(&book.top_rows(name, log)?).min(COMPLETE), !is_hidden));
        }
        let best = scores.iter().copied().max().unwrap_or_default();
        let mut scores = scores.into_iter();
        sheets.retain(|_| scores.next() == Some(best));
        sheets.truncate(if best.0 == COMPLETE { usize::MAX } else { 1 });
    }
    let choices: Vec<_> = sheets.iter().map(|(name, _)| (&**name, String::new())).collect();
    let (option, value) = wanted.unzip();
    let grid =
        book.read(choices[choose(option.unwrap_or("--sheet"), value, &choices, log)?].0, log)?;
    warn_of_hidden_sheets(&all, &grid, log);
    Ok(grid)
}

fn warn_of_hidden_sheets(sheets: &[(String, bool)], read: &Grid, log: &Log) {
    let names = sheets.iter().filter(|(_, is_hidden)| *is_hidden).map(|(name, _)| name);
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
