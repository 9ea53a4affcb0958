//! Real processes that are frozen, ended, starved of memory or started twice.

use serde_json::Value;

use crate::farm::{detach, status_of, wait_until_busy};
use crate::harness::{Desk, eventually, items};
use crate::problems::{ENDLESS, PLATING, assert_valid, job_shop, parse};

fn worker_names(desk: &Desk) -> Vec<Value> {
    let status = desk.run("status --json").json(0);
    items(&status["workers"]).iter().map(|worker| worker["name"].clone()).collect()
}

#[test]
fn a_frozen_worker_holds_nothing_up_and_comes_back_by_itself() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator();
    let frozen = desk.start_worker("frozen");
    frozen.signal("STOP");
    let run =
        detach(&desk, &format!("{PLATING} --strategy dynamic --keep-going --max-attempts 50"));
    let _other = desk.start_worker("other");

    let statistics = &parse(&desk.run(&format!("wait {run} --json")).stdout)["statistics"];
    assert_eq!(statistics["attempts"], 50);
    assert_eq!(items(&statistics["workers"]).len(), 1);
    eventually("it is dropped", || (worker_names(&desk) == ["other"]).then_some(()));
    frozen.signal("CONT");
    eventually("it is back", || (worker_names(&desk) == ["other", "frozen"]).then_some(()));
}

#[test]
fn workers_that_are_stopped_from_outside_do_not_fail_a_run() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator();
    desk.write("shop.json", job_shop(190, 20));
    let run = detach(&desk, &format!("shop.json {ENDLESS}"));
    let stop_one = |signal| {
        let victim = desk.start_worker("victim");
        wait_until_busy(&desk, 1);
        victim.signal(signal);
        let code = victim.wait().code;
        eventually("it is missed", || worker_names(&desk).is_empty().then_some(()));
        code
    };
    assert_eq!(["TERM", "INT"].map(stop_one), [Some(0); 2]);
    assert!(!coordinator.says("a worker left").contains("lost a worker"));
    assert_eq!(["KILL"; 20].map(stop_one), [None; 20]);
    assert_eq!(stop_one("HUP"), None);
    let status = status_of(&desk, &run);
    assert_eq!(status["status"], "running", "{status}");
}

#[test]
fn a_problem_too_large_for_its_workers_fails_its_own_run_and_no_other() {
    let mut desk = Desk::new();
    let _coordinator = desk.start_coordinator();
    // The paper's search needs 4,000 x 4,000 distances for it.
    desk.write("shop.json", job_shop(200, 20));
    let deadly = detach(&desk, &format!("shop.json {ENDLESS}"));
    let healthy =
        detach(&desk, &format!("{PLATING} --strategy dynamic --keep-going --max-attempts 300"));
    let has_ended =
        |run| !["queued", "running"].contains(&status_of(&desk, run)["status"].as_str().unwrap());
    let mut crashes = 0;
    while !has_ended(&deadly) {
        let cramped = "ulimit -d 40000; exec shopfarm worker --threads 1 --exit-when-idle 1";
        let ended = desk.shell(cramped);
        if ended.code.is_none() {
            ended.says("memory allocation").says("the worker crashed");
            crashes += 1;
        }
        assert!(crashes < 20);
    }
    assert!(crashes >= 8, "{crashes}");
    let result = desk.run(&format!("wait {deadly} --json")).json(1);
    assert_eq!(result["status"], "failed");
    assert!(result["error"]["message"].as_str().unwrap().contains("crashed (SIGABRT)"), "{result}");

    let _worker = desk.start_worker("survivor");
    assert_eq!(desk.run(&format!("wait {healthy} --json")).json(0)["statistics"]["attempts"], 300);
}

#[test]
fn a_stopped_coordinator_keeps_the_best_schedule_and_the_clock() {
    let mut desk = Desk::new();
    let coordinator = desk.start_coordinator();
    let worker = desk.start_worker("w");
    desk.write("shop.json", job_shop(20, 15));
    let run = detach(&desk, "shop.json --minimize makespan --time-limit none");
    let seen = eventually("there is a schedule", || {
        Some(desk.run("status --json").json(0)["runs"][0].clone())
            .filter(|it| it["makespan"].is_i64())
    });
    coordinator.signal("TERM");
    coordinator.wait().exits(0);
    drop(worker);

    let _coordinator = desk.start_coordinator();
    desk.run(&format!("cancel {run}")).exits(0);
    let result = desk.run(&format!("wait {run} --json")).json(130);
    assert_valid(&parse(&desk.read("shop.json")), &result);
    assert!(result["makespan"].as_i64() <= seen["makespan"].as_i64());
    assert!(result["statistics"]["elapsed_seconds"].as_f64() >= seen["elapsed_seconds"].as_f64());
}

#[test]
fn a_folder_in_use_or_from_a_newer_release_is_refused_untouched() {
    const AGAIN: &str = "coordinator --listen 127.0.0.1:0 --data-dir data";
    /// Where an SQLite file keeps the last byte of its `user_version`.
    const VERSION_BYTE: usize = 63;
    let mut desk = Desk::new();
    let coordinator = desk.start_coordinator();
    let run = detach(&desk, PLATING);
    desk.run(AGAIN).exits(1).says("already in use by another coordinator");
    assert_eq!(status_of(&desk, &run)["status"], "queued");
    coordinator.signal("TERM");
    coordinator.wait().exits(0);

    let path = desk.path("data/shopfarm.db");
    let mut bytes = std::fs::read(&path).unwrap();
    bytes[VERSION_BYTE] = shopfarm_common::run::FORMAT_VERSION as u8 + 1;
    std::fs::write(&path, &bytes).unwrap();
    desk.run(AGAIN).exits(1).says("a newer shopfarm");
    assert_eq!(std::fs::read(&path).unwrap(), bytes);
}

#[test]
fn connections_past_the_limit_are_told_so() {
    let mut desk = Desk::new();
    let mut coordinator = desk.start_coordinator_by("ulimit -n 70; exec");
    let url = coordinator.url();
    let connect = |_| std::net::TcpStream::connect(url.replace("http://", "")).unwrap();
    let crowd: Vec<_> = (0..6).map(connect).collect();
    desk.run("status").exits(1).says("limit of 6 connections");
    drop(crowd);
    eventually("there is room again", || (desk.run("status").code == Some(0)).then_some(()));
}
