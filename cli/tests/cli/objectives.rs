//! A real shop under each objective, here and on a farm, and the options that end a run early.

use serde_json::{Value, json};

use crate::farm::detach;
use crate::harness::{Desk, items};
use crate::problems::job_shop;
use crate::stored::fixtures;

const PUMPS: &str = "examples/pump-shop.json";
const BEST: [(&str, i64); 3] = [("tardiness", 130), ("late-jobs", 1), ("makespan", 1785)];

fn finds_the_best(desk: &Desk, command: &str) {
    let proved = desk.run(&format!("{command} {PUMPS} --json")).json(0);
    assert_eq!((&proved["lower_bound"], &proved["optimal"]), (&json!(130), &json!(true)));
    assert_leads_to(&proved, 130);
    for (name, value) in BEST {
        let options = format!("--minimize {name} --target {value} --json -o plan.json");
        let result = desk.run(&format!("{command} {PUMPS} {options}")).json(0);
        let objective = json!({"name": name, "value": value});
        assert_eq!(
            (&result["objective"], &result["options"]["target"]),
            (&objective, &json!(value))
        );
        assert_leads_to(&result, value);
        let checked = desk.run(&format!("check {PUMPS} plan.json --json")).json(0);
        assert_eq!(checked["objective"], objective);
        let replayed = desk.run(&format!("replay {PUMPS} plan.json --json")).json(0);
        assert_eq!(replayed["schedule"], result["schedule"], "{name}");
    }
}

fn assert_leads_to(result: &Value, value: i64) {
    let improvements = items(&result["statistics"]["improvements"]);
    let column = |name: &'static str| improvements.iter().map(move |it| it[name].as_f64().unwrap());
    assert!(column("seconds").is_sorted() && column("lower_bound").is_sorted());
    assert!(column("value").rev().is_sorted(), "{improvements:?}");
    let last = improvements.last().unwrap();
    assert_eq!((&last["value"], &last["lower_bound"]), (&json!(value), &result["lower_bound"]));
}

#[test]
fn the_pump_shop_gets_its_best_plans_here() {
    finds_the_best(&Desk::new(), "solve");
}

#[test]
fn the_pump_shop_gets_its_best_plans_on_a_farm() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("a"), desk.start_worker("b")];
    finds_the_best(&desk, "submit");
    desk.run("status").exits(0).prints("tardiness 130 min").prints("late-jobs 1");

    let options = "--minimize flow-time --reproducible --max-attempts 5 -o";
    desk.run(&format!("submit {PUMPS} {options} there.csv")).exits(0);
    desk.run(&format!("solve {PUMPS} --threads 1 {options} here.csv")).exits(0);
    assert_eq!(desk.read("here.csv"), desk.read("there.csv"));
}

#[test]
fn a_start_keeps_its_machines_and_units_through_a_restart() {
    let mut desk = Desk::new();
    let plan = desk.run(&format!("solve {PUMPS} --target 130 --json -o plan.json")).json(0);
    let coordinator = desk.start_coordinator();
    let run = detach(&desk, &format!("{PUMPS} --minimize flow-time --start-from plan.json"));
    drop(coordinator);
    let _coordinator = desk.start_coordinator();
    let open = desk.run(&format!("status {run} --json")).json(0);
    let checked = desk.run(&format!("check {PUMPS} plan.json --minimize flow-time --json")).json(0);
    assert_eq!(open["objective"], checked["objective"]);
    desk.run(&format!("cancel {run}")).exits(0);
    let result = desk.run(&format!("wait {run} --json")).json(130);
    assert_eq!(result["schedule"], plan["schedule"]);
    assert_eq!(result["statistics"]["improvements"][0]["attempt"], Value::Null);
}

#[test]
fn users_are_told_what_the_objective_makes_of_their_dates() {
    let desk = Desk::new();
    let solve = |file: &str, options: &str| desk.run(&format!("solve {file} {options} --json"));
    let result = solve(PUMPS, "--max-attempts 1").says("the objective is tardiness").json(0);
    assert_eq!(result["objective"]["name"], "tardiness");

    // Whichever goes second ends at 14, which is 1 late.
    desk.write("due.csv", "job,machine,duration,deadline\nA,saw,7,13\nB,saw,7,13\n");
    solve("due.csv", "").exits(3);
    let soft = "--minimize lateness --target 1";
    let result = solve("due.csv", soft).says("takes each job's deadline as its due time").json(0);
    assert_eq!((&result["objective"]["value"], items(&result["late_jobs"]).len()), (&json!(1), 1));
    solve("due.csv", &format!("{soft} --deadline 13.5")).exits(3);

    desk.write("free.csv", "job,machine,duration\nA,saw,7\n");
    let result = solve("free.csv", "--minimize tardiness").says("warning: no job has").json(0);
    assert_eq!((&result["objective"]["value"], &result["optimal"]), (&json!(0), &json!(true)));
    solve("free.csv", "--target 7").exits(2).says("--target: it needs an objective");
    solve("free.csv", "--minimize cost").exits(2).says("flow-time");
}

#[test]
fn a_target_and_patience_end_a_run_that_has_no_other_limit() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(20, 20));
    let solve = |options: &str| {
        desk.run(&format!("solve shop.json --minimize makespan --time-limit none --json {options}"))
            .json(0)
    };
    let first = solve("--max-attempts 1")["makespan"].as_i64().unwrap();
    let [one, two] = [1, 2].map(|threads| {
        solve(&format!("--target {} --reproducible --threads {threads}", first - 1))
    });
    assert!(one["makespan"].as_i64().unwrap() < first);
    assert_eq!((&one["schedule"], &one["reproducible"]), (&two["schedule"], &json!(true)));

    let result = solve("--patience 100ms");
    let makespan = result["makespan"].as_i64().unwrap();
    assert_leads_to(&result, makespan);
    let improvements = items(&result["statistics"]["improvements"]);
    let best = improvements.iter().find(|it| it["value"] == makespan).unwrap();
    let waited = result["statistics"]["elapsed_seconds"].as_f64().unwrap()
        - best["seconds"].as_f64().unwrap();
    assert!(waited > 0.099 && result["optimal"] == false, "{waited}");
}

#[test]
fn a_value_past_64_bits_is_exact_on_a_farm() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("w")];
    let operations = json!([{"machine": "kiln", "duration": 1_000_000_000_001_i64}]);
    let job = json!({"name": "A", "due": 0, "weight": 999_999_999, "operations": operations});
    desk.write("heavy.json", json!({"jobs": [job]}));
    let run = desk.run("submit heavy.json --max-attempts 3 --json").exits(0);
    run.prints(r#""objective": {"name": "tardiness", "value": 999999999000999999999}"#);
}

#[test]
fn fixed_starts_that_collide_have_a_conflict_but_no_closest_schedule_on_a_farm() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("w")];
    std::fs::copy(fixtures("v2/collision.json"), desk.path("shop.json")).unwrap();
    let result = desk.run("submit shop.json --explain-time 50 --json").json(3);
    assert_eq!(
        (&result["conflict"]["jobs"], &result["closest"]),
        (&json!(["A", "B"]), &Value::Null)
    );
    assert_eq!(result["conflict"]["late_alone"], json!([{"job": "C", "lateness": 4}]));
}
