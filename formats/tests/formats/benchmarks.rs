use shopfarm_common::problem::{Alternative, Job, Operation, Problem};
use shopfarm_formats::{Format, Source, read_problem};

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

fn layout(format: Format) -> shopfarm_formats::ReadOptions {
    options(|options| options.format = Some(format))
}

/// Each job's steps, as `M0:4|M1:3`, with `<J0.1` for a link.
fn routes(problem: &Problem) -> Vec<String> {
    let step = |step: &Operation| {
        let on = |it: Alternative| format!("{}:{}", problem.machines[it.machine].name, it.duration);
        let links = step.rules.after.iter().map(|it| format!("<J{}.{}", it.job, it.operation + 1));
        step.alternatives().map(on).collect::<Vec<_>>().join("|") + &links.collect::<String>()
    };
    let steps = |job: &Job| job.operations.iter().map(step).collect::<Vec<_>>().join(" ");
    problem.jobs.iter().map(steps).collect()
}

#[test]
fn a_flexible_shop_is_read_however_it_is_laid_out() {
    for file in [
        "2 3 1.33\n2 2 1 4 3 5 1 2 6\n1 1 3 7\n",
        "2 3\n2 2 0 4 2 5 1 1 6\n1 1 2 7\n",
        "2 9 1\r\n2\r\n 2 1 4 3 5\r\n 1 2 6\r\n1\r\n 1 3 7\r\n\r\n",
    ] {
        assert_eq!(routes(&load(file)), ["M0:4|M2:5 M1:6", "M2:7"], "{file}");
        assert_eq!(load_with(file, &layout(Format::Flexible)), load(file));
    }
}

#[test]
fn a_file_that_fits_two_layouts_is_flexible_unless_it_is_a_whole_job_shop() {
    let both = "2 6\n1 2 1 4 2 3\n1 2 1 2 3 5\n";
    assert_eq!(routes(&load(both)), ["M0:4|M1:3", "M0:2|M2:5"]);
    assert_says(&notes(both), &["--format usual"]);
    assert_eq!(routes(&load_with(both, &layout(Format::Usual)))[0], "M1:2 M1:4 M2:3");
    let job_shop = "1 2\n1 1 2 9\n";
    assert_eq!(routes(&load(job_shop)), ["M0:1 M1:9"]);
    // As a flexible shop, its first job would end in the middle of a line.
    assert_eq!(routes(&load("2 4\n1 1 2 9 1 1\n3 5\n")), ["M1:1 M2:9 M1:1", "M3:5"]);

    let named = |file: &str| read_problem(&Source::new("a.FJS", file.into()), &options(|_| {}));
    assert_eq!(routes(&named(job_shop).unwrap().problem), ["M1:9"]);
    assert_eq!(named(USUAL).unwrap().problem, load(USUAL));
    assert_says(&named("1 6\n2 2 1 4 2 3\n").unwrap_err().to_string(), &["line 2: the file ends"]);
}

#[test]
fn an_assembly_is_cut_into_jobs_with_links() {
    let file = "# Number of machines: 2\n5 4 2\n1 0\n2 0\n0 3\n0 4\n1 0 9\n2 0 1 1 2\n1 1 3\n1 0 4\n1 1 5\n";
    assert_eq!(routes(&load(file)), ["M0:1|M1:2 M0:9<J1.1 M0:4", "M1:3", "M1:5<J0.2"]);
    assert_eq!(load_with(file, &layout(Format::Assembly)), load(file));
    assert_says(&refusal(file.replace("0 4\n1 0 9", "3 1\n1 0 9")), &["circle: 0, 3, 1"]);
    assert_says(&refusal(file.replace("0 3\n", "0 5\n")), &["line 5: there is no operation 5"]);
}

#[test]
fn a_flow_shop_is_read_when_asked_for_and_pointed_out_otherwise() {
    let (odd, even) = ("2 3\n5 6 7\n8 9 4\n", "1 4\n2 5 1 4\n");
    let flow_shop = layout(Format::FlowShop);
    assert_eq!(routes(&load_with(odd, &flow_shop)), ["M0:5 M1:6 M2:7", "M0:8 M1:9 M2:4"]);
    assert_says(&refusal(odd), &["a job is pairs", "--format flowshop"]);
    assert_says(&notes(even), &["warning", "--format flowshop"]);
    assert!(try_load(even, &layout(Format::Usual)).unwrap().notes.is_empty());
    assert_says(&try_load(USUAL, &flow_shop).unwrap_err(), &["line 2", "4 numbers for 2 machines"]);
}

#[test]
fn a_broken_flexible_shop_is_never_half_read() {
    for (file, cause) in [
        ("2 2 1\n1 1 1 4\n", "ends before the number of operations of job 2 of 2"),
        ("1 2 1\n1 1 1 4 7\n", "line 2: more follows"),
        ("1 2 1\n1 1 3 4\n", "line 2: there is no machine 3"),
        ("1 2 1\n1 0 1 4\n", "number of machines must be a whole number from 1"),
        ("1 2 1\n1 2 1 4 1 5\n", "among the alternatives twice"),
        ("1 2 1\n999999999 1 1 4\n", "limit of 2000000 operations"),
        ("1 2 1\n1 999999999 1 4\n", "limit of 10000 alternatives"),
    ] {
        assert_says(&refusal(file), &[cause]);
    }
}
