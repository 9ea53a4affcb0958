//! What earlier releases stored still opens. The files in `tests/stored` are never to be rewritten.

use std::fs;

use serde_json::Value;

use crate::harness::{Desk, items, repository};
use crate::problems::parse;

fn desk_with_version_1() -> Desk {
    let desk = Desk::new();
    for entry in fs::read_dir(repository().join("cli/tests/stored/v1")).unwrap() {
        let path = entry.unwrap().path();
        fs::copy(&path, desk.path("").join(path.file_name().unwrap())).unwrap();
    }
    fs::create_dir(desk.path("data")).unwrap();
    fs::rename(desk.path("shopfarm.db"), desk.path("data/shopfarm.db")).unwrap();
    desk
}

/// Later releases may add fields.
fn assert_keeps(now: &Value, then: &Value, place: &str) {
    match then {
        Value::Object(fields) => {
            fields.iter().for_each(|(name, then)| assert_keeps(&now[name], then, name));
        }
        Value::Array(list) => {
            assert_eq!(items(now).len(), list.len(), "{place}");
            items(now).iter().zip(list).for_each(|(now, then)| assert_keeps(now, then, place));
        }
        _ => assert_eq!(now, then, "{place}"),
    }
}

#[test]
fn problems_and_results_of_version_1_are_read() {
    let desk = desk_with_version_1();
    for problem in ["orders.csv", "orders.json"] {
        let now = desk.run(&format!("convert {problem}")).json(0);
        assert_keeps(&now, &parse(&desk.read("orders.json")), problem);
        for result in ["feasible.json", "feasible.csv", "feasible.xlsx"] {
            let checked = desk.run(&format!("check {problem} {result} --json")).json(0);
            assert_eq!(checked["makespan"], 505);
        }
    }
}

#[test]
fn a_data_folder_of_version_1_gives_its_runs_back() {
    let mut desk = desk_with_version_1();
    let _coordinator = desk.start_coordinator();
    for (file, code) in [("infeasible.json", 3), ("feasible.json", 0)] {
        let then = parse(&desk.read(file));
        let run = then["run"].as_str().unwrap();
        assert_keeps(&desk.run(&format!("wait {run} --json")).json(code), &then, file);
    }

    let status = desk.run("status --json").json(0);
    let named = |name: &str| {
        let run = items(&status["runs"]).iter().find(|run| run["name"] == name).unwrap();
        run["run"].as_str().unwrap()
    };
    desk.run(&format!("wait {} --attempt-log log.csv", named("orders.csv"))).exits(0);
    assert_eq!(desk.read("log.csv"), desk.read("feasible-attempts.csv"));

    // This one was still open, with a schedule in its checkpoint.
    let open = named("random 6x3, slack 0.1, seed 0");
    desk.run(&format!("cancel {open}")).exits(0);
    let result = parse(&desk.run(&format!("wait {open} --json --output kept.json")).stdout);
    assert_eq!(result["statistics"]["attempts"], 71_206);
    desk.run("check open.json kept.json").exits(0);
}
