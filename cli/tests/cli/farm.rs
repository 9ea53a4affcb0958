//! The commands that talk to a coordinator.

use serde_json::Value;

use crate::harness::{Desk, eventually, items};
use crate::problems::{ENDLESS, PLATING, assert_valid, job_shop, parse};

pub fn detach(desk: &Desk, arguments: &str) -> String {
    let submitted = desk.run(&format!("submit {arguments} --detach --json")).json(0);
    submitted["run"].as_str().unwrap().to_owned()
}

pub fn wait_until_busy(desk: &Desk, threads: u64) {
    eventually(&format!("{threads} threads are busy"), || {
        let status = desk.run("status --json").json(0);
        let busy = items(&status["workers"]).iter().map(|worker| worker["busy"].as_u64().unwrap());
        (busy.sum::<u64>() == threads).then_some(())
    });
}

pub fn status_of(desk: &Desk, run: &str) -> Value {
    desk.run(&format!("status {run} --json")).json(0)
}

#[test]
fn a_run_waits_for_workers_and_its_result_can_be_fetched_again() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator();
    let mut submit = desk.start(&format!("submit {PLATING} --json"));
    submit.says("waiting for workers");
    let _worker = desk.start_worker("late");
    let result = submit.wait().json(0);
    assert_valid(&parse(&desk.read(PLATING)), &result);
    assert_eq!(result["winner"]["worker"], "late");

    let run = result["run"].as_str().unwrap();
    assert_eq!(desk.run(&format!("wait {run} --json --output plan.csv")).json(0), result);
    assert_eq!(status_of(&desk, run), result);
    desk.run(&format!("check {PLATING} plan.csv")).exits(0);
    desk.run(&format!("cancel {run}")).exits(0).prints("feasible");
    desk.run(&format!("wait {run} --attempt-log log.csv")).exits(2).prints("feasible").says("log");
    assert_eq!(desk.names(), ["data", "plan.csv"]);
}

#[test]
fn cancel_stops_every_worker_in_the_middle_of_a_long_attempt() {
    let mut desk = Desk::new();
    let _farm = [desk.start_coordinator(), desk.start_worker("a"), desk.start_worker("b")];
    desk.write("shop.json", job_shop(150, 20));
    let run = detach(&desk, &format!("shop.json {ENDLESS}"));
    wait_until_busy(&desk, 2);
    assert_eq!(status_of(&desk, &run)["status"], "running");
    desk.run(&format!("delete {run}")).exits(1);
    desk.run(&format!("submit {PLATING}")).exits(0);

    desk.run(&format!("cancel {run}")).exits(0);
    wait_until_busy(&desk, 0);
    let result = desk.run(&format!("wait {run} --json")).json(130);
    assert_eq!(result["status"], "cancelled");
    assert!(result["statistics"]["cancelled"].as_u64() > Some(0));
}

#[test]
fn ctrl_c_cancels_under_submit_and_only_detaches_under_wait() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator();
    let mut submit = desk.start(&format!("submit {PLATING}"));
    submit.says("waiting for workers");
    let run = desk.run("status --json").json(0)["runs"][0]["run"].as_str().unwrap().to_owned();

    let mut wait = desk.start(&format!("wait {run}"));
    wait.says("waiting for workers");
    wait.signal("INT");
    wait.wait().exits(130).says(&format!("shopfarm wait {run}"));
    assert_eq!(status_of(&desk, &run)["status"], "queued");

    submit.signal("INT");
    submit.wait().exits(130).prints("cancelled").prints("Statistics");
    assert_eq!(status_of(&desk, &run)["status"], "cancelled");
}

