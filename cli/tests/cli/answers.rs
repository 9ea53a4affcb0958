//! What `solve` answers: schedules, proofs, closest schedules, optima and replanning.

use serde_json::{Value, json};

use crate::harness::{Desk, items};
use crate::problems::{ENDLESS, PLATING, assert_valid, job_shop, lateness, parse};

const IMPOSSIBLE: &str = "examples/impossible-week.json";

#[test]
fn the_plating_line_defeats_one_pass_but_not_the_default() {
    let desk = Desk::new();
    let missed = desk.run(&format!("solve {PLATING} --strategy one-pass --json")).json(4);
    assert_eq!((&missed["status"], missed.get("schedule")), (&json!("unknown"), None));
    assert_eq!(missed["statistics"]["outcomes"], json!({"dead_end": 1}));

    let result = desk.run(&format!("solve {PLATING} --json")).json(0);
    assert_valid(&parse(&desk.read(PLATING)), &result);
    assert_eq!(desk.names(), [""; 0], "solve leaves no state behind");
}

#[test]
fn running_out_is_never_worded_as_infeasible() {
    let ended = Desk::new().run(&format!("solve {PLATING} --strategy dynamic --max-attempts 2"));
    let ended = ended.exits(4).prints("unknown: out of attempts").prints("Statistics: 2 attempts");
    assert!(!ended.stdout.contains("infeasible"));
}

#[test]
fn each_edge_case_gives_its_known_answer() {
    let desk = Desk::new();
    for case in items(&parse(include_str!("edges.json"))) {
        desk.write("edge.json", &case["problem"]);
        for goal in ["", "--minimize makespan"] {
            let ended = desk.run(&format!("solve edge.json --json --explain-time 50 {goal}"));
            let result = parse(&ended.stdout);
            assert_eq!(result["status"], case["status"], "{}", case["case"]);
            if case["status"] == "infeasible" {
                assert_eq!(result["conflict"]["jobs"], case["conflict"], "{}", case["case"]);
                assert_eq!(result["conflict"]["minimal"], true, "{}", case["case"]);
                assert_closest(&case["problem"], &ended.json(3));
                continue;
            }
            assert_valid(&case["problem"], &result);
            if !goal.is_empty() {
                assert_eq!(result["makespan"], case["least_makespan"], "{}", case["case"]);
                assert_eq!(result["lower_bound"], case["least_makespan"], "{}", case["case"]);
                assert_eq!(result["optimal"], true);
            }
        }
    }
}

fn assert_closest(problem: &Value, result: &Value) {
    assert_eq!(result.get("schedule"), None);
    let closest = &result["closest"];
    let late = lateness(problem, &closest["schedule"]);
    assert_eq!(closest["max_lateness"].as_i64(), late.values().max().copied());
    assert_eq!(items(&closest["late_jobs"]).len(), late.len());
    for entry in items(&closest["late_jobs"]) {
        assert_eq!(entry["lateness"], late[entry["job"].as_str().unwrap()]);
    }
}

#[test]
fn a_conflict_is_infeasible_alone_and_feasible_without_any_one_job() {
    let desk = Desk::new();
    let problem = parse(&desk.read(IMPOSSIBLE));
    let result = desk.run(&format!("solve {IMPOSSIBLE} --json --explain-time 50")).json(3);
    assert_closest(&problem, &result);
    let conflict = items(&result["conflict"]["jobs"]);
    assert!(conflict.len() < items(&problem["jobs"]).len());

    let solve_without = |left_out: &Value| {
        let is_kept = |job: &&Value| conflict.contains(&job["name"]) && job["name"] != *left_out;
        let jobs: Vec<_> = items(&problem["jobs"]).iter().filter(is_kept).collect();
        desk.write("part.json", json!({"jobs": jobs}));
        desk.run("solve part.json")
    };
    solve_without(&Value::Null).exits(3).prints("infeasible").prints("Closest schedule");
    for job in conflict {
        solve_without(job).exits(0);
    }
}

