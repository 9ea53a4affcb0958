//! The closest schedule: the least greatest lateness, and with that the fewest late jobs.

use std::sync::Arc;

use shopfarm_common::attempt::Finding;
use shopfarm_common::features::{Features, Maxima, Rule, Technique};
use shopfarm_common::objective::{Goal, ObjectiveValue};
use shopfarm_common::problem::{Job, Link, Operation, Problem, StepRules, Weight};
use shopfarm_common::schedule::{Assignment, Schedule, Span};
use shopfarm_common::strategy::Strategy;
use shopfarm_common::time::Time;

use super::question::{Answer, BUDGET_GROWTH, FIRST_BUDGET, SIDE_BUDGET, ask, attempt_of, run};
use crate::model::Model;
use crate::runtime::{Control, Meter, Stopped};
use crate::search::Prepared;
use crate::{construct, general};

/// Up to this many pairs, clause learning may well settle a question within a side budget.
const MOST_PAIRS: u64 = 300;
/// How often it is asked for less lateness.
const MOST_QUESTIONS: u64 = 12;
/// A small problem's local search takes less than a side budget.
const BUDGET_PER_OPERATION: u64 = 300;

pub(super) struct Closest<'a> {
    prepared: &'a Prepared,
    problem: &'a Problem,
    features: Features,
    best: Option<(ObjectiveValue, Schedule)>,
    /// Every schedule breaks more than deadlines.
    is_refuted: bool,
    round: u32,
}

impl<'a> Closest<'a> {
    pub fn new(prepared: &'a Prepared, given: Option<&Schedule>) -> Self {
        let problem = &*prepared.problem;
        let best = given.map(|it| (ObjectiveValue::of(it, problem, Goal::AnySchedule), it.clone()));
        Self {
            prepared,
            problem,
            features: Features::of(problem),
            best,
            is_refuted: false,
            round: 0,
        }
    }

    pub fn is_missing(&self) -> bool {
        self.best.is_none() && !self.is_refuted
    }

    /// Each call tries harder for a first schedule.
    pub fn seek(&mut self, control: &mut dyn Control) -> Result<(), Stopped> {
        if self.best.is_none() {
            let budget = FIRST_BUDGET.saturating_mul(BUDGET_GROWTH.saturating_pow(self.round + 1));
            match ask(eased(self.problem, None), self.round.into(), budget, control)? {
                Answer::Fits(schedule) => self.take(Some(schedule), control),
                Answer::DoesNotFit(_) => self.is_refuted = true,
                Answer::Unknown => self.round += 1,
            }
        }
        self.lessen_lateness(control)?;
        // Only a job between two setups can make another less late than it is alone.
        let late_alone = self.prepared.late_alone(control)?.len() as u64;
        let fewest = if self.features.has(Rule::Setups) { 1 } else { late_alone.max(1) };
        if self.best.as_ref().is_some_and(|(best, _)| best.late_jobs > fewest) {
            self.dispatch(control)?;
            self.lessen_late_jobs(fewest, control)?;
        }
        Ok(())
    }

    fn take(&mut self, schedule: Option<Schedule>, control: &mut dyn Control) {
        let Some(schedule) = schedule else { return };
        let value = ObjectiveValue::of(&schedule, self.problem, Goal::AnySchedule);
        let rank = |it: &ObjectiveValue| (it.max_lateness, it.late_jobs);
        if self.best.as_ref().is_none_or(|(best, _)| rank(&value) < rank(best)) {
            control.offer(Finding::Schedule(schedule.clone()));
            self.best = Some((value, schedule));
        }
    }

    fn lateness(&self) -> Time {
        self.best.as_ref().map_or(0, |(best, _)| best.max_lateness)
    }

    fn local_search(&self) -> (Strategy, u64, u64) {
        let budget = BUDGET_PER_OPERATION * self.features.operations;
        (self.features.local_search(), 0, budget.min(SIDE_BUDGET))
    }

    fn lessen_lateness(&mut self, control: &mut dyn Control) -> Result<(), Stopped> {
        let Some((_, start)) = self.best.clone() else { return Ok(()) };
        let local = self.local_search();
        let ending =
            run(self.prepared, &attempt_of(local, Goal::AnySchedule, Some(start)), control)?;
        self.take(ending.schedule, control);
        // The first question is whether it can be bettered at all, and the others bisect.
        let (mut least, is_small) = (0, self.features.pairs <= MOST_PAIRS);
        for round in (0..MOST_QUESTIONS).filter(|_| is_small) {
            let most = self.lateness() - 1;
            if most < least {
                break;
            }
            let ease = if round == 0 { most } else { least.midpoint(most) };
            match ask(eased(self.problem, Some(ease)), round, FIRST_BUDGET, control)? {
                Answer::Fits(schedule) => self.take(Some(schedule), control),
                Answer::DoesNotFit(_) | Answer::Unknown => least = ease + 1,
            }
        }
        Ok(())
    }

