//! Writes a problem as JSON, leaving out each field that has its default.

use std::io::{self, Write};

use shopfarm_common::problem::{
    Alternative, FamilyIndex, Job, Link, MaxDuration, Operation, Problem, StepRules, Weight,
};
use shopfarm_common::time::{Time, TimeScale};

use super::write_shop::write_shop;
use super::writer::{Writer, machine_names};

pub fn write_problem_json(problem: &Problem, out: &mut impl Write) -> io::Result<()> {
    let mut json = Writer::open(out, problem.format_version(), &problem.time)?;
    json.top_field("name", problem.name.as_ref())?;
    json.time_scale()?;
    write_shop(&mut json, problem)?;
    let mut jobs = Jobs { json, problem, machines: machine_names(problem) };
    jobs.json.top_key("jobs")?.raw("[")?;
    for (index, job) in problem.jobs.iter().enumerate() {
        jobs.json.item(index, "\n  {\"name\": ")?;
        jobs.write_job(job)?;
    }
    jobs.json.raw("]")?;
    jobs.json.close()
}

struct Jobs<'a> {
    json: Writer<'a>,
    problem: &'a Problem,
    /// Their names, as JSON.
    machines: Vec<String>,
}

impl Jobs<'_> {
    fn write_job(&mut self, job: &Job) -> io::Result<()> {
        // Every field is named, here and below, so that no new one is dropped.
        let Job { name, release, deadline, due, weight, operations } = job;
        self.json.value(name)?;
        self.write_time("release", Some(*release).filter(|&release| release != 0))?;
        self.write_time("deadline", *deadline)?;
        self.write_time("due", *due)?;
        if *weight != Weight::ONE {
            let scale = TimeScale { decimals: Weight::DECIMALS, ..TimeScale::default() };
            self.json.key("weight")?.raw(&scale.number(weight.millionths))?;
        }
        let first = operations.first().map(|first| &first.rules);
        let family = (first.and_then(|rules| rules.family))
            .filter(|&family| operations.iter().all(|it| it.rules.family == Some(family)));
        self.write_family(family)?;
        self.write_links(first.map_or(&[], |rules| &rules.after))?;
        self.json.key("operations")?.raw("[")?;
        for (index, operation) in operations.iter().enumerate() {
            self.json.item(index, "\n    {")?;
            self.write_operation(operation)?;
            if !operation.is_plain() {
                self.write_rules(&operation.rules, index == 0, family)?;
            }
            self.json.labels(operation, "name")?.raw("}")?;
        }
        self.json.raw("]}").map(drop)
    }

    fn write_operation(&mut self, operation: &Operation) -> io::Result<()> {
        let Operation {
            name: _,
            step_label: _,
            machine: _,
            duration: _,
            max_duration: _,
            min_wait,
            max_wait,
            rules,
        } = operation;
        if rules.other_alternatives.is_empty() {
            self.write_alternative(operation.first_alternative())?;
        } else {
            for (index, alternative) in operation.alternatives().enumerate() {
                self.json.raw(if index == 0 { "\"alternatives\": [{" } else { "}, {" })?;
                self.write_alternative(alternative)?;
            }
            self.json.raw("}]")?;
        }
        self.write_time("min_wait", Some(*min_wait).filter(|&wait| wait != 0))?;
        self.write_time("max_wait", *max_wait)
    }

    #[inline(always)]
    fn write_alternative(&mut self, alternative: Alternative) -> io::Result<()> {
        let Alternative { machine, duration, max_duration } = alternative;
        self.json.raw("\"machine\": ")?.raw(&self.machines[machine])?;
        self.json.key("duration")?.time(duration)?;
        match max_duration {
            MaxDuration::Unstated => Ok(()),
            MaxDuration::AtMost(most) => self.write_time("max_duration", Some(most)),
            MaxDuration::Unlimited => self.json.key("max_duration")?.value("unlimited").map(drop),
        }
    }

    /// The job has written the links of its first operation, and a family that all share.
    fn write_rules(
        &mut self,
        rules: &StepRules,
        is_first: bool,
        of_job: Option<FamilyIndex>,
    ) -> io::Result<()> {
        let StepRules {
            other_alternatives: _,
            needs,
            after,
            family,
            continuous,
            release,
            deadline,
            start,
        } = rules;
        for (index, need) in needs.iter().enumerate() {
            self.json.raw(if index == 0 { ", \"needs\": {" } else { ", " })?;
            self.json.raw(&self.machines[need.machine])?.raw(": ")?.value(&need.units)?;
        }
        self.json.raw(if needs.is_empty() { "" } else { "}" })?;
        self.write_links(if is_first { &[] } else { after })?;
        self.write_family(family.filter(|_| of_job.is_none()))?;
        self.json.raw(if *continuous { ", \"continuous\": true" } else { "" })?;
        self.write_time("release", *release)?;
        self.write_time("deadline", *deadline)?;
        self.write_time("start", *start)
    }

    fn write_links(&mut self, links: &[Link]) -> io::Result<()> {
        for (index, &Link { job, operation, min_wait }) in links.iter().enumerate() {
            self.json.raw(if index == 0 { ", \"after\": [" } else { ", " })?;
            let Job { name, operations, .. } = &self.problem.jobs[job];
            if operation + 1 == operations.len() && min_wait == 0 {
                self.json.value(name)?;
                continue;
            }
            self.json.raw("{\"job\": ")?.value(name)?.key("step")?.value(&(operation + 1))?;
            self.write_time("min_wait", Some(min_wait).filter(|&wait| wait != 0))?;
            self.json.raw("}")?;
        }
        self.json.raw(if links.is_empty() { "" } else { "]" }).map(drop)
    }

    fn write_family(&mut self, family: Option<FamilyIndex>) -> io::Result<()> {
        let name = family.map(|family| &self.problem.families[family]);
        name.map_or(Ok(()), |name| self.json.key("family")?.value(name).map(drop))
    }

    #[inline(always)]
    fn write_time(&mut self, name: &str, time: Option<Time>) -> io::Result<()> {
        time.map_or(Ok(()), |time| self.json.key(name)?.time(time).map(drop))
    }
}
