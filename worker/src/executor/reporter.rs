//! What to tell the coordinator of a lease, and when.
//!
//! Figures go in batches, and of an attempt's offers only the latest goes. A first valid schedule
//! and a proof go at once.

use std::time::{Duration, Instant};

use shopfarm_common::attempt::{Ending, Finding, Outcome};
use shopfarm_common::check::violations;
use shopfarm_common::infeasible_subset::InfeasibleSubset;
use shopfarm_common::objective::{ObjectiveValue, Value};
use shopfarm_common::schedule::Schedule;
use shopfarm_proto::work::{Figures, Lease, Report, RunSpec, Work};

const SHORTEST_OFFER_INTERVAL: Duration = Duration::from_millis(2);

pub(super) struct Reporter<'a> {
    spec: &'a RunSpec,
    interval: Duration,
    began: Instant,
    reported_at: Instant,
    offered_at: Option<Instant>,
    is_urgent: bool,
    next: Report,
    /// The best of the run, and of this lease's earlier attempts.
    to_beat: Option<ObjectiveValue>,
    /// Where any valid schedule will do, or any that meets the target, one from each lease is enough.
    has_succeeded: bool,
    /// Only an attempt may win a run, since only an attempt can be replayed.
    wants_only_late: bool,
    /// The present attempt's best, with whether it has been sent.
    schedule: Option<(Schedule, ObjectiveValue, bool)>,
    lower_bound: Option<(Value, bool)>,
    conflict: Option<InfeasibleSubset>,
}

impl<'a> Reporter<'a> {
    pub(super) fn new(spec: &'a RunSpec, lease: &Lease, now: Instant) -> Self {
        let (first_attempt, to_beat) = match &lease.work {
            Work::Attempts { numbers, to_beat, .. } => (numbers.start, *to_beat),
            Work::Explain { .. } => (0, None),
        };
        Self {
            spec,
            interval: lease.report_interval,
            began: now,
            reported_at: now,
            offered_at: None,
            is_urgent: false,
            next: Report { lease: lease.id, first_attempt, ..Report::default() },
            to_beat,
            has_succeeded: false,
            wants_only_late: matches!(lease.work, Work::Explain { conflict: None, .. }),
            schedule: None,
            lower_bound: None,
            conflict: None,
        }
    }

    pub(super) fn offer(&mut self, finding: Finding) {
        match finding {
            Finding::Schedule(schedule) => {
                let value =
                    ObjectiveValue::of(&schedule, &self.spec.problem, self.spec.options.goal);
                let held = self.schedule.as_ref().map(|&(_, held, _)| held);
                if self.is_news(value) && held.is_none_or(|held| value < held) {
                    let has_valid = held.or(self.to_beat).is_some_and(ObjectiveValue::is_on_time);
                    self.is_urgent |=
                        value.is_on_time() && !has_valid || self.spec.is_success(value);
                    self.schedule = Some((schedule, value, false));
                }
            }
            Finding::LowerBound(bound) => {
                if self.spec.minimizes() && self.lower_bound.is_none_or(|(held, _)| held < bound) {
                    self.lower_bound = Some((bound, false));
                }
            }
            Finding::InfeasibleSubset(conflict) => self.conflict = Some(conflict),
        }
    }

    fn is_news(&self, value: ObjectiveValue) -> bool {
        // The first to meet the target stands, or the result would depend on when reports go out.
        let is_met =
            |(_, held, _): &(_, _, _)| self.spec.minimizes() && self.spec.is_success(*held);
        let is_needless = self.schedule.as_ref().is_some_and(is_met)
            || self.spec.is_success(value) && self.has_succeeded
            || value.is_on_time() && self.wants_only_late;
        !is_needless && self.to_beat.is_none_or(|to_beat| value < to_beat)
    }

