//! Problems whose jobs are rigid, as with no waits at all: a job's start fixes all its times.
//!
//! Ever wider beam searches run forwards and backwards by turns, and reinsertion polishes what
//! each one finds.

mod beam;
mod offsets;

use shopfarm_common::features::Technique;
use shopfarm_common::time::Time;

use self::offsets::ForbiddenOffsets;
use super::context::SearchContext;
use super::reinsertion;
use crate::model::Model;
use crate::runtime::Stopped;

/// The table of forbidden offsets is quadratic, and a beam cubic in the jobs.
const MOST_OPERATIONS: usize = 2000;
const MOST_JOBS: usize = 100;

const FIRST_WIDTH: usize = 16;
const MOST_WIDTH: usize = 16384;
const WIDENING_PERCENT: usize = 50;

/// A beam gives up what is longer than the best schedule by more than one part in this many.
const TOLERANCE_PARTS: Time = 20;

pub(super) fn suits(model: &Model) -> bool {
    model.features.suit(Technique::NoWaitBeam)
        && model.operations.len() <= MOST_OPERATIONS
        && model.jobs.len() <= MOST_JOBS
        && model.operations.array_windows().all(|[operation, next]| {
            operation.job != next.job
                || (operation.max_duration == operation.duration && next.max_wait == next.min_wait)
        })
}

/// Goes on from a valid schedule for as long as the context does.
pub(super) fn improve(context: &mut SearchContext, starts: &[Time]) -> Result<(), Stopped> {
    let mut usual = context.model.length(starts);
    let mut width = FIRST_WIDTH;
    let mut is_backward = false;
    while context.goes_on()? {
        let model = if is_backward { context.model.mirrored() } else { context.model.clone() };
        let mut forbidden = ForbiddenOffsets::new(&model, &mut context.meter)?;
        let lengths = (usual, usual + usual / TOLERANCE_PARTS);
        if let Some(placed) = beam::search(&mut forbidden, width, lengths, context)? {
            let mut starts = forbidden.offsets;
            for placed in placed {
                let operations = model.jobs[placed.job].operations.clone();
                starts[operations].iter_mut().for_each(|start| *start += placed.start);
            }
            usual = usual.min(model.length(&starts));
            if is_backward {
                starts = model.mirror(&starts);
            }
            reinsertion::improve(context, &starts, width)?;
        }
        width = (width + width * WIDENING_PERCENT / 100).min(MOST_WIDTH);
        is_backward = !is_backward;
    }
    Ok(())
}
