//! What earlier releases stored still opens. The files in `tests/stored` are never to be rewritten.

use std::fs;
use std::path::PathBuf;

use serde_json::Value;
use shopfarm_common::SEARCH_VERSION;

use crate::farm::status_of;
use crate::harness::{Desk, copy_files, eventually, items, repository};
use crate::problems::parse;

pub fn fixtures(path: &str) -> PathBuf {
    repository().join("cli/tests/stored").join(path)
}

fn desk_with(version: &str) -> Desk {
    let desk = Desk::new();
    copy_files(&fixtures(version), &desk.path(""));
    fs::create_dir(desk.path("data")).unwrap();
    fs::rename(desk.path("shopfarm.db"), desk.path("data/shopfarm.db")).unwrap();
    desk
}

/// Its coordinator was killed, with runs that had ended, one that was running and one queued.
fn desk_with_first_release() -> Desk {
    let desk = Desk::new();
    copy_files(&fixtures("0.1.0"), &desk.path(""));
    copy_files(&fixtures("0.1.0/data"), &desk.path("data"));
    desk
}

/// As the first release listed it.
fn run_that_was(desk: &Desk, status: &str) -> (String, Value) {
    let listed = parse(&desk.read("status.json"));
    let run = items(&listed["runs"]).iter().find(|run| run["status"] == status).unwrap();
    (run["run"].as_str().unwrap().to_owned(), run.clone())
}

