#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::sync::Arc;

use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::objective::Goal;
use shopfarm_common::result::Winner;
use shopfarm_common::strategy::Strategy;
use shopfarm_formats::OutputFormat::{Csv, Json, Xlsx};
use shopfarm_formats::Source;

use crate::support::*;

#[test]
fn each_of_our_files_gives_its_schedule_back() {
    let names = "job,machine,duration\n=1+1,<b>,0.000001\n\"a,\"\"b\x1b\",'-x,123456789.5\n";
    let clock = "job,machine,duration,release\nA,m,25:00:01,-1:00\nB,m,0:00:00.5,\n";
    for file in [
        JSON,
        TABLE,
        DATED,
        USUAL,
        names,
        clock,
        &DATED.replace(".2027", "/2027").replace(".04", "/04").replace("06/04", "16/04"),
    ] {
        let problem = load(file);
        let result = result(&problem, serial(&problem));
        for format in [Json, Csv, Xlsx] {
            let saved = saved(bytes(format, &problem, &result));
            assert_eq!(saved.check(&problem).unwrap().broken, [""; 0], "{format:?} of {file}");
            assert_eq!(saved.starting_schedule(&problem).unwrap(), (serial(&problem), vec![]));
        }
    }
}

#[test]
fn check_reads_the_problem_as_the_run_did() {
    let loaded =
        try_load(USUAL, &options(|options| options.deadline = Some("17.5".into()))).unwrap();
    let mut late = result(&loaded.problem, serial(&loaded.problem));
    (late.options.deadline, late.options.instance) = (loaded.deadline, Some("1".into()));
    for format in [Json, Csv, Xlsx] {
        let saved = saved(bytes(format, &loaded.problem, &late));
        let again = saved.problem(&Source::new("in", USUAL.into())).unwrap();
        assert_eq!(again.instance.as_deref(), Some("1"));
        let broken = saved.check(&again.problem).unwrap().broken;
        assert_eq!(broken, ["job J1 step 2 ends at 18, after its deadline of 17.5"]);
    }
}

#[test]
fn a_schedule_made_elsewhere_has_each_fault_named() {
    let file = r#"{"solver": "other", "schedule": [
        {"job": "J1", "step": 2, "machine": "M0", "start": 2.5, "end": 8.5},
        {"job": "J0", "step": 1, "start": 0}, {"job": "J0", "step": 1, "start": 0},
        {"job": "J0", "step": 2, "start": 3}, {"job": "J0", "step": 3, "start": 0},
        {"job": "J9", "step": 1, "start": 0}]}"#;
    assert_eq!(
        saved(file).check(&load(USUAL)).unwrap().broken,
        [
            "job J1 step 2 is on machine M0, but needs machine M1",
            "job J0 step 1 appears twice",
            "job J0 has no step 3",
            "the problem has no job J9",
            "job J1 step 1 is missing",
            "job J0 step 1 (0 to 3) and job J1 step 2 (2.5 to 8.5) overlap on machine M1",
        ]
    );
    let nothing = saved(r#"{"status": "unknown"}"#).check(&load(USUAL));
    assert_says(&nothing.unwrap_err().to_string(), &["no schedule"]);
}

#[test]
fn a_table_survives_a_spreadsheet_and_its_edits_are_checked() {
    let edited = "Plan\nJob;Step;Machine;Start;End;Note\n7;2;Oven;44;74\n7;1;Fräse;10;44\n\
                  Gate;1;Fräse;0;10;ok\nGate;2;Oven;13,5;38,5\n";
    let broken = saved(edited).check(&load(TABLE)).unwrap().broken;
    assert_eq!(broken, ["job Gate step 2 waits 3.5, more than its max_wait of 3"]);
}

#[test]
fn names_and_labels_that_became_numbers_are_found() {
    let problem = load("job,step,machine,duration\n12,10,1.50,5\n12,020,3,5\n120,10,3,5\n");
    let edited = "job;step_label;machine;start\n12.0;20.0;3.0;5\n12,0;10,0;1,5;0\n120;10;3;0\n";
    assert_eq!(saved(edited).check(&problem).unwrap().broken, [""; 0]);
}

