//! Rows and columns, for CSV and xlsx alike.

use std::borrow::Cow;
use std::io::{self, Write};

use shopfarm_common::time::{Speller, Time};

use crate::table::delimited::Writer;

pub enum Content<'a> {
    Empty,
    Text(Cow<'a, str>),
    Count(usize),
    Moment(Time),
    Length(Time),
    /// An exact decimal number, whatever the notation of times.
    Number(String),
    /// From 0 to 1.
    Share(f64),
}

impl<'a> Content<'a> {
    pub fn text(text: Option<&'a str>) -> Self {
        text.map_or(Self::Empty, |text| Self::Text(text.into()))
    }

    pub fn moment(time: Option<Time>) -> Self {
        time.map_or(Self::Empty, Self::Moment)
    }

    /// Empty for 0.
    pub fn any_length(time: Time) -> Self {
        if time > 0 { Self::Length(time) } else { Self::Empty }
    }
}

/// How a workbook sets a row off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Emphasis {
    None,
    Late,
    /// It begins a part that is printed on a page of its own.
    FirstOfPart,
}

struct Column<'a, Row> {
    header: &'static str,
    content: Box<dyn Fn(&Row) -> Content<'a> + 'a>,
}

pub struct Sheet<'a, Row: Clone> {
    pub name: &'static str,
    pub rows: Cow<'a, [Row]>,
    pub emphasis: Box<dyn Fn(&Row) -> Emphasis + 'a>,
    columns: Vec<Column<'a, Row>>,
}

impl<'a, Row: Clone> Sheet<'a, Row> {
    pub fn new(name: &'static str, rows: impl Into<Cow<'a, [Row]>>) -> Self {
        Self {
            name,
            rows: rows.into(),
            emphasis: Box::new(|_| Emphasis::None),
            columns: Vec::new(),
        }
    }

    pub fn column(self, header: &'static str, content: impl Fn(&Row) -> Content<'a> + 'a) -> Self {
        self.column_if(true, header, content)
    }

    pub fn column_if(
        mut self,
        is_wanted: bool,
        header: &'static str,
        content: impl Fn(&Row) -> Content<'a> + 'a,
    ) -> Self {
        if is_wanted {
            self.columns.push(Column { header, content: Box::new(content) });
        }
        self
    }

    /// Left out if all its cells would be empty.
    pub fn column_if_used(
        self,
        header: &'static str,
        content: impl Fn(&Row) -> Content<'a> + 'a,
    ) -> Self {
        let is_used = self.rows.iter().any(|row| !matches!(content(row), Content::Empty));
        self.column_if(is_used, header, content)
    }

    pub fn headers(&self) -> impl Iterator<Item = &'static str> {
        self.columns.iter().map(|column| column.header)
    }

    pub fn cells(&self, row: &Row) -> impl Iterator<Item = Content<'a>> {
        self.columns.iter().map(move |column| (column.content)(row))
    }

    pub fn write_csv(&self, speller: Speller, out: &mut dyn Write) -> io::Result<()> {
        let is_foreign = |content| matches!(content, Content::Text(text) if !text.is_ascii());
        // Without this mark Excel takes UTF-8 for the local code page.
        if self.rows.iter().flat_map(|row| self.cells(row)).any(is_foreign) {
            out.write_all("\u{feff}".as_bytes())?;
        }
        let mut csv = Writer::new(out, self.headers())?;
        for row in self.rows.iter() {
            for content in self.cells(row) {
                match content {
                    Content::Empty => csv.text(""),
                    Content::Text(text) => csv.text(&text),
                    Content::Count(count) => csv.count(count),
                    Content::Moment(time) => csv.spelt(|cell| speller.push_moment(time, cell)),
                    Content::Length(time) if speller.origin.is_some() || speller.notation.clock => {
                        csv.spelt(|cell| speller.push_length(time, cell));
                    }
                    Content::Length(time) => {
                        csv.spelt(|cell| speller.scale.push_number(time, cell))
                    }
                    Content::Number(number) => csv.spelt(|cell| cell.push_str(&number)),
                    Content::Share(share) => csv.spelt(|cell| cell.push_str(&share.to_string())),
                }
            }
            csv.end_row()?;
        }
        csv.finish()
    }
}
