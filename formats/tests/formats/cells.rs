//! Workbook cells are read as the sheet shows them.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use rust_xlsxwriter::{Format, Worksheet};
use shopfarm_common::problem::Problem;
use shopfarm_common::time::{Speller, Unit};
use shopfarm_formats::ReadOptions;

use crate::support::*;
use crate::workbooks::{book, format, repacked, replaced};

/// Cells are parted by commas. Those that look like numbers are numbers.
pub fn sheet(rows: &str) -> Worksheet {
    let mut sheet = Worksheet::new();
    for (row, line) in (0..).zip(rows.lines()) {
        for (column, text) in (0..).zip(line.split(',')) {
            match text.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, text).unwrap(),
            };
        }
    }
    sheet
}

/// A job with a step for each number and its format.
fn durations(header: &str, cells: &[(f64, &str)]) -> Vec<u8> {
    let mut sheet = sheet(&format!("job,machine,{header}\n{}", "A,saw\n".repeat(cells.len())));
    for (row, &(number, code)) in (1..).zip(cells) {
        sheet.write_with_format(row, 2, number, &format(code)).unwrap();
    }
    book([sheet])
}

fn seconds(problem: &Problem) -> Vec<i128> {
    let speller = Speller::new(&problem.time);
    let nanos = problem.operations().map(|operation| speller.nanos(operation.duration).unwrap());
    nanos.map(|nanos| nanos / Unit::Second.nanos()).collect()
}

