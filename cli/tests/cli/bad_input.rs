//! Mistakes get exit code 2 and a message that says what to change.

use crate::harness::Desk;
use crate::problems::{ENDLESS, PLATING, job_shop};

#[test]
fn a_bad_option_is_named_with_its_valid_choices_in_json_too() {
    let desk = Desk::new();
    for (options, hint) in [
        ("--strategy greedy", "auto, one-pass, backtrack"),
        ("--strategy dynamic:gamma=1", "alpha and beta"),
        ("--strategy dynamic:beta=2", "from 0 to 1"),
        ("--strategy hbss:bias=poly9", "poly2, poly3, exp"),
        ("--time-limit soon", "500ms"),
        ("--time-limit -1", "--time-limit"),
        ("--time-limit 0", "none"),
        ("--max-attempts 0", "from 1"),
        ("--threads 0", "from 1"),
        ("--minimize cost", "makespan"),
        ("--deadline soon", "soon"),
        ("--format pdf", "csv"),
        ("--time-limt 5", "--time-limit"),
    ] {
        let ended = desk.run(&format!("solve {PLATING} {options}")).exits(2).says(hint);
        assert_eq!(ended.stdout, "");
        let error = desk.run(&format!("solve {PLATING} {options} --json")).json(2);
        assert!(error["error"]["message"].as_str().unwrap().contains(hint), "{error}");
    }
}

#[test]
fn a_bad_file_is_named_with_place_and_cause() {
    let desk = Desk::new();
    for (content, hints) in [
        (r#"{"jobs": [{"name": "A", "dedline": 5, "operations": []}]}"#, ["dedline", "deadline"]),
        (
            r#"{"jobs": [{"name": "Axle", "operations": [{"machine": "m", "duration": -1}]}]}"#,
            ["Axle", "negative"],
        ),
        ("{\"jobs\": [\n{", ["line 2", "bad.txt"]),
        ("job,machine,duration\nA,saw,1\nA,saw,long\n", ["row 3", "long"]),
        ("", ["empty", "bad.txt"]),
    ] {
        desk.write("bad.txt", content);
        for command in ["solve", "submit", "convert"] {
            desk.run(&format!("{command} bad.txt"))
                .exits(2)
                .says("bad.txt")
                .says(hints[0])
                .says(hints[1]);
        }
    }
    desk.run("solve missing.json").exits(2).says("missing.json");
    desk.run("solve streams").exits(2).says("streams: this folder has no");
    desk.run("check - -").exits(2).says("not both");
}

#[test]
fn a_bad_output_path_is_reported_before_the_search_and_harms_no_file() {
    let desk = Desk::new();
    let problem = desk.read(PLATING);
    desk.write("kept.json", "kept");
    for (options, hint) in [
        ("--output missing/plan.csv", "missing/plan.csv"),
        ("--output plan.pdf", "xlsx"),
        ("--attempt-log missing/log.csv", "missing/log.csv"),
        ("--attempt-log examples", "examples"),
        ("--attempt-log -", "needs a file"),
        ("--output ./examples/plating-line.json", "replace the problem"),
        ("--output log.csv --attempt-log ./log.csv", "replace the attempt log"),
    ] {
        desk.run(&format!("solve {PLATING} {ENDLESS} --output kept.json {options}"))
            .exits(2)
            .says(hint);
    }
    desk.run(&format!("submit {PLATING} --detach --output plan.csv"))
        .exits(2)
        .says("shopfarm wait");
    assert_eq!((desk.read(PLATING), desk.read("kept.json")), (problem, "kept".into()));
    assert_eq!(desk.names(), ["kept.json"]);
}

#[test]
fn a_problem_too_large_for_the_matrix_is_refused_only_by_strategies_that_need_it() {
    let desk = Desk::new();
    desk.write("large.json", job_shop(1000, 20));
    desk.run("solve large.json --strategy dynamic").exits(2).says("limit");
    desk.run("solve large.json").exits(0).prints("too long to list");
}
