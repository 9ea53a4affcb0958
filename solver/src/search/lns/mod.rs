//! Large neighbourhood search: free a window of time or a few jobs, keep every other order, and let
//! clause learning rebuild the best it can. It minimises the greatest lateness and stops at 0.

mod slice;

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use shopfarm_common::attempt::Ending;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use self::slice::{Current, Slice};
use super::context::SearchContext;
use super::passes;
use crate::cp::{Engine, IntervalSpec, Verdict, encode};
use crate::model::Model;
use crate::runtime::{Random, Stopped};

/// No slice has more operations, however large the shop, nor more than this many for each machine.
const MOST_SLICE_SIZE: usize = 2000;
const MOST_SLICE_SIZE_PER_MACHINE: usize = 50;
/// Pairs of dispatch passes that may gain nothing before the first slice is cut.
const PASS_PATIENCE: usize = 3;

/// A move may take more conflicts the longer the search has stalled, and so grows larger.
const LEAST_CONFLICTS: u64 = 100;
const STALLED_MOVES_PER_CONFLICT: u64 = 5;
/// These settle a move's size where a little over half of its slices are solved to the end.
const GROWTH: f64 = 1.04;
const SHRINKAGE: f64 = 0.95;
/// Of an operation's mean duration.
const TOLERANCE_PERCENT: Time = 30;

#[derive(Clone, Copy)]
enum Move {
    Window,
    Jobs,
}

struct Search {
    /// By move, how many operations it frees. It grows while slices are solved to the end.
    sizes: [f64; 2],
    slice_size: usize,
    /// A rebuilt slice may be later than it was by up to this much.
    tolerance: Time,
    /// Since the best schedule was last bettered.
    stalled_moves: u64,
}

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let starts = passes::first_starts(&mut context, PASS_PATIENCE)?;
    let mut search = Search::new(&context.model);
    let mut current = Current::new(&context.model, starts, &mut context.meter)?;
    while context.goes_on()? {
        context.decisions += 1;
        search.stalled_moves += 1;
        if let Some(starts) = search.make_move(&mut current, &mut context)? {
            if context.wants(context.model.length(&starts)) {
                search.stalled_moves = 0;
            }
            context.submit(&starts);
            current = Current::new(&context.model, starts, &mut context.meter)?;
        }
    }
    Ok(context.ending())
}

impl Search {
    fn new(model: &Model) -> Self {
        let count = model.operations.len();
        let busiest = model.by_machine().iter().map(Vec::len).max().unwrap_or(count);
        let work: Time = model.operations.iter().map(|operation| operation.duration).sum();
        Self {
            sizes: [(4 * count / busiest) as f64, (3 * count / model.jobs.len()) as f64],
            slice_size: (MOST_SLICE_SIZE_PER_MACHINE * count / busiest)
                .min(MOST_SLICE_SIZE)
                .min(count),
            tolerance: work / count as Time * TOLERANCE_PERCENT / 100,
            stalled_moves: 0,
        }
    }

    /// Returns the starts of the schedule to go on from, if it found one.
    fn make_move(
        &mut self,
        current: &mut Current,
        context: &mut SearchContext,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        let SearchContext { model, meter, random, .. } = context;
        let kind = if random.random_ratio(1, 3) { Move::Jobs } else { Move::Window };
        let size = (self.sizes[kind as usize] as usize).clamp(1, self.slice_size);
        let count = model.operations.len();
        let centre = random.random_range(0..count as u32) as usize;
        // Maximum waits pull earlier operations along, so these need room to move.
        let is_narrow = matches!(kind, Move::Window) && !model.has_max_waits();
        let width = if is_narrow { size } else { self.slice_size };
        let mut slice = current.cut(model, around(centre, width, count), meter)?;
        match kind {
            Move::Window => slice.intervals.iter_mut().for_each(|interval| {
                interval
                    .rank
                    .take_if(|rank| around(centre, size, count).contains(&(*rank as usize)));
            }),
            Move::Jobs => free_jobs(&mut slice, size, random),
        }
        let allowance = random.random_range(0..=self.tolerance);
        let before = slice
            .lateness(slice.intervals.iter().map(|it| model.span(&current.starts, it.operation)));
        let (rebuilt, verdict) = self.rebuild(&slice, before, allowance, context)?;
        let change = if verdict == Verdict::Refuted { GROWTH } else { SHRINKAGE };
        let size = &mut self.sizes[kind as usize];
        *size = (*size * change).clamp(2.0, self.slice_size.max(2) as f64);
        let Some(spans) = rebuilt else { return Ok(None) };
        let starts = current.paste(&context.model, &slice, &spans, &mut context.meter)?;
        Ok(starts.filter(|starts| context.model.length(starts) <= current.length + allowance))
    }

    /// Any schedule within the allowance, for a change, and then ever better ones.
    fn rebuild(
        &self,
        slice: &Slice,
        before: Time,
        allowance: Time,
        SearchContext { model, meter, random, .. }: &mut SearchContext,
    ) -> Result<(Option<Vec<Span>>, Verdict), Stopped> {
        let encoding = encode(model, &slice.intervals, meter)?;
        let mut engine = Engine::new(&encoding, random, meter);
        let most_conflicts = LEAST_CONFLICTS + self.stalled_moves / STALLED_MOVES_PER_CONFLICT;
        let (mut best, mut aim) = (None, before + allowance);
        loop {
            engine.limit_ends(|due| due + aim, meter);
            let verdict = engine.search(most_conflicts, meter)?;
            if verdict != Verdict::Solved {
                return Ok((best, verdict));
            }
            let spans = best.insert(engine.spans());
            aim = slice.lateness(spans.iter().copied()).min(before) - 1;
            engine.guide(spans);
        }
    }
}

fn free_jobs(slice: &mut Slice, size: usize, random: &mut Random) {
    let mut jobs: Vec<&mut [IntervalSpec]> =
        slice.intervals.chunk_by_mut(|_, next| next.follows).collect();
    jobs.shuffle(random);
    let mut freed = 0;
    for job in jobs {
        freed += job.len();
        job.iter_mut().for_each(|interval| interval.rank = None);
        if freed >= size {
            break;
        }
    }
}

/// `width` places out of `count`, as near to centred on `centre` as they fit.
fn around(centre: usize, width: usize, count: usize) -> Range<usize> {
    let start = centre.saturating_sub(width / 2).min(count - width);
    start..start + width
}
