//! A small filled workbook, with every kind of table that a shop usually needs.

use rust_xlsxwriter::{Workbook, XlsxError};
use shopfarm_common::time::{Speller, TimeScale};

use crate::output::{Content, Sheet, add_sheet};
use crate::value::{Dialect, Value};

/// Each sheet's name, and its rows with `|` between the cells.
const SHEETS: [(&str, &str); 7] = [
    (
        "Orders",
        "Order|Product|Quantity|Release|Due|Priority|After|Status
         WO-1|Frame|20||2027-01-18 14:00|medium||
         WO-2|Panel|40||2027-01-18 16:00|high||
         WO-3|Bracket|120||2027-01-19 10:00|low||
         WO-4|Cabinet|10||2027-01-19 14:00|urgent|WO-1, WO-2|
         WO-5|Frame|30|2027-01-19 06:00|2027-01-20 12:00|medium||
         WO-6|Panel|25||2027-01-19 18:00|medium||",
    ),
    (
        "Routings",
        "Product|Step|Operation|Machine|Setup (min)|Minutes per piece|Move time (min)|Family|Needs
         Frame|10|cut|Saws|10|3|5||
         Frame|20|weld|Welding|15|8|10||welders
         Frame|30|paint|Paint booth|0|4||grey|
         Panel|10|cut|Saws|10|2|5||
         Panel|20|bend|Press|20|3|10||
         Panel|30|paint|Paint booth|0|3||white|
         Bracket|10|cut|Saw 1|10|1|5||
         Bracket|10|cut|Saw 2|10|2|5||
         Bracket|20|bend|Press|20|1|||
         Cabinet|10|assemble|Welding|0|20|10||2 welders
         Cabinet|20|paint|Paint booth|0|6||white|",
    ),
    (
        "Machines",
        "Machine|Group|Capacity|Calendar
         Saw 1|Saws|1|
         Saw 2|Saws|1|
         Press||1|
         Welding||2|
         Paint booth||1|two shifts
         welders||2|",
    ),
    (
        "Shifts",
        "Calendar|Days|From|To
         day shift|Mon-Fri|06:00|14:00
         two shifts|Mon-Fri|06:00|22:00",
    ),
    ("Closed", "Machine|From|To|Reason\nPress|2027-01-19 06:00|2027-01-19 08:00|service"),
    ("Setups", "Machine|From|To|Minutes\nPaint booth|white|grey|15\nPaint booth|grey|white|45"),
    (
        "Settings",
        "Setting|Value
         name|sheet metal shop
         unit|minute
         origin|2027-01-18 06:00
         default calendar|day shift",
    ),
];

pub fn template() -> Result<Vec<u8>, String> {
    let (unit, origin) = (Some("minute".into()), Some("2027-01-18T06:00".into()));
    let scale = TimeScale { unit, origin, ..TimeScale::default() };
    let (speller, mut book) = (Speller::new(&scale), Workbook::new());
    let content = move |text: &'static str| match Dialect::exact().read(text) {
        Ok(Value::Bare(_)) => Content::Number(text.into()),
        Ok(date @ Value::Date(_)) => {
            Content::moment(date.moment(&speller).ok().map(|it| it.ticks(0)))
        }
        _ => Content::text(Some(text).filter(|text| !text.is_empty())),
    };
    let mut write = || -> Result<_, XlsxError> {
        for (name, table) in SHEETS {
            let mut rows = table.lines().map(|line| line.trim().split('|').collect::<Vec<_>>());
            let headers = rows.next().unwrap_or_default();
            let mut sheet = Sheet::new(name, rows.collect::<Vec<_>>());
            for (column, header) in headers.into_iter().enumerate() {
                sheet = sheet.column(header, move |row: &Vec<_>| content(row[column]));
            }
            add_sheet(&mut book, &sheet, speller)?;
        }
        book.save_to_buffer()
    };
    write().map_err(|error| error.to_string())
}
