//! Operations and their rules.

use std::collections::HashMap;

use shopfarm_common::problem::{
    Alternative, JobIndex, Link, MaxDuration, Need, Operation, Problem, Rules, StepRules,
};

use super::names::{Names, family_name, machine_name};
use crate::v1;
use crate::v1::{alternative, operation};

pub(super) fn encode_operation(operation: &Operation, problem: &Problem) -> v1::Operation {
    let Operation { name, step_label, machine, duration, max_duration, min_wait, max_wait, rules } =
        operation;
    let common = v1::Operation {
        min_wait: *min_wait,
        max_wait: *max_wait,
        name: name.as_deref().map(Into::into),
        step_label: step_label.as_deref().map(Into::into),
        rules: (!rules.is_empty()).then(|| Box::new(encode_rules(operation, problem))),
        ..Default::default()
    };
    if !rules.other_alternatives.is_empty() {
        return common;
    }
    let longest = match *max_duration {
        MaxDuration::Unstated => None,
        MaxDuration::AtMost(most) => Some(operation::Longest::MaxDuration(most)),
        MaxDuration::Unlimited => Some(operation::Longest::UnlimitedDuration(true)),
    };
    v1::Operation {
        machine: machine_name(problem, *machine),
        duration: *duration,
        longest,
        ..common
    }
}

fn encode_rules(operation: &Operation, problem: &Problem) -> v1::StepRules {
    let StepRules {
        other_alternatives,
        needs,
        after,
        family,
        continuous,
        release,
        deadline,
        start,
    } = &*operation.rules;
    let alternative = |Alternative { machine, duration, max_duration }| v1::Alternative {
        machine: machine_name(problem, machine),
        duration: Some(duration),
        longest: match max_duration {
            MaxDuration::Unstated => None,
            MaxDuration::AtMost(most) => Some(alternative::Longest::MaxDuration(most)),
            MaxDuration::Unlimited => Some(alternative::Longest::UnlimitedDuration(true)),
        },
    };
    let need = |&Need { machine, units }| v1::Need {
        machine: machine_name(problem, machine),
        units: Some(units),
    };
    let link = |&Link { job, operation, min_wait }| v1::Link {
        job: problem.jobs.get(job).map(|job| job.name.clone()).unwrap_or_default(),
        step: Some(operation as u32 + 1),
        min_wait,
    };
    let choices = operation.alternatives().filter(|_| !other_alternatives.is_empty());
    v1::StepRules {
        alternatives: choices.map(alternative).collect(),
        needs: needs.iter().map(need).collect(),
        after: after.iter().map(link).collect(),
        family: family_name(problem, *family),
        continuous: *continuous,
        release: *release,
        deadline: *deadline,
        start: *start,
    }
}

/// What the names in operations stand for.
pub(super) struct Decoder {
    pub machines: Names,
    pub families: Names,
    /// Each job's place and its number of steps. It is empty where there are no links.
    jobs: HashMap<String, (JobIndex, usize)>,
}

impl Decoder {
    pub(super) fn new(machines: Vec<String>, families: Vec<String>, jobs: &[v1::Job]) -> Self {
        let mut rules = jobs.iter().flat_map(|job| &job.operations).flat_map(|it| &it.rules);
        let linked = if rules.any(|rules| !rules.after.is_empty()) { jobs } else { &[] };
        let entry = |(job, place): (&v1::Job, _)| (job.name.clone(), (place, job.operations.len()));
        let jobs = linked.iter().zip(0..).map(entry).collect();
        Self { machines: Names::new(machines), families: Names::new(families), jobs }
    }

    pub(super) fn operation(&mut self, operation: v1::Operation) -> Result<Operation, String> {
        let v1::Operation {
            machine,
            duration,
            longest,
            min_wait,
            max_wait,
            name,
            step_label,
            mut rules,
        } = operation;
        let max_duration = match longest {
            Some(operation::Longest::MaxDuration(most)) => MaxDuration::AtMost(most),
            Some(operation::Longest::UnlimitedDuration(true)) => MaxDuration::Unlimited,
            Some(operation::Longest::UnlimitedDuration(false)) | None => MaxDuration::Unstated,
        };
        let choices = rules.as_mut().map(|rules| std::mem::take(&mut rules.alternatives));
        let mut others = Vec::new();
        for choice in choices.into_iter().flatten() {
            others.push(Alternative {
                machine: self.machines.machine(choice.machine)?,
                duration: choice.duration.unwrap_or(duration),
                max_duration: match choice.longest {
                    Some(alternative::Longest::MaxDuration(most)) => MaxDuration::AtMost(most),
                    Some(alternative::Longest::UnlimitedDuration(true)) => MaxDuration::Unlimited,
                    Some(alternative::Longest::UnlimitedDuration(false)) | None => max_duration,
                },
            });
        }
        let Alternative { machine, duration, max_duration } = if others.is_empty() {
            Alternative { machine: self.machines.machine(machine)?, duration, max_duration }
        } else if machine.is_empty() {
            others.remove(0)
        } else {
            return Err("it has both machine and alternatives".into());
        };
        Ok(Operation {
            name: name.map(Into::into),
            step_label: step_label.map(Into::into),
            machine,
            duration,
            max_duration,
            min_wait,
            max_wait,
            rules: rules.map_or(Ok(Rules::default()), |rules| self.rules(*rules, others))?,
        })
    }

    fn rules(
        &mut self,
        rules: v1::StepRules,
        other_alternatives: Vec<Alternative>,
    ) -> Result<Rules, String> {
        let v1::StepRules {
            alternatives: _,
            needs,
            after,
            family,
            continuous,
            release,
            deadline,
            start,
        } = rules;
        let need = |v1::Need { machine, units }| -> Result<_, String> {
            Ok(Need { machine: self.machines.machine(machine)?, units: units.unwrap_or(1) })
        };
        let needs = needs.into_iter().map(need).collect::<Result<_, _>>()?;
        let after = after.iter().map(|link| self.link(link)).collect::<Result<_, _>>()?;
        let family = family.map(|name| self.families.place(name));
        Ok(StepRules {
            other_alternatives,
            needs,
            after,
            family,
            continuous,
            release,
            deadline,
            start,
        }
        .into())
    }

    fn link(&self, v1::Link { job: name, step, min_wait }: &v1::Link) -> Result<Link, String> {
        let &(job, steps) =
            self.jobs.get(name).ok_or_else(|| format!("there is no job {name:?}"))?;
        let step = step.map_or(steps, |step| step as usize);
        if !(1..=steps).contains(&step) {
            return Err(format!("job {name:?} has no step {step}"));
        }
        Ok(Link { job, operation: step - 1, min_wait: *min_wait })
    }
}
