//! Scenarios on a virtual clock, with every message written out.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use shopfarm_common::SEARCH_VERSION;
use shopfarm_common::attempt::{Effort, Finding, Outcome};
use shopfarm_common::objective::{Goal, as_time};
use shopfarm_common::options::RunOptions;
use shopfarm_common::result::{RunResult, Status};
use shopfarm_common::run::Submission;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;
use shopfarm_proto::work::{Figures, Lease, LeaseId, Report, RunId, Work, WorkerCommand};

use super::simulator::search::{self, IMPOSSIBLE_DEADLINE, LOOSE_DEADLINE};
use super::step::SWEEP_INTERVAL;
use super::*;

mod endings;

const SECOND: Duration = Duration::from_secs(1);

#[derive(Default)]
struct Bench {
    farm: Farm,
    now: Timestamp,
    /// Every lease so far, in order, with its worker.
    lent: Vec<(WorkerId, Lease)>,
    recalled: Vec<LeaseId>,
    results: BTreeMap<RunId, RunResult>,
}

impl Bench {
    fn with_workers(count: WorkerId) -> Self {
        let mut bench = Self { farm: Farm::new(true), ..Self::default() };
        (0..count).for_each(|worker| bench.join(worker));
        bench
    }

    fn step(&mut self, event: Event) {
        for command in self.farm.handle(self.now, event) {
            match command {
                Command::Send(worker, WorkerCommand::Lend(lease)) => {
                    self.lent.push((worker, lease))
                }
                Command::Send(_, WorkerCommand::Recall(lease)) => self.recalled.push(lease),
                Command::Announce(ended) => _ = self.results.insert(ended.run, ended.result),
                _ => {}
            }
        }
    }

    fn join(&mut self, worker: WorkerId) {
        self.step(Event::Join {
            worker,
            name: format!("w{worker}").into(),
            threads: 1,
            process: worker,
        });
    }

    fn open(&mut self, id: RunId, deadline: Time, options: RunOptions, start: Option<Schedule>) {
        let submission = Submission {
            problem: search::problem(deadline, options.goal),
            options,
            start: start.map(Arc::new),
        };
        let run = Run::new(Identity { id, ..Identity::default() }, submission).unwrap();
        self.step(Event::Open(Box::new(run)));
    }

    /// Lets time pass while the `alive` workers say that all their leases advance.
    fn wait(&mut self, time: Duration, alive: &[WorkerId]) {
        let end = self.now + time;
        while self.now < end {
            self.now = end.min(self.now + SWEEP_INTERVAL);
            for &worker in alive {
                let advancing =
                    self.farm.workers.get(worker).unwrap().leases.iter().copied().collect();
                self.step(Event::Heartbeat { worker, advancing, is_short_of_memory: false });
            }
            self.step(Event::Tick);
        }
    }

    fn numbers(&self, place: usize) -> Range<u64> {
        match &self.lent[place].1.work {
            Work::Attempts { numbers, .. } => numbers.clone(),
            Work::Explain { .. } => 0..0,
        }
    }

    fn makespan_limit(&self, place: usize) -> Option<Time> {
        match &self.lent[place].1.work {
            Work::Attempts { given, .. } => given.limit.map(as_time),
            Work::Explain { .. } => None,
        }
    }

    /// Finishes a lease with attempts of 100 microseconds. The findings are its first attempt's.
    fn finish(&mut self, place: usize, outcome: Outcome, findings: Vec<Finding>) {
        let ((worker, lease), numbers) = (&self.lent[place], self.numbers(place));
        let figures =
            Figures { outcome, effort: Effort::default(), time: Duration::from_micros(100) };
        let report = Report {
            lease: lease.id,
            first_attempt: numbers.start,
            findings: findings.into_iter().map(|finding| (numbers.start, finding)).collect(),
            figures: numbers.map(|_| figures).collect(),
            done: true,
        };
        self.step(Event::Report { worker: *worker, report });
    }

    fn win(&mut self, place: usize, makespan: Time) {
        self.finish(place, Outcome::Feasible, vec![Finding::Schedule(search::schedule(makespan))]);
    }
}

fn named(strategy: &str) -> RunOptions {
    RunOptions {
        strategies: vec![strategy.parse().unwrap()],
        time_limit: None,
        ..RunOptions::default()
    }
}

#[test]
fn leases_start_at_one_attempt_and_grow_with_the_next_one_queued() {
    let mut bench = Bench::with_workers(1);
    bench.open(1, LOOSE_DEADLINE, named("dynamic"), None);
    assert_eq!((bench.lent.len(), bench.numbers(0)), (1, 0..1));
    (0..5).for_each(|place| bench.finish(place, Outcome::DeadEnd, vec![]));
    // 50 ms of attempts that take 0.1 ms.
    assert_eq!(bench.numbers(6).count(), 500);
    assert_eq!(bench.lent[6].1.after, Some(bench.lent[5].1.id));
}

