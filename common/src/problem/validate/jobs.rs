//! The faults of jobs and their operations.

use foldhash::{HashSet, HashSetExt};

use super::fault::{Cause, Faults, Item, Place};
use super::machines::index_fault;
use crate::problem::{
    Alternative, Job, Limit, Link, MachineIndex, Need, Operation, Problem, StepRules, Weight,
};
use crate::shop::Shop;

impl Problem {
    /// Tells whether any operation is more than plain.
    pub(super) fn validate_jobs(&self, faults: &mut Faults) -> bool {
        let mut names = HashSet::with_capacity(self.jobs.len());
        let (mut has_rules, mut machines) = (false, HashSet::new());
        for (index, job) in self.jobs.iter().enumerate() {
            let repeated = || ("name", format!("another job is already named {:?}", job.name));
            faults.add(Place::Job(index), None, (!names.insert(&job.name)).then(repeated));
            faults.add(Place::Job(index), None, self.job_fault(job));
            for (step, operation) in job.operations.iter().enumerate() {
                let place = Place::Operation(index, step);
                faults.add(place, None, self.operation_fault(operation, step == 0));
                if !operation.is_plain() {
                    has_rules = true;
                    self.validate_rules(place, operation, &mut machines, faults);
                }
            }
        }
        has_rules
    }

    fn job_fault(&self, job: &Job) -> Option<Cause> {
        let Job { name, release, deadline, due, weight, operations } = job;
        if operations.is_empty() {
            return Some(("operations", format!("job {name:?} has no operations")));
        } else if weight.millionths < 0 {
            return Some(("weight", "weight is negative".into()));
        } else if *weight > Weight::MOST {
            let most = Weight::MOST.millionths / Weight::ONE.millionths;
            return Some(("weight", format!("weight is past the limit of {most}")));
        }
        (self.range_fault("release", *release))
            .or_else(|| self.range_fault("deadline", (*deadline)?))
            .or_else(|| self.range_fault("due", (*due)?))
    }

    fn operation_fault(&self, operation: &Operation, is_first: bool) -> Option<Cause> {
        if is_first && (operation.min_wait != 0 || operation.max_wait.is_some()) {
            let field = if operation.min_wait != 0 { "min_wait" } else { "max_wait" };
            return Some((field, format!("a job's first operation has no wait, so no {field}")));
        }
        self.alternative_fault(operation.first_alternative()).or_else(|| {
            self.bounds_fault(["min_wait", "max_wait"], operation.min_wait, operation.max_wait)
        })
    }

    #[inline(always)]
    fn alternative_fault(&self, alternative: Alternative) -> Option<Cause> {
        let Alternative { machine, duration, max_duration } = alternative;
        let longest = max_duration.without_pauses(duration);
        index_fault("machine", Some(machine), &self.machines)
            .or_else(|| self.bounds_fault(["duration", "max_duration"], duration, longest))
    }

    /// `own` is room for the machines that the operation may run on.
    fn validate_rules(
        &self,
        place: Place,
        operation: &Operation,
        own: &mut HashSet<MachineIndex>,
        faults: &mut Faults,
    ) {
        let StepRules {
            other_alternatives,
            needs,
            after,
            family,
            continuous: _,
            release,
            deadline,
            start,
        } = &*operation.rules;
        for (field, limit, count) in [
            ("alternatives", Limit::ALTERNATIVES_EACH, other_alternatives.len() + 1),
            ("needs", Limit::NEEDS_EACH, needs.len()),
        ] {
            if count > limit.most {
                return faults.add(place, None, Some((field, limit.refusal())));
            }
        }
        own.clear();
        own.insert(operation.machine);
        for (index, &alternative) in (1..).zip(other_alternatives) {
            let is_new = own.insert(alternative.machine);
            let cause = self.alternative_fault(alternative).or_else(|| {
                let name = &self.machines[alternative.machine].name;
                (!is_new).then(|| ("machine", format!("{name:?} is among the alternatives twice")))
            });
            faults.add(place, Some(Item::Alternative(index)), cause);
        }
        for (index, &need) in needs.iter().enumerate() {
            faults.add(place, None, self.need_fault(need, &needs[..index], own));
        }
        for (index, &link) in after.iter().enumerate() {
            faults.add(place, Some(Item::Link(index)), self.link_fault(link));
        }
        faults.add(place, None, index_fault("family", *family, &self.families));
        for (field, time) in [("release", release), ("deadline", deadline), ("start", start)] {
            faults.add(place, None, time.and_then(|time| self.range_fault(field, time)));
        }
    }

    fn need_fault(
        &self,
        need: Need,
        before: &[Need],
        own: &HashSet<MachineIndex>,
    ) -> Option<Cause> {
        let Need { machine: index, units } = need;
        let Some(machine) = self.machines.get(index) else {
            return Some(("needs", format!("there is no machine number {index}")));
        };
        let (name, capacity) = (&machine.name, machine.capacity);
        let cause = if own.contains(&index) {
            format!("it needs {name:?}, which is its own machine")
        } else if before.iter().any(|other| other.machine == index) {
            format!("{name:?} is among the needs twice")
        } else if units == 0 {
            format!("it needs 0 of {name:?}; a need is for 1 unit or more")
        } else if units > capacity {
            format!("it needs {units} of {name:?}, whose capacity is {capacity}")
        } else {
            return None;
        };
        Some(("needs", cause))
    }

    fn link_fault(&self, Link { job, operation, min_wait }: Link) -> Option<Cause> {
        let Some(Job { name, operations, .. }) = self.jobs.get(job) else {
            return Some(("after", format!("there is no job number {job}")));
        };
        if operation >= operations.len() {
            let (step, last) = (operation.saturating_add(1), operations.len());
            return Some(("after", format!("job {name:?} has no step {step}; its last is {last}")));
        }
        self.length_fault("min_wait", min_wait).map(|(_, cause)| ("after", cause))
    }

    /// A setup lies between two operations that follow each other, which only real work does.
    pub(super) fn validate_work_with_setups(&self, faults: &mut Faults) {
        let shop = Shop::new(self);
        let name = |machine: MachineIndex| &self.machines[machine].name;
        for (index, job) in self.jobs.iter().enumerate() {
            for (step, operation) in job.operations.iter().enumerate() {
                let place = Place::Operation(index, step);
                for (index, it) in operation.alternatives().enumerate() {
                    let cause = (it.duration == 0 && shop.has_setups(it.machine)).then(|| {
                        format!("duration is 0 on {:?}, which has setups", name(it.machine))
                    });
                    let item = Some(Item::Alternative(index));
                    faults.add(place, item, cause.map(|cause| ("duration", cause)));
                }
                for need in operation.rules.needs.iter().filter(|it| shop.has_setups(it.machine)) {
                    let cause = format!("it needs {:?}, which has setups", name(need.machine));
                    faults.add(place, None, Some(("needs", cause)));
                }
            }
        }
    }
}
