//! Gathers a problem from any format, in the coarsest ticks that hold all its times exactly.

use foldhash::HashMap;
use shopfarm_common::problem::MaxDuration;
use shopfarm_common::problem::{Job, MOST_OPERATIONS, MachineIndex, Operation, Problem};
use shopfarm_common::time::{Time, TimeScale};

use crate::message::{InputError, Log, quoted};
use crate::names::warn_of_look_alikes;
use crate::value::{Decimal, ROUNDED};

/// Where in its file something stood: a line, a row or a byte, as its reader counts.
pub type Mark = usize;

/// Words a mark, with the field that is at fault there.
pub type Locate<'a> = &'a dyn Fn(Mark, Option<&'static str>) -> String;

pub struct OperationDraft<'a> {
    pub name: Option<&'a str>,
    pub step_label: Option<&'a str>,
    pub machine: &'a str,
    pub duration: Decimal,
    pub max_duration: Option<Decimal>,
    pub min_wait: Decimal,
    pub max_wait: Option<Decimal>,
}

impl<'a> OperationDraft<'a> {
    pub fn fixed(machine: &'a str, duration: Decimal) -> Self {
        Self {
            name: None,
            step_label: None,
            machine,
            duration,
            max_duration: Some(duration),
            min_wait: Decimal::default(),
            max_wait: None,
        }
    }
}

/// Machines are numbered as the jobs first use them, so a problem is the same in every format.
pub struct Builder<'a> {
    problem: Problem,
    machines: HashMap<String, MachineIndex>,
    /// Each job's mark, and the place of its first operation in `operation_marks`.
    job_marks: Vec<(Mark, usize)>,
    operation_marks: Vec<Mark>,
    has_rounded: bool,
    log: &'a Log<'a>,
    locate: Locate<'a>,
}

impl<'a> Builder<'a> {
    pub fn new(time: TimeScale, log: &'a Log<'a>, locate: Locate<'a>) -> Self {
        Self {
            problem: Problem { time, ..Problem::default() },
            machines: HashMap::default(),
            job_marks: Vec::new(),
            operation_marks: Vec::new(),
            has_rounded: false,
            log,
            locate,
        }
    }

    /// With no name, it is called `J` and its place from 0.
    pub fn add_job(
        &mut self,
        mark: Mark,
        name: Option<String>,
        release: Decimal,
        deadline: Option<Decimal>,
    ) -> Result<(), InputError> {
        self.check_room(mark, self.job_marks.len())?;
        let jobs = &mut self.problem.jobs;
        // Jobs tend to be of one length.
        let operations = Vec::with_capacity(jobs.last().map_or(0, |job| job.operations.len()));
        jobs.push(Job { operations, ..Job::default() });
        self.job_marks.push((mark, self.operation_marks.len()));
        self.describe_job(name, release, deadline);
        Ok(())
    }

    /// Replaces what the last job was added with.
    pub fn describe_job(
        &mut self,
        name: Option<String>,
        release: Decimal,
        deadline: Option<Decimal>,
    ) {
        let Some(index) = self.job_marks.len().checked_sub(1) else { return };
        let [release, deadline] = self.ticks(self.job_marks[index].0, [Some(release), deadline]);
        let job = &mut self.problem.jobs[index];
        job.name = name.unwrap_or_else(|| format!("J{index}"));
        (job.release, job.deadline) = (release.unwrap_or(0), deadline);
    }

    /// Adds a step to the last job.
    #[inline(always)]
    pub fn add_operation(&mut self, mark: Mark, draft: OperationDraft) -> Result<(), InputError> {
        self.check_room(mark, self.operation_marks.len())?;
        let times =
            [Some(draft.duration), draft.max_duration, Some(draft.min_wait), draft.max_wait];
        let [duration, max_duration, min_wait, max_wait] = self.ticks(mark, times);
        let operation = Operation {
            name: draft.name.map(Into::into),
            step_label: draft.step_label.map(Into::into),
            machine: self.machine(draft.machine),
            duration: duration.unwrap_or(0),
            max_duration: MaxDuration::from_longest(max_duration, duration.unwrap_or(0)),
            rules: Default::default(),
            min_wait: min_wait.unwrap_or(0),
            max_wait,
        };
        if let Some(job) = self.problem.jobs.last_mut() {
            job.operations.push(operation);
            self.operation_marks.push(mark);
        }
        Ok(())
    }

    /// The valid problem, or the reader's faults together with the problem's own.
    pub fn finish(self) -> Result<Problem, InputError> {
        for fault in self.problem.validate().err().unwrap_or_default() {
            let Some(index) = fault.job else {
                self.log.stop_on_faults()?;
                return Err(self.log.fatal("", fault.cause));
            };
            let (job_mark, first) = self.job_marks[index];
            let mark = fault.operation.map_or(job_mark, |step| self.operation_marks[first + step]);
            let job = job_and_step(&self.problem.jobs[index].name, fault.operation);
            self.log.fault(&format!("{}, {job}", (self.locate)(mark, fault.field)), fault.cause);
        }
        self.log.stop_on_faults()?;
        warn_of_look_alikes("machines", self.problem.machines.iter().map(|it| &*it.name), self.log);
        Ok(self.problem)
    }

    #[inline]
    fn check_room(&self, mark: Mark, count: usize) -> Result<(), InputError> {
        if count >= MOST_OPERATIONS {
            return Err(self.log.fatal(&(self.locate)(mark, None), too_many_operations()));
        }
        if self.log.is_full() { Err(self.log.error()) } else { Ok(()) }
    }

    fn machine(&mut self, name: &str) -> MachineIndex {
        self.machines.get(name).copied().unwrap_or_else(|| {
            self.machines.insert(name.into(), self.problem.machines.len());
            self.problem.machines.push(name.into());
            self.problem.machines.len() - 1
        })
    }

    #[inline]
    fn ticks<const N: usize>(
        &mut self,
        at: Mark,
        times: [Option<Decimal>; N],
    ) -> [Option<Time>; N] {
        for time in times.iter().flatten() {
            if time.places > self.problem.time.decimals {
                refine(&mut self.problem, time.places);
            }
            if time.was_rounded && !std::mem::replace(&mut self.has_rounded, true) {
                self.log.warn(&(self.locate)(at, None), ROUNDED);
            }
        }
        let decimals = self.problem.time.decimals;
        std::array::from_fn(|place| Some(times[place]?.ticks(decimals)))
    }
}

pub fn too_many_operations() -> String {
    format!("this is past the limit of {MOST_OPERATIONS} operations")
}

/// `operation` counts from 0.
pub fn job_and_step(job: &str, operation: Option<usize>) -> String {
    let step = operation.map(|index| format!(", step {}", index + 1));
    format!("job {}{}", quoted(job), step.unwrap_or_default())
}

/// Makes the problem's ticks fine enough for this many decimal places.
pub fn refine(problem: &mut Problem, decimals: u8) {
    if decimals <= problem.time.decimals {
        return;
    }
    let factor = 10_i64.pow((decimals - problem.time.decimals).into());
    problem.time.decimals = decimals;
    let scale = |time: &mut Time| *time = time.saturating_mul(factor);
    for job in &mut problem.jobs {
        job.deadline.iter_mut().chain([&mut job.release]).for_each(scale);
        for operation in &mut job.operations {
            let Operation { duration, max_duration, min_wait, max_wait, .. } = operation;
            [duration, min_wait].into_iter().chain(max_wait).for_each(scale);
            if let MaxDuration::AtMost(most) = max_duration {
                scale(most);
            }
        }
    }
}
