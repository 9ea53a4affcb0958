//! Problems whose jobs are rigid, as with no waits at all: a job's start fixes all its times.
//!
//! Ever wider beam searches run forwards and backwards by turns, and reinsertion polishes what
//! each one finds.

mod beam;
mod clashes;

use rand::rngs::Xoshiro256PlusPlus;
use shopfarm_common::time::Time;

use self::clashes::Clashes;
use super::reinsertion;
use crate::control::Stopped;
use crate::soft::layout::Layout;
use crate::soft::pursuit::Pursuit;

/// The table of clashes is quadratic, and a beam cubic in the jobs.
const MOST_STEPS: usize = 2000;
const MOST_JOBS: usize = 100;

const FIRST_WIDTH: usize = 16;
const MOST_WIDTH: usize = 16384;
const WIDENING_PERCENT: usize = 50;

/// A beam gives up what is longer than the best schedule by more than one part in this many.
const TOLERANCE_PARTS: Time = 20;

pub(super) fn suits(layout: &Layout) -> bool {
    layout.has_max_waits
        && layout.steps.len() <= MOST_STEPS
        && layout.routes.len() <= MOST_JOBS
        && layout.steps.array_windows().all(|[step, next]| {
            step.job != next.job
                || (step.max_duration == step.duration && next.max_wait == next.min_wait)
        })
}

/// Goes on to the end of the pursuit, from a schedule of length `usual`.
pub(super) fn search(
    pursuit: &mut Pursuit,
    mut usual: Time,
    random: &mut Xoshiro256PlusPlus,
) -> Result<(), Stopped> {
    let mut width = FIRST_WIDTH;
    let mut is_backward = false;
    while pursuit.goes_on() {
        let layout = if is_backward { pursuit.layout.mirrored() } else { pursuit.layout.clone() };
        let mut clashes = Clashes::new(&layout, &mut pursuit.meter)?;
        let lengths = (usual, usual + usual / TOLERANCE_PARTS);
        if let Some(placed) =
            beam::search(&mut clashes, width, lengths, random, &mut pursuit.meter)?
        {
            let mut starts = clashes.offsets;
            for placed in placed {
                let steps = layout.routes[placed.job].steps.clone();
                starts[steps].iter_mut().for_each(|start| *start += placed.start);
            }
            usual = usual.min(layout.length(&starts));
            if is_backward {
                starts = layout.mirror(&starts);
            }
            reinsertion::improve(pursuit, &starts, width, random)?;
        }
        width = (width + width * WIDENING_PERCENT / 100).min(MOST_WIDTH);
        is_backward = !is_backward;
    }
    Ok(())
}
