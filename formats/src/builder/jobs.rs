//! Adds jobs, and operations with their rules.

use shopfarm_common::problem::{
    Alternative, Item, Job, Limit, MaxDuration, Need, Operation, Place, Rules, StepRules, Weight,
};
use shopfarm_common::time::Time;

use super::{
    AlternativeDraft, Builder, JobDraft, LinkDraft, Mark, MaxDraft, OperationDraft, RulesDraft,
};
use crate::message::InputError;

impl Builder<'_> {
    pub fn add_job(&mut self, mark: Mark, draft: JobDraft) -> Result<(), InputError> {
        self.check_room(mark, self.marks.jobs.len(), Limit::OPERATIONS)?;
        let jobs = &mut self.problem.jobs;
        // Jobs tend to be of one length.
        let operations = Vec::with_capacity(jobs.last().map_or(0, |job| job.operations.len()));
        jobs.push(Job { operations, ..Job::default() });
        self.marks.jobs.push((mark, self.marks.operations.len()));
        self.describe_job(draft);
        Ok(())
    }

    /// For a job that was added with the default draft, since its fields came last.
    pub fn describe_job(&mut self, draft: JobDraft) {
        let Some(index) = self.marks.jobs.len().checked_sub(1) else { return };
        let JobDraft { name, release, deadline, due, weight, family } = draft;
        let [release, deadline, due] =
            self.ticks(self.marks.jobs[index].0, [Some(release), deadline, due]);
        if let Some(family) = self.family(family) {
            self.pending.job_families.push((index, family));
        }
        let job = &mut self.problem.jobs[index];
        job.name = name.unwrap_or_else(|| format!("J{index}"));
        (job.release, job.deadline, job.due) = (release.unwrap_or(0), deadline, due);
        job.weight =
            weight.map_or(Weight::ONE, |it| Weight { millionths: it.ticks(Weight::DECIMALS) });
    }

    /// Adds a step to the last job.
    #[inline(always)]
    pub fn add_operation(&mut self, mark: Mark, draft: OperationDraft) -> Result<(), InputError> {
        self.check_room(mark, self.marks.operations.len(), Limit::OPERATIONS)?;
        let stated = draft.max_duration.number();
        let times = [Some(draft.duration), stated, Some(draft.min_wait), draft.max_wait];
        let [duration, most, min_wait, max_wait] = self.ticks(mark, times);
        if most == duration {
            self.is_normal = false;
        }
        let operation = Operation {
            name: draft.name.map(Into::into),
            step_label: draft.step_label.map(Into::into),
            machine: self.machine(draft.machine),
            duration: duration.unwrap_or(0),
            max_duration: max_duration(draft.max_duration, most),
            min_wait: min_wait.unwrap_or(0),
            max_wait,
            rules: Rules::default(),
        };
        if let Some(job) = self.problem.jobs.last_mut() {
            job.operations.push(operation);
            self.marks.operations.push(mark);
        }
        Ok(())
    }

    /// A further way to run the last operation.
    pub fn add_alternative(
        &mut self,
        mark: Mark,
        draft: AlternativeDraft,
    ) -> Result<(), InputError> {
        self.check_room(mark, self.alternative_count, Limit::ALTERNATIVES)?;
        self.alternative_count += 1;
        let [duration, most] =
            self.ticks(mark, [Some(draft.duration), draft.max_duration.number()]);
        let alternative = Alternative {
            machine: self.machine(draft.machine),
            duration: duration.unwrap_or(0),
            max_duration: max_duration(draft.max_duration, most),
        };
        let Some((place, rules)) = self.last_rules() else { return Ok(()) };
        rules.other_alternatives.push(alternative);
        let index = rules.other_alternatives.len();
        if self.marks.operations.last() != Some(&mark) {
            self.marks.add(place, Some(Item::Alternative(index)), mark);
        }
        self.check_room(mark, index, Limit::ALTERNATIVES_EACH)
    }

    /// Units of another machine that the last operation holds.
    pub fn add_need(&mut self, mark: Mark, machine: &str, units: usize) -> Result<(), InputError> {
        let need = Need { machine: self.machine(machine), units: saturated(units) };
        let Some((_, rules)) = self.last_rules() else { return Ok(()) };
        rules.needs.push(need);
        let before = rules.needs.len() - 1;
        self.check_room(mark, before, Limit::NEEDS_EACH)
    }

    /// Of the last operation.
    pub fn describe_operation(&mut self, draft: RulesDraft) {
        let Some(&mark) = self.marks.operations.last() else { return };
        let RulesDraft { family, continuous, release, deadline, start } = draft;
        let times @ [release, deadline, start] = self.ticks(mark, [release, deadline, start]);
        let family = self.family(family);
        if (family.is_some() || continuous || times != [None; 3])
            && let Some((_, rules)) = self.last_rules()
        {
            (rules.family, rules.continuous) = (family, continuous);
            (rules.release, rules.deadline, rules.start) = (release, deadline, start);
        }
    }

    /// What the last operation waits for.
    pub fn add_link(&mut self, mark: Mark, link: LinkDraft) -> Result<(), InputError> {
        let steps = self.problem.jobs.last().map_or(0, |job| job.operations.len());
        self.link(mark, steps.saturating_sub(1), link)
    }

    /// What the first operation of the last job waits for.
    pub fn add_job_link(&mut self, mark: Mark, link: LinkDraft) -> Result<(), InputError> {
        self.link(mark, 0, link)
    }

    fn link(&mut self, mark: Mark, operation: usize, link: LinkDraft) -> Result<(), InputError> {
        self.check_room(mark, self.pending.links.len(), Limit::LINKS)?;
        self.is_normal = false;
        if let Some(job) = self.problem.jobs.len().checked_sub(1) {
            self.pending.links.push((mark, job, operation, link));
        }
        Ok(())
    }

    fn last_rules(&mut self) -> Option<(Place, &mut StepRules)> {
        self.is_normal = false;
        let job = self.problem.jobs.len().checked_sub(1)?;
        let operations = &mut self.problem.jobs[job].operations;
        let step = operations.len().checked_sub(1)?;
        Some((Place::Operation(job, step), &mut operations[step].rules))
    }
}

#[inline]
fn max_duration(draft: MaxDraft, ticks: Option<Time>) -> MaxDuration {
    match (draft, ticks) {
        (_, Some(most)) => MaxDuration::AtMost(most),
        (MaxDraft::Unlimited, _) => MaxDuration::Unlimited,
        _ => MaxDuration::Unstated,
    }
}

/// A count too large is held at the largest, which the problem's own limits then refuse.
pub(super) fn saturated(count: usize) -> u32 {
    count.try_into().unwrap_or(u32::MAX)
}