#[test]
fn the_least_makespan_is_a_deadline_that_can_just_be_met() {
    let desk = Desk::new();
    desk.write("shop.json", job_shop(6, 5));
    let best = desk.run("solve shop.json --minimize makespan --json").json(0);
    assert_eq!((&best["optimal"], &best["lower_bound"]), (&json!(true), &best["makespan"]));
    let least = best["makespan"].as_i64().unwrap();
    desk.run(&format!("solve shop.json --deadline {least}")).exits(0);
    desk.run(&format!("solve shop.json --deadline {} --explain-time 0", least - 1)).exits(3);
}

#[test]
fn out_of_time_is_feasible_once_there_is_a_schedule() {
    let (desk, problem) = (Desk::new(), job_shop(30, 30));
    desk.write("shop.json", &problem);
    desk.run("solve shop.json --output first.json").exits(0);
    let result = desk.run(
        "solve shop.json --start-from first.json --minimize makespan --time-limit 300ms --json",
    );
    let result = result.json(0);
    assert_valid(&problem, &result);
    assert_eq!(result["optimal"], false);
    assert!(result["makespan"].as_i64() <= parse(&desk.read("first.json"))["makespan"].as_i64());
}

#[test]
fn ctrl_c_keeps_the_best_schedule_and_the_statistics() {
    let (desk, problem) = (Desk::new(), job_shop(30, 30));
    desk.write("shop.json", &problem);
    let mut solve = desk
        .start("solve shop.json --minimize makespan --time-limit none --json --output best.json");
    solve.says("makespan");
    solve.signal("INT");
    let result = solve.wait().json(130);
    assert_eq!(result["status"], "cancelled");
    assert_valid(&problem, &result);
    assert!(result["statistics"]["attempts"].as_u64() > Some(0));
    assert_eq!(parse(&desk.read("best.json"))["schedule"], result["schedule"]);
}

#[test]
fn sigterm_ends_a_search_as_ctrl_c_does() {
    let desk = Desk::new();
    let mut solve = desk.start(&format!("solve {PLATING} {ENDLESS}"));
    solve.says("attempts");
    solve.signal("TERM");
    solve.wait().exits(130).prints("cancelled").prints("dynamic:beta=0.05");
}

#[test]
fn a_valid_start_stands_and_a_broken_one_is_repaired() {
    let desk = Desk::new();
    let first = desk.run(&format!("solve {PLATING} --json --output first.json")).json(0);
    let again =
        desk.run(&format!("solve {PLATING} --json --start-from first.json --strategy one-pass"));
    assert_eq!(again.json(0)["schedule"], first["schedule"]);

    let mut edited = parse(&desk.read(PLATING));
    let rush = json!({"name": "rush", "operations": [{"machine": "Oven", "duration": 5}]});
    edited["jobs"].as_array_mut().unwrap()[0] = rush;
    desk.write("edited.json", &edited);
    assert_valid(&edited, &desk.run("solve edited.json --json --start-from first.json").json(0));
}

#[test]
fn latest_starts_leave_room_for_what_must_follow() {
    let desk = Desk::new();
    // B must take the saw first. It may slip by 1; A may slip until its drilling ends at 20.
    desk.write(
        "shop.csv",
        "job,machine,duration,deadline\nA,saw,4,20\nA,drill,3,\nB,saw,5,6\nC,lathe,1,\n",
    );
    let result = desk.run("solve shop.csv --json").json(0);
    let latest: Vec<_> =
        items(&result["schedule"]).iter().map(|entry| entry["latest_start"].as_i64()).collect();
    assert_eq!(latest, [Some(13), Some(17), Some(1), None]);
}

#[test]
fn every_searching_strategy_can_be_named() {
    let desk = Desk::new();
    let problem = job_shop(5, 4);
    desk.write("shop.json", &problem);
    for name in [
        "one-pass",
        "backtrack",
        "dynamic",
        "hbss",
        "insertion",
        "tabu",
        "learning",
        "neighbourhood",
    ] {
        let result = desk.run(&format!("solve shop.json --json --strategy {name}")).json(0);
        assert_valid(&problem, &result);
        assert!(result["winner"]["strategy"].as_str().unwrap().starts_with(name), "{name}");
    }
    desk.run("solve shop.json --strategy bounds --deadline 10").exits(3);
}
