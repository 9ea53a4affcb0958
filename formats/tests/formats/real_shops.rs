//! Results of a shop with alternatives, calendars, setups, units, a crew and due times.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use std::io::Cursor;
use std::sync::Arc;

use calamine::{Data, Reader, Xlsx as Book};
use serde_json::{Value, json};
use shopfarm_common::attempt::{Attempt, Given};
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::Goal;
use shopfarm_common::problem::Problem;
use shopfarm_common::result::{RunResult, Winner};
use shopfarm_common::schedule::{Assignment, Schedule};
use shopfarm_common::strategy::Strategy;
use shopfarm_formats::OutputFormat::{Csv, Html, Json, Svg, Xlsx};
use shopfarm_formats::{Source, terminal_chart};

use crate::support::*;

/// Time 0 is a Monday at 06:00. The lathes and the fitters work for eight hours a day.
const SHOP: &str = r#"{"time": {"unit": "hour", "origin": "2027-01-18T06:00"},
 "calendars": [{"name": "days", "shifts": [
   {"days": ["mon", "tue", "wed", "thu", "fri"], "from": "06:00", "to": "14:00"}]}],
 "machines": [{"name": "lathe 1", "calendar": "days", "family": "steel"},
   {"name": "lathe 2", "calendar": "days"}, {"name": "bench", "capacity": 2},
   {"name": "fitters", "calendar": "days", "capacity": 3}],
 "setups": [{"machine": "lathe 1", "time": 2}],
 "jobs": [
  {"name": "007", "family": "brass", "due": 28, "weight": 1.5, "operations": [
    {"duration": 8, "alternatives": [{"machine": "lathe 2", "duration": 9}, {"machine": "lathe 1"}]},
    {"machine": "bench", "duration": 4, "needs": {"fitters": 2}}]},
  {"name": "=B1", "due": 50, "operations": [{"machine": "bench", "duration": 3, "start": 25}]}]}"#;

fn plan(problem: &Problem) -> Schedule {
    let on = |(name, unit): (&str, _)| Assignment {
        machine: problem.machines.iter().position(|machine| machine.name == name).unwrap(),
        unit,
    };
    let assignments = [("lathe 1", None), ("bench", Some(2)), ("bench", Some(1))].map(on).into();
    Schedule { assignments, ..schedule(&[(2, 26), (26, 30), (25, 28)]) }
}

fn planned() -> (Problem, RunResult) {
    let problem = load(SHOP);
    let mut result = result(&problem, plan(&problem));
    (result.options.goal, result.lower_bound) = (Goal::LeastTardiness, Some(2_500_000));
    (problem, result)
}

fn broken(table: &str) -> Vec<String> {
    saved(table).check(&load(SHOP)).unwrap().broken
}

#[test]
fn json_names_the_objective_machines_units_and_setups() {
    let (problem, result) = planned();
    let value: Value = serde_json::from_str(&text(Json, &problem, &result)).unwrap();
    assert_eq!(
        ["format_version", "objective", "lower_bound", "optimal", "late_jobs"].map(|it| &value[it]),
        [
            &json!(2),
            &json!({"name": "tardiness", "value": 3}),
            &json!(2.5),
            &json!(false),
            &json!([{"job": "007", "lateness": 2}])
        ]
    );
    assert_eq!(
        value["schedule"],
        json!([
            {"job": "007", "step": 1, "machine": "lathe 1", "start": 2, "end": 26, "setup": 2, "latest_start": 2},
            {"job": "007", "step": 2, "machine": "bench", "unit": 2, "start": 26, "end": 30, "latest_start": 26},
            {"job": "=B1", "step": 1, "machine": "bench", "unit": 1, "start": 25, "end": 28, "latest_start": 25},
        ])
    );
}

#[test]
fn a_plain_problem_has_version_2_only_under_a_new_objective() {
    let problem = load(USUAL);
    let mut result = result(&problem, serial(&problem));
    for (goal, version) in [(Goal::LeastMakespan, 1), (Goal::LeastFlowTime, 2)] {
        result.options.goal = goal;
        let value: Value = serde_json::from_str(&text(Json, &problem, &result)).unwrap();
        assert_eq!((&value["format_version"], value.get("late_jobs")), (&json!(version), None));
        assert_eq!(text(Csv, &problem, &result).contains("objective"), version == 2);
    }
}

