//! Neighbourhood search: free a stretch of time or a few jobs, keep every other order, and let
//! clause learning rebuild the best it can. It minimises the greatest lateness and stops at 0.

mod slice;

use std::ops::Range;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use shopfarm_common::attempt::{Attempt, Ending};
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use self::slice::{Current, Slice};
use crate::control::{Control, Stopped};
use crate::engine::piece::Step;
use crate::engine::{Engine, Limit, Network, Verdict};
use crate::meter::Meter;
use crate::shop::Shop;
use crate::soft::pursuit::Pursuit;
use crate::soft::{passes, start};

/// No slice has more tasks, however large the shop, nor more than this many for each machine.
const MOST_SLICE_TASKS: usize = 2000;
const MOST_SLICE_TASKS_PER_MACHINE: usize = 50;
/// Pairs of dispatch passes that may gain nothing before the first slice is cut.
const PASS_PATIENCE: usize = 3;

const CONFLICTS_PER_PIECE: u64 = 100;
/// These settle a move's size where a little over half of its pieces are solved to the end.
const GROWTH: f64 = 1.04;
const SHRINKAGE: f64 = 0.95;
/// Of a task's mean duration.
const TOLERANCE_PERCENT: Time = 30;

#[derive(Clone, Copy)]
enum Move {
    Window,
    Jobs,
}

struct Search<'a> {
    shop: &'a Shop,
    random: Xoshiro256PlusPlus,
    /// By move, how many tasks it frees. It grows while pieces are solved to the end.
    sizes: [f64; 2],
    slice_size: usize,
    /// A rebuilt piece may be later than it was by up to this much.
    tolerance: Time,
}

pub(crate) fn attempt(
    shop: &Shop,
    attempt: &Attempt,
    control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    let mut pursuit = Pursuit::new(shop, attempt, control);
    let mut starts = start::first_starts(shop, &pursuit.layout, attempt, &mut pursuit.meter)?;
    pursuit.submit(&starts);
    if attempt.given.start.is_none() {
        starts = passes::alternate(&mut pursuit, starts, PASS_PATIENCE)?;
    }
    let mut search = Search::new(shop, attempt.seed);
    let mut current = Current::new(&pursuit.layout, starts, &mut pursuit.meter)?;
    while pursuit.goes_on() {
        pursuit.decisions += 1;
        if let Some(starts) = search.step(&mut current, &mut pursuit)? {
            pursuit.submit(&starts);
            current = Current::new(&pursuit.layout, starts, &mut pursuit.meter)?;
        }
    }
    Ok(pursuit.ending())
}

impl<'a> Search<'a> {
    fn new(shop: &'a Shop, seed: u64) -> Self {
        let count = shop.tasks.len();
        let busiest = shop.machines.iter().map(Vec::len).max().unwrap_or(count);
        let slice_size = (MOST_SLICE_TASKS_PER_MACHINE * count / busiest).min(MOST_SLICE_TASKS);
        let work: Time = shop.tasks.iter().map(|task| task.duration).sum();
        Self {
            shop,
            random: Xoshiro256PlusPlus::seed_from_u64(seed),
            sizes: [(4 * count / busiest) as f64, (3 * count / shop.jobs.len()) as f64],
            slice_size: slice_size.min(count),
            tolerance: work / count as Time * TOLERANCE_PERCENT / 100,
        }
    }

    /// One move. Returns the starts of the schedule to go on from, if it found one.
    fn step(
        &mut self,
        current: &mut Current,
        pursuit: &mut Pursuit,
    ) -> Result<Option<Vec<Time>>, Stopped> {
        let Pursuit { layout, meter, .. } = pursuit;
        let kind = if self.random.random_ratio(1, 3) { Move::Jobs } else { Move::Window };
        let size = (self.sizes[kind as usize] as usize).clamp(1, self.slice_size);
        let count = self.shop.tasks.len();
        let centre = self.random.random_range(0..count as u32) as usize;
        let slice = match kind {
            Move::Window => {
                // Maximum waits pull earlier tasks along, so these need room to move.
                let width = if layout.has_max_waits { self.slice_size } else { size };
                let mut slice =
                    current.cut(self.shop, layout, around(centre, width, count), meter)?;
                let window = around(centre, size, count);
                for step in &mut slice.steps {
                    step.rank.take_if(|rank| window.contains(&(*rank as usize)));
                }
                slice
            }
            Move::Jobs => {
                let places = around(centre, self.slice_size, count);
                let mut slice = current.cut(self.shop, layout, places, meter)?;
                self.free_jobs(&mut slice, size);
                slice
            }
        };
        let allowance = self.random.random_range(0..=self.tolerance);
        let lateness = lateness(&slice.steps, &current.spans_of(layout, &slice));
        let (rebuilt, verdict) = self.rebuild(&slice.steps, lateness, allowance, meter)?;
        let change = if verdict == Verdict::Refuted { GROWTH } else { SHRINKAGE };
        let size = &mut self.sizes[kind as usize];
        *size = (*size * change).clamp(2.0, self.slice_size.max(2) as f64);
        let Some(spans) = rebuilt else { return Ok(None) };
        let starts = current.paste(layout, &slice, &spans, meter)?;
        Ok(starts.filter(|starts| layout.length(starts) <= current.length + allowance))
    }

    fn free_jobs(&mut self, slice: &mut Slice, size: usize) {
        let mut jobs: Vec<&mut [Step]> = slice.steps.chunk_by_mut(|_, next| next.follows).collect();
        jobs.shuffle(&mut self.random);
        let mut freed = 0;
        for job in jobs {
            freed += job.len();
            job.iter_mut().for_each(|step| step.rank = None);
            if freed >= size {
                break;
            }
        }
    }

    /// Any schedule within the allowance, for a change, and then ever better ones.
    fn rebuild(
        &mut self,
        steps: &[Step],
        before: Time,
        allowance: Time,
        meter: &mut Meter,
    ) -> Result<(Option<Vec<Span>>, Verdict), Stopped> {
        let network = Network::new(steps, meter)?;
        let mut engine = Engine::new(&network, &mut self.random);
        engine.limit_ends(|due| due + before + allowance);
        let mut best = None;
        loop {
            let verdict = engine.search(Limit::Conflicts(CONFLICTS_PER_PIECE), meter)?;
            if verdict != Verdict::Solved {
                return Ok((best, verdict));
            }
            let spans = engine.spans();
            let aim = lateness(steps, &spans).min(before) - 1;
            engine.guide(&spans);
            engine.limit_ends(|due| due + aim);
            best = Some(spans);
        }
    }
}

/// `width` places out of `count`, as near to centred on `centre` as they fit.
fn around(centre: usize, width: usize, count: usize) -> Range<usize> {
    let start = centre.saturating_sub(width / 2).min(count - width);
    start..start + width
}

fn lateness(steps: &[Step], spans: &[Span]) -> Time {
    let latenesses = steps.iter().zip(spans).filter_map(|(step, span)| Some(span.end - step.due?));
    latenesses.max().unwrap_or(0)
}
