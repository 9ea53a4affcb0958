//! Damages good files at random. `SHOPFARM_FUZZ_ROUNDS` makes a longer run of it.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::panic::catch_unwind;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_formats::OutputFormat::{Csv, Html, Json};
use shopfarm_formats::{
    Format, ReadOptions, SavedResult, Source, Unit, terminal_chart, write_problem_json,
};

use crate::rules::SHOP;
use crate::support::*;
use crate::workbooks::{book, dated_sheet, repacked};

const PIECES: &str = "\"|,|;|\t|\n|\r| |-|.|:|/|{|}|[|]|(|'|#|\\|0|1|13|-1|1e99|1e-9|0.000001|,500|null|é|\u{2212}|\0|\
    9223372036854775807|-9223372036854775808|9007199254740992|-9007199254740992| h| weeks| ms|PM|Z|+01:00|Jan|\
    9999-12-31|0000-01-01|24:00|999999999999999:00|TL=|Times|instance x|sep=|Total|unlimited";

fn damaged(file: &[u8], rng: &mut Xoshiro256PlusPlus) -> Vec<u8> {
    let pieces: Vec<_> = PIECES.split('|').collect();
    let mut file = file.to_vec();
    for _ in 0..rng.random_range(1..4) {
        let start = rng.random_range(0..=file.len());
        let end = match rng.random_range(0..3) {
            0 => start,
            1 => start + file[start..].iter().take_while(|byte| byte.is_ascii_digit()).count(),
            _ => file.len().min(start + rng.random_range(0..12)),
        };
        let piece = if rng.random_bool(0.8) { pieces.choose(rng).unwrap() } else { "" };
        file.splice(start..end, piece.bytes());
    }
    file
}

fn for_each_damaged(
    files: &[Vec<u8>],
    attempt: impl Fn(usize, &[u8], u64) + std::panic::RefUnwindSafe,
) {
    let rounds = std::env::var("SHOPFARM_FUZZ_ROUNDS").map_or(600, |text| text.parse().unwrap());
    for round in 0..rounds {
        let index = round as usize % files.len();
        let file = damaged(&files[index], &mut Xoshiro256PlusPlus::seed_from_u64(round));
        let outcome = catch_unwind(|| attempt(index, &file, round));
        assert!(outcome.is_ok(), "round {round}: {:?}", String::from_utf8_lossy(&file));
    }
}

#[test]
fn a_damaged_problem_is_refused_or_is_valid_and_can_be_written() {
    let others = [
        "2 2\n1 3 0 4\n0 5 1 6\nRES= 0\nTL=1 2 9 9\n0 7 9 9\n",
        "2 2 1 1 1 1\nTimes\n3 4\n5 6\nMachines\n2 1\n1 2\n",
        "job\tmachine\tduration (h)\trelease\tdue\nA\tm\t1,5\t18 Jan 2027 6:00 AM\t1/19/27\nB\tm\t2 days 1:30\n",
        r#"{"machines": 1, "data": [{"job": 0, "operation": 0, "machine": 1, "duration": 2}]}"#,
        r#"{"jobs": [{"durations": [3, 1], "resources": [4, 0], "releaseDate": 2, "dueDate": 9}]}"#,
    ];
    let files: Vec<_> = [JSON, TABLE, DATED, USUAL]
        .iter()
        .chain(&others)
        .map(|text| text.as_bytes().into())
        .collect();
    for_each_damaged(&files, |_, file, round| {
        let unit = (round % 7 == 0).then_some(Unit::Week);
        let deadline = (round % 5 == 0)
            .then(|| PIECES.split('|').cycle().nth(round as usize % 997).unwrap().into());
        let problem =
            match try_load(file, &ReadOptions { unit, deadline, ..ReadOptions::default() }) {
                Ok(loaded) => loaded.problem,
                Err(message) => return assert!(message.starts_with("in"), "{message}"),
            };
        assert_eq!(problem.validate(), Ok(()));
        let mut json = Vec::new();
        write_problem_json(&problem, &mut json).unwrap();
        assert_eq!(load(json).machines, problem.machines);
        let result = result(&problem, serial(&problem));
        assert!(!terminal_chart(&problem, &result, 80, false).is_empty());
        assert!([Csv, Html].iter().all(|&format| !bytes(format, &problem, &result).is_empty()));
    });
}

