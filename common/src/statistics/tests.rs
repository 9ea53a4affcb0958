use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use serde_json::json;

use super::*;
use crate::options::RunOptions;

const SAMPLING: Strategy = Strategy::Dynamic { alpha: None, beta: Some(0.05) };

fn record(turn: u64, outcome: Outcome, nanoseconds: u64) -> AttemptRecord {
    let effort = Effort { decisions: turn % 20, forced_posts: 7, reach: 250 };
    AttemptRecord {
        attempt: turn,
        seed: turn,
        strategy: SAMPLING,
        turn,
        budget: 1,
        outcome,
        effort,
        nanoseconds,
    }
}

/// Succeeds one time in fifty; a failure takes 0.5 to 1.5 ms and a success 1.5 to 2.5 ms.
fn random_record(turn: u64, random: &mut Xoshiro256PlusPlus) -> AttemptRecord {
    let time = random.random_range(500_000..1_500_000);
    if random.random_bool(0.02) {
        record(turn, Outcome::Feasible, time + 1_000_000)
    } else {
        record(turn, Outcome::DeadEnd, time)
    }
}

fn batch_of(records: impl IntoIterator<Item = AttemptRecord>) -> Batch {
    let mut batch = Batch::default();
    records.into_iter().for_each(|record| batch.record(&record));
    batch
}

fn forecast_of(batch: &Batch, keep_going: bool) -> Option<Forecast> {
    Forecast::new(&batch.strategies[0], &RunOptions { keep_going, ..RunOptions::default() })
}

#[test]
fn merging_in_any_order_equals_recording_in_one_place() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let records: Vec<_> = (0..1000).map(|turn| random_record(turn, &mut random)).collect();
    let mut statistics = Statistics::default();
    for (chunk, worker) in records.chunks(37).rev().zip(["a", "b"].iter().cycle()) {
        statistics.add(worker, &batch_of(chunk.iter().copied()));
    }
    assert_eq!(statistics.finished, batch_of(records));
    assert_eq!(statistics.workers.values().map(Tally::attempts).collect::<Vec<_>>(), [482, 518]);
    let stored = serde_json::to_string(&statistics).unwrap();
    assert_eq!(serde_json::from_str::<Statistics>(&stored).unwrap(), statistics);
}

#[test]
fn neither_attempts_nor_workers_grow_it_without_end() {
    let batch =
        batch_of((0..100_000).map(|turn| record(turn, Outcome::DeadEnd, turn * turn * turn)));
    assert!(batch.strategies[0].tally.nanoseconds.buckets.len() <= 976);

    let (mut statistics, one) = (Statistics::default(), batch_of([record(1, Outcome::DeadEnd, 1)]));
    (0..MOST_NAMED_WORKERS + 50).for_each(|worker| statistics.add(&worker.to_string(), &one));
    assert_eq!(statistics.workers.len(), MOST_NAMED_WORKERS + 1);
    assert_eq!(statistics.workers[OTHER_WORKERS].attempts(), 50);
}

#[test]
fn a_rejected_schedule_is_no_success() {
    let mut batch = batch_of([record(1, Outcome::Feasible, 10), record(2, Outcome::DeadEnd, 10)]);
    batch.reject(SAMPLING, Outcome::Feasible);
    batch.reject(SAMPLING, Outcome::Feasible);
    assert_eq!(Outcome::ALL.map(|outcome| batch.count(outcome)), [0, 0, 1, 0, 0, 1]);
    assert_eq!(forecast_of(&batch, true).unwrap().successes, 0);
}

#[test]
fn nonsense_from_a_worker_cannot_break_the_summary() {
    let mut batch = batch_of([record(1, Outcome::Feasible, 10)]);
    let nonsense = Histogram {
        buckets: vec![(u16::MAX, u64::MAX), (3, u64::MAX)],
        sum: u64::MAX,
        min: 9,
        max: 2,
    };
    batch.strategies[0].tally.outcomes = [u64::MAX; 6];
    batch.strategies[0].tally.nanoseconds = nonsense.clone();
    batch.strategies[0].trials = Trials {
        successes: 3,
        success_nanoseconds: nonsense,
        failures: u64::MAX,
        ..Trials::default()
    };
    let mut statistics = Statistics::default();
    statistics.add("w", &batch);
    statistics.add("w", &batch);
    assert_eq!(statistics.summary(&RunOptions::default()).attempts, u64::MAX);
}

