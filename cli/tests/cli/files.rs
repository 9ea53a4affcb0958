//! From a planner's table to files, and back.

use serde_json::json;

use crate::harness::{Desk, items};
use crate::problems::{PLATING, job_shop, parse};

const ORDERS: &str = "examples/orders.csv";

#[test]
fn every_output_is_written_and_the_tables_read_back() {
    let desk = Desk::new();
    let names = ["plan.csv", "plan.html", "plan.json", "plan.svg", "plan.xlsx"];
    let outputs = names.map(|name| format!("--output {name}")).join(" ");
    let result =
        desk.run(&format!("solve {ORDERS} {outputs} --json")).says("hard deadline").json(0);
    assert_eq!(desk.names(), names);
    assert_eq!(parse(&desk.read("plan.json")), result);
    assert!(desk.read("plan.svg").contains("<svg") && desk.read("plan.html").contains("<svg"));
    for name in ["plan.csv", "plan.json", "plan.xlsx"] {
        desk.run(&format!("check {ORDERS} {name}")).exits(0).prints("valid");
        let again = desk.run(&format!("solve {ORDERS} --start-from {name} --json")).json(0);
        assert_eq!(again["schedule"], result["schedule"], "{name}");
    }
}

#[test]
fn a_farm_answers_in_the_planners_own_dates() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("w")];
    desk.run(&format!("solve {ORDERS} --reproducible --output here.csv")).exits(0);
    let run = desk.run(&format!("submit {ORDERS} --reproducible --detach")).exits(0).stdout;
    desk.run(&format!("wait {run} --output there.csv")).exits(0).prints("2027-03-0");
    assert_eq!(desk.read("here.csv"), desk.read("there.csv"));
}

#[test]
fn check_names_each_broken_constraint_of_a_schedule_made_elsewhere() {
    let desk = Desk::new();
    desk.write("shop.csv", "job,machine,duration,deadline\nA,saw,4,5\nB,saw,5,\n");
    let entry = |job, start, end| json!({"job": job, "step": 1, "machine": "saw", "start": start, "end": end});
    desk.write("good.json", json!({"schedule": [entry("B", 4, 9), entry("A", 0, 4)]}));
    assert_eq!(desk.run("check shop.csv good.json --json").json(0)["valid"], true);
    desk.run("check shop.csv good.json --deadline 8").exits(5).prints("job B");

    desk.write("bad.json", json!({"schedule": [entry("A", 2, 6), entry("B", 0, 4)]}));
    desk.run("check shop.csv bad.json")
        .exits(5)
        .prints("deadline")
        .prints("duration")
        .prints("overlap");
    assert_eq!(items(&desk.run("check shop.csv bad.json --json").json(5)["violations"]).len(), 3);
}

#[test]
fn check_applies_the_deadline_that_a_result_records() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(1, 1));
    let mut result = desk.run("solve shop.json --deadline 100 --json").json(0);
    for field in ["start", "end"] {
        result["schedule"][0][field] = json!(result["schedule"][0][field].as_i64().unwrap() + 100);
    }
    desk.write("late.json", result);
    desk.run("check shop.json late.json").exits(5).prints("deadline of 100");
}

#[test]
fn convert_loses_nothing_on_the_way_through_a_table() {
    let desk = Desk::new();
    let direct = desk.run(&format!("convert {PLATING}")).json(0);
    let through = desk
        .shell(&format!("shopfarm convert - --to csv < {PLATING} | shopfarm convert -"))
        .json(0);
    assert_eq!(through["jobs"], direct["jobs"]);
}

#[test]
fn a_file_that_cannot_be_written_in_the_end_does_not_lose_the_result() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(30, 30));
    std::fs::create_dir(desk.path("gone")).unwrap();
    let mut solve = desk.start("solve shop.json --minimize makespan --json --output gone/plan.csv");
    solve.says("makespan");
    std::fs::remove_dir_all(desk.path("gone")).unwrap();
    solve.signal("INT");
    let result = solve.wait().says("gone/plan.csv").json(1);
    assert_eq!(items(&result["schedule"]).len(), 900);
    assert!(result["error"]["message"].as_str().unwrap().contains("gone/plan.csv"));
}

/// A takes the press first, so B ends at 4 + 2 + 5 and is 3 late. The other way round, A is 6 late.
const PRESS: &str = r#"{"machines": [{"name": "bench", "capacity": 2}], "setups": [{"machine": "press", "time": 2}],
 "jobs": [{"name": "A", "family": "a", "due": 6, "operations": [
   {"machine": "press", "duration": 4}, {"machine": "bench", "duration": 1}]},
  {"name": "B", "family": "b", "due": 8, "operations": [{"machine": "press", "duration": 5}]}]}"#;

#[test]
fn a_real_shops_plan_is_reported_checked_and_replayed() {
    let desk = Desk::new();
    desk.write("press.json", PRESS);
    let solved = desk.run("solve press.json -o plan.json -o plan.csv -o plan.xlsx").exits(0);
    let words = solved.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    for part in [
        "job step machine unit setup start end latest start due",
        "B 1 press 2 6 11 6 8",
        "Past due: 1 job",
        "total tardiness 3; makespan 11 It is optimal",
        "Late: 1 of 2 jobs with a due time, by at most 3.",
    ] {
        assert!(words.contains(part), "{part:?} is not in:\n{}", solved.stdout);
    }
    for name in ["plan.csv", "plan.json", "plan.xlsx"] {
        let checked = desk.run(&format!("check press.json {name} --json")).json(0);
        assert_eq!(checked["objective"], json!({"name": "tardiness", "value": 3}), "{name}");
    }
    desk.run("check press.json plan.csv --minimize flow-time")
        .exits(0)
        .prints("total flow time 16");
    let replayed = desk.run("replay press.json plan.json --json").json(0);
    assert_eq!(replayed["schedule"], parse(&desk.read("plan.json"))["schedule"]);
}