/// Later releases may add fields.
pub fn assert_keeps(now: &Value, then: &Value, place: &str) {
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
    let desk = desk_with("v1");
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
    let mut desk = desk_with("v1");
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

#[test]
fn problems_and_results_of_version_2_are_read_and_keep_their_hashes() {
    let desk = desk_with("v2");
    for result in ["feasible.json", "feasible.csv", "feasible.xlsx"] {
        let checked = desk.run(&format!("check pump-shop.json {result} --json")).json(0);
        assert_eq!(checked["objective"], parse(r#"{"name": "tardiness", "value": 130}"#));
    }
    for (problem, file) in
        [("pump-shop.json", "feasible.json"), ("collision.json", "infeasible.json")]
    {
        let now = parse(&desk.run(&format!("solve {problem} --max-attempts 1 --json")).stdout);
        assert_eq!(now["problem_hash"], parse(&desk.read(file))["problem_hash"], "{problem}");
    }
}

#[test]
fn a_data_folder_of_version_2_gives_its_results_and_its_open_run_goes_on() {
    let mut desk = desk_with("v2");
    let _coordinator = desk.start_coordinator();
    for (file, code) in [("infeasible.json", 3), ("feasible.json", 0)] {
        let then = parse(&desk.read(file));
        let run = then["run"].as_str().unwrap();
        assert_keeps(&desk.run(&format!("wait {run} --json")).json(code), &then, file);
    }

    let (run, then) = run_that_was(&desk, "running");
    assert_eq!(status_of(&desk, &run)["objective"], then["objective"]);
    let _worker = desk.start_worker("w2");
    eventually("it has made another attempt", || {
        (status_of(&desk, &run)["attempts"].as_u64() > then["attempts"].as_u64()).then_some(())
    });
    desk.run(&format!("cancel {run}")).exits(0);
    let result = desk.run(&format!("wait {run} --json --output kept.json")).json(130);
    assert!(result["objective"]["value"].as_f64() <= then["objective"]["value"].as_f64());
    assert_eq!(result["statistics"]["improvements"][0]["attempt"], Value::Null);
    desk.run("check pump-shop.json kept.json").exits(0);
}

#[test]
fn results_of_the_first_release_pass_check_and_are_replayed_or_name_their_version() {
    let desk = desk_with_first_release();
    for (problem, file) in [
        ("decimals.json", "optimal.json"),
        ("plating-line.json", "sampled.json"),
        ("shops.txt", "deadline.json"),
        ("shops.txt", "improved.json"),
        ("shops.txt", "cancelled.json"),
        ("shops.txt", "failed.json"),
    ] {
        let then = parse(&desk.read(file));
        let checked = desk.run(&format!("check {problem} {file} --json")).json(0);
        assert_eq!(checked["makespan"], then["makespan"], "{file}");

        let replayed = desk.run(&format!("replay {problem} {file} --json"));
        if then["search_version"] == SEARCH_VERSION {
            assert_keeps(&replayed.json(0)["schedule"], &then["schedule"], file);
        } else {
            replayed.exits(2).says(&format!("made by search version {}", then["search_version"]));
        }
    }
}

#[test]
fn late_schedules_of_the_first_release_are_read_and_found_late() {
    let desk = desk_with_first_release();
    for file in ["unknown.json", "late.csv", "late.xlsx"] {
        let check = format!("check shops.txt {file} --instance large --deadline");
        desk.run(&format!("{check} 1080")).exits(5).prints("deadline");
        let start = format!("solve shops.txt --instance large --start-from {file} --json");
        assert_eq!(desk.run(&start).json(0)["makespan"], 1080 + 159, "{file}");
    }
}

#[test]
fn problems_keep_the_hashes_that_the_first_release_gave_them() {
    let desk = desk_with_first_release();
    copy_files(&fixtures("v1"), &desk.path("v1"));
    for (problem, file) in [
        ("decimals.json", "optimal.json"),
        ("plating-line.json", "sampled.json"),
        ("shops.txt --instance small --deadline 400", "deadline.json"),
        ("shops.txt --instance large", "improved.json"),
        ("v1/orders.csv", "v1/feasible.json"),
    ] {
        let now = parse(&desk.run(&format!("solve {problem} --max-attempts 1 --json")).stdout);
        assert_eq!(now["problem_hash"], parse(&desk.read(file))["problem_hash"], "{problem}");
    }
}

#[test]
fn a_data_folder_of_the_first_release_gives_its_results_and_its_open_runs_go_on() {
    let mut desk = desk_with_first_release();
    let _coordinator = desk.start_coordinator();
    let mut listed = parse(&desk.read("status.json"));
    for run in listed["runs"].as_array_mut().unwrap() {
        // A running clock goes on, and a queued run's bound is worked out anew.
        let moving = if run["status"] == "queued" { "lower_bound" } else { "elapsed_seconds" };
        run.as_object_mut().unwrap().remove(moving);
    }
    assert_keeps(&desk.run("status --json").json(0), &listed, "status");
    for (file, code) in [("unknown.json", 4), ("cancelled.json", 130), ("failed.json", 1)] {
        let then = parse(&desk.read(file));
        let run = then["run"].as_str().unwrap();
        assert_keeps(&desk.run(&format!("wait {run} --json")).json(code), &then, file);
    }

    let _worker = desk.start_worker("w2");
    for (status, attempts) in [("queued", 2), ("running", 12)] {
        let (run, then) = run_that_was(&desk, status);
        let result = desk.run(&format!("wait {run} --json --output now.json")).json(0);
        assert!(result["makespan"].as_i64() <= then["makespan"].as_i64());
        assert_eq!(result["statistics"]["attempts"], attempts);
        desk.run("check shops.txt now.json").exits(0);
    }
    let (run, _) = run_that_was(&desk, "running");
    desk.run(&format!("wait {run} --attempt-log log.csv")).exits(0);
    let log = desk.read("log.csv");
    let numbers =
        log.lines().skip(1).map(|row| row.split(',').next().unwrap().parse::<u64>().unwrap());
    assert!(numbers.eq(0..12), "{log}");
    assert_eq!(log.matches(",w1,").count(), 6, "{log}");
}

#[test]
fn an_open_run_of_another_search_version_goes_on_and_its_winner_keeps_that_version() {
    const OTHER: u32 = SEARCH_VERSION + 7;
    let mut desk = desk_with_first_release();
    let sql = "UPDATE parts SET data = CAST(json_set(CAST(data AS TEXT), '$.search_version', ?) \
               AS BLOB) WHERE kind = 'checkpoint'";
    let database = rusqlite::Connection::open(desk.path("data/shopfarm.db")).unwrap();
    assert_eq!(database.execute(sql, [OTHER]).unwrap(), 1);
    drop(database);
    let (run, then) = run_that_was(&desk, "running");

    // This one saves the run again, under its own version.
    let coordinator = desk.start_coordinator();
    coordinator.signal("TERM");
    coordinator.wait().exits(0);
    let _coordinator = desk.start_coordinator();
    assert_eq!(status_of(&desk, &run)["status"], "running");
    desk.run(&format!("cancel {run}")).exits(0);
    let result = desk.run(&format!("wait {run} --json --output kept.json")).json(130);
    assert_eq!(
        (&result["makespan"], &result["statistics"]["attempts"]),
        (&then["makespan"], &then["attempts"])
    );
    assert_eq!(
        (&result["search_version"], &result["reproducible"]),
        (&OTHER.into(), &false.into())
    );
    desk.run("check shops.txt kept.json").exits(0);
    desk.run("replay shops.txt kept.json").exits(2).says(&format!("search version {OTHER}"));
}
