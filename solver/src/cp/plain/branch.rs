//! Chooses the next pair to order: one that has been in many conflicts lately, and whose intervals
//! are long for the room that they have.

use shopfarm_common::schedule::Span;

use super::{Domains, Encoding, intervals_in};
use crate::cp::core::{Activity, Literal, SignedVar};
use crate::runtime::{Meter, Random};

/// What a point's activity counts for, beside the pair's own.
const POINT_WEIGHT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
struct Weight {
    room: f32,
    duration: f32,
    activity: f32,
}

pub(super) struct Brancher {
    pub activity: Activity,
    /// By pair: its precedence in the schedule to stay near. Empty without one.
    guide: Vec<SignedVar>,
    /// Take the tighter precedence first. That shortens proofs, and hinders finding a schedule.
    seeks_proof: bool,
    /// By interval.
    weights: Vec<Weight>,
    /// Each interval's best pair at the last scan, with its score.
    candidates: Vec<(f32, SignedVar)>,
    /// Until the work gets here the candidates will do, which keeps scans to half of it.
    next_scan: u64,
}

impl Brancher {
    pub fn new(encoding: &Encoding, random: &mut Random) -> Self {
        Self {
            activity: Activity::new(encoding.var_count(), random),
            guide: Vec::new(),
            seeks_proof: false,
            weights: vec![Weight::default(); encoding.intervals.len()],
            candidates: Vec::new(),
            next_scan: 0,
        }
    }

    pub fn follow(&mut self, encoding: &Encoding, spans: &[Span]) {
        let pairs = encoding.pairs.iter().zip((encoding.first_precedence..).step_by(2));
        let guide = pairs.map(|(pair, precedence)| {
            let [one, other] = pair.intervals.map(|it| spans[encoding.interval(it).spec as usize]);
            precedence ^ SignedVar::from(other < one)
        });
        (self.guide, self.seeks_proof) = (guide.collect(), false);
    }

    /// Most restarts seek a proof, unless there is a good schedule to search near.
    pub fn restart(&mut self, number: u64) {
        self.seeks_proof = !number.is_multiple_of(if self.guide.is_empty() { 8 } else { 2 });
    }

    /// `None` when every pair has its order.
    pub fn choose(&mut self, domains: &Domains, meter: &mut Meter) -> Option<SignedVar> {
        let is_open = |literal| !domains.trail.holds(literal) && !domains.trail.fails(literal);
        let is_fresh = meter.spent() < self.next_scan;
        self.candidates.retain(|&(_, var)| is_fresh && is_open(Literal::boolean(var)));
        if self.candidates.is_empty() {
            let work = self.scan(domains);
            meter.count(work);
            self.next_scan = meter.spent() + work as u64;
        }
        meter.count(3 * self.candidates.len());
        let best = self.candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|&(_, precedence)| self.direct(precedence, domains))
    }

    /// Returns the work that it took.
    fn scan(&mut self, Domains { encoding, trail, matrix, .. }: &Domains) -> usize {
        for (interval, weight) in encoding.intervals.iter().zip(&mut self.weights) {
            let room = 1 - trail.time(interval.begin(1)) - trail.time(interval.begin(0));
            let [of_end, of_start] = interval.finish.map(|it| self.activity.of(it.var));
            let (duration, activity) =
                ((interval.duration + 1) as f32, POINT_WEIGHT * (of_end + of_start));
            *weight = Weight { room: room as f32, duration, activity };
        }
        let mut work = 10 * encoding.intervals.len();
        for ((number, interval), own) in (0_u32..).zip(&encoding.intervals).zip(&self.weights) {
            let (mut best_score, mut best) = (-1.0, None);
            // Each pair is seen from its lower-numbered interval.
            let column = number - interval.first_on_machine;
            let mut unseen = u64::MAX << (column % 64);
            for word in interval.first_word + column / 64..interval.end_word {
                for other in intervals_in(interval, word, matrix.words[word as usize].open & unseen)
                {
                    let (var, other) =
                        (encoding.precedence(interval, other, 0), self.weights[other as usize]);
                    let activity = own.activity + other.activity + self.activity.of(var);
                    let score =
                        activity * (own.duration + other.duration) / (own.room + other.room);
                    if score > best_score {
                        (best_score, best) = (score, Some(var));
                    }
                    work += 3;
                }
                unseen = u64::MAX;
            }
            self.candidates.extend(best.map(|precedence| (best_score, precedence)));
        }
        work
    }

    fn direct(
        &self,
        precedence: SignedVar,
        Domains { encoding, trail, saved, .. }: &Domains,
    ) -> SignedVar {
        let overlap = |precedence| {
            let [first, second] = encoding.ordered(precedence).map(|it| encoding.interval(it));
            trail.time(first.finish[0]) + trail.time(second.finish[1])
        };
        let roomier = precedence ^ SignedVar::from(overlap(precedence ^ 1) < overlap(precedence));
        let pair = encoding.pair_index(precedence);
        match (self.guide.get(pair), saved[pair]) {
            _ if self.seeks_proof => roomier ^ 1,
            (Some(&guided), _) => guided,
            (None, 0) => roomier,
            (None, saved) => saved,
        }
    }
}
