//! A schedule as a workbook, with real date and time cells.

use rust_xlsxwriter::{Color, Format, Workbook, Worksheet, XlsxError};
use shopfarm_common::problem::Problem;
use shopfarm_common::result::RunResult;
use shopfarm_common::time::{DateOrder, Nanos, Speller, Time, Unit, nanos_of};

use super::sheet::{Content, Sheet};
use crate::message::{printable, shortened};
use crate::value::EXCEL_EPOCH;
use crate::verdict;

const MOST_CELL_CHARACTERS: usize = 32_767;

pub fn workbook(problem: &Problem, result: &RunResult) -> Result<Vec<u8>, XlsxError> {
    let sheet = Sheet::new(problem, result);
    let (mut book, cells) = (Workbook::new(), Cells::new(Speller::new(&problem.time)));
    let bold = Format::new().set_bold();

    let page =
        book.add_worksheet().set_name(if sheet.is_late { "Closest (late)" } else { "Schedule" })?;
    let heading = bold.clone().set_background_color(Color::RGB(0xE8EDF3));
    page.write_row_with_format(0, 0, sheet.headers(), &heading)?.set_freeze_panes(1, 0)?;
    let mut last_row = 0;
    for row in sheet.rows() {
        last_row += 1;
        for (column, content) in (0..).zip(row) {
            cells.write(page, last_row, column, content)?;
        }
    }
    page.autofilter(0, 0, last_row, sheet.headers().count() as u16 - 1)?;
    for (column, header) in (0..).zip(sheet.headers()) {
        page.set_column_width(column, if header == "step" { 8 } else { 19 })?;
    }

    let page = book.add_worksheet().set_name("Summary")?.set_column_width(0, 110)?;
    let (title, wrapped) = (verdict::title(problem).to_owned(), Format::new().set_text_wrap());
    let lines =
        [title, verdict::sizes(problem)].into_iter().chain(verdict::sentences(problem, result));
    for (row, line) in (0..).zip(lines) {
        let format = if row == 0 { &bold } else { &wrapped };
        page.write_string_with_format(row, 0, cell_text(&line), format)?;
    }
    book.save_to_buffer()
}

fn cell_text(text: &str) -> String {
    shortened(&printable(text), MOST_CELL_CHARACTERS).into()
}

struct Cells<'a> {
    speller: Speller<'a>,
    /// Without seconds and with them.
    dates: [Format; 2],
    clocks: [Format; 2],
}

impl<'a> Cells<'a> {
    fn new(speller: Speller<'a>) -> Self {
        let day = match speller.notation.date_order {
            DateOrder::DayFirst => ["dd", "mm", "yyyy"],
            DateOrder::MonthFirst => ["mm", "dd", "yyyy"],
            DateOrder::YearFirst => ["yyyy", "mm", "dd"],
        };
        let day = day.join(&format!("\\{}", speller.notation.date_separator));
        let formats = |code: &str| {
            ["", ":ss"].map(|end| Format::new().set_num_format(format!("{code}{end}")))
        };
        Self { speller, dates: formats(&format!("{day} hh:mm")), clocks: formats("[h]:mm") }
    }

    fn write(
        &self,
        page: &mut Worksheet,
        row: u32,
        column: u16,
        content: Content,
    ) -> Result<(), XlsxError> {
        let speller = &self.speller;
        match content {
            Content::Empty => return Ok(()),
            Content::Text(text) => page.write_string(row, column, cell_text(text)),
            Content::Count(count) => page.write_number(row, column, count as f64),
            Content::Moment(time) | Content::Length(time)
                if speller.origin.is_some() || speller.notation.clock =>
            {
                let is_moment = matches!(content, Content::Moment(_));
                match self.days(time, is_moment && speller.origin.is_some()) {
                    Some((days, format)) => {
                        page.write_number_with_format(row, column, days, format)
                    }
                    None if is_moment => page.write_string(row, column, speller.moment(time)),
                    None => page.write_string(row, column, speller.length(time)),
                }
            }
            Content::Moment(time) | Content::Length(time) | Content::Number(time) => {
                let text = speller.scale.number(time);
                match text.parse::<f64>().ok().filter(|number| number.to_string() == text) {
                    Some(number) => page.write_number(row, column, number),
                    None => page.write_string(row, column, text),
                }
            }
        }
        .map(drop)
    }

    /// As a spreadsheet counts time, or `None` where its cell would not give this time back.
    fn days(&self, time: Time, is_date: bool) -> Option<(f64, &Format)> {
        let day = Unit::Day.nanos();
        let (nanos, earliest, formats): (_, Nanos, _) = if is_date {
            (nanos_of(self.speller.date(time)?) - nanos_of(EXCEL_EPOCH.into()), 367, &self.dates)
        } else {
            (self.speller.nanos(time).filter(|&nanos| nanos < 1_000_000 * day)?, 0, &self.clocks)
        };
        let format = &formats[usize::from(nanos % Unit::Minute.nanos() != 0)];
        let fits = nanos >= earliest * day && nanos % Unit::Millisecond.nanos() == 0;
        fits.then(|| (nanos as f64 / day as f64, format))
    }
}
