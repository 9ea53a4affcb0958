#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::io::{Cursor, Read, Write};

use rust_xlsxwriter::{ExcelDateTime, Format, Formula, Workbook, Worksheet};
use zip::write::SimpleFileOptions;

use crate::support::*;

pub fn format(code: &str) -> Format {
    Format::new().set_num_format(code)
}

/// The dated sample in real date and time cells, away from the corner, with its job merged.
pub fn dated_sheet(name: &str) -> Worksheet {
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

pub fn book(sheets: impl IntoIterator<Item = Worksheet>) -> Vec<u8> {
    let mut book = Workbook::new();
    book.add_worksheet().set_name("Read me").unwrap().write(0, 0, "Notes").unwrap();
    sheets.into_iter().for_each(|sheet| book.push_worksheet(sheet));
    book.save_to_buffer().unwrap()
}

/// Passes each part of a workbook through `change`, with its name.
pub fn repacked(file: &[u8], mut change: impl FnMut(&str, Vec<u8>) -> Vec<u8>) -> Vec<u8> {
    let mut old = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let mut new = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for index in 0..old.len() {
        let (mut part, mut xml) = (old.by_index(index).unwrap(), Vec::new());
        part.read_to_end(&mut xml).unwrap();
        let name = str::from_utf8(part.name_raw()).unwrap();
        new.start_file(name, stored).unwrap();
        new.write_all(&change(name, xml)).unwrap();
    }
    new.finish().unwrap().into_inner()
}

pub fn replaced(xml: Vec<u8>, old: &str, new: &str) -> Vec<u8> {
    String::from_utf8(xml).unwrap().replace(old, new).into()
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
    assert_eq!((&*problem.jobs[0].name, &*problem.machines[0].name), ("007", "3"));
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

/// A job of one step, with `formula` in the column of this number.
fn with_formula(column: u16, formula: Formula) -> Vec<u8> {
    let mut sheet = Worksheet::new();
    sheet.write_row(0, 0, ["job", "step", "machine", "duration", "deadline"]).unwrap();
    sheet.write_row(1, 0, [1, 1, 1, 1, 9]).unwrap().write(1, column, formula).unwrap();
    book([sheet])
}

#[test]
fn a_formula_counts_only_once_it_has_a_result() {
    for (column, letter) in (0..).zip("ABCDE".chars()) {
        let place = format!("row 2, column {letter}");
        let with_result =
            |result: &str| with_formula(column, Formula::new("3+4").set_result(result));
        assert_eq!(load(with_result("7")).operation_count(), 1);
        assert_says(&refusal(with_result("#N/A")), &[&place, "error of a formula"]);

        let zero = with_formula(column, Formula::new("3+4"));
        let empty = repacked(&zero, |_, xml| replaced(xml, "</f><v>0</v>", "</f>"));
        for file in [&zero, &empty] {
            assert_says(&refusal(file), &[&place, "no value yet"]);
        }
        let calculated = repacked(&zero, |_, xml| replaced(xml, "fullCalcOnLoad=\"1\"", ""));
        assert_eq!(load(calculated).operation_count(), 1);
    }
}

#[test]
fn many_styles_are_fine_unless_each_would_copy_a_huge_format() {
    let styled = |count: usize, code_length: usize| {
        let format =
            format!("<numFmt numFmtId=\"200\" formatCode=\"{}\"/>", "0".repeat(code_length));
        let styles = "<xf numFmtId=\"200\"/>".repeat(count);
        repacked(&book([dated_sheet("Orders")]), |_, xml| {
            let xml = replaced(xml, "</numFmts>", &format!("{format}</numFmts>"));
            replaced(xml, "</cellXfs>", &format!("{styles}</cellXfs>"))
        })
    };
    assert_eq!(load(styled(65_000, 255)).jobs, load(DATED).jobs);
    assert_says(&refusal(styled(1000, 1 << 20)), &["styles unpack to more than the limit"]);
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
    archive.start_file("xl/sharedStrings.xml", SimpleFileOptions::default()).unwrap();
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