    /// Returns the outcome as it is reported.
    pub(super) fn end_attempt(&mut self, ending: Ending, time: Duration) -> Outcome {
        let Ending { mut outcome, effort, schedule, lower_bound, conflict } = ending;
        let problem = &self.spec.problem;
        match schedule {
            Some(schedule) if outcome == Outcome::Feasible => {
                let value = ObjectiveValue::of(&schedule, problem, self.spec.options.goal);
                if self.is_news(value) {
                    self.schedule = Some((schedule, value, false));
                    self.is_urgent = true;
                } else if !violations(problem, &schedule).is_empty() {
                    // The coordinator never sees this one, so its check is made here.
                    tracing::error!(attempt = self.number(), "an attempt's schedule is wrong");
                    outcome = Outcome::Rejected;
                }
            }
            Some(schedule) => self.offer(Finding::Schedule(schedule)),
            None => {}
        }
        let others =
            [lower_bound.map(Finding::LowerBound), conflict.map(Finding::InfeasibleSubset)];
        others.into_iter().flatten().for_each(|finding| self.offer(finding));
        self.close_attempt();
        self.next.figures.push(Figures { outcome, effort, time });
        outcome
    }

    /// An attempt's best goes with its figures even if it was offered, so that they stand or fall together.
    fn close_attempt(&mut self) {
        let mut findings = [None, None, self.conflict.take().map(Finding::InfeasibleSubset)];
        findings[1] = self.lower_bound.take().map(|(bound, _)| Finding::LowerBound(bound));
        if let Some((schedule, value, _)) = self.schedule.take() {
            if self.spec.is_success(value) {
                self.has_succeeded = true;
            } else {
                self.to_beat = Some(value);
            }
            findings[0] = Some(Finding::Schedule(schedule));
        }
        self.add(findings);
    }

    pub(super) fn has_offers(&self) -> bool {
        self.conflict.is_some()
            || matches!(self.schedule, Some((_, _, false)))
            || matches!(self.lower_bound, Some((_, false)))
    }

    pub(super) fn take_if_due(&mut self, now: Instant) -> Option<Report> {
        let is_due = if self.has_offers() {
            self.offered_at.is_none_or(|then| now - then >= self.offer_interval(now))
        } else {
            now - self.reported_at >= self.interval
        };
        if !is_due && !self.is_urgent {
            return None;
        }
        if self.has_offers() {
            self.offered_at = Some(now);
            self.add_offers();
        }
        (self.reported_at, self.is_urgent) = (now, false);
        let following =
            Report { lease: self.next.lease, first_attempt: self.number(), ..Report::default() };
        Some(std::mem::replace(&mut self.next, following))
    }

    /// Checking a schedule costs the coordinator a tenth of a microsecond an operation, or so.
    fn offer_interval(&self, now: Instant) -> Duration {
        let operations = self.schedule.as_ref().map_or(0, |(schedule, ..)| schedule.spans.len());
        let for_age = ((now - self.began) / 64).min(Duration::from_millis(250));
        let for_size = Duration::from_micros(operations as u64);
        self.interval.max(for_age).max(for_size).max(SHORTEST_OFFER_INTERVAL)
    }

    fn add_offers(&mut self) {
        let mut findings = [None, None, self.conflict.take().map(Finding::InfeasibleSubset)];
        if let Some((schedule, _, is_sent @ false)) = &mut self.schedule {
            (findings[0], *is_sent) = (Some(Finding::Schedule(schedule.clone())), true);
        }
        if let Some((bound, is_sent @ false)) = &mut self.lower_bound {
            (findings[1], *is_sent) = (Some(Finding::LowerBound(*bound)), true);
        }
        self.add(findings);
    }

    fn add(&mut self, findings: [Option<Finding>; 3]) {
        let number = self.number();
        self.next.findings.extend(findings.into_iter().flatten().map(|finding| (number, finding)));
    }

    /// Of the present attempt.
    fn number(&self) -> u64 {
        self.next.first_attempt + self.next.figures.len() as u64
    }

    pub(super) fn finish(mut self) -> Report {
        self.close_attempt();
        Report { done: true, ..self.next }
    }
}
