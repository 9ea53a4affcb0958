//! Resolves names, and gives each of the problem's faults its place in the file.

use foldhash::HashMap;
use shopfarm_common::problem::{CalendarIndex, Fault, Item, JobIndex, Link, Place, Problem};
use shopfarm_common::time::TimeScale;

use super::{Builder, LinkDraft, Mark, job_and_step};
use crate::message::{InputError, quoted};
use crate::names::{nearest_name, warn_of_look_alikes};

impl Builder<'_> {
    /// For a file that may give its unit and origin after its times.
    pub fn set_time_scale(&mut self, time: TimeScale) {
        self.problem.time = TimeScale { decimals: self.problem.time.decimals, ..time };
    }

    /// The valid problem in its normal form, or the reader's faults together with its own.
    pub fn finish(mut self) -> Result<Problem, InputError> {
        self.resolve_families();
        self.resolve_calendars();
        self.resolve_links();
        for Fault { place, item, field, cause } in self.problem.validate().err().unwrap_or_default()
        {
            if place == Place::Problem {
                self.log.stop_on_faults()?;
            }
            self.log.fault(&self.place(place, item, field), cause);
        }
        self.log.stop_on_faults()?;
        warn_of_look_alikes("machines", self.problem.machines.iter().map(|it| &*it.name), self.log);
        if !self.is_normal {
            self.warn_of_what_is_unused();
            self.problem.normalise();
        }
        Ok(self.problem)
    }

    pub(super) fn place(
        &self,
        place: Place,
        item: Option<Item>,
        field: Option<&'static str>,
    ) -> String {
        let Problem { jobs, machines, calendars, .. } = &self.problem;
        let what = match place {
            Place::Problem | Place::Setup(_) => None,
            Place::Job(job) => Some(job_and_step(&jobs[job].name, None)),
            Place::Operation(job, step) => Some(job_and_step(&jobs[job].name, Some(step))),
            Place::Machine(index) => Some(format!("machine {}", quoted(&machines[index].name))),
            Place::Calendar(index) => Some(format!("calendar {}", quoted(&calendars[index].name))),
        };
        let at = self.marks.find(place, item).map(|mark| (self.locate)(mark, field));
        at.into_iter().chain(what).collect::<Vec<_>>().join(", ")
    }

    fn resolve_families(&mut self) {
        for &(job, family) in &self.pending.job_families {
            for operation in &mut self.problem.jobs[job].operations {
                operation.rules.family.get_or_insert(family);
            }
        }
    }

    fn resolve_calendars(&mut self) {
        let default = self.pending.default_calendar.as_ref();
        let default = default.and_then(|(mark, name)| self.calendar_named(*mark, name));
        if default.is_none() && self.pending.machines.is_empty() {
            return;
        }
        for index in 0..self.problem.machines.len() {
            self.problem.machines[index].calendar = match self.pending.machines.get(&index) {
                Some((mark, Some(name))) => self.calendar_named(*mark, name),
                _ => default,
            };
        }
    }

    fn calendar_named(&self, mark: Mark, name: &str) -> Option<CalendarIndex> {
        let index = self.calendars.get(name).copied();
        if index.is_none() {
            let names = self.problem.calendars.iter().map(|it| &*it.name);
            self.fault(mark, "calendar", || unknown("calendar", name, names));
        }
        index
    }

    fn resolve_links(&mut self) {
        let links = std::mem::take(&mut self.pending.links);
        if links.is_empty() {
            return;
        }
        for (mark, _, _, link) in &links {
            self.ticks(*mark, [Some(link.min_wait)]);
        }
        let jobs: HashMap<&str, JobIndex> =
            self.problem.jobs.iter().map(|job| &*job.name).zip(0..).collect();
        let resolved = links.iter().map(|(mark, job, operation, draft)| {
            let link = self.resolve_link(draft, &jobs).map_err(|cause| {
                let own = job_and_step(&self.problem.jobs[*job].name, Some(*operation));
                self.log.fault(&format!("{}, {own}", (self.locate)(*mark, Some("after"))), cause);
            });
            link.ok().map(|link| (*mark, *job, *operation, link))
        });
        let resolved: Vec<_> = resolved.take_while(|_| !self.log.is_full()).flatten().collect();
        for (mark, job, step, link) in resolved {
            // A job with no operations has a fault of its own.
            let Some(operation) = self.problem.jobs[job].operations.get_mut(step) else { continue };
            let item = Item::Link(operation.rules.after.len());
            self.marks.add(Place::Operation(job, step), Some(item), mark);
            operation.rules.after.push(link);
        }
    }

    fn resolve_link(
        &self,
        LinkDraft { job: name, step, min_wait }: &LinkDraft,
        jobs: &HashMap<&str, JobIndex>,
    ) -> Result<Link, String> {
        let names = self.problem.jobs.iter().map(|job| &*job.name);
        let &job = jobs.get(&**name).ok_or_else(|| unknown("job", name, names))?;
        let step = step.unwrap_or(self.problem.jobs[job].operations.len().max(1));
        let no_step = || format!("job {} has no step 0; steps count from 1", quoted(name));
        let operation = step.checked_sub(1).ok_or_else(no_step)?;
        Ok(Link { job, operation, min_wait: min_wait.ticks(self.problem.time.decimals) })
    }
}

fn unknown<'a>(what: &str, name: &str, names: impl Iterator<Item = &'a str>) -> String {
    let hint = nearest_name(name, names).map(|it| format!("; the nearest is {}", quoted(it)));
    format!("there is no {what} named {}{}", quoted(name), hint.unwrap_or_default())
}
