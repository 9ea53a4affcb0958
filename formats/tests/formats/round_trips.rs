//! Any problem written as a workbook is read again with the same hash.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_common::generate::{Recipe, Rule, tiny_problem};
use shopfarm_common::problem::Problem;
use shopfarm_formats::{Source, problem_workbook, unfit_for_csv, write_problem_csv};

use crate::support::*;

/// Each could be taken for something else, or be changed on the way.
const NAMES: &[&str] = &[
    "",
    " ",
    " a",
    "a",
    "A",
    "a ",
    "a, b",
    "b",
    "a/b",
    "M1|M2",
    "[a]",
    "2 a",
    "2 b",
    "x b",
    "a step 1",
    "a +1",
    "astep1",
    "\"a\"",
    "\"",
    "2 \"a\"",
    "a\\",
    "#N/A",
    "#1",
    "####",
    "Total",
    "sum a",
    "-",
    "n/a",
    "all",
    "*",
    "no",
    "0",
    "1",
    "007",
    "7.0",
    "1.500",
    "none",
    "always",
    "min",
    "h",
    "job",
    "machine",
    "=1+1",
    "'=1",
    "a\nb",
    "a\u{a0}b",
    "Fra\u{308}se",
    "Fräse",
    "旋盤",
    "\u{1b}[2J",
    "\0",
    "_x000D_",
    "😀",
    "2027-01-18",
    "6:00",
    "TRUE",
    "Err:502",
    "all machines",
    "a (2)",
    "a x2",
];

fn rounds() -> u64 {
    std::env::var("SHOPFARM_FUZZ_ROUNDS").map_or(100, |text| text.parse().unwrap_or(0))
}

/// With odd names, labels and scales.
fn odd_problem(seed: u64) -> Problem {
    let (mut problem, mut random) = (tiny_problem(seed), Xoshiro256PlusPlus::seed_from_u64(seed));
    let Problem { machines, calendars, families, jobs, time, .. } = &mut problem;
    let mut rename = |names: Vec<&mut String>| {
        let mut all = NAMES.to_vec();
        // Names from close together in the list are the most alike.
        all.rotate_left(random.random_range(0..NAMES.len()));
        all[..12].shuffle(&mut random);
        names.into_iter().zip(all).for_each(|(name, new)| *name = new.into());
    };
    if !seed.is_multiple_of(4) {
        rename(machines.iter_mut().map(|it| &mut it.name).collect());
        rename(calendars.iter_mut().map(|it| &mut it.name).collect());
        rename(families.iter_mut().collect());
        rename(jobs.iter_mut().map(|it| &mut it.name).collect());
    }
    for job in jobs.iter_mut().filter(|_| seed.is_multiple_of(3)) {
        for (label, operation) in (2..).zip(&mut job.operations) {
            operation.step_label = Some(label.to_string().into());
            operation.name = Some(NAMES[random.random_range(0..NAMES.len())].into());
        }
    }
    let mut shifts = calendars.iter_mut().flat_map(|it| it.shifts.iter_mut().flatten()).peekable();
    time.decimals = [0, 0, 1, 3, 6][random.random_range(0..5)];
    match random.random_range(0..4) {
        0 if shifts.peek().is_none() => (time.unit, time.origin) = (None, None),
        1 if shifts.peek().is_none() => (time.unit, time.origin) = (Some("shift".into()), None),
        2 => {
            time.unit = Some("s".into());
            shifts.for_each(|it| it.to_second = (it.to_second + 86_340) % 86_400);
        }
        _ => {}
    }
    problem
}

#[track_caller]
fn assert_round_trip(problem: &Problem) {
    let workbook = Source::new("in", problem_workbook(problem).unwrap_or_default());
    let (again, notes) =
        read(&workbook, "").unwrap_or_else(|error| panic!("{}{error}", json(problem)));
    assert!(again.hash() == problem.hash(), "{}is not\n{}{notes}", json(&again), json(problem));
    let labels = |it: &Problem| -> Vec<_> {
        it.operations().map(|it| (it.name.clone(), it.step_label.clone())).collect()
    };
    assert_eq!((labels(&again), &again.name), (labels(problem), &problem.name));
}

#[test]
fn a_workbook_holds_every_rule_under_any_names() {
    let mut count = 0;
    for seed in 0..rounds() {
        // JSON gives it the grid and the order that a reader would.
        let Ok(loaded) = try_load(json(&odd_problem(seed)), &mapped("")) else { continue };
        assert_round_trip(&loaded.problem);
        count += 1;
    }
    assert!(count > rounds() * 3 / 4, "{count}");
}

#[test]
fn a_workbook_holds_whole_shops_and_plain_problems() {
    let recipe = Recipe { jobs: 60, machines: 6, slack: 0.1, seed: 1 };
    let shops = [recipe.shop(&[Rule::All]), recipe.problem()].map(|it| json(&it.unwrap()));
    let extremes = r#"{"jobs": [{"release": -46405, "deadline": 9007199254740991, "operations": [{"machine": "m", "duration": 1}]}]}"#;
    for file in [&shops[0], &shops[1], JSON, TABLE, DATED, USUAL, extremes] {
        assert_round_trip(&load(file));
    }
}

#[test]
fn one_table_holds_what_needs_no_other() {
    let recipe = Recipe { jobs: 9, machines: 4, slack: 0.1, seed: 1 };
    let problem = recipe.shop(&[Rule::Alternatives, Rule::Assemblies, Rule::DueDates]).unwrap();
    let mut written = Vec::new();
    write_problem_csv(&problem, &mut written).unwrap();
    assert_eq!((unfit_for_csv(&problem), load(written).hash()), (None, problem.hash()));
    assert!(unfit_for_csv(&recipe.shop(&[Rule::Shifts]).unwrap()).is_some());
}
