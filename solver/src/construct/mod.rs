//! First schedules. Each breaks nothing but deadlines, and takes near-linear time.

mod dispatch;
mod packing;
mod timetable;

use rand::RngExt;
use shopfarm_common::features::Technique;
use shopfarm_common::schedule::Schedule;
use shopfarm_common::time::Time;

use self::dispatch::dispatch;
pub(crate) use self::packing::without_idling;
use self::timetable::Timetable;
use crate::model::{Model, UNLIMITED};
use crate::runtime::{Meter, Random, Stopped};
use crate::solution::{Sequence, earliest_starts, left_shift, try_left_shift};

/// How many of a machine's last bookings an inserted job may go before.
const LOOK_BACK: usize = 48;
/// How many jobs compete for each insertion.
const CHOICE: usize = 48;

/// The earliest schedule with the sequence of `guide`, or if that has none, one that resembles it.
pub(crate) fn like(
    model: &Model,
    guide: &Schedule,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let sequence = Sequence::of_spans(model, &guide.spans, meter)?;
    // Rounding every time down breaks no constraint whose bound is whole.
    let rounded = guide.spans.iter().map(|span| model.time_at_most(span.start));
    let mut starts: Vec<Time> = rounded.map(|start| start.clamp(0, UNLIMITED / 4)).collect();
    if model.has_max_waits()
        && let Some(shifted) = try_left_shift(model, &sequence, &starts, meter)?
    {
        return Ok(shifted);
    }
    if let Some(earliest) = earliest_starts(model, &sequence, meter)? {
        return Ok(earliest);
    }
    // Each job stays where it was if it still fits there, and otherwise takes the next gaps.
    let queue = jobs_by(model, |first| starts[first], meter)?;
    starts = Timetable::new(model, starts, 4 * LOOK_BACK).fill(&queue, 1, meter)?;
    left_shift(model, &starts, meter)
}

/// The most remaining work goes first. With `random`, each job's share is scaled by up to a half.
pub(crate) fn by_remaining_work(
    model: &Model,
    mut random: Option<&mut Random>,
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    let mut urgencies = vec![0; model.operations.len()];
    for job in &model.jobs {
        let share = random.as_mut().map_or(0, |random| random.random_range(0..128));
        let mut work = 0;
        for index in job.operations.clone().rev() {
            work += model.operations[index].duration;
            urgencies[index] = job.tail + work + work * share / 256;
            work += model.operations[index].min_wait;
        }
        meter.spend(15 * job.operations.len())?;
    }
    by_urgency(model, &urgencies, meter)
}

/// A schedule in which more urgent operations tend to come first.
pub(crate) fn by_urgency(
    model: &Model,
    urgencies: &[Time],
    meter: &mut Meter,
) -> Result<Vec<Time>, Stopped> {
    if model.features.suit(Technique::Dispatch) {
        return dispatch(model, urgencies, meter);
    }
    let queue = jobs_by(model, |first| -urgencies[first], meter)?;
    Timetable::new(model, vec![0; urgencies.len()], LOOK_BACK).fill(&queue, CHOICE, meter)
}

/// The jobs in rising order of a key of their first operations.
fn jobs_by(
    model: &Model,
    key: impl Fn(usize) -> Time,
    meter: &mut Meter,
) -> Result<Vec<u32>, Stopped> {
    let mut keyed: Vec<_> =
        model.jobs.iter().map(|job| key(job.operations.start)).zip(0..).collect();
    meter.sort(&mut keyed)?;
    Ok(keyed.iter().map(|&(_, job)| job).collect())
}