    /// By earliest deadline: as the machines of a plain shop come free, and job by job.
    fn dispatch(&mut self, control: &mut dyn Control) -> Result<(), Stopped> {
        let jobs = &self.problem.jobs;
        let deadline = |job: &Job| {
            let steps = job.operations.iter().filter_map(|it| it.rules.deadline);
            job.deadline.or(steps.max()).unwrap_or(Time::MAX)
        };
        let mut by_deadline: Vec<_> = jobs.iter().map(deadline).zip(0..).collect();
        Meter::new(control, u64::MAX).sort(&mut by_deadline)?;
        let mut ranks = vec![0; jobs.len()];
        (0..).zip(by_deadline).for_each(|(rank, (_, job))| ranks[job] = rank);
        let ranks = jobs.iter().zip(ranks).flat_map(|(job, rank)| vec![rank; job.operations.len()]);
        let ranks: Vec<Time> = ranks.collect();

        let maxima = Maxima::even_if_late(self.problem);
        if Features::with(self.problem, &maxima).suit(Technique::JobInsertion) {
            let model = Model::new(self.problem, &maxima);
            let urgencies: Vec<_> = ranks.iter().map(|rank| jobs.len() as Time - rank).collect();
            let starts =
                construct::by_urgency(&model, &urgencies, &mut Meter::new(control, u64::MAX))?;
            self.take(Some(model.schedule(model.spans(&starts))), control);
        }
        let instance = self.prepared.general_instance(control)?;
        let attempt = attempt_of((Strategy::Insertion, 0, SIDE_BUDGET), Goal::AnySchedule, None);
        let schedule = general::dispatched(instance, &attempt, &ranks, control)?;
        self.take(schedule, control);
        Ok(())
    }

    fn lessen_late_jobs(&mut self, fewest: u64, control: &mut dyn Control) -> Result<(), Stopped> {
        let counting = Prepared::new(Arc::new(counting_late_jobs(self.problem, self.lateness())));
        let is_small = self.features.pairs <= MOST_PAIRS;
        let searches = [(Strategy::Learning, 0, FIRST_BUDGET), self.local_search()];
        for search in searches.into_iter().skip(usize::from(!is_small)) {
            let Some((best, start)) =
                self.best.as_ref().filter(|(best, _)| best.late_jobs > fewest)
            else {
                break;
            };
            let start = with_witnesses(start.clone(), &counting.problem);
            let mut attempt = attempt_of(search, Goal::LeastLateJobs, Some(start));
            let value = |jobs: u64| i128::from(jobs) * i128::from(Weight::ONE.millionths);
            (attempt.given.limit, attempt.given.target) =
                (Some(value(best.late_jobs) - 1), Some(value(fewest)));
            let mut ending = run(&counting, &attempt, control)?;
            if let Some(Schedule { spans, assignments }) = &mut ending.schedule {
                spans.truncate(self.features.operations as usize);
                assignments.truncate(spans.len());
            }
            self.take(ending.schedule, control);
            if ending.lower_bound.is_some() {
                break;
            }
        }
        Ok(())
    }
}

/// With every deadline later by this much, or with none.
fn eased(problem: &Problem, ease: Option<Time>) -> Problem {
    let (mut eased, later) = (problem.clone(), |deadline: Option<Time>| Some(deadline? + ease?));
    for job in &mut eased.jobs {
        job.deadline = later(job.deadline);
        for operation in job.operations.iter_mut().filter(|it| it.rules.deadline.is_some()) {
            operation.rules.deadline = later(operation.rules.deadline);
        }
    }
    eased
}

/// The problem whose late jobs are those that miss a deadline, by no more than `lateness`.
///
/// A job has one due time, so one whose steps have deadlines gets a witness: a job of no length on a
/// machine of its own, whose links make it late if any of those steps is.
fn counting_late_jobs(problem: &Problem, lateness: Time) -> Problem {
    let (mut counting, release) = (eased(problem, Some(lateness)), problem.first_release());
    for (index, job) in problem.jobs.iter().enumerate() {
        (counting.jobs[index].due, counting.jobs[index].weight) = (job.deadline, Weight::ONE);
        let steps = job
            .operations
            .iter()
            .enumerate()
            .filter_map(|(place, it)| Some((place, it.rules.deadline?)));
        if steps.clone().next().is_none() {
            continue;
        }
        let deadlines = steps.chain(job.deadline.map(|it| (job.operations.len() - 1, it)));
        let due = deadlines.clone().map(|(_, deadline)| deadline).fold(release, Time::max);
        let link = |(operation, deadline): (_, Time)| Link {
            job: index,
            operation,
            min_wait: due - deadline,
        };
        let rules =
            StepRules { after: deadlines.map(link).collect(), ..StepRules::default() }.into();
        let operations = vec![Operation { rules, ..Operation::fixed(counting.machines.len(), 0) }];
        counting.machines.push("".into());
        counting.jobs[index].due = None;
        counting.jobs.push(Job { release, due: Some(due), operations, ..Job::default() });
    }
    counting
}

fn with_witnesses(mut schedule: Schedule, counting: &Problem) -> Schedule {
    let firsts = counting.first_operations();
    for witness in counting.operations().skip(schedule.spans.len()) {
        let ready = |it: &Link| schedule.spans[firsts[it.job] + it.operation].end + it.min_wait;
        let start = witness.rules.after.iter().map(ready).max().unwrap_or(0);
        schedule.spans.push(Span { start, end: start });
        if !schedule.assignments.is_empty() {
            schedule.assignments.push(Assignment { machine: witness.machine, unit: None });
        }
    }
    schedule
}