#[test]
fn a_wrong_schedule_is_rejected_and_the_run_goes_on() {
    let mut bench = Bench::with_workers(1);
    bench.open(1, LOOSE_DEADLINE, named("tabu"), None);
    bench.finish(0, Outcome::Feasible, vec![Finding::Schedule(search::wrong_schedule())]);
    bench.win(1, LOOSE_DEADLINE + 1);
    bench.finish(2, Outcome::Feasible, vec![]);
    bench.finish(3, Outcome::Infeasible, vec![]);
    bench.win(4, 40);
    let result = &bench.results[&1];
    assert_eq!(result.winner.as_ref().unwrap().attempt.number, 4);
    assert_eq!(Outcome::ALL.map(|outcome| result.statistics.count(outcome)), [1, 0, 0, 0, 0, 4]);
}

#[test]
fn a_reproducible_success_cancels_only_higher_numbers() {
    let mut bench = Bench::with_workers(3);
    bench.open(1, LOOSE_DEADLINE, RunOptions { reproducible: true, ..named("tabu") }, None);
    bench.win(1, 40);
    assert_eq!((bench.lent.len(), &bench.recalled[..]), (3, &[bench.lent[2].1.id][..]));
    bench.win(0, 50);
    let result = &bench.results[&1];
    assert_eq!((&result.schedule, result.reproducible), (&Some(search::schedule(50)), Some(true)));
    assert_eq!(result.statistics.cancelled, 1);
}

#[test]
fn out_of_time_a_reproducible_run_gives_its_best_and_says_so() {
    let mut bench = Bench::with_workers(2);
    let options = RunOptions { reproducible: true, time_limit: Some(SECOND), ..named("tabu") };
    bench.open(1, LOOSE_DEADLINE, options, None);
    bench.win(1, 40);
    bench.wait(SECOND, &[0, 1]);
    assert_eq!(
        (bench.results[&1].status, bench.results[&1].reproducible),
        (Status::Feasible, Some(false))
    );
}

fn reproducibly_minimising(strategy: &str) -> RunOptions {
    RunOptions { reproducible: true, goal: Goal::LeastMakespan, ..named(strategy) }
}

#[test]
fn a_reproducible_run_lends_an_attempt_for_each_that_ends_and_soon_tells_of_it() {
    let mut bench = Bench::with_workers(4);
    bench.open(1, LOOSE_DEADLINE, reproducibly_minimising("tabu"), None);
    bench.win(0, 50);
    assert_eq!((bench.numbers(4), bench.makespan_limit(4)), (4..5, Some(49)));
    // Attempt 5 must not hear of attempt 2, even though that has ended.
    bench.win(2, 40);
    bench.finish(1, Outcome::DeadEnd, vec![]);
    assert_eq!([5, 6].map(|place| bench.makespan_limit(place)), [Some(49), Some(39)]);
    for place in 3..200 {
        bench.finish(place, Outcome::DeadEnd, vec![]);
        assert_eq!(bench.farm.load().busy_threads, 4, "after attempt {place}");
    }
}

#[test]
fn a_reproducible_run_grows_to_fill_a_large_farm() {
    for strategy in ["tabu", "dynamic"] {
        let mut bench = Bench::with_workers(200);
        bench.open(1, LOOSE_DEADLINE, reproducibly_minimising(strategy), None);
        bench.wait(SECOND / 10, &[]);
        (0..2000).for_each(|place| bench.finish(place, Outcome::DeadEnd, vec![]));
        assert_eq!(bench.farm.load().busy_threads, 200, "{strategy}");
    }
}

#[test]
fn the_clock_starts_with_the_first_lease() {
    let mut bench = Bench::with_workers(0);
    bench.open(1, LOOSE_DEADLINE, RunOptions { time_limit: Some(SECOND), ..named("tabu") }, None);
    bench.wait(30 * SECOND, &[]);
    bench.join(0);
    assert!(bench.results.is_empty());
    bench.wait(SECOND, &[0]);
    assert_eq!(
        (bench.results[&1].status, bench.results[&1].statistics.elapsed),
        (Status::Unknown, SECOND)
    );
}

