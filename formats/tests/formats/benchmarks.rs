use crate::support::machine_names;
use crate::support::*;

const TAILLARD: &str =
    "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\r
 2 2 11 12 13 14\r\nTimes\r\n 3 4\r\n 5 6\r\nMachines\r\n 2 1\r\n 1 2\r\n";

fn library() -> String {
    let block =
        |name, body| format!(" ++++\n\n instance {name}\n\n ++++\n A 2x2 shop (Table 1)\n{body}");
    format!(
        "Two shops of 2027.\n\n{}{}+++ EOF +++",
        block("one", "1 1\n0 9\n"),
        block("two", USUAL)
    )
}

fn instance(name: &str) -> shopfarm_formats::ReadOptions {
    options(|options| options.instance = Some(name.into()))
}

#[test]
fn every_layout_gives_the_same_problem() {
    let expected = load(USUAL);
    assert_eq!(machine_names(&expected), ["M1", "M0"]);
    assert_eq!(expected.jobs[1].name, "J1");
    assert_eq!(expected.operations().map(|step| step.duration).collect::<Vec<_>>(), [3, 4, 5, 6]);
    let flat = r#"{"instance": "x", "year": "1", "machines": 2, "jobs": 2, "data": [
        {"job": 1, "operation": 1, "machine": 1, "duration": 6}, {"job": 1, "operation": 0, "machine": 0, "duration": 5},
        {"job": 0, "operation": 0, "machine": 1, "duration": 3}, {"job": 0, "operation": 1, "machine": 0, "duration": 4}]}"#;
    let sadeh = r#"{"jobs": [{"durations": [3, 4], "resources": [1, 0]}, {"durations": [5, 6], "resources": [0, 1]}]}"#;
    for problem in [
        load("#+++\n# instance x\n2\t2\n\n1 3\t0 4\t\n0 5 1 6 # last"),
        load("2 2\n2 3 1 4\n1 5 2 6\n"),
        load("2 2\n1 3 0 4 -1 -1\n0 5 1 6 -1 -1\n"),
        load(TAILLARD),
        load(flat),
        load(sadeh),
        load_with(library(), &instance("two")),
        load_with(library(), &instance("2")),
        load_with(TAILLARD.replace(" 3 4", " 9 9") + TAILLARD, &instance("2")),
    ] {
        assert_eq!(problem.hash(), expected.hash());
    }
}

#[test]
fn a_time_lag_bounds_the_wait_after_its_step() {
    let problem = load(format!("{USUAL}RES= 0 0 0\nTL=1 2\t9 9\n0 7\t9 9\n"));
    let waits: Vec<_> = problem.operations().map(|step| (step.min_wait, step.max_wait)).collect();
    assert_eq!(waits, [(0, None), (1, Some(2)), (0, None), (0, Some(7))]);
}

#[test]
fn sadeh_gives_releases_and_deadlines() {
    let job = &load(
        r#"{"jobs": [{"durations": [3], "resources": [4], "releaseDate": 2, "dueDate": 9}]}"#,
    )
    .jobs[0];
    assert_eq!((job.release, job.deadline), (2, Some(9)));
}

#[test]
fn a_file_of_several_lists_them() {
    assert_says(&refusal(library()), &["--instance", "one (1x1), two (2x2)"]);
    assert_says(&try_load(library(), &instance("3")).unwrap_err(), &["no \"3\"", "two"]);
    assert_says(&try_load(USUAL, &instance("2")).unwrap_err(), &["--instance"]);
}

#[test]
fn a_broken_layout_is_never_half_read() {
    for (file, cause) in [
        ("2 2\n1 3 0 4\n", "ends before job 2 of 2"),
        ("1 2\n1 3 0 4\n0 5 1 6\n", "line 3: more follows"),
        ("1 2\n1 3 0\n", "line 2: a job is pairs"),
        ("1 2\n0 3 2 4\n", "line 2: there is no machine 2"),
        ("1 2\n0 3 1 x\n", "line 2: \"x\" is not a number"),
        ("1 1\n0 -3\n", "negative"),
        ("1 2 3\n0 3\n", "line 1"),
        ("999999999 2\n0 3\n", "limit"),
        ("1 2\n0 3 1 4\nTL=0 1\n", "a pair of lags"),
    ] {
        assert_says(&refusal(file), &[cause]);
    }
}
