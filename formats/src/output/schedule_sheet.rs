//! A row for each operation. This is the table that `check` and `--start-from` read back.

use shopfarm_common::objective::Goal;
use shopfarm_common::schedule::Entry;
use shopfarm_common::time::Speller;

use super::sheet::Content::{self, Count, Empty, Length, Moment, Number, Text};
use super::sheet::Sheet;
use crate::shown::Shown;
use crate::table::settings;

/// The name of the sheet, for a valid schedule and for the closest one.
pub const SCHEDULE_SHEETS: [&str; 2] = ["Schedule", "Closest (late)"];

pub fn schedule_sheet<'a>(shown: &'a Shown<'a>) -> Sheet<'a, Entry<'a>> {
    let (problem, options, is_closest) = (shown.problem, &shown.result.options, shown.is_closest);
    let (scale, speller) = (&problem.time, Speller::new(&problem.time));
    let are_numbers = speller.origin.is_none() && !speller.notation.clock;
    let has_labels = problem.operations().any(|operation| operation.step_label.is_some());
    let has_names = problem.operations().any(|operation| operation.name.is_some());
    let has_units = shown.entries.iter().any(|entry| entry.unit.is_some());
    let has_due = problem.jobs.iter().any(|job| job.due.is_some());
    // It changes nothing in the check of a plain problem's makespan.
    let is_plain = options.goal == Goal::LeastMakespan && problem.format_version() == 1;
    let objective = options.goal.objective_name().filter(|_| !is_plain);
    let read_with = settings::join(&options.read_with);
    Sheet::new(SCHEDULE_SHEETS[usize::from(is_closest)], &shown.entries)
        .column("job", |it| Text(problem.jobs[it.job].name.as_str().into()))
        .column("step", |it| Count(it.step))
        .column_if(has_labels, "step_label", |it| Content::text(it.operation.step_label.as_deref()))
        .column_if(has_names, "operation", |it| Content::text(it.operation.name.as_deref()))
        .column("machine", |it| Text(shown.machine_name(it.machine).into()))
        .column_if(has_units, "unit", |it| it.unit.map_or(Empty, |unit| Count(unit as usize)))
        .column("start", |it| Moment(it.span.start))
        .column("end", |it| Moment(it.span.end))
        .column_if(!problem.setups.is_empty(), "setup", |it| Content::any_length(it.setup))
        .column_if(!is_closest, "latest_start", |it| Content::moment(shown.latest_start(it)))
        .column_if(has_due && !is_closest, "due", |it| Content::moment(problem.jobs[it.job].due))
        .column_if(is_closest, "status", |it| status(shown.lateness[it.job] > 0))
        .column_if(is_closest || has_due, "lateness", |it| Length(shown.lateness[it.job]))
        .column_if(
            are_numbers && scale.unit.is_some(),
            if has_units { "time_unit" } else { "unit" },
            |_| Content::text(scale.unit.as_deref()),
        )
        // These let `check` read the problem as the run did.
        .column_if(objective.is_some(), "objective", move |_| Content::text(objective))
        .column_if(options.deadline.is_some(), "run_deadline", |_| {
            options.deadline.map_or(Empty, |deadline| Number(scale.number(deadline)))
        })
        .column_if(options.instance.is_some(), "instance", |_| {
            Content::text(options.instance.as_deref())
        })
        .column_if(!read_with.is_empty(), "read_with", move |_| Text(read_with.clone().into()))
}

pub fn status(is_late: bool) -> Content<'static> {
    Text(if is_late { "late" } else { "on time" }.into())
}
