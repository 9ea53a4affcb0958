//! The sheets that a planner hands on: the orders, a dispatch list, and the machines' load.

use shopfarm_common::objective::Goal;
use shopfarm_common::problem::{JobIndex, MachineIndex, Weight};
use shopfarm_common::time::Time;

use super::schedule_sheet::status;
use super::sheet::Content::{self, Count, Empty, Length, Moment, Number, Share, Text};
use super::sheet::{Emphasis, Sheet};
use crate::shown::{Holding, Shown};

/// It repeats the schedule, so it is read back only where no other sheet holds one.
pub const DISPATCH_LIST: &str = "Dispatch list";

/// Below a header, in a sheet of a workbook.
const MOST_ROWS: usize = 1_048_575;

pub fn orders<'a>(shown: &'a Shown<'a>) -> Sheet<'a, JobIndex> {
    let (problem, jobs) = (shown.problem, &shown.problem.jobs);
    let finish = |&job: &JobIndex| shown.entries_of(job).last().map(|it| it.span.end);
    let is_late = |&job: &JobIndex| shown.lateness[job] > 0;
    let has_dates = shown.is_closest || jobs.iter().any(|job| job.due.or(job.deadline).is_some());
    let mut sheet = Sheet::new("Orders", Vec::from_iter(0..jobs.len()))
        .column("job", |&job| Text(jobs[job].name.as_str().into()))
        .column("release", |&job| Moment(jobs[job].release))
        .column("first_start", |&job| {
            Content::moment(shown.entries_of(job).first().map(|it| it.span.start))
        })
        .column("finish", move |job| Content::moment(finish(job)))
        .column_if_used("due", |&job| Content::moment(jobs[job].due))
        .column_if_used("deadline", |&job| Content::moment(jobs[job].deadline))
        .column_if(has_dates, "lateness", |&job| Length(shown.lateness[job]))
        .column_if(has_dates, "status", move |job| status(is_late(job)))
        .column_if(jobs.iter().any(|job| job.weight != Weight::ONE), "weight", |&job| {
            Number(Goal::LeastLateJobs.number(jobs[job].weight.millionths.into(), &problem.time))
        });
    sheet.emphasis =
        Box::new(move |job| if is_late(job) { Emphasis::Late } else { Emphasis::None });
    sheet
}

#[derive(Clone)]
pub struct Dispatch<'a> {
    machine: MachineIndex,
    /// From 1.
    position: usize,
    holding: Holding<'a>,
}

/// Each machine's work in its order. A crew's is the work that needs it.
pub fn dispatch_list<'a>(shown: &'a Shown<'a>) -> Sheet<'a, Dispatch<'a>> {
    let (problem, by_machine) = (shown.problem, shown.by_machine());
    let lists_crews = by_machine.iter().map(|(_, all)| all.len()).sum::<usize>() <= MOST_ROWS;
    let mut rows = Vec::new();
    for (machine, holdings) in by_machine {
        let listed = holdings.into_iter().filter(|it| lists_crews || it.needed_units.is_none());
        rows.extend((1..).zip(listed).map(|(position, holding)| Dispatch {
            machine,
            position,
            holding,
        }));
    }
    let own = |it: &Dispatch<'a>| it.holding.needed_units.is_none().then_some(it.holding.entry);
    let job = |it: &Dispatch<'a>| &problem.jobs[it.holding.entry.job];
    let mut sheet = Sheet::new(DISPATCH_LIST, rows)
        .column("machine", |it| Text(shown.machine_name(it.machine).into()))
        .column("no", |it| Count(it.position))
        .column_if_used("unit", move |it| {
            own(it).and_then(|entry| entry.unit).map_or(Empty, |unit| Count(unit as usize))
        })
        .column("job", move |it| Text(job(it).name.as_str().into()))
        .column("step", |it| match &it.holding.entry.operation.step_label {
            Some(label) => Text(label.as_str().into()),
            None => Count(it.holding.entry.step),
        })
        .column_if_used("operation", |it| Content::text(it.holding.entry.operation.name.as_deref()))
        .column_if_used("family", |it| {
            Content::text(it.holding.entry.operation.rules.family.map(|it| &*problem.families[it]))
        })
        .column_if_used("setup", |it| Content::any_length(it.holding.setup()))
        .column_if_used("set_up_from", |it| {
            Content::moment(
                (it.holding.setup() > 0).then(|| it.holding.entry.setup_start(&shown.shop)),
            )
        })
        .column("start", |it| Moment(it.holding.entry.span.start))
        .column("end", |it| Moment(it.holding.entry.span.end))
        .column("duration", |it| Length(it.holding.entry.duration()))
        .column_if_used("latest_start", |it| Content::moment(shown.latest_start(it.holding.entry)))
        .column_if_used("due", move |it| Content::moment(job(it).due.or(job(it).deadline)))
        .column_if_used("needs", |it| match shown.needs_of(it.holding.entry) {
            needs if needs.is_empty() => Empty,
            needs => Text(needs.into()),
        })
        .column_if_used("at", move |it| {
            Content::text(own(it).is_none().then(|| shown.machine_name(it.holding.entry.machine)))
        });
    sheet.emphasis =
        Box::new(|it| if it.position == 1 { Emphasis::FirstOfPart } else { Emphasis::None });
    sheet
}

/// Open time, summed over a machine's units, from the first release to the last end.
#[derive(Clone)]
pub struct Load {
    machine: MachineIndex,
    operations: usize,
    open: i128,
    busy: i128,
    setup: i128,
}

pub fn load<'a>(shown: &'a Shown<'a>) -> Sheet<'a, Load> {
    let (machines, from) = (&shown.problem.machines, shown.problem.first_release());
    let to = shown.entries.iter().map(|entry| entry.span.end).max().unwrap_or(from);
    let of_machine = |(machine, holdings): (MachineIndex, Vec<Holding>)| {
        let open = |from, to, units: u32| {
            i128::from(shown.shop.open_time(machine).work(from, to)) * i128::from(units)
        };
        let held = |it: &Holding| open(it.entry.span.start, it.entry.span.end, it.units());
        Load {
            machine,
            operations: holdings.len(),
            open: open(from, to, machines[machine].capacity),
            busy: holdings.iter().map(held).sum(),
            setup: holdings.iter().map(|it| i128::from(it.setup())).sum(),
        }
    };
    let length = |ticks: i128| Time::try_from(ticks).map_or(Empty, Length);
    let share = |part: i128, it: &Load| match it.open {
        0 => Empty,
        open => Share(part as f64 / open as f64),
    };
    let (idle, has_setups) =
        (|it: &Load| it.open - it.busy - it.setup, !shown.problem.setups.is_empty());
    Sheet::new("Load", Vec::from_iter(shown.by_machine().into_iter().map(of_machine)))
        .column("machine", |it| Text(shown.machine_name(it.machine).into()))
        .column_if(machines.iter().any(|it| it.capacity > 1), "capacity", |it| {
            Count(machines[it.machine].capacity as usize)
        })
        .column("operations", |it| Count(it.operations))
        .column("open", move |it| length(it.open))
        .column("busy", move |it| length(it.busy))
        .column_if(has_setups, "setup", move |it| length(it.setup))
        .column("idle", move |it| length(idle(it)))
        .column("busy_share", move |it| share(it.busy, it))
        .column_if(has_setups, "setup_share", move |it| share(it.setup, it))
        .column("idle_share", move |it| share(idle(it), it))
}
