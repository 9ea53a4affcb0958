//! Damages good files at random. `SHOPFARM_FUZZ_ROUNDS` makes a longer run of it.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::panic::catch_unwind;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_formats::OutputFormat::{Csv, Html, Json};
use shopfarm_formats::{
    Format, ReadOptions, SavedResult, Source, Unit, apply_mapping, guess_mapping, read_problem,
    terminal_chart, write_problem_json,
};

use crate::rules::SHOP;
use crate::support::*;
use crate::workbooks::{book, dated_sheet, repacked};

const PIECES: &str = "\"|,|;|\t|\n|\r| |-|.|:|/|{|}|[|]|(|'|#|\\|0|1|13|-1|1e99|1e-9|0.000001|,500|null|é|\u{2212}|\0|\
    9223372036854775807|-9223372036854775808|9007199254740992|-9007199254740992| h| weeks| ms|PM|Z|+01:00|Jan|\
    9999-12-31|0000-01-01|24:00|999999999999999:00|TL=|Times|instance x|sep=|Total|unlimited|done|Mon|always|*| step |+|M1|A|x|kind|needs|job|machine|capacity|after";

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
                Err(message) => {
                    return assert!(message.trim_start_matches("warning: ").starts_with("in"));
                }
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

/// Each a set of tables that make a problem, with `@` before each one's name.
const SHOPS: [&str; 5] = [
    "@o\nOrder,Product,Qty,Release,Due,Priority,After,Status\nA,P,2,2027-01-18 06:00,2027-01-19,high,,\n\
     B,Q,3 pcs,,,low,A step 10 +30,\nC,P,1,,,,,done\n\
     @r\nProduct,Step,Machine,Setup (min),Min per pc,Pcs/h,Family,Needs,Move time,Continuous\n\
     P,10,saws,5,1.5,,x,2 crew,3,yes\nP,20,\"M1, M2\",,,7,y,,,\nQ,10,M1,1,2,,,,,\nQ,10,M2,1,3,,,,,\n\
     @m\nMachine,Group,Capacity,Calendar,Family\nM1,saws,1,a,x\nM2,saws,2,\"a, b\",\ncrew,,2,,\n\
     @shifts\nCalendar,Machine,Days,Date,From,To\na,,Mon-Fri,,06:00,14:00\nb,,1-5,,2 PM,23:59\n\
     ,M1,,2027-01-23,22:00,6:00\n\
     @closed\nMachine,From,To\nsaws,2027-01-19,2027-01-20\n,2027-01-21 08:00,09:00\n\
     @setups\nM1,x,y\nx,0,5\ny,7,-\n@settings\nunit,minute\ndefault calendar,a\n",
    "@a\njob,operation_id,seq,predecessor,status,remaining,release,deadline\nA,O1,1,,done,,1,5\n\
     A,O2,2,O1,,3,2,90\nB,O3,1,O2,,,,\n@b\noperation_id,machine,time\nO1,M1,3\nO2,M1,4\nO2,M2,5\nO3,M2,1\n\
     @maintenance\nmachine,start,duration\nM1,4,2\n@c\nfrom,to,time\nA,B,1\n*,A,2\n",
    "@machines\n,O1,O2\nA,1,2\nB,2,\n@times\n,O1,O2\nA,3,5\nB,4,\n",
    "@a\nJob,Machine 1,Time 1,Machine 2,Time 2,Weight,Due\nA,m,1,n,2,3,9\nB,n,1,,,,\n",
    "@a\nJob,Step,M1,M2\n,,(h),(h)\nA,1,3,4\nA,2,,5\n@settings\nliteral,yes\nname,\"\"\"a\"\"\"\n",
];

#[test]
fn damaged_tables_and_mappings_are_refused_or_make_a_valid_problem() {
    fn tables(text: &str) -> Vec<(&str, &str)> {
        text.split('@').filter_map(|table| table.split_once('\n')).collect()
    }
    // Several tables take several times as long as one.
    let is_spared = |round: u64| !round.is_multiple_of(3);
    let mappings = SHOPS.map(|shop| {
        let source = folder(&tables(shop));
        read(&source, "").unwrap();
        guess_mapping(&source, &ReadOptions::default()).unwrap().0
    });
    for_each_damaged(&SHOPS.map(Vec::from), |_, file, round| {
        if is_spared(round) {
            return;
        }
        let text = String::from_utf8_lossy(file);
        let source = folder(&tables(&text));
        let choice =
            ["", "times = 'per-piece'", "repeats = 'alternatives'", "machine-lists = 'yes'"];
        match read(&source, choice[round as usize / 5 % 4]) {
            Ok((problem, _)) => assert_eq!(load(json(&problem)).validate(), Ok(())),
            Err(message) => assert!(message.contains(".csv"), "{message}"),
        }
    });
    for_each_damaged(&mappings.map(Vec::from), |index, file, round| {
        let mut options = ReadOptions::default();
        if apply_mapping(&Source::new("map", file.into()), &mut options).is_ok()
            && !is_spared(round)
            && let Ok(loaded) = read_problem(&folder(&tables(SHOPS[index])), &options)
        {
            assert_eq!(loaded.problem.validate(), Ok(()));
        }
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
