use std::sync::mpsc::{Receiver, channel};
use std::time::Instant;

use shopfarm_common::attempt::{Effort, Ending, Finding, Given, Outcome};
use shopfarm_common::generate::Recipe;
use shopfarm_common::objective::Goal;
use shopfarm_common::options::RunOptions;
use shopfarm_common::problem::{Job, Operation, Problem};
use shopfarm_common::schedule::{Schedule, Span};
use shopfarm_proto::work::{Lease, Report, RunId, RunSpec, Work};

use super::reporter::Reporter;
use super::*;

/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(100);

fn one_thread() -> (Executor, Receiver<Report>) {
    let (executor, (sender, reports)) = (Executor::new(1), channel());
    executor.connect(Box::new(move |report| _ = sender.send(report)));
    (executor, reports)
}

fn sampling(run: RunId) -> RunSpec {
    let problem = Recipe { jobs: 8, machines: 4, slack: 0.1, seed: 1 }.problem().unwrap();
    let strategies = vec!["dynamic".parse().unwrap()];
    let options = RunOptions { strategies, keep_going: true, ..RunOptions::default() };
    RunSpec::new(run, Arc::new(problem), options, false).unwrap()
}

/// Lease `n` is of run `n / 10`.
fn lease(id: LeaseId, attempts: u64, after: Option<LeaseId>) -> Lease {
    let work = Work::Attempts { numbers: 0..attempts, given: Given::default(), to_beat: None };
    Lease { id, run: id / 10, after, report_interval: Duration::from_millis(5), work }
}

/// The outcomes of the next lease to end, which must be `lease`.
fn outcomes(reports: &Receiver<Report>, lease: LeaseId) -> Vec<(Outcome, Effort)> {
    let mut outcomes = Vec::new();
    loop {
        let report = reports.recv_timeout(PATIENCE).unwrap();
        if report.lease == lease {
            assert_eq!(report.first_attempt, outcomes.len() as u64);
            outcomes.extend(report.figures.iter().map(|it| (it.outcome, it.effort)));
        }
        if report.done {
            assert_eq!(report.lease, lease);
            return outcomes;
        }
    }
}

#[test]
fn an_endless_lease_pauses_for_another_run_and_then_goes_on() {
    let (executor, reports) = one_thread();
    [1, 2]
        .into_iter()
        .for_each(|run| executor.execute(WorkerCommand::Open(Arc::new(sampling(run)))));
    executor.execute(WorkerCommand::Lend(lease(20, 30, None)));
    let alone = outcomes(&reports, 20);

    executor.execute(WorkerCommand::Lend(lease(10, u64::MAX, None)));
    reports.recv_timeout(PATIENCE).unwrap();
    executor.execute(WorkerCommand::Lend(lease(21, 30, None)));
    assert_eq!(outcomes(&reports, 21), alone);
    reports.try_iter().for_each(drop);
    assert_eq!(reports.recv_timeout(PATIENCE).unwrap().lease, 10);
    assert_eq!(executor.advancing(), [10]);
}

#[test]
fn a_queued_lease_begins_when_the_one_ahead_is_recalled() {
    let (executor, reports) = one_thread();
    executor.execute(WorkerCommand::Open(Arc::new(sampling(1))));
    executor.execute(WorkerCommand::Lend(lease(10, u64::MAX, None)));
    executor.execute(WorkerCommand::Lend(lease(11, 3, Some(10))));
    assert!(reports.iter().take(20).all(|report| report.lease == 10));
    executor.execute(WorkerCommand::Recall(10));
    assert_eq!(outcomes(&reports, 11).len(), 3);
    assert!(executor.is_idle());
}

#[test]
fn a_cancel_that_overtakes_its_lease_still_takes_effect() {
    let (executor, _reports) = one_thread();
    executor.execute(WorkerCommand::Close(1));
    executor.execute(WorkerCommand::Open(Arc::new(sampling(1))));
    executor.execute(WorkerCommand::Lend(lease(10, u64::MAX, None)));
    assert!(executor.is_idle());
}

#[test]
fn a_panic_is_an_outcome_and_the_thread_goes_on() {
    let (executor, reports) = one_thread();
    let mut spec = sampling(1);
    Arc::make_mut(&mut spec.problem).machines.clear();
    [spec, sampling(2)]
        .into_iter()
        .for_each(|spec| executor.execute(WorkerCommand::Open(Arc::new(spec))));
    executor.execute(WorkerCommand::Lend(lease(10, 2, None)));
    assert_eq!(outcomes(&reports, 10), [(Outcome::Panic, Effort::default()); 2]);
    executor.execute(WorkerCommand::Lend(lease(20, 1, None)));
    assert_ne!(outcomes(&reports, 20)[0].0, Outcome::Panic);
}

/// One job of 10, due at 100.
fn one_job(goal: Goal) -> RunSpec {
    let operations = vec![Operation::fixed(0, 10)];
    let job = Job { name: "A".into(), deadline: Some(100), operations, ..Job::default() };
    let problem = Problem { machines: vec!["saw".into()], jobs: vec![job], ..Problem::default() };
    RunSpec::new(1, Arc::new(problem), RunOptions { goal, ..RunOptions::default() }, false).unwrap()
}

fn ending_at(end: i64) -> Schedule {
    vec![Span { start: end - 10, end }].into()
}

#[test]
fn only_the_latest_offer_goes_but_a_first_valid_one_goes_at_once() {
    let (spec, now) = (one_job(Goal::LeastMakespan), Instant::now());
    let mut reporter = Reporter::new(&spec, &lease(10, 1, None), now);
    let mut sent_after = |end, milliseconds| {
        reporter.offer(Finding::Schedule(ending_at(end)));
        let report = reporter.take_if_due(now + Duration::from_millis(milliseconds));
        let is_just_this =
            |report: Report| report.findings == [(0, Finding::Schedule(ending_at(end)))];
        report.is_some_and(is_just_this)
    };
    let offers = [(150, 0), (140, 1), (130, 2), (120, 5), (100, 6), (90, 7), (80, 11)];
    let sent = offers.map(|(end, milliseconds)| sent_after(end, milliseconds));
    assert_eq!(sent, [true, false, false, true, true, false, true]);
}

#[test]
fn the_first_schedule_that_meets_the_target_goes_at_once_and_stands() {
    let (mut spec, now) = (one_job(Goal::LeastMakespan), Instant::now());
    spec.options.target = Some(50);
    let mut reporter = Reporter::new(&spec, &lease(10, 1, None), now);
    let sent = [70, 60, 50, 40].map(|end| {
        reporter.offer(Finding::Schedule(ending_at(end)));
        reporter.take_if_due(now).is_some()
    });
    assert_eq!(sent, [true, false, true, false]);
    assert_eq!(reporter.finish().findings, [(0, Finding::Schedule(ending_at(50)))]);
}

#[test]
fn successes_after_the_first_are_checked_here_and_not_sent() {
    let spec = one_job(Goal::AnySchedule);
    let mut reporter = Reporter::new(&spec, &lease(10, 3, None), Instant::now());
    let outcomes = [50, 40, 5].map(|end| {
        let schedule = Some(ending_at(end));
        let ending = Ending { schedule, ..Ending::bare(Outcome::Feasible, Effort::default()) };
        reporter.end_attempt(ending, Duration::ZERO)
    });
    // The last starts before its release.
    assert_eq!(outcomes, [Outcome::Feasible, Outcome::Feasible, Outcome::Rejected]);
    assert_eq!(reporter.finish().findings, [(0, Finding::Schedule(ending_at(50)))]);
}