#[test]
fn a_proof_waits_for_the_first_schedule_and_is_then_explained_outside_the_counts() {
    let mut bench = Bench::with_workers(2);
    bench.open(1, IMPOSSIBLE_DEADLINE, named("auto"), None);
    bench.finish(1, Outcome::Infeasible, vec![Finding::InfeasibleSubset(search::conflict(false))]);
    assert_eq!(bench.lent.len(), 2);
    bench.finish(0, Outcome::OutOfBudget, vec![Finding::Schedule(search::schedule(50))]);
    let closest = Some(Arc::new(search::schedule(50)));
    assert_eq!(
        bench.lent[2].1.work,
        Work::Explain { conflict: Some(search::conflict(false)), closest }
    );
    let findings = vec![
        Finding::InfeasibleSubset(search::conflict(true)),
        Finding::Schedule(search::schedule(30)),
    ];
    bench.finish(2, Outcome::DeadEnd, findings);

    let result = &bench.results[&1];
    assert_eq!(
        (result.status, &result.conflict),
        (Status::Infeasible, &Some(search::conflict(true)))
    );
    assert_eq!((&result.closest, result.statistics.attempts()), (&Some(search::schedule(30)), 2));
}

#[test]
fn an_explanation_that_runs_out_of_time_leaves_the_proof() {
    let mut bench = Bench::with_workers(1);
    bench.open(1, IMPOSSIBLE_DEADLINE, named("learning"), None);
    bench.finish(0, Outcome::Infeasible, vec![Finding::InfeasibleSubset(search::conflict(false))]);
    bench.wait(2 * SECOND, &[0]);
    assert_eq!(bench.results[&1].conflict, Some(search::conflict(false)));
}

#[test]
fn better_schedules_tighten_later_attempts_until_the_bound_meets_them() {
    let mut bench = Bench::with_workers(1);
    let options = RunOptions { goal: Goal::LeastMakespan, ..named("tabu") };
    bench.open(1, LOOSE_DEADLINE, options, Some(search::schedule(50)));
    bench.win(0, 40);
    assert_eq!([0, 1].map(|place| bench.makespan_limit(place)), [Some(49), Some(39)]);
    assert_eq!(bench.lent.len(), 2);
    bench.finish(1, Outcome::DeadEnd, vec![Finding::LowerBound(40)]);
    assert_eq!(
        (bench.results[&1].status, bench.results[&1].lower_bound),
        (Status::Feasible, Some(40))
    );
}

#[test]
fn a_valid_start_is_returned_without_any_worker() {
    let mut bench = Bench::with_workers(0);
    bench.open(1, LOOSE_DEADLINE, named("auto"), Some(search::schedule(50)));
    assert_eq!(
        (&bench.results[&1].schedule, &bench.results[&1].winner),
        (&Some(search::schedule(50)), &None)
    );
}

#[test]
fn a_result_has_the_search_version_of_its_winner_through_any_restarts() {
    let restart = |bench: Bench, search_version| {
        let run = bench.farm.run(1).unwrap();
        let saved = serde_json::to_string(&(run.checkpoint(bench.now), run.findings())).unwrap();
        let (checkpoint, findings) = serde_json::from_str(&saved).unwrap();
        let (problem, options) = (run.spec.problem.clone(), run.spec.options.clone());
        let submission = Submission { problem, options, start: None };
        let mut run = Run::new(run.identity.clone(), submission).unwrap();
        run.resume(Timestamp::ZERO, search_version, checkpoint, findings);
        let mut bench = Bench::with_workers(1);
        bench.step(Event::Open(Box::new(run)));
        bench
    };
    let (older, next) = (SEARCH_VERSION - 1, SEARCH_VERSION + 1);
    for (makespan, winner, version) in [(55, 0, older), (45, 1, SEARCH_VERSION)] {
        let mut bench = Bench::with_workers(1);
        let options = RunOptions { max_attempts: Some(2), ..reproducibly_minimising("tabu") };
        bench.open(1, LOOSE_DEADLINE, options, None);
        bench.win(0, 50);
        let mut bench = [older, next, SEARCH_VERSION].into_iter().fold(bench, restart);
        bench.win(0, makespan);
        let result = &bench.results[&1];
        assert_eq!(result.winner.as_ref().unwrap().attempt.number, winner);
        assert_eq!((result.search_version, result.reproducible), (version, Some(false)));
        assert_eq!(result.statistics.count(Outcome::Feasible), 2);
    }

    let mut bench = Bench::with_workers(1);
    bench.open(1, IMPOSSIBLE_DEADLINE, named("learning"), None);
    bench.finish(0, Outcome::Infeasible, vec![Finding::InfeasibleSubset(search::conflict(false))]);
    let mut bench = restart(bench, older);
    bench.finish(0, Outcome::DeadEnd, vec![Finding::InfeasibleSubset(search::conflict(true))]);
    let result = &bench.results[&1];
    assert_eq!((result.status, result.search_version), (Status::Infeasible, older));
}