#[test]
fn a_unit_in_a_number_format_counts() {
    for (number, code, expected) in [
        (1.5, r#"0.0 "hrs""#, 5400),
        (1.5, r"0.0\ \h", 5400),
        (45.0, r"0\ \m\i\n", 2700),
        (1.5, "0.0 h", 5400),
        (45.0, "0 mins", 2700),
        (2.0, r#"General" day(s)""#, 172_800),
        (2.0, r#"[$-407]#,##0.00_ "Std.""#, 7200),
        (2.0, "0 [$h-409]", 7200),
        (2.0, r#""h "0"#, 7200),
        (1.5, r#"# ?/? "h""#, 5400),
        (30.0, r#"0"分""#, 1800),
        (30.0, r"0\'", 1800),
        (1.0, r#"[=1]0 "hour";0 "hours""#, 3600),
        (30.0, r#"[Blue][<10]0 "h";[Red]0 "min""#, 1800),
        (3.0, r#"[Blue][<10]0 "h";[Red]0 "min""#, 10_800),
        (3.0, r#"_(* 0 "s"_);_(* (0 "h");"-";@"#, 3),
        (3000.0, r#"0.0, "s""#, 3),
        (130.0, r#"0":"00"#, 5400),
        (0.03125, r#"[mm] "min""#, 2700),
        (0.0625, r#"h"h "mm"m""#, 5400),
    ] {
        let file = durations("duration", &[(number, code), (45.0, r#"0 "mins""#)]);
        assert_eq!(seconds(&load(file)), [expected, 2700], "{code}");
    }
}

#[test]
fn a_cells_own_unit_outranks_the_header_and_the_option() {
    let cells = [(2.0, r#"0 "h""#), (2.0, "0.00")];
    assert_eq!(seconds(&load(durations("duration (min)", &cells))), [7200, 120]);
    let in_seconds = options(|options| options.unit = Some(Unit::Second));
    assert_eq!(seconds(&load_with(durations("duration", &cells), &in_seconds)), [7200, 2]);
    assert_says(&refusal(durations("duration", &cells)), &["row 3, column C", "has no unit"]);
}

#[test]
fn a_word_that_is_no_unit_is_warned_of_and_a_name_gets_no_unit() {
    let file = durations("duration", &[(2.0, "#,##0"), (3.0, r#"0 "shifts""#)]);
    assert_says(&notes(&file), &["warning", "row 3, column C", "no known unit"]);
    assert_says(&notes(durations("duration", &[(13000.0, r"0\:00\:00")])), &["no known unit"]);
    assert_eq!(load(file).jobs, load("job,machine,duration\nA,saw,2\nA,saw,3").jobs);

    let mut sheet = sheet("job,machine,duration\nA");
    sheet.write_with_format(1, 1, 3, &format(r#"0 "m""#)).unwrap();
    sheet.write_with_format(1, 2, "1,5", &format(r#"@ "h""#)).unwrap();
    let problem = load(book([sheet]));
    assert_eq!((seconds(&problem), problem.machines), (vec![5400], vec!["3".into()]));
}

const DATES: &str = "job,machine,duration,release,deadline\nA,saw,1 h,2027-01-18 06:00";

fn deadline(file: impl AsRef<[u8]>) -> String {
    let problem = load(file);
    Speller::new(&problem.time).date(problem.jobs[0].deadline.unwrap()).unwrap().to_string()
}

/// Its deadline is 19 January 2027 at 0:00, in this format.
fn due(code: &Format) -> Vec<u8> {
    let mut sheet = sheet(DATES);
    sheet.write_with_format(1, 4, 46406, code).unwrap();
    book([sheet])
}

const MIDNIGHT: &str = "2027-01-19T00:00:00";
const END_OF_DAY: &str = "2027-01-20T00:00:00";

#[test]
fn a_deadline_that_shows_a_time_of_day_is_that_time() {
    for (code, expected) in [
        ("yyyy-mm-dd hh:mm", MIDNIGHT),
        (r#"dd/mm/yyyy hh"h"mm"#, MIDNIGHT),
        ("m/d/yyyy h AM/PM", MIDNIGHT),
        (r#"yyyy"年"m"月"d"日" h"时"mm"分""#, MIDNIGHT),
        ("[$-40B]D.M.YYYY H.MM;@", MIDNIGHT),
        (r#"yyyy-mm-dd" 00:00""#, MIDNIGHT),
        ("[$-F800]dddd, mmmm dd, yyyy", END_OF_DAY),
        ("[$-th-TH]d/m/yyyy", END_OF_DAY),
        (r#""ship by: "d\t\h mmm yyyy"#, END_OF_DAY),
    ] {
        assert_eq!(deadline(due(&format(code))), expected, "{code}");
    }
    for (built_in, expected) in [(22, MIDNIGHT), (14, END_OF_DAY), (31, END_OF_DAY)] {
        assert_eq!(deadline(due(&Format::new().set_num_format_index(built_in))), expected);
    }
    for (text, expected) in [
        ("2027-01-19T00:00:00", MIDNIGHT),
        ("2027-01-19T00", MIDNIGHT),
        ("19/01/2027 00h00", MIDNIGHT),
        ("19/01/2027 0h", MIDNIGHT),
        ("1/19/2027 12 AM", MIDNIGHT),
        ("19.1.2027 0.00", MIDNIGHT),
        ("19.01.2027 0 Uhr", MIDNIGHT),
        ("2027年1月19日 0时00分", MIDNIGHT),
        ("2027年1月19日", END_OF_DAY),
        ("2027-01-19", END_OF_DAY),
    ] {
        let rows = format!("{DATES},{text}");
        assert_eq!([deadline(book([sheet(&rows)])), deadline(&rows)], [expected; 2], "{text}");
    }
}

#[test]
fn a_date_stored_in_iso_form_goes_by_its_format() {
    for (stored, code, expected) in [
        ("2027-01-19T00:00:00", "yyyy-mm-dd", END_OF_DAY),
        ("2027-01-19T00:00:00.000Z", "d.m.yyyy", END_OF_DAY),
        ("2027-01-19", "yyyy-mm-dd", END_OF_DAY),
        ("2027-01-19", "yyyy-mm-dd h:mm", MIDNIGHT),
        ("2027-01-19T00:00:00", "General", MIDNIGHT),
        ("2027-01-19T05:59:59.99999999999680", "yyyy-mm-dd h:mm", "2027-01-19T06:00:00"),
    ] {
        let cell = format!(" t=\"d\"><v>{stored}<");
        let file = repacked(&due(&format(code)), |_, xml| replaced(xml, "><v>46406<", &cell));
        assert_eq!(deadline(file), expected, "{stored} as {code}");
    }
    for stored in ["01:30:00", "01:29:59.9999999999968", "1899-12-30T01:30:00", "PT1H30M"] {
        let cell = format!(" t=\"d\"><v>{stored}<");
        let file = durations("duration", &[(77.0, "h:mm")]);
        let file = repacked(&file, |_, xml| replaced(xml, "><v>77<", &cell));
        assert_eq!(seconds(&load(file)), [5400], "{stored}");
    }
}

#[test]
fn an_error_in_any_language_is_never_a_name() {
    let errors = "#N/A #N/D #N/D! #NV #N/B #I/T #Н/Д #Δ/Υ #YOK #HIÁNYZIK #¡REF! #¿NOMBRE? #¡DIV/0! \
                  #WERT! #ЗНАЧ! #ДЕЛ/0! #DĚLENÍ_NULOU! #スピル! #CALC! #GETTING_DATA #Error #### \
                  Err:502 Fehler:522 Ошибка:508";
    for error in errors.split(' ') {
        for (column, letter) in "ABCDEF".chars().enumerate() {
            let mut cells = ["A", "1", "cut", "saw", "5", "9"];
            cells[column] = error;
            let rows = format!("job,step,operation,machine,duration,deadline\n{}", cells.join(","));
            let cause = if error == "####" { "too narrow" } else { "error of a formula" };
            let place = format!("row 2, column {letter}");
            assert_says(&refusal(&rows), &[&place, error, cause]);
            if letter == 'D' {
                assert_says(&refusal(book([sheet(&rows)])), &[&place, error, cause]);
            }
        }
    }
    let file = book([sheet("job,machine,duration\nA,77,5")]);
    let file = repacked(&file, |_, xml| replaced(xml, "><v>77<", " t=\"e\"><v>#new<"));
    assert_says(&refusal(file), &["row 2, column B", "error of a formula"]);
}

#[test]
fn a_name_may_begin_with_a_hash() {
    for name in ["#", "#1", "#3 Press", "#A12", "#MILL", "#A/B", "#1!", "#Rush!", "Line:502", "N/A"]
    {
        let problem = load(format!("job,machine,duration\n{name},{name},5"));
        assert_eq!([&problem.jobs[0].name, &problem.machines[0].name], [name; 2]);
    }
}

const SHOP: &str =
    "job,machine,duration,deadline,note\nA,saw,5,20,x\nB,saw,6,30\nC,saw,7,40\nTotal,,18";

#[test]
fn hidden_rows_and_columns_are_read_and_said_to_be() {
    assert!(!notes(book([sheet(SHOP)])).contains("hidden"));
    let mut hiding = sheet(SHOP);
    for row in [2, 3, 4, 9] {
        hiding.set_row_hidden(row).unwrap();
    }
    hiding.set_column_range_hidden(3, 8).unwrap();
    let file = book([hiding]);
    let in_words = repacked(&file, |_, xml| replaced(xml, "hidden=\"1\"", "hidden=\"true\""));
    for file in [&file, &in_words] {
        assert_eq!(load(file).jobs, load(SHOP).jobs);
        assert_says(
            &notes(file),
            &[
                "warning: in, sheet \"Sheet2\": hidden or filtered rows were read like the rest: 3, 4;",
                "hidden or filtered rows that were not read: 5\n",
                "column D (\"deadline\"): this column is hidden, and was read as the deadline",
                "hidden columns that were not read: E (\"note\")\n",
            ],
        );
    }
    let flat = repacked(&file, |_, xml| replaced(xml, "hidden=\"1\"", "hidden=\"false\""));
    assert_says(&notes(&flat), &["this column is hidden"]);
    let shown = repacked(&flat, |_, xml| replaced(xml, "width=\"0\"", "width=\"9\""));
    assert!(!notes(shown).contains("hidden"));
}

#[test]
fn a_hidden_sheet_is_read_only_if_it_is_named_or_no_other_fits() {
    let old = || {
        let mut old = sheet("job,machine,duration\nOld,saw,1");
        old.set_name("Old").unwrap().set_very_hidden(true).set_row_hidden(1).unwrap();
        old
    };
    let both = book([old(), sheet(SHOP)]);
    assert_eq!(load(&both).jobs, load(SHOP).jobs);
    assert_says(&notes(&both), &["warning: in: hidden sheets that were not read: \"Old\""]);
    assert!(!notes(&both).contains("filtered"));
    let named = ReadOptions { sheet: Some("Old".into()), ..ReadOptions::default() };
    assert_eq!(load_with(&both, &named).jobs[0].name, "Old");
    assert_says(&notes(book([old()])), &["sheet \"Old\": this sheet is hidden, and was read"]);
}

/// Cells under the ranges keep their values, as LibreOffice can leave them.
fn merged(rows: &str, ranges: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<u8> {
    let tag = |range: &str| format!("<mergeCell ref=\"{range}\"/>");
    let tags: String = ranges.into_iter().map(|range| tag(range.as_ref())).collect();
    let end = format!("</sheetData><mergeCells>{tags}</mergeCells>");
    repacked(&book([sheet(rows)]), |_, xml| replaced(xml, "</sheetData>", &end))
}

#[test]
fn merged_cells_hold_for_all_that_they_cover() {
    let header = "job,machine,duration,min_wait,max_wait";
    for (rows, ranges, expected) in [
        ("A,saw,5\nB,drill,6", "B2:B3", "A,saw,5\nB,saw,6"),
        ("A,saw,5\n,oven,6,2\n,saw,7,,9", "A2:A4 D3:E4", "A,saw,5\nA,oven,6,2,2\nA,saw,7,2,2"),
        ("A,saw,5\nA,oven,6,,4", "D3:E3", "A,saw,5\nA,oven,6"),
        ("A,saw,5\nold,old,1\nB,saw,6", "A2:A3 B2:B3 C2:C3", "A,saw,5\nB,saw,6"),
        ("Week 1\nA,saw,5\nTotal,,5\nPrinted today", "A2:E2 A4:B4 A5:E5", "A,saw,5"),
        ("A,saw,5\n,oven,6", "A2:A1048576 F1:XFD1048576", "A,saw,5\nA,oven,6"),
    ] {
        let file = merged(&format!("{header}\n{rows}"), ranges.split(' '));
        assert_eq!(load(file).jobs, load(format!("{header}\n{expected}")).jobs, "{ranges}");
    }
}

#[test]
fn merged_titles_and_headings_are_one_cell() {
    let rows = "Job\njob,machine,,duration\n,,,(h)\nA,saw,,2";
    let file = merged(rows, ["A1:D1", "A2:A3", "B2:C3", "B4:C4"]);
    assert_eq!(load(file), load("job,machine,duration (h)\nA,saw,2"));
    let file = merged("job,machine,duration\nA,saw,2,h", ["C1:D1"]);
    assert_says(&notes(file), &["warning", "also covers column D, which is not read"]);
    // This banner is all that names the second job.
    let file = merged("job,machine,duration\nA,saw,5\nB\n,saw,6", ["A3:C3"]);
    assert_says(&refusal(file), &["row 3"]);
}

#[test]
fn merged_ranges_that_overlap_without_end_are_refused() {
    let rows = format!("job,machine,duration\n{}", "A,saw,5\n".repeat(1000));
    assert_says(&refusal(merged(&rows, ["A2:XFD1048576"; 1000])), &["merged ranges overlap"]);
}
