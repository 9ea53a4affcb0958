use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::Operation;
use shopfarm_formats::{ReadOptions, write_problem_csv, write_problem_json};

use crate::support::*;

fn with_operation(fields: &str) -> String {
    let first = r#"{"machine": "saw", "duration": 1}"#;
    format!("{{\"jobs\": [{{\"name\": \"A\", \"operations\": [{first},\n{{{fields}}}]}}]}}")
}

#[test]
fn every_field_is_read_in_the_finest_step() {
    let problem = load(JSON);
    assert_eq!((problem.name.as_deref(), problem.time.decimals), (Some("gates"), 2));
    let [a, b] = &problem.jobs[..] else { panic!("two jobs") };
    assert_eq!((a.release, a.deadline, b.release, b.deadline), (100, Some(2000), 0, None));
    let cut = Operation {
        name: Some("cut".into()),
        max_duration: MaxDuration::AtMost(200),
        ..Operation::fixed(0, 150)
    };
    let drill = Operation { min_wait: 25, max_wait: Some(500), ..Operation::fixed(1, 200) };
    assert_eq!(a.operations, [cut, drill]);
    assert_eq!(b.operations[0].max_duration, MaxDuration::Unlimited);
}

#[test]
fn a_bad_operation_gets_its_place_and_cause() {
    for (fields, cause) in [
        (
            r#""machine": "m", "durration": 1"#,
            r#"unknown field "durration"; did you mean "duration"?"#,
        ),
        (r#""machine": "m", "duration": 1, "duration": 1"#, r#""duration" is repeated"#),
        (r#""machine": "m", "duration": -1"#, "duration is negative"),
        (r#""machine": "m", "duration": 1, "min_wait": -1"#, "min_wait is negative"),
        (
            r#""machine": "m", "duration": 2, "max_duration": 1.5"#,
            "max_duration 1.5 is below duration 2",
        ),
        (r#""machine": "m", "duration": 1, "min_wait": 3, "max_wait": 2"#, "max_wait 2 is below"),
        (r#""machine": "m", "duration": "5""#, "duration must be a number"),
        (r#""machine": "m", "duration": 1e300"#, "the limit at this precision"),
        (r#""machine": "", "duration": 1"#, "machine must be a name"),
        (r#""duration": 1"#, r#""machine" is missing"#),
    ] {
        assert_says(&refusal(with_operation(fields)), &["in, line 2", r#"job "A", step 2"#, cause]);
    }
}

#[test]
fn a_bad_problem_gets_its_cause() {
    let job = r#"{"name": "A", "operations": [{"machine": "m", "duration": 6e15}]}"#;
    for (json, cause) in [
        (r#"{"jobs": []}"#.into(), "no jobs"),
        (r#"{"jobs": [{"name": "A", "operations": []}]}"#.into(), "has no operations"),
        (format!(r#"{{"jobs": [{job}, {job}]}}"#), "already named"),
        (format!(r#"{{"jobs": [{job}, {}]}}"#, job.replace('A', "B")), "past 9007199254740992"),
        (with_operation("").replace("1}", r#"1, "max_wait": 0}"#), "first operation has no wait"),
        (r#"{"format_version": 3, "machine_pools": []}"#.into(), "format_version is 3"),
        (r#"{"jobs": [1]}"#.into(), "expected an object"),
        ("{\"jobs\": [\n,]}".into(), "line 2, column 1: not valid JSON"),
        (JSON.replace("06:00", "06:00Z"), "no time zone"),
        (JSON.replace("hour", "shift"), "an origin needs"),
        (format!("{{\"name\": {}", "[".repeat(100_000)), "not valid JSON"),
        (String::new(), "empty"),
    ] {
        assert_says(&refusal(json), &[cause]);
    }
}

#[test]
fn several_faults_are_listed_at_once() {
    let message = refusal(JSON.replace("\"release\"", "\"relase\"").replace(": 3,", ": -3,"));
    assert_eq!(message.lines().count(), 2, "{message}");
}

#[test]
fn only_real_rounding_is_warned_of() {
    let duration = |number| with_operation(&format!(r#""machine": "m", "duration": {number}"#));
    assert_eq!(notes(duration("0.30000000000000004")), "");
    assert_eq!(load(duration("0.30000000000000004")).time.decimals, 1);
    assert_says(&notes(duration("0.1234567")), &["warning", "line 2", "rounded"]);
    assert_eq!(load(duration("1e15")).jobs[0].operations[1].duration, 10_i64.pow(15));
}

#[test]
fn a_deadline_is_a_number_a_length_or_a_date() {
    let given = |text: &str| options(|options| options.deadline = Some(text.into()));
    let deadlines = |text| {
        let problem = load_with(JSON, &given(text));
        problem
            .jobs
            .iter()
            .map(|job| problem.time.number(job.deadline.unwrap()))
            .collect::<Vec<_>>()
    };
    assert_eq!(deadlines("30"), ["20", "30"]);
    assert_eq!(deadlines("7.125"), ["7.125", "7.125"]);
    assert_eq!(deadlines("90 min"), ["1.5", "1.5"]);
    assert_eq!(deadlines("2027-01-18 12:30"), ["6.5", "6.5"]);
    assert_eq!(deadlines("18.01.2027"), ["18", "18"]);
    assert_eq!(deadlines("2027-01-18T06:40"), ["0.66", "0.66"]);
    for (file, text, hint) in [
        (USUAL, "2027-01-18", "--origin"),
        (USUAL, "5 h", "--unit"),
        (JSON, "7:30", "ambiguous"),
        (JSON, "1e16", "limit"),
    ] {
        assert_says(&try_load(file, &given(text)).unwrap_err(), &["--deadline", hint]);
    }
}

#[test]
fn what_convert_prints_reads_back_the_same() {
    for file in [JSON, TABLE, DATED, USUAL, "job,machine,duration\n=1+1,'-x,1\n"] {
        let problem = load(file);
        let (mut json, mut csv) = (Vec::new(), Vec::new());
        write_problem_json(&problem, &mut json).unwrap();
        write_problem_csv(&problem, &mut csv).unwrap();
        let origin = ReadOptions { origin: problem.time.origin.clone(), ..ReadOptions::default() };
        for again in [load(json), load_with(csv, &origin)] {
            assert_eq!((&again.jobs, &again.machines), (&problem.jobs, &problem.machines));
            assert_eq!(
                (&again.time.unit, &again.time.origin),
                (&problem.time.unit, &problem.time.origin)
            );
        }
    }
}
