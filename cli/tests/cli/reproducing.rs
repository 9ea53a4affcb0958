//! Any answer can be had again, and every attempt is accounted for.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::harness::{Desk, items};
use crate::problems::{PLATING, job_shop, parse};

const RACE: &str =
    "--strategy dynamic:beta=0.2 --strategy hbss:on=both --keep-going --max-attempts 300";

fn log_rows(text: &str) -> Vec<Vec<String>> {
    let mut reader = csv::Reader::from_reader(text.as_bytes());
    reader.records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn one_thread_three_threads_and_a_farm_agree() {
    let mut desk = Desk::new();
    desk.write("shop.json", job_shop(8, 6));
    let _farm = [desk.start_coordinator(), desk.start_worker("a"), desk.start_worker("b")];
    for (run, counts_agree) in [
        (format!("{PLATING} {RACE}"), true),
        (format!("{PLATING} --reproducible --max-attempts 500 --seed 7"), false),
        ("shop.json --reproducible --minimize makespan --max-attempts 24".into(), false),
    ] {
        let answers = ["solve --threads 1", "solve --threads 3", "submit"].map(|command| {
            let result = desk.run(&format!("{command} {run} --json --attempt-log log.csv")).json(0);
            assert_eq!(result["reproducible"], true, "{command} {run}");
            let mut rows = log_rows(&desk.read("log.csv"));
            assert_eq!(result["statistics"]["attempts"], rows.len());
            // All but the worker and the time.
            rows.iter_mut().for_each(|row| drop(row.drain(4..6)));
            let counts = counts_agree.then(|| (result["statistics"]["outcomes"].clone(), rows));
            (result["schedule"].clone(), result["winner"]["attempt"].clone(), counts)
        });
        assert!(answers[0] == answers[1] && answers[0] == answers[2], "{run}");
    }
}

#[test]
fn the_log_and_the_statistics_tell_one_story() {
    let desk = Desk::new();
    let result = desk.run(&format!("solve {PLATING} {RACE} --json --attempt-log log.csv")).json(0);
    let log = desk.read("log.csv");
    assert!(log.starts_with("attempt,seed,strategy,outcome,"));
    let rows = log_rows(&log);
    assert!(rows.iter().map(|row| row[0].parse::<u64>().unwrap()).eq(0..300));
    assert_eq!(rows.iter().map(|row| &row[1]).collect::<BTreeSet<_>>().len(), 300);
    let first_success = rows.iter().find(|row| row[3] == "feasible").unwrap();
    assert_eq!(result["winner"]["seed"], first_success[1]);

    for (turn, strategy) in items(&result["statistics"]["strategies"]).iter().enumerate() {
        let own: Vec<_> = rows.iter().skip(turn).step_by(2).collect();
        assert!(own.iter().all(|row| strategy["strategy"] == row[2]));
        let successes = own.iter().filter(|row| row[3] == "feasible").count();
        assert_eq!(strategy["outcomes"]["feasible"].as_u64().unwrap_or(0), successes as u64);
        assert_eq!(
            strategy["decisions"]["max"].as_f64(),
            own.iter().map(|row| row[6].parse().unwrap()).reduce(f64::max)
        );
        // The deterministic pass fails on this problem, and is no trial.
        assert_eq!(
            strategy["forecast"]["chance"]["estimate"]
                .as_f64()
                .map(|chance| (chance * 149.0).round()),
            Some(successes as f64)
        );
    }
    desk.run(&format!("solve {PLATING} {RACE}")).exits(0).prints("Forecast").prints("512 threads");
}

#[test]
fn replay_gives_the_same_schedule() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(8, 6));
    for (problem, options) in [
        (PLATING, ""),
        (PLATING, "--strategy dynamic:alpha=0.5,beta=0.3 --seed 18446744073709551615"),
        ("examples/orders.csv", ""),
        ("shop.json", "--deadline 700"),
        ("shop.json", "--minimize makespan"),
        ("shop.json", "--minimize makespan --strategy tabu --max-attempts 3"),
        ("shop.json", "--minimize makespan --strategy neighbourhood --max-attempts 3"),
    ] {
        let result =
            desk.run(&format!("solve {problem} {options} --json --output result.json")).json(0);
        let replayed = desk.run(&format!("replay {problem} result.json --json")).json(0);
        assert_eq!(replayed["schedule"], result["schedule"], "{options}");
        assert_eq!(replayed["winner"]["seed"], result["winner"]["seed"]);
    }
}

#[test]
fn replay_repeats_a_proof() {
    let desk = Desk::new();
    desk.run("solve examples/impossible-week.json --output result.json").exits(3);
    desk.run("replay examples/impossible-week.json result.json")
        .exits(3)
        .prints("Proved by attempt");
}

#[test]
fn replay_never_passes_off_another_answer() {
    let desk = Desk::new();
    let result = desk.run(&format!("solve {PLATING} --strategy dynamic:beta=0.2 --json")).json(0);
    let replay = |problem: &str, edit: &dyn Fn(&mut Value)| {
        let mut edited = result.clone();
        edit(&mut edited);
        desk.write("result.json", edited);
        let ended = desk.run(&format!("replay {problem} result.json --json")).exits(2);
        assert_eq!(parse(&ended.stdout).get("schedule"), None);
        ended
    };
    replay("examples/no-wait-shop.json", &|_| {}).says("problem");
    replay(PLATING, &|result| result["search_version"] = json!(9999)).says("search version 9999");
    replay(PLATING, &|result| result["schedule"][0]["end"] = json!(9999)).says("different answer");
    replay(PLATING, &|result| result["winner"]["strategy"] = json!("one-pass"))
        .says("different answer");
    replay(PLATING, &|result| result["winner"]["strategy"] = json!("auto")).says("edited");

    desk.run(&format!("solve {PLATING} --strategy one-pass --output result.json")).exits(4);
    desk.run(&format!("replay {PLATING} result.json")).exits(2).says("result.json");
}