#[test]
fn killed_workers_and_a_killed_coordinator_lose_no_attempt() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    desk.write("shop.json", job_shop(20, 10));
    let options = "shop.json --deadline 1500 --strategy dynamic --keep-going --max-attempts 150";
    let calm = parse(&desk.run(&format!("solve {options} --json")).stdout);

    let doomed = desk.start_worker("doomed");
    let submit = desk.start(&format!("submit {options} --json --attempt-log log.csv"));
    eventually("some attempts have finished", || {
        (desk.run("status --json").json(0)["runs"][0]["attempts"].as_u64() > Some(0)).then_some(())
    });
    let address = coordinator.url().replace("http://", "");
    drop((doomed, coordinator));
    let _early = desk.start("worker --threads 1");
    let _coordinator = desk.start(&format!("coordinator --listen {address} --data-dir data"));

    let result = parse(&submit.wait().stdout);
    assert_eq!(result["statistics"]["outcomes"], calm["statistics"]["outcomes"], "{result}");
    assert_eq!(result["schedule"], calm["schedule"]);
    assert_eq!(desk.read("log.csv").lines().count(), 151);
}

#[test]
fn old_runs_are_listed_in_pages_and_deleted() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator();
    let runs = [(); 3].map(|()| detach(&desk, PLATING));
    for run in &runs {
        desk.run(&format!("cancel {run}")).exits(0);
    }
    let names = |page: &Value| {
        items(&page["runs"]).iter().map(|run| run["run"].clone()).collect::<Vec<_>>()
    };
    let first = desk.run("status --limit 2 --json").json(0);
    assert_eq!(names(&first), [runs[2].as_str(), &runs[1]]);
    let next = format!("status --after {}", first["next_page"].as_str().unwrap());
    desk.run("status --limit 2").exits(0).prints(&next);
    assert_eq!(names(&desk.run(&format!("{next} --json")).json(0)), [runs[0].as_str()]);

    desk.run(&format!("delete {} {}", runs[0], runs[2])).exits(0);
    assert_eq!(names(&desk.run("status --json").json(0)), [runs[1].as_str()]);
    for command in ["wait", "status", "cancel", "delete"] {
        desk.run(&format!("{command} {}", runs[0])).exits(2).says(&runs[0]);
    }
}

#[test]
fn a_token_guards_all_but_health_and_is_never_shown() {
    let mut desk = Desk::new();
    desk.write("token", "correct-horse\n");
    desk.set("SHOPFARM_TOKEN", "correct-horse");
    desk.set("SHOPFARM_LOG", "debug");
    let coordinator = desk.start_coordinator();
    desk.run("status").exits(0);

    for token in ["wrong", ""] {
        desk.set("SHOPFARM_TOKEN", token);
        desk.run(&format!("submit {PLATING}")).exits(1).says("token");
        desk.run("worker").exits(1).says("token");
        desk.run("health").exits(0);
        desk.run("status --token-file token").exits(0);
    }
    desk.run("status --token-file missing").exits(2).says("missing");
    coordinator.signal("TERM");
    assert!(!coordinator.wait().exits(0).stderr.contains("correct-horse"));
}

#[test]
fn without_a_coordinator_clients_fail_and_an_idle_worker_leaves() {
    let mut desk = Desk::new();
    let error = desk.run(&format!("submit {PLATING} --json")).json(1);
    assert!(error["error"]["message"].as_str().unwrap().contains("127.0.0.1"), "{error}");
    desk.run("worker --exit-when-idle 100ms").exits(0);
    desk.run("health").exits(1);

    let frozen = desk.start_coordinator();
    frozen.signal("STOP");
    desk.run("health").exits(1);
}

#[test]
fn services_log_json_and_end_on_sigterm() {
    let mut desk = Desk::new();
    desk.set("SHOPFARM_LOG_FORMAT", "json");
    let coordinator = desk.start_coordinator();
    let worker = desk.start_worker("w");
    for service in [worker, coordinator] {
        service.signal("TERM");
        let log = service.wait().exits(0).stderr;
        assert!(
            !log.is_empty() && log.lines().all(|line| parse(line)["level"].is_string()),
            "{log}"
        );
    }
}

#[test]
fn listening_beyond_loopback_must_be_meant() {
    Desk::new()
        .run("coordinator --listen 0.0.0.0:0 --data-dir data")
        .exits(2)
        .says("--allow-anonymous");
}
