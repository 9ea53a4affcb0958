//! The rules of a real shop in JSON: reading, refusing, hashing and writing.
#![allow(clippy::unwrap_used, reason = "these helpers serve tests only")]

use shopfarm_common::generate::tiny_problem;
use shopfarm_common::problem::{
    Alternative, Link, MaxDuration, Need, Problem, Setup, Shift, StepRules, Stretch,
};
use shopfarm_formats::write_problem_json;

use crate::support::*;

pub const SHOP: &str = r#"{"time": {"unit": "minute", "origin": "2027-01-18T00:00"}, "calendar": "days",
 "calendars": [{"name": "days", "closed": [[2880, 4320]], "open": [[900, 960]],
   "shifts": [{"days": ["mon", "Tuesday"], "from": "06:00", "to": "14:00"}]}, {"name": "always"}],
 "machines": [{"name": "fitters", "capacity": 3}, {"name": "mill 2", "calendar": "always"},
   {"name": "mill 1", "closed": [[480, 540]], "family": "steel"}],
 "setups": [{"machine": "mill 1", "from": "steel", "to": "brass", "time": 30}, {"machine": "mill 1", "time": 10}],
 "jobs": [
   {"name": "pump", "after": ["shaft"], "deadline": 2000, "operations": [
     {"machine": "bench", "duration": 40, "needs": {"fitters": 2}, "continuous": true},
     {"machine": "bench", "duration": 5, "release": 7, "deadline": 1900, "start": 1800,
      "after": [{"job": "shaft", "step": 1, "min_wait": 3}]}]},
   {"name": "shaft", "operations": [
     {"duration": 50, "max_duration": 80, "alternatives": [{"machine": "mill 1"}, {"machine": "mill 2", "duration": 70}]},
     {"machine": "mill 1", "duration": 9, "family": "iron"}], "family": "brass", "due": 840, "weight": 2.5}]}"#;

fn changed(old: &str, new: &str) -> String {
    assert!(SHOP.contains(old), "{old}");
    SHOP.replacen(old, new, 1)
}

fn json(problem: &Problem) -> String {
    let mut json = Vec::new();
    write_problem_json(problem, &mut json).unwrap();
    String::from_utf8(json).unwrap()
}

#[test]
fn every_rule_is_read() {
    let problem = load(SHOP);
    assert_eq!(notes(SHOP), "");
    let family = |name| problem.families.iter().position(|it| it == name);
    let machines =
        problem.machines.iter().map(|it| (&*it.name, it.capacity, it.calendar, it.family));
    assert_eq!(
        machines.collect::<Vec<_>>(),
        [
            ("bench", 1, Some(0), None),
            ("fitters", 3, Some(0), None),
            ("mill 1", 1, Some(0), family("steel")),
            ("mill 2", 1, Some(1), None)
        ]
    );
    assert_eq!(problem.machines[2].closed, [Stretch { from: 480, to: 540 }]);
    let [calendar, always] = &problem.calendars[..] else { panic!("two calendars") };
    let days = [true, true, false, false, false, false, false];
    assert_eq!(calendar.shifts, Some(vec![Shift { days, from_second: 21_600, to_second: 50_400 }]));
    assert_eq!((calendar.open[0].to, calendar.closed[0].from, &always.shifts), (960, 2880, &None));
    let row = |from, to, time| Setup { machine: Some(2), from, to, time };
    assert_eq!(problem.setups, [row(family("steel"), family("brass"), 30), row(None, None, 10)]);

    let [pump, shaft] = &problem.jobs[..] else { panic!("two jobs") };
    assert_eq!((shaft.due, shaft.weight.millionths), (Some(840), 2_500_000));
    let link = |operation, min_wait| vec![Link { job: 1, operation, min_wait }];
    let (needs, none) = (vec![Need { machine: 1, units: 2 }], StepRules::default);
    assert_eq!(
        *pump.operations[0].rules,
        StepRules { needs, after: link(1, 0), continuous: true, ..none() }
    );
    let [release, deadline, start] = [7, 1900, 1800].map(Some);
    assert_eq!(
        *pump.operations[1].rules,
        StepRules { release, deadline, start, after: link(0, 3), ..none() }
    );
    let on = |machine, duration| Alternative {
        machine,
        duration,
        max_duration: MaxDuration::AtMost(80),
    };
    assert!(shaft.operations[0].alternatives().eq([on(2, 50), on(3, 70)]));
    assert!(shaft.operations.iter().map(|it| it.rules.family).eq(["brass", "iron"].map(family)));
}

#[test]
fn a_decimal_place_anywhere_leaves_every_other_time_as_it_was() {
    for number in ["4320", "960", "540", ": 30", ": 10", ": 7", "1800", "t\": 3", ": 70", "840"] {
        let finer = json(&load(changed(number, &format!("{number}.125"))));
        assert!(finer.contains(".125"), "{number}");
        assert_eq!(finer.replace(".125", ""), json(&load(SHOP)), "{number}");
    }
}