#[test]
fn the_summary_has_the_published_shape() {
    let mut statistics =
        Statistics { cancelled: 1, elapsed: Duration::from_millis(4), ..Statistics::default() };
    statistics.add(
        "w1",
        &batch_of([record(0, Outcome::DeadEnd, 1000), record(1, Outcome::Feasible, 3000)]),
    );
    let summary = serde_json::to_value(statistics.summary(&RunOptions::default())).unwrap();
    assert_eq!(summary["outcomes"], json!({"feasible": 1, "dead_end": 1}));
    assert_eq!(summary["attempts_per_second"], 500.0);
    assert_eq!(summary["workers"][0]["worker"], "w1");
    let strategy = &summary["strategies"][0];
    assert_eq!(strategy["strategy"], "dynamic:beta=0.05");
    assert_eq!(strategy["seconds"]["mean"], 2e-6);
    assert_eq!(strategy["reach"]["p50"], 0.25);
    assert_eq!(strategy["forecast"]["trials"], 1);
    assert_eq!(strategy["forecast"]["caveats"], json!(["stopped_at_success"]));
}

#[test]
fn a_deterministic_pass_alone_gives_no_forecast() {
    assert_eq!(forecast_of(&batch_of([record(0, Outcome::Feasible, 10)]), false), None);
}

#[test]
fn unlike_and_dependent_attempts_are_owned_up_to() {
    let strategy = Strategy::Neighbourhood;
    let slice = |budget, outcome| AttemptRecord { strategy, budget, ..record(0, outcome, 10) };
    let batch = batch_of([slice(1, Outcome::OutOfBudget), slice(2, Outcome::Feasible)]);
    let caveats = forecast_of(&batch, true).unwrap().caveats;
    assert_eq!(caveats, [Caveat::GrowingBudgets, Caveat::SharedStarts]);
}

#[test]
fn no_success_gives_a_bound_and_no_estimate() {
    let batch = batch_of((1..=3000).map(|turn| record(turn, Outcome::DeadEnd, 1_000_000)));
    let forecast = forecast_of(&batch, false).unwrap();
    assert_eq!(forecast.caveats, [Caveat::NoSuccess]);
    // The rule of three: a chance below 3 in 3000, so at least 1000 attempts of 1 ms.
    assert!((forecast.times[0].expected_seconds_low - 1.0).abs() < 0.01);
    assert_eq!(forecast.times[0].expected_seconds, None);
}

#[test]
fn the_forecast_matches_simulated_races() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    let batch = batch_of((1..50_000).map(|turn| random_record(turn, &mut random)));
    let forecast = forecast_of(&batch, true).unwrap();
    for predicted in &forecast.times {
        let mut races: Vec<f64> = (0..1000).map(|_| race(predicted.threads, &mut random)).collect();
        races.sort_by(f64::total_cmp);
        let mean = races.iter().sum::<f64>() / 1000.0;
        for (predicted, seen) in
            [(predicted.expected_seconds, mean), (predicted.p95_seconds, races[950])]
        {
            assert!((0.8..1.25).contains(&(predicted.unwrap() / seen)), "{predicted:?} for {seen}");
        }
    }
}

/// Seconds until the first of `threads` threads has a success.
fn race(threads: u32, random: &mut Xoshiro256PlusPlus) -> f64 {
    let mut first = u64::MAX;
    for _ in 0..threads {
        let mut clock = 0;
        while clock < first {
            let record = random_record(1, random);
            clock += record.nanoseconds;
            if record.outcome == Outcome::Feasible {
                first = first.min(clock);
            }
        }
    }
    first as f64 / 1e9
}
