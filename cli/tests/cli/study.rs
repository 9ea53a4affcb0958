//! `generate` and `study`.

use serde_json::{Value, json};

use crate::harness::{Desk, items};

#[test]
fn a_generated_problem_depends_on_its_seed_alone_and_can_be_solved() {
    let desk = Desk::new();
    let generate =
        |seed| desk.run(&format!("generate --jobs 6 --machines 3 --slack 1 --seed {seed}"));
    let problem = generate(1).json(0);
    assert_eq!(problem, generate(1).json(0));
    assert_ne!(problem["jobs"], generate(2).json(0)["jobs"]);
    desk.write("problem.json", problem);
    assert_eq!(items(&desk.run("solve problem.json --json").json(0)["schedule"]).len(), 18);
}

#[test]
fn recipes_that_make_no_problem_are_bad_input() {
    let desk = Desk::new();
    desk.run("generate --jobs 0").exits(2).says("at least one job");
    desk.run("generate --jobs 99999999999 --machines 99999999999").exits(2).says("limit");
    desk.run("generate --slack -2").exits(2).says("slack must be from -0.9");
    desk.run("study --slack nan").exits(2).says("slack must be");
    desk.run("study --table 4").exits(2);
}

/// All but the times.
fn counts(findings: &Value) -> Vec<Value> {
    let rows = items(&findings["tables"]).iter().flat_map(|table| items(&table["rows"]));
    rows.map(|row| json!([row["strategy"], row["solved"], row["starts"]])).collect()
}

#[test]
fn the_study_has_every_row_and_counts_the_same_on_a_farm() {
    let mut desk = Desk::new();
    let whole = desk.run("study --problems 1 --seeds 1 --slack 0.5 --json").json(0);
    assert_eq!(counts(&whole).len(), 18 + 10 + 10);

    let study = "study --table 2 --problems 3 --seeds 2 --slack 0.08 --json";
    let local = counts(&desk.run(study).json(0));
    assert!(local.iter().any(|row| row[2]["mean"].as_f64() >= Some(2.0)), "{local:?}");
    desk.run(&format!("{study} --farm")).exits(1);

    let _coordinator = desk.start_coordinator();
    let _workers = ["one", "other"].map(|name| desk.start_worker(name));
    assert_eq!(counts(&desk.run(&format!("{study} --farm")).json(0)), local);
    assert_eq!(desk.run("status --json").json(0)["runs"], json!([]));
}
