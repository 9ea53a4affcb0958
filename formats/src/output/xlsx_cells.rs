//! A workbook's cells: real dates and lengths, and text that stays text.

use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};
use shopfarm_common::time::{DateOrder, Nanos, Speller, Time, Unit, nanos_of};
use unicode_width::UnicodeWidthStr;

use super::sheet::Content;
use crate::message::{printable, shortened};
use crate::value::EXCEL_EPOCH;

pub const MOST_CELL_CHARACTERS: usize = 32_767;

pub fn cell_text(text: &str) -> String {
    shortened(&printable(text), MOST_CELL_CHARACTERS).into()
}

enum Value<'a> {
    Text(String),
    /// With its format, and how many characters that shows.
    Number(f64, &'a Format, usize),
}

pub struct Cells<'a> {
    speller: Speller<'a>,
    /// Dates and counts stand under their headers, and amounts clear of the next column.
    plain: Format,
    amount: Format,
    /// Without it, a spreadsheet would make `7` of a `007` that is edited.
    text: Format,
    share: Format,
    /// Without seconds and with them.
    dates: [Format; 2],
    clocks: [Format; 2],
}

impl<'a> Cells<'a> {
    pub fn new(speller: Speller<'a>, style: Option<Format>) -> Self {
        let day = match speller.notation.date_order {
            DateOrder::DayFirst => ["dd", "mm", "yyyy"],
            DateOrder::MonthFirst => ["mm", "dd", "yyyy"],
            DateOrder::YearFirst => ["yyyy", "mm", "dd"],
        };
        let day = day.join(&format!("\\{}", speller.notation.date_separator));
        let plain = style.unwrap_or_default().set_align(FormatAlign::Left);
        let amount = plain.clone().set_align(FormatAlign::Right).set_indent(1);
        let formats = |base: &Format, code: &str| {
            ["", ":ss"].map(|end| base.clone().set_num_format(format!("{code}{end}")))
        };
        Self {
            speller,
            text: plain.clone().set_num_format("@"),
            share: amount.clone().set_num_format("0.0%"),
            dates: formats(&plain, &format!("{day} hh:mm")),
            clocks: formats(&amount, "[h]:mm"),
            plain,
            amount,
        }
    }

    /// Gives the width that the cell needs, in characters.
    pub fn write(
        &self,
        page: &mut Worksheet,
        row: u32,
        column: u16,
        content: Content,
    ) -> Result<usize, XlsxError> {
        match self.value(content) {
            None => page.write_blank(row, column, &self.plain).map(|_| 0),
            Some(Value::Text(text)) => {
                let width = text.width();
                page.write_string_with_format(row, column, text, &self.text).map(|_| width)
            }
            Some(Value::Number(number, format, width)) => {
                page.write_number_with_format(row, column, number, format).map(|_| width)
            }
        }
    }

    fn value(&self, content: Content) -> Option<Value<'_>> {
        let speller = &self.speller;
        let are_numbers = speller.origin.is_none() && !speller.notation.clock;
        Some(match content {
            Content::Empty => return None,
            Content::Text(text) => Value::Text(cell_text(&text)),
            Content::Count(count) => {
                Value::Number(count as f64, &self.plain, digits(count as u128))
            }
            Content::Share(share) => Value::Number(share, &self.share, "100.0%".len()),
            Content::Number(text) => self.number(text),
            Content::Moment(time) | Content::Length(time) if are_numbers => {
                self.number(speller.scale.number(time))
            }
            Content::Moment(time) => self
                .days(time, speller.origin.is_some())
                .unwrap_or_else(|| Value::Text(speller.moment(time))),
            Content::Length(time) => {
                self.days(time, false).unwrap_or_else(|| Value::Text(speller.length(time)))
            }
        })
    }

    /// Text, where a cell would lose digits.
    fn number(&self, text: String) -> Value<'_> {
        match text.parse::<f64>().ok().filter(|number| number.to_string() == text) {
            Some(number) => Value::Number(number, &self.amount, text.len() + 1),
            None => Value::Text(text),
        }
    }

    /// As a spreadsheet counts time, or `None` where its cell would not give this time back.
    fn days(&self, time: Time, is_date: bool) -> Option<Value<'_>> {
        let day = Unit::Day.nanos();
        let (nanos, earliest, formats): (_, Nanos, _) = if is_date {
            (nanos_of(self.speller.date(time)?) - nanos_of(EXCEL_EPOCH.into()), 367, &self.dates)
        } else {
            (self.speller.nanos(time).filter(|&nanos| nanos < 1_000_000 * day)?, 0, &self.clocks)
        };
        let seconds = usize::from(nanos % Unit::Minute.nanos() != 0);
        let hours = (nanos / Unit::Hour.nanos()).unsigned_abs();
        let width =
            if is_date { "2027-01-18 06".len() } else { digits(hours) + 1 } + 3 + 3 * seconds;
        let fits = nanos >= earliest * day && nanos % Unit::Millisecond.nanos() == 0;
        fits.then(|| Value::Number(nanos as f64 / day as f64, &formats[seconds], width))
    }
}

fn digits(number: u128) -> usize {
    number.checked_ilog10().unwrap_or(0) as usize + 1
}
