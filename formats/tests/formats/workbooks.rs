#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::io::{Cursor, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook, Worksheet};

use crate::support::*;

fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

/// The dated sample in real date and time cells, away from the corner, with its job merged.
fn dated_sheet(name: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    let date = |text| ExcelDateTime::parse_from_str(text).unwrap();
    sheet.set_name(name).unwrap().write(0, 1, "Week 13").unwrap();
    sheet.write_row(2, 1, DATED.lines().next().unwrap().split(';')).unwrap();
    sheet.merge_range(3, 1, 4, 1, "Gate", &Format::new()).unwrap();
    sheet.write_column(3, 2, [10, 20]).unwrap().write_column(3, 3, ["Saw", "Oven"]).unwrap();
    sheet.write_with_format(3, 4, 10.0 / 1440.0, &format("h:mm")).unwrap();
    sheet.write_with_format(4, 4, 25.0 / 24.0, &format("[h]:mm")).unwrap();
    sheet.write_with_format(3, 5, date("2027-04-03 22:00"), &format("dd.mm.yyyy hh:mm")).unwrap();
    sheet.write_with_format(4, 6, date("2027-04-06"), &format("dd.mm.yyyy")).unwrap();
    sheet
}

fn book(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().set_name("Read me").unwrap().write(0, 0, "Notes").unwrap();
    sheets.into_iter().for_each(|sheet| book.push_worksheet(sheet));
    book.save_to_buffer().unwrap()
}

#[test]
fn real_cells_give_what_their_text_would() {
    let (problem, expected) = (load(book([dated_sheet("Orders")])), load(DATED));
    assert_eq!((problem.jobs, problem.time.origin), (expected.jobs, expected.time.origin));
}

#[test]
fn a_number_keeps_the_zeros_of_its_format_and_is_never_in_doubt() {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, ["job", "machine", "duration"]).unwrap();
    sheet
        .write_with_format(1, 0, 7, &format("000"))
        .unwrap()
        .write_row(1, 1, [3.0, 1.125])
        .unwrap();
    let problem = load(book([sheet]));
    assert_eq!((&*problem.jobs[0].name, &*problem.machines[0]), ("007", "3"));
    assert_eq!(problem.time.number(problem.jobs[0].operations[0].duration), "1.125");
}

#[test]
fn a_name_typed_as_a_number_and_as_text_is_one_name() {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, ["job", "machine", "duration"]).unwrap();
    sheet.write_row(1, 0, [12, 3, 5]).unwrap().write_row(2, 0, ["12", "3", "5"]).unwrap();
    let problem = load(book([sheet]));
    assert_eq!((problem.jobs.len(), problem.machines.len(), problem.operation_count()), (1, 1, 2));
}

#[test]
fn two_fitting_sheets_need_a_choice_and_a_fault_names_its_sheet() {
    let mut faulty = dated_sheet("April");
    faulty.write(4, 4, "long").unwrap();
    let file = book([dated_sheet("March"), faulty]);
    assert_says(&refusal(&file), &["--sheet", "March, April"]);
    let sheet = |name: &str| try_load(&file, &options(|options| options.sheet = Some(name.into())));
    assert_eq!(sheet("2").unwrap().instance.as_deref(), Some("March"));
    assert_says(&sheet("april").unwrap_err(), &["sheet \"April\", row 5, column E"]);
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let mut sheet = dated_sheet("Orders");
    sheet.write(1_048_575, 16_383, "stray").unwrap();
    assert_eq!(load(book([sheet])).jobs, load(DATED).jobs);
}

#[test]
fn a_workbook_that_unpacks_huge_is_refused_whatever_it_declares() {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file("xl/sharedStrings.xml", zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(&[b' '; 100_000]).unwrap();
    let honest = archive.finish().unwrap().into_inner();
    let directory = honest.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    let declaring = |size: u32| {
        let mut file = honest.clone();
        file[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
        refusal(file)
    };
    assert_says(&declaring(1 << 30), &["more than the limit of 200 MiB"]);
    assert_says(&declaring(10), &["cannot be read as an .xlsx workbook"]);
}
