//! Problems for tests, and a check of schedules that owes nothing to the product.

use std::collections::BTreeMap;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

use crate::harness::items;

pub const PLATING: &str = "examples/plating-line.json";

/// Keeps a run going until it is stopped.
pub const ENDLESS: &str = "--strategy dynamic --keep-going --time-limit none";

/// Every job visits every machine once, and has no deadline.
pub fn job_shop(jobs: usize, machines: usize) -> Value {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let mut route: Vec<_> = (0..machines).map(|machine| format!("M{machine}")).collect();
    let job = |job| {
        route.shuffle(&mut random);
        let operation =
            |machine| json!({"machine": machine, "duration": random.random_range(1..100)});
        json!({"name": format!("J{job}"), "operations": route.iter().map(operation).collect::<Value>()})
    };
    json!({"jobs": (0..jobs).map(job).collect::<Value>()})
}

/// Asserts that nothing but deadlines is broken, and returns each late job's lateness.
pub fn lateness(problem: &Value, schedule: &Value) -> BTreeMap<String, i64> {
    let mut entries = items(schedule).iter();
    let mut uses = Vec::new();
    let mut late = BTreeMap::new();
    for job in items(&problem["jobs"]) {
        let mut ready = job["release"].as_i64().unwrap_or(0);
        for (step, operation) in (1..).zip(items(&job["operations"])) {
            let entry = entries.next().unwrap();
            assert_eq!((&entry["job"], &entry["step"]), (&job["name"], &json!(step)));
            let [start, end] = ["start", "end"].map(|field| entry[field].as_i64().unwrap());
            let bound = |field: &str, default| {
                operation.get(field).map_or(default, |value| value.as_i64().unwrap_or(i64::MAX))
            };
            let duration = bound("duration", 0);
            assert!(
                (duration..=bound("max_duration", duration)).contains(&(end - start)),
                "{entry}"
            );
            assert!(
                (bound("min_wait", 0)..=bound("max_wait", i64::MAX)).contains(&(start - ready)),
                "{entry}"
            );
            uses.push((operation["machine"].as_str().unwrap(), start, end));
            ready = end;
        }
        if let Some(deadline) = job["deadline"].as_i64().filter(|&deadline| ready > deadline) {
            late.insert(job["name"].as_str().unwrap().to_owned(), ready - deadline);
        }
    }
    assert_eq!(entries.next(), None);
    uses.sort_unstable();
    assert!(
        uses.windows(2).all(|pair| pair[0].0 != pair[1].0 || pair[0].2 <= pair[1].1),
        "an overlap"
    );
    late
}

#[track_caller]
pub fn assert_valid(problem: &Value, result: &Value) {
    assert_eq!(lateness(problem, &result["schedule"]), BTreeMap::new());
    let ends = items(&result["schedule"]).iter().map(|entry| entry["end"].as_i64());
    assert_eq!(ends.max().flatten(), result["makespan"].as_i64());
}

pub fn parse(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}
