//! A result as a workbook, laid out to be read and printed.

use rust_xlsxwriter::{Color, Format, FormatBorder, Workbook, XlsxError};
use shopfarm_common::time::Speller;
use unicode_width::UnicodeWidthStr;

use super::floor_sheets::{dispatch_list, load, orders};
use super::schedule_sheet::schedule_sheet;
use super::sheet::{Emphasis, Sheet};
use super::xlsx_cells::{Cells, cell_text};
use crate::shown::Shown;
use crate::verdict;

/// In characters. A longer text is cut off by its neighbour, and is whole in its cell.
const WIDEST_COLUMN: usize = 60;
/// What a filter's button covers of its header.
const BUTTON_WIDTH: usize = 3;
/// As many as a sheet may have.
const MOST_PAGE_BREAKS: usize = 1023;

pub fn workbook(shown: &Shown) -> Result<Vec<u8>, XlsxError> {
    let (mut book, speller) = (Workbook::new(), Speller::new(&shown.problem.time));
    add_sheet(&mut book, &schedule_sheet(shown), speller)?;
    if !shown.entries.is_empty() {
        add_sheet(&mut book, &orders(shown), speller)?;
        add_sheet(&mut book, &dispatch_list(shown), speller)?;
        add_sheet(&mut book, &load(shown), speller)?;
    }
    add_summary(&mut book, shown)?;
    book.save_to_buffer()
}

pub fn add_sheet<Row: Clone>(
    book: &mut Workbook,
    sheet: &Sheet<Row>,
    speller: Speller,
) -> Result<(), XlsxError> {
    let page = book.add_worksheet().set_name(sheet.name)?;
    let heading = Format::new().set_bold().set_background_color(Color::RGB(0xE8EDF3));
    page.write_row_with_format(0, 0, sheet.headers(), &heading)?.set_freeze_panes(1, 0)?;
    let plain = Cells::new(speller, None);
    let late = Cells::new(speller, Some(Format::new().set_font_color(Color::RGB(0xC0281C))));
    let ruled = Cells::new(speller, Some(Format::new().set_border_top(FormatBorder::Thin)));
    let mut widths: Vec<_> = sheet.headers().map(|header| header.width() + BUTTON_WIDTH).collect();
    let mut breaks = Vec::new();
    for (number, row) in (1..).zip(sheet.rows.iter()) {
        let cells = match (sheet.emphasis)(row) {
            Emphasis::None => &plain,
            Emphasis::Late => &late,
            Emphasis::FirstOfPart => {
                breaks.extend(Some(number).filter(|&number| number > 1));
                &ruled
            }
        };
        for ((column, content), width) in (0..).zip(sheet.cells(row)).zip(&mut widths) {
            *width = cells.write(page, number, column, content)?.max(*width);
        }
    }
    page.autofilter(0, 0, sheet.rows.len() as u32, widths.len() as u16 - 1)?;
    for (column, width) in (0..).zip(widths) {
        // A width counts in digits, and capitals are wider.
        page.set_column_width(column, width.min(WIDEST_COLUMN) as f64 * 1.1 + 0.5)?;
    }
    page.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
    page.set_print_gridlines(true).set_footer("&L&A&R&P / &N");
    if breaks.len() <= MOST_PAGE_BREAKS {
        page.set_page_breaks(&breaks)?;
    }
    Ok(())
}

fn add_summary(book: &mut Workbook, shown: &Shown) -> Result<(), XlsxError> {
    let (problem, page) = (shown.problem, book.add_worksheet().set_name("Summary")?);
    page.set_column_width(0, 110)?.set_landscape().set_print_fit_to_pages(1, 0);
    let (bold, wrapped) = (Format::new().set_bold(), Format::new().set_text_wrap());
    let reading = (!shown.entries.is_empty())
        .then(|| "To change the plan, edit the first sheet. The others do not follow it.".into());
    let lines = [verdict::title(problem).to_owned(), verdict::subtitle(problem)].into_iter();
    for (row, line) in
        (0..).zip(lines.chain(verdict::sentences(problem, shown.result)).chain(reading))
    {
        let format = if row == 0 { &bold } else { &wrapped };
        page.write_string_with_format(row, 0, cell_text(&line), format)?;
    }
    Ok(())
}
