//! What a run's next lease holds.

use std::ops::Range;
use std::time::Duration;

use shopfarm_common::attempt::Given;
use shopfarm_proto::work::{MOST_ATTEMPTS_IN_LEASE, RunSpec, Work};

use super::findings::Candidate;
use super::state::Run;
use crate::farm::clock::Timestamp;
use crate::farm::planted::{Fault, planted};
use crate::farm::workers::WorkerState;

/// Long enough that a report costs nothing beside the lease, and short enough to lose little.
const SHORTEST_AIM: Duration = Duration::from_millis(50);
const LONGEST_AIM: Duration = Duration::from_secs(2);
/// Leases grow with the farm, which keeps it to about 10,000 reports a second.
const AIM_PER_THREAD: Duration = Duration::from_micros(100);
/// A run pauses rather than let its log outrun the disk.
const MOST_UNTAKEN_ROWS: usize = 1 << 18;

impl Run {
    /// The lowest number that can be lent now.
    pub(crate) fn next_number(&self) -> Option<u64> {
        let number = self.ledger.available().start;
        let has_room = self.rows.len() < MOST_UNTAKEN_ROWS;
        (has_room && number < self.ceiling() && !self.waits_for_earlier(number)).then_some(number)
    }

    /// Whether the attempt is given something that must be the same in every rerun.
    fn depends_on_earlier(&self, number: u64) -> bool {
        let spec = &self.spec;
        spec.options.reproducible && (spec.minimizes() || spec.plan.slot(number).takes_start)
    }

    fn waits_for_earlier(&self, number: u64) -> bool {
        self.depends_on_earlier(number)
            && self.ledger.frontier() < self.spec.plan.known_below(number)
            && !planted(Fault::GivesUnfinishedAttempts)
    }

    /// The schedule that an attempt is told of.
    fn known_to(&self, number: u64) -> Option<&Candidate> {
        self.findings.best_below(&self.spec, self.spec.plan.known_below(number))
    }

    /// Whether the next lease is short enough to be worth queueing behind another.
    pub(crate) fn can_queue_next(&self, worker: &WorkerState, farm_threads: usize) -> bool {
        let slack = aim(worker, farm_threads).max(20 * round_trip(worker));
        self.pace.measured > 0
            && self.pace.mean < slack
            && self.next_number().is_some_and(|number| !self.spec.plan.slot(number).goes_singly)
    }

    /// Takes the next lease's attempts out of the ledger.
    pub(crate) fn take_numbers(
        &mut self,
        worker: &WorkerState,
        farm_threads: usize,
    ) -> Option<Range<u64>> {
        let first = self.next_number()?;
        let plan = &self.spec.plan;
        let size =
            if plan.slot(first).goes_singly { 1 } else { self.size(first, worker, farm_threads) };
        let most = (first + size).min(self.ledger.available().end).min(self.ceiling());
        let source = |number| self.known_to(number).map(|best| best.rank);
        let stands_apart = |&number: &u64| {
            plan.slot(number).goes_singly
                || self.waits_for_earlier(number)
                || self.depends_on_earlier(number) && source(number) != source(first)
        };
        let end = (first + 1..most).find(stands_apart).unwrap_or(most);
        self.ledger.lend_until(end);
        Some(first..end)
    }

    fn size(&self, first: u64, worker: &WorkerState, farm_threads: usize) -> u64 {
        let (options, shares) = (&self.spec.options, 2 * farm_threads as u64);
        let by_time = self.pace.attempts_in(aim(worker, farm_threads));
        // Where a success must wait for all lower numbers, threads should not run far apart.
        let keeps_close = options.reproducible && !options.keep_going;
        let by_experience = if self.depends_on_earlier(first) {
            // All threads share the window of attempts that may be out at once.
            (first - self.spec.plan.known_below(first)) / shares
        } else if keeps_close {
            self.pace.measured / shares
        } else {
            self.pace.measured.saturating_mul(16)
        };
        // Leases shrink towards the end, so that all threads finish together.
        let least = self.pace.attempts_in(round_trip(worker).max(Duration::from_millis(1)));
        let by_rest = ((self.ceiling() - first) / shares).max(least);
        by_time.min(by_experience).min(by_rest).clamp(1, MOST_ATTEMPTS_IN_LEASE)
    }

    /// The attempts with what they are told of the run so far.
    pub(crate) fn work(&self, numbers: Range<u64>) -> Work {
        let spec: &RunSpec = &self.spec;
        let known = self.known_to(numbers.start);
        let takes_start = numbers.clone().any(|number| spec.plan.slot(number).takes_start);
        let start = known.map(|best| &best.schedule).or(self.start.as_ref());
        let given = Given {
            limit: known.and_then(|best| best.value().limit()),
            target: None,
            start: start.filter(|_| takes_start).cloned(),
            // Bounds are not kept by attempt number, so this one could differ in a rerun.
            lower_bound: self.findings.lower_bound.filter(|_| !spec.options.reproducible),
        };
        let to_beat = self.findings.best_below(spec, numbers.start).map(Candidate::value);
        Work::Attempts { numbers, given, to_beat }
    }

    /// What a worker has not reported when the run ends is not counted, so that stays a small share.
    pub(crate) fn report_interval(&self, now: Timestamp, farm_threads: usize) -> Duration {
        let ends_suddenly = !self.spec.options.keep_going;
        let share = self.elapsed(now) / if ends_suddenly { 32 } else { 4 };
        let share = share.clamp(Duration::from_micros(500), 5 * SHORTEST_AIM);
        share.max(AIM_PER_THREAD.saturating_mul(farm_threads as u32))
    }
}

/// How long a lease of short attempts should last.
fn aim(worker: &WorkerState, farm_threads: usize) -> Duration {
    let for_farm = AIM_PER_THREAD.saturating_mul(farm_threads as u32);
    (4 * round_trip(worker)).max(for_farm).clamp(SHORTEST_AIM, LONGEST_AIM)
}

/// A first measurement may include fetching a large problem, hence the ceiling.
fn round_trip(worker: &WorkerState) -> Duration {
    worker.round_trip.unwrap_or_default().min(Duration::from_millis(300))
}