#[test]
fn a_guessed_encoding_is_told() {
    let (file, problem) = (saved(b"job,machine,start\nGate,Fr\xe4se,0\n"), load(TABLE));
    assert_says(&file.check(&problem).unwrap().notes[0].text, &["--encoding"]);
    assert_says(&file.starting_schedule(&problem).unwrap().1[0].text, &["--encoding"]);
}

#[test]
fn a_start_follows_names_labels_and_dates_into_an_edited_problem() {
    let before = load(DATED);
    // An hour's earlier release moves the origin, and step 15 is new.
    let after = load(format!("{DATED}Gate;15;Drill;0:05;;\nRush;1;Saw;0:07;03.04.2027 21:00;\n"));
    for format in [Json, Csv] {
        let file = bytes(format, &before, &result(&before, serial(&before)));
        let (start, notes) = saved(file).starting_schedule(&after).unwrap();
        assert_eq!(start, schedule(&[(60, 70), (70, 75), (70, 1570), (0, 7)]));
        assert_says(&notes[0].text, &["no entry for 2 operations"]);
    }
}

#[test]
fn the_winners_whole_input_comes_back_for_the_same_problem_only() {
    let problem = load(JSON);
    let mut result = result(&problem, serial(&problem));
    let given = Given {
        limit: Some(801),
        target: None,
        start: Some(Arc::new(schedule(&[(-1, 2); 3]))),
        lower_bound: None,
    };
    let (strategy, goal) = (Strategy::Tabu, Goal::LeastMakespan);
    let attempt =
        Attempt { number: 3, seed: u64::MAX, strategy, turn: 2, budget: u64::MAX, goal, given };
    result.winner = Some(Winner { attempt, worker: "w1".into() });
    (result.options.goal, result.options.seed, result.lower_bound) = (goal, 1 << 60, Some(475));
    let saved = saved(bytes(Json, &problem, &result));
    assert_eq!(saved.recorded(&problem).unwrap(), result);
    assert_says(&saved.recorded(&load(USUAL)).unwrap_err().to_string(), &["another problem"]);
}

#[test]
fn dates_that_became_serial_numbers_are_read_or_named() {
    let problem = load(DATED);
    let plan = |[a, b, c]: [&str; 3]| saved(format!("job;start;end\nGate;{a};{b}\nGate;{b};{c}\n"));
    for times in [
        ["46480.9166666667", "46480.9236111111", "46481.9652777778"],
        ["46480,91667", "46480,92361", "46481,96528"],
        ["46480.9167", "03.04.2027 22:10", "46481.9653"],
    ] {
        let (start, notes) = plan(times).starting_schedule(&problem).unwrap();
        assert_eq!(start, serial(&problem));
        assert_says(&notes[0].text, &["row 2, column B", "date shown as a number"]);
    }
    let rounded = plan(["46480.92", "46480.92", "46481.97"]).check(&problem).unwrap_err();
    assert_says(&rounded.to_string(), &["row 2, column B", "too rounded"]);
    let minutes = plan(["0", "10", "1510"]).starting_schedule(&problem).unwrap();
    assert_eq!(minutes, (serial(&problem), vec![]));
}

#[test]
fn an_error_cell_in_a_schedule_is_a_fault_unless_the_problem_has_that_name() {
    let plan = saved("job,machine,start\nJ0,#NV,0\n");
    let fault = plan.check(&load(USUAL)).unwrap_err().to_string();
    assert_says(&fault, &["row 2, column B", "error of a formula"]);
    let named = load(r##"{"jobs": [{"operations": [{"machine": "#NV", "duration": 1}]}]}"##);
    assert_eq!(plan.check(&named).unwrap().broken, [""; 0]);
}

#[test]
fn a_schedules_only_unit_is_that_of_a_problem_with_none() {
    let problem = load("job,machine,duration\nA,saw,5\n");
    let (start, _) = saved("job,start (h)\nA,2\n").starting_schedule(&problem).unwrap();
    assert_eq!(start, schedule(&[(2, 7)]));
    let two = saved("job,start,end\nA,2 h,7 min\n").check(&problem).unwrap_err();
    assert_says(&two.to_string(), &["--unit"]);
}