#[test]
fn a_bad_rule_gets_its_place_and_cause() {
    let general = r#"{"machine": "mill 1", "time": 10}"#;
    for (old, new, line, cause) in [
        (
            r#""calendar": "days""#,
            r#""calendar": "dais""#,
            1,
            r#"no calendar named "dais"; the nearest is "days""#,
        ),
        (r#""calendar": "always""#, r#""calendar": "nights""#, 4, r#"no calendar named "nights""#),
        (r#"{"name": "always"}"#, r#"{"name": "days"}"#, 3, "two calendars are named"),
        (
            r#""always"}]"#,
            r#""always", "shifts": []}]"#,
            3,
            r#"calendar "always": the calendar never opens"#,
        ),
        (r#""always"}]"#, r#""always", "open": [[1, 2]]}]"#, 3, "is always open"),
        ("[2880, 4320]", "[4320, 2880]", 2, "ends at 2027-01-20 00:00, before it begins"),
        ("[[480, 540]]", "[480, 540]", 5, "two numbers, as in [[from, to]]"),
        ("Tuesday", "tues day", 3, "a day must be mon, tue"),
        (r#"["mon", "Tuesday"]"#, "[]", 3, "on no day"),
        (r#""14:00""#, r#""2 pm""#, 3, "to must be a time of day"),
        (r#""14:00""#, r#""24:01""#, 3, "at 24:00 or before"),
        (r#""14:00""#, r#""14:00:30""#, 3, "off the problem's grid, which has steps of 1 min"),
        (r#", "origin": "2027-01-18T00:00""#, "", 3, "weekly shifts need time.origin"),
        (r#""name": "mill 2""#, r#""name": "fitters""#, 4, "is listed twice"),
        (r#""capacity": 3"#, r#""capacity": 0"#, 4, r#"machine "fitters": capacity is 0"#),
        (r#""capacity": 3"#, r#""capacity": 1e12"#, 4, "limit of 100000 units"),
        (r#""capacity": 3"#, r#""capacity": 2.5"#, 4, "capacity must be a whole number"),
        (r#""time": 10"#, r#""time": -1"#, 6, "time is negative"),
        (
            general,
            &format!("{general}, {general}"),
            6,
            r#"from any family to any family on "mill 1""#,
        ),
        (
            r#"["shaft"]"#,
            r#"["shafts"]"#,
            8,
            r#"job "pump", step 1: there is no job named "shafts"; the nearest is "shaft""#,
        ),
        (r#""step": 1"#, r#""step": 3"#, 11, r#"job "shaft" has no step 3; its last is 2"#),
        (r#""step": 1"#, r#""step": 0"#, 11, "steps count from 1"),
        (r#""min_wait": 3"#, r#""min_wait": -3"#, 11, "min_wait is negative"),
        (
            r#"["shaft"]"#,
            r#""pump""#,
            8,
            r#"circle: "pump" step 1 is after "pump" step 2 is after "pump" step 1"#,
        ),
        (
            r#""due": 840"#,
            r#""after": ["pump"]"#,
            11,
            r#"circle: "pump" step 2 is after "shaft" step 1 is after "pump" step 2"#,
        ),
        (
            r#"{"fitters": 2}"#,
            r#"{"fitters": 4}"#,
            9,
            r#"needs 4 of "fitters", whose capacity is 3"#,
        ),
        (r#"{"fitters": 2}"#, r#"{"fitters": 0}"#, 9, "1 unit or more"),
        (r#"{"fitters": 2}"#, r#"{"fitters": 1, "fitters": 1}"#, 9, "among the needs twice"),
        (r#"{"fitters": 2}"#, r#"{"bench": 1}"#, 9, "its own machine"),
        (r#"{"fitters": 2}"#, r#"{"mill 1": 1}"#, 9, r#"needs "mill 1", which has setups"#),
        (r#"{"fitters": 2}"#, r#"["fitters"]"#, 9, "needs must be machines with their units"),
        (r#""continuous": true"#, r#""continuous": 1"#, 9, "true or false"),
        (
            r#""duration": 50"#,
            r#""machine": "m", "duration": 50"#,
            13,
            "machine or alternatives, not both",
        ),
        (r#""duration": 50, "#, "", 13, r#""duration" is missing"#),
        (r#""machine": "mill 2""#, r#""machine": "mill 1""#, 13, "among the alternatives twice"),
        (r#""duration": 70"#, r#""duration": 90"#, 13, "max_duration 80 is below duration 90"),
        (
            r#""machine": "mill 1", "duration": 9"#,
            r#""alternatives": []"#,
            14,
            "alternatives is empty",
        ),
        (
            r#""duration": 9"#,
            r#""duration": 0"#,
            14,
            r#"duration is 0 on "mill 1", which has setups"#,
        ),
        ("2.5", "-1", 12, "weight is negative"),
        ("2.5", "1e10", 12, "weight is past the limit"),
    ] {
        assert_says(&refusal(changed(old, new)), &[&format!("in, line {line},"), cause]);
    }
    assert_says(&refusal(changed(": 40", ": 2e15")), &["and closed time is past"]);
}

#[test]
fn what_has_no_effect_is_warned_of() {
    let unused = r#"no operation uses machine "mil 2"; the nearest name in use is "mill 2""#;
    assert_says(&notes(changed(r#""name": "mill 2""#, r#""name": "mil 2""#)), &["line 4", unused]);
    assert_says(&notes(changed(r#""mill 1", "time""#, r#""mil 2", "time""#)), &["line 6", unused]);
    assert_says(&notes(changed("iron", "Steel")), &["two different families"]);
    let without_families = changed(r#", "family": "iron"}], "family": "brass""#, "}]");
    assert_says(&notes(without_families), &["line 6", "no job or operation has a family"]);
    let forgotten = changed(r#" "calendar": "days","#, "").replace(r#", "calendar": "always""#, "");
    assert_says(&notes(forgotten), &["line 2", "no machine has a calendar"]);
}

#[test]
fn a_maximum_that_equals_the_duration_is_kept_only_where_work_could_pause() {
    let problem =
        load(changed(r#""max_duration": 80"#, r#""max_duration": 50"#).replace(": 70", ": 50"));
    let maxima = problem.jobs[1].operations[0].alternatives().map(|it| it.max_duration);
    assert!(maxima.eq([MaxDuration::AtMost(50), MaxDuration::Unstated]));
}

#[test]
fn a_problem_that_only_spells_out_the_defaults_is_still_version_1() {
    let spelt_out = JSON
        .replace(r#""jobs""#, r#""format_version": 2, "setups": [], "machines": [{"name": "idle"}, {"name": "drill", "capacity": 1}], "jobs""#)
        .replace(r#""release": 1"#, r#""release": 1, "weight": 1, "after": [], "due": null"#)
        .replace(r#""machine": "drill""#, r#""alternatives": [{"machine": "drill"}], "max_duration": 2, "needs": {}, "continuous": false"#);
    assert_eq!(load(&spelt_out), load(JSON));
    assert!(json(&load(spelt_out)).starts_with(r#"{"format_version": 1,"#));
    assert!(json(&load(SHOP)).starts_with(r#"{"format_version": 2,"#));
}

#[test]
fn the_hash_is_of_what_the_rules_mean() {
    let shift = r#"{"days": ["mon", "Tuesday"], "from": "06:00", "to": "14:00"}"#;
    let cut_up = r#"{"days": ["tue", "mon"], "from": "9:00", "to": "14:00"}, {"days": ["mon", "tue"], "from": "06:00", "to": "10:00"}"#;
    let general = r#"{"machine": "mill 1", "time": 10}"#;
    for same in [
        changed(shift, cut_up),
        changed("[[480, 540]]", "[[500, 540], [2880, 3000], [480, 500]]"),
        SHOP.replace("always", "round the clock"),
        changed("minute", "min").replace("T00:00", ""),
        changed(&format!(", {general}"), "")
            .replace(r#""setups": ["#, &format!(r#""setups": [{general}, "#)),
        changed(
            general,
            &format!(
                r#"{general}, {{"machine": "mill 1", "from": "iron", "to": "iron", "time": 0}}"#
            ),
        ),
        changed(r#"["shaft"]"#, r#"[{"job": "shaft", "step": 2}, "shaft"]"#),
        changed(r#""deadline": 2000"#, r#""deadline": 2000, "family": "of no use on a bench""#),
    ] {
        assert_eq!(load(&same).hash(), load(SHOP).hash(), "{same}");
    }
    let mut hashes = vec![load(SHOP).hash()];
    for (old, new) in [
        ("minute", "second"),
        ("01-18", "01-19"),
        ("4320", "4321"),
        ("960", "961"),
        ("Tuesday", "wed"),
        ("14:00", "15:00"),
        (r#""capacity": 3"#, r#""capacity": 4"#),
        (r#""calendar": "always""#, r#""calendar": "days""#),
        ("540", "541"),
        (r#""family": "steel""#, r#""family": "iron""#),
        (": 30", ": 0"),
        (r#""to": "brass""#, r#""to": "iron""#),
        (r#""machine": "mill 1", "time""#, r#""time""#),
        (r#""after": ["shaft"], "#, ""),
        (r#""fitters": 2"#, r#""fitters": 1"#),
        ("true", "false"),
        (": 7,", ": 8,"),
        ("1900", "1901"),
        ("1800", "1801"),
        (r#""step": 1"#, r#""step": 2"#),
        (r#""min_wait": 3"#, r#""min_wait": 4"#),
        (": 70", ": 71"),
        (": 70", r#": 70, "max_duration": 81"#),
        (": 9,", r#": 9, "max_duration": 9,"#),
        ("iron", "lead"),
        ("840", "841"),
        ("2.5", "2.6"),
    ] {
        let hash = load(changed(old, new)).hash();
        assert!(!hashes.contains(&hash), "{new}");
        hashes.push(hash);
    }
}

#[test]
fn any_problem_reads_back_as_it_was_written() {
    for seed in 0..1000 {
        let problem = tiny_problem(seed);
        let (written, again) = (json(&problem), load(json(&problem)));
        assert_eq!(
            (again.hash(), &again.calendars),
            (problem.hash(), &problem.calendars),
            "{written}"
        );
        assert_eq!(json(&again), written);
    }
}
