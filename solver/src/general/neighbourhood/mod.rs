//! Large neighbourhood search: free a window of time, a few jobs or a few machines, keep every other
//! order, and let clause learning rebuild the best it can.

mod moves;

use rand::RngExt;
use shopfarm_common::attempt::Ending;
use shopfarm_common::objective::{Goal, Value};
use shopfarm_common::time::Time;

use self::moves::{Current, Move};
use super::context::Context;
use super::score::Score;
use super::solution::Solution;
use super::timetable::Timetable;
use super::{construct, timing};
use crate::cp::Verdict;
use crate::cp::general::{Engine, Part, encode_part};
use crate::runtime::{Meter, Stopped};

/// A move may take more conflicts the longer the search has stalled, and so grows larger.
const LEAST_CONFLICTS: u64 = 25;
const STALLED_MOVES_PER_CONFLICT: u64 = 5;
/// These settle a move's size where a little over half of its parts are solved to the end.
const GROWTH: f64 = 1.04;
const SHRINKAGE: f64 = 0.95;
const FIRST_SIZE: f64 = 20.0;
/// Of an operation's mean duration.
const TOLERANCE_PERCENT: Time = 30;

struct Search {
    /// By move, how many operations it frees.
    sizes: [f64; Move::ALL.len()],
    /// A rebuilt part may be worse than it was by up to this much time.
    tolerance: Time,
    /// Since the best schedule was last bettered.
    stalled_moves: u64,
}

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    let model = context.model;
    let first = construct::first(&mut Timetable::new(&context), &mut context)?;
    let Some(first) = first.filter(|it| it.score.delay == 0) else { return context.ending() };
    let work: Time = (0..model.count()).map(|it| model.least_duration(it)).sum();
    let tolerance = work / Time::from(model.count().max(1)) * TOLERANCE_PERCENT / 100;
    let mut search = Search { sizes: [FIRST_SIZE; _], tolerance, stalled_moves: 0 };
    let mut current = Current::new(model, first.solution, first.score, &mut context.meter)?;
    while context.goes_on()? {
        context.decisions += 1;
        search.stalled_moves += 1;
        let Some(solution) = search.make_move(&current, &mut context)? else { continue };
        let solution = timing::earliest(model, &solution, &mut context.meter)?.unwrap_or(solution);
        let best = context.best_score;
        let score = context.submit(&solution);
        if score < best {
            search.stalled_moves = 0;
        }
        current = Current::new(model, solution, score, &mut context.meter)?;
    }
    context.ending()
}

impl Search {
    /// Returns the solution to go on from, if it found one.
    fn make_move(
        &mut self,
        current: &Current,
        context: &mut Context,
    ) -> Result<Option<Solution>, Stopped> {
        let kind = Move::ALL[context.random.random_range(0..Move::ALL.len() as u32) as usize];
        let size = self.sizes[kind as usize];
        let (roles, start) = current.roles(kind, size as usize, context);
        let part =
            Part { solution: &current.solution, ranks: &current.ranks, roles: &roles, start };
        let (rebuilt, verdict) = self.rebuild(part, current.score, context)?;
        let change = if verdict == Verdict::Refuted { GROWTH } else { SHRINKAGE };
        self.sizes[kind as usize] = (size * change).min(current.most_width as f64).max(2.0);
        Ok(rebuilt)
    }

    /// Ever better solutions. Half of the time, it first takes any that is not much worse, for a change.
    fn rebuild(
        &self,
        part: Part,
        before: Score,
        context: &mut Context,
    ) -> Result<(Option<Solution>, Verdict), Stopped> {
        let Context { model, goal, ref mut meter, ref mut random, .. } = *context;
        let encoding = encode_part(model, goal, part, meter)?;
        let mut engine = Engine::new(&encoding, random, meter);
        let allowance = random.random_range(0..=self.tolerance);
        let weight = model.jobs[random.random_range(0..model.jobs.len() as u32) as usize].weight;
        let mut aim = match goal {
            _ if !before.is_on_time() => Score { lateness: before.lateness + allowance, ..before },
            Goal::LeastLateJobs => before,
            _ if goal.is_sum() => Score {
                value: before.value + Value::from(weight) * Value::from(allowance),
                ..before
            },
            _ => Score { value: before.value + Value::from(allowance), ..before },
        };
        if random.random() {
            engine.guide(part.solution);
            aim = better_than(before);
        }
        let most_conflicts = LEAST_CONFLICTS + self.stalled_moves / STALLED_MOVES_PER_CONFLICT;
        let mut best = None;
        loop {
            impose(aim, &mut engine, meter);
            let verdict = engine.search(most_conflicts, meter)?;
            if verdict != Verdict::Solved {
                return Ok((best, verdict));
            }
            let solution = best.insert(engine.solution());
            meter.count(20 * solution.len());
            let score = Score::of(model, goal, solution);
            if score.is_on_time() && !goal.minimizes() {
                return Ok((best, verdict));
            }
            aim = better_than(score.min(before));
            engine.guide(solution);
        }
    }
}

/// The value counts only once the deadlines are met.
fn better_than(score: Score) -> Score {
    match score.lateness {
        0 => Score { value: score.value - 1, ..score },
        late => Score { lateness: late - 1, value: Value::MAX, ..score },
    }
}

fn impose(aim: Score, engine: &mut Engine, meter: &mut Meter) {
    engine.keep_deadlines(aim.lateness, meter);
    if aim.lateness == 0 && aim.value < Value::MAX {
        engine.limit_value(aim.value, meter);
    }
}