#[test]
fn all_that_the_winner_was_given_comes_back() {
    let (problem, mut result) = planned();
    let (start, huge) = (Some(Arc::new(plan(&problem))), 10_i128.pow(30) + 1);
    let given = Given { limit: Some(huge), start, lower_bound: Some(1), target: Some(2_750_000) };
    let (strategy, goal) = (Strategy::Tabu, result.options.goal);
    let attempt = Attempt { number: 3, seed: 1, strategy, turn: 2, budget: 9, goal, given };
    result.winner = Some(Winner { attempt, worker: "w1".into() });
    result.options.target = Some(2_750_000);
    result.options.patience = Some(std::time::Duration::from_millis(500));
    let (message, late_alone) = ("It is late.".into(), Some(vec![(0, 2)]));
    result.conflict = Some(InfeasibleSubset {
        jobs: vec![0],
        machines: vec![],
        minimal: true,
        message,
        late_alone,
    });
    let written = text(Json, &problem, &result);
    assert_says(&written, &[r#""late_alone":[{"job":"007","lateness":2}]"#]);
    assert_eq!(saved(&written).recorded(&problem).unwrap(), result);
    let edited = saved(written.replace(r#""start_on":[["#, r#""start_on":[[9"#)).recorded(&problem);
    assert_says(&edited.unwrap_err().to_string(), &["start_on does not fit"]);
}

#[test]
fn each_file_gives_back_the_schedule_and_its_objective() {
    let (problem, mut result) = planned();
    result.options.goal = Goal::LeastLateJobs;
    for format in [Json, Csv, Xlsx] {
        let saved = saved(bytes(format, &problem, &result));
        let checked = saved.check(&problem).unwrap();
        assert_eq!(
            (checked.broken, checked.objective),
            (vec![], Some(("late-jobs", "1.5".into())))
        );
        assert_eq!(saved.starting_schedule(&problem).unwrap(), (plan(&problem), vec![]));
    }
}

#[test]
fn under_a_lateness_objective_deadlines_are_due_times_also_in_a_check() {
    let file = TABLE.replace("120", "70");
    let (mut problem, source) = (load(&file), Source::new("in", file.into()));
    let goal = Goal::LeastTardiness.apply_to(&mut problem, None).goal;
    let mut result = result(&problem, serial(&problem));
    result.options.goal = goal;
    for format in [Json, Csv, Xlsx] {
        let mut saved = saved(bytes(format, &problem, &result));
        let checked = saved.check(&saved.problem(&source).unwrap().problem).unwrap();
        assert_eq!(checked.broken, [""; 0]);
        assert_eq!(checked.remarks, ["total tardiness 4", "1 late job"]);
        saved.set_goal(Goal::LeastMakespan);
        let checked = saved.check(&saved.problem(&source).unwrap().problem).unwrap();
        assert_eq!(checked.broken, ["job 007 step 2 ends at 74, after its deadline of 70"]);
    }
}

#[test]
fn an_objective_that_we_do_not_know_is_told() {
    let problem = load("job,machine,duration\nA,saw,5\n");
    for (file, is_told) in [
        ("job,start,objective\nA,0,earliness\n", true),
        (r#"{"objective": {"name": "earliness"}, "schedule": [{"job": "A", "start": 0}]}"#, true),
        ("job,start,objective\nA,0,5\n", false),
        (r#"{"objective": 5, "schedule": [{"job": "A", "start": 0}]}"#, false),
    ] {
        let checked = saved(file).check(&problem).unwrap();
        let says_so = checked.notes.iter().any(|note| note.text.contains("is no objective"));
        assert_eq!((checked.broken.len(), checked.objective, says_so), (0, None, is_told));
    }
}

#[test]
fn ends_and_units_may_be_left_out_but_not_a_choice_of_machine() {
    assert_eq!(broken("job,machine,start\n007,lathe 1,2\n007,,26\n=B1,,25\n"), [""; 0]);
    assert_eq!(broken("job,machine,unit,start\n007,lathe 1,1,2\n007,,1,26\n=B1,,,25\n"), [""; 0]);
    assert_eq!(
        broken("job,start\n007,2\n007,26\n=B1,25\n"),
        ["job 007 step 1 names no machine, and needs one of lathe 2, lathe 1"]
    );
    assert_eq!(
        broken("job,machine,start\n007,bench,2\n007,,26\n=B1,,25\n"),
        ["job 007 step 1 is on machine bench, but needs one of lathe 2, lathe 1"]
    );
}

#[test]
fn a_stated_unit_is_checked() {
    let with = |[a, b, c]: [&str; 3]| {
        format!("job,machine,unit,start\n007,lathe 1,{a},2\n007,,{b},26\n=B1,,{c},25\n")
    };
    assert_says(&broken(&with(["", "2", "2.0"]))[0], &["overlap on unit 2 of machine bench"]);
    assert_says(
        &broken(&with(["", "3", ""]))[0],
        &["unit 3 of machine bench, whose capacity is 2"],
    );
    assert_says(&broken(&with(["2", "", ""]))[0], &["unit 2 of machine lathe 1"]);
    let word = saved(with(["", "left", ""])).check(&load(SHOP)).unwrap_err();
    assert_says(&word.to_string(), &["row 3, column C", "\"left\" is not the number"]);
    // Beside a plain problem, another program's unit means something else.
    let plain = saved("job,unit,start\nA,7,0\n").check(&load("job,machine,duration\nA,saw,5\n"));
    assert_eq!(plain.unwrap().broken, [""; 0]);
}

#[test]
fn csv_has_the_new_columns() {
    let (problem, result) = planned();
    assert_eq!(
        text(Csv, &problem, &result).lines().take(2).collect::<Vec<_>>(),
        [
            "job,step,machine,unit,start,end,setup,latest_start,due,lateness,objective",
            "007,1,lathe 1,,2027-01-18 08:00,2027-01-19 08:00,2 h,2027-01-18 08:00,2027-01-19 10:00,2 h,tardiness"
        ]
    );
}

/// Each row of a sheet, with dates as hours from time 0 and lengths as hours.
fn rows(workbook: &[u8], sheet: &str) -> Vec<String> {
    let cell = |data: &Data| match data {
        Data::DateTime(time) if time.is_duration() => format!("{:.0}h", time.as_f64() * 24.0),
        Data::DateTime(date) => format!("@{:.0}", (date.as_f64() - 46_405.25) * 24.0),
        Data::String(text) => text.clone(),
        Data::Float(number) => format!("#{}", (number * 100.0).round() / 100.0),
        other => other.to_string(),
    };
    let range = Book::new(Cursor::new(workbook)).unwrap().worksheet_range(sheet).unwrap();
    range.rows().map(|row| row.iter().map(cell).collect::<Vec<_>>().join("|")).collect()
}

#[test]
fn a_workbook_has_the_orders_a_dispatch_list_and_the_load() {
    let (problem, result) = planned();
    let workbook = bytes(Xlsx, &problem, &result);
    assert_eq!(
        rows(&workbook, "Orders"),
        [
            "job|release|first_start|finish|due|lateness|status|weight",
            "007|@0|@2|@30|@28|2h|late|#1.5",
            "=B1|@0|@25|@28|@50|0h|on time|#1",
        ]
    );
    assert_eq!(
        rows(&workbook, "Dispatch list"),
        [
            "machine|no|unit|job|step|family|setup|set_up_from|start|end|duration|latest_start|due|needs|at",
            "bench|#1|#1|=B1|#1||||@25|@28|3h|@25|@50||",
            "bench|#2|#2|007|#2|brass|||@26|@30|4h|@26|@28|2 fitters|",
            "fitters|#1||007|#2|brass|||@26|@30|4h|@26|@28|2 fitters|bench",
            "lathe 1|#1||007|#1|brass|2h|@0|@2|@26|8h|@2|@28||",
        ]
    );
    // Up to hour 30, days are open for 8 + 6 hours.
    assert_eq!(
        rows(&workbook, "Load"),
        [
            "machine|capacity|operations|open|busy|setup|idle|busy_share|setup_share|idle_share",
            "bench|#2|#2|60h|7h|0h|53h|#0.12|#0|#0.88",
            "fitters|#3|#1|42h|8h|0h|34h|#0.19|#0|#0.81",
            "lathe 1|#1|#1|14h|8h|2h|4h|#0.57|#0.14|#0.29",
            "lathe 2|#1|#0|14h|0h|0h|14h|#0|#0|#1",
        ]
    );
    assert_says(
        &rows(&workbook, "Summary").join("\n"),
        &["weighted tardiness is 3 h", "007 by 2 h"],
    );
}

#[test]
fn charts_show_closed_time_pauses_setups_units_crews_and_due_times() {
    let (problem, result) = planned();
    for format in [Svg, Html] {
        assert_says(
            &text(format, &problem, &result),
            &[
                r##"<use class="closed" href="#calendar0""##,
                "with a setup of 2 h, paused for 16 h, the job is late by 2 h",
                "on bench #2 with 2 fitters",
                "fitters: at most 2 of 3 in use",
                "<title>due 2027-01-19 10:00</title>",
                "its start is fixed",
            ],
        );
    }
    // The picture is 1,000 pixels for 50 hours.
    let marks = [
        r#"class="setup" x="0.00" y="106" width="40.00""#,
        r#"class="pause" x="160.00" y="102" width="320.00""#,
        r#"<path d="M160 0H480V1H160M640 0H960V1H640"/>"#,
    ];
    assert_says(&text(Svg, &problem, &result), &marks);
    assert_eq!(
        terminal_chart(&problem, &result, 63, false).lines().skip(1).collect::<Vec<_>>(),
        [
            "bench #1                             […1",
            "bench #2                              !007",
            "fitters (3)         ................  ▓▓▓▓  ................",
            "lathe 1     ~~[007==................==      ................",
            "lathe 2             ................        ................",
            "(! ends past due; ~ is a setup; dots are closed time)",
        ]
    );
}

#[test]
fn a_chart_of_centuries_stays_small() {
    let problem = load(SHOP.replace(r#""duration": 8"#, r#""duration": 4000006"#));
    // After the first day's six hours it takes 100,000 weeks, and ends on a Monday afternoon.
    let end = 100_000 * 168 + 8;
    let plan = Schedule {
        spans: schedule(&[(2, end), (end + 16, end + 20), (25, 28)]).spans,
        ..plan(&problem)
    };
    assert_eq!(shopfarm_common::check::violations(&problem, &plan), []);
    let chart = text(Html, &problem, &result(&problem, plan));
    assert!(chart.len() < 400_000 && chart.contains("closed time are left out"), "{}", chart.len());
}