#[test]
fn a_small_run_is_lent_at_once_while_long_attempts_fill_the_farm() {
    let mut bench = Bench::with_workers(2);
    bench.open(1, LOOSE_DEADLINE, named("learning"), None);
    bench.open(2, LOOSE_DEADLINE, named("tabu"), None);
    assert_eq!(bench.lent.iter().map(|(_, lease)| lease.run).collect::<Vec<_>>(), [1, 1, 2]);
    assert!(bench.recalled.is_empty());
    // The first run is above its share, so on the shared worker it is not refilled.
    bench.finish(0, Outcome::OutOfBudget, vec![]);
    assert_eq!((bench.lent.len(), bench.farm.load().busy_threads), (3, 2));
}

#[test]
fn a_silent_worker_loses_its_attempt_and_a_long_one_keeps_it() {
    let mut bench = Bench::with_workers(2);
    bench.open(1, LOOSE_DEADLINE, named("learning"), None);
    bench.wait(11 * SECOND, &[0]);
    bench.join(2);
    assert_eq!((bench.lent[2].0, bench.numbers(2)), (2, 1..2));
    bench.wait(3600 * SECOND, &[0, 2]);
    assert_eq!((bench.lent.len(), bench.recalled.len()), (3, 0));
}

#[test]
fn a_slow_worker_does_not_hold_up_the_end() {
    let mut bench = Bench::with_workers(2);
    bench.open(1, LOOSE_DEADLINE, RunOptions { max_attempts: Some(2), ..named("dynamic") }, None);
    bench.finish(1, Outcome::DeadEnd, vec![]);
    bench.wait(SECOND, &[0, 1]);
    assert_eq!((bench.lent[2].0, bench.numbers(2)), (1, 0..1));
    bench.finish(2, Outcome::DeadEnd, vec![]);
    let statistics = &bench.results[&1].statistics;
    assert_eq!((statistics.attempts(), statistics.cancelled), (2, 0));
}

fn vanish(bench: &mut Bench, worker: WorkerId) {
    bench.step(Event::Leave { worker, said_goodbye: false });
}

fn crash(bench: &mut Bench, process: WorkerId) {
    bench.step(Event::Crash { process, cause: "SIGSEGV".into() });
}

fn tell_of_memory(bench: &mut Bench, worker: WorkerId, is_short_of_memory: bool) {
    bench.step(Event::Heartbeat { worker, advancing: vec![], is_short_of_memory });
}

/// Opens two runs, and ends each of 40 workers in turn that is lent the second.
fn after_ending_workers(end: impl Fn(&mut Bench, WorkerId)) -> BTreeMap<RunId, RunResult> {
    let mut bench = Bench::with_workers(0);
    let one_attempt = || RunOptions { max_attempts: Some(1), ..named("learning") };
    (1..3).for_each(|run| bench.open(run, LOOSE_DEADLINE, one_attempt(), None));
    for worker in 0..40 {
        bench.join(worker);
        bench.wait(SECOND / 10, &[worker]);
        if bench.lent.iter().any(|(holder, lease)| (*holder, lease.run) == (worker, 2)) {
            end(&mut bench, worker);
        }
        bench.step(Event::Leave { worker, said_goodbye: true });
    }
    bench.results
}

#[test]
fn a_problem_that_kills_workers_fails_only_its_own_run() {
    let fails_as = |cause: &str, end: fn(&mut Bench, WorkerId)| {
        let results = after_ending_workers(end);
        assert_eq!(results.keys().collect::<Vec<_>>(), [&2], "{cause}");
        assert_eq!(results[&2].status, Status::Failed);
        assert!(results[&2].error.as_ref().unwrap().contains(cause), "{results:?}");
    };
    fails_as("crashed (SIGSEGV)", |bench, worker| {
        vanish(bench, worker);
        crash(bench, worker);
    });
    fails_as("crashed (SIGSEGV)", |bench, worker| {
        crash(bench, worker);
        vanish(bench, worker);
    });
    fails_as("ran out of memory", |bench, worker| {
        tell_of_memory(bench, worker, true);
        vanish(bench, worker);
    });
}

#[test]
fn workers_that_are_stopped_from_outside_count_against_nobody() {
    let ends: [fn(&mut Bench, WorkerId); 5] = [
        vanish,
        |bench, worker| bench.step(Event::Leave { worker, said_goodbye: true }),
        |bench, _| bench.wait(11 * SECOND, &[]),
        // Frozen just after a message that names no lease, so that its leases are overdue first.
        |bench, worker| {
            bench.wait(SECOND, &[]);
            tell_of_memory(bench, worker, false);
            bench.wait(11 * SECOND, &[]);
        },
        |bench, worker| {
            tell_of_memory(bench, worker, true);
            tell_of_memory(bench, worker, false);
            vanish(bench, worker);
        },
    ];
    for end in ends {
        assert_eq!(after_ending_workers(end), BTreeMap::new());
    }
}