#[test]
fn a_damaged_shop_is_refused_or_reads_back_the_same() {
    let flexible = "2 3 1.5\n2 2 1 4 3 5 1 2 6\n1 1 3 7\n";
    let assembly = "4 3 2\n1 0\n2 0\n0 3\n1 0 9\n2 0 1 1 2\n1 1 3\n1 0 4\n";
    let files = [SHOP, flexible, SHOP, assembly].map(|text| text.as_bytes().into());
    for_each_damaged(&files, |_, file, _| match try_load(file, &ReadOptions::default()) {
        Ok(loaded) => {
            let mut json = Vec::new();
            write_problem_json(&loaded.problem, &mut json).unwrap();
            assert_eq!(load(json).hash(), loaded.problem.hash());
        }
        Err(message) => assert!(message.starts_with("in"), "{message}"),
    });
}

#[test]
fn a_damaged_result_is_refused_or_gives_a_whole_start() {
    let problems = [JSON, TABLE, DATED].map(load);
    let written = |problem| {
        [Json, Csv].map(|format| bytes(format, problem, &result(problem, serial(problem))))
    };
    let files: Vec<_> = problems.iter().flat_map(written).collect();
    for_each_damaged(&files, |index, file, _| {
        let problem = &problems[index / 2];
        let Ok(saved) =
            SavedResult::read(&Source::new("out", file.into()), &ReadOptions::default())
        else {
            return;
        };
        let passes = saved.check(problem).is_ok_and(|checked| checked.broken.is_empty());
        drop(saved.recorded(problem));
        if let Ok((start, _)) = saved.starting_schedule(problem) {
            assert_eq!(start.spans.len(), problem.operation_count());
            assert!(!passes || shopfarm_common::check::violations(problem, &start).is_empty());
        }
    });
}

#[test]
fn the_json_reader_and_serde_json_agree_on_syntax() {
    // The flat layout ignores unknown fields, so any value may stand in them.
    let file = r#"{"other": [0, -1e3, true, {}], "escapes": "a\"b\u00e9", "n": 0.5, "m": 120.25,
        "a long key with no escapes": "and a long value", "machines": 1,
        "data": [{"job": 0, "operation": 0, "machine": 1, "duration": 2}]}"#;
    load(file);
    for_each_damaged(&[file.into(), JSON.into(), SHOP.into()], |_, file, _| {
        let Ok(text) = str::from_utf8(file) else { return };
        let is_json = serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
        match try_load(file, &options(|options| options.format = Some(Format::Json))) {
            Ok(_) => assert!(is_json),
            Err(message) => assert!(!is_json || !message.contains("valid JSON"), "{message}"),
        }
    });
}

#[test]
fn a_damaged_workbook_is_refused_or_is_valid() {
    let whole = book([dated_sheet("Orders")]);
    let (mut names, mut parts) = (Vec::new(), Vec::new());
    let stored = repacked(&whole, |name, xml| {
        if ["sheet2.xml", "Strings.xml", "styles.xml", "book.xml"]
            .iter()
            .any(|end| name.ends_with(end))
        {
            names.push(name.to_owned());
            parts.push(xml.clone());
        }
        xml
    });
    assert_eq!(parts.len(), 4);
    let check = |file: &[u8]| match try_load(file, &ReadOptions::default()) {
        Ok(loaded) => assert_eq!(loaded.problem.validate(), Ok(())),
        Err(message) => assert!(message.starts_with("in"), "{message}"),
    };
    for_each_damaged(&parts, |index, part, _| {
        check(&repacked(&stored, |name, xml| if name == names[index] { part.into() } else { xml }));
    });
    for_each_damaged(&[whole], |_, file, _| check(file));
}
