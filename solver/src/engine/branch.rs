//! Chooses the next pair to order: one that has been in many clashes lately, and whose uses are
//! long for the room that they have.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::Engine;
use super::mates::mates_in;
use super::network::Network;
use super::trail::{Literal, Side};

/// What an activity is worth one clash later.
const DECAY: f32 = 0.95;
/// What a point's activity counts for, beside the pair's own.
const POINT_WEIGHT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
struct Weight {
    room: f32,
    duration: f32,
    activity: f32,
}

pub(super) struct Brancher {
    /// By variable, points and orders alike.
    activity: Vec<f32>,
    bump: f32,
    /// By pair: the side that it last had, or 0.
    pub saved: Vec<Side>,
    /// By pair: its side in the schedule to stay near. Empty without one.
    pub guide: Vec<Side>,
    /// Take the tighter side first. That shortens proofs, and hinders finding a schedule.
    pub seeks_proof: bool,
    /// By use.
    weights: Vec<Weight>,
    /// Each use's best pair at the last scan, with its score.
    candidates: Vec<(f32, Side)>,
    /// Until the work gets here the candidates will do, which keeps scans to half of it.
    next_scan: u64,
}

impl Brancher {
    pub fn new(network: &Network, random: &mut Xoshiro256PlusPlus) -> Self {
        let variables = 0..network.side_count() / 2;
        Self {
            activity: variables.map(|_| 0.01 + 0.001 * random.random::<f32>()).collect(),
            bump: 1.0,
            saved: vec![0; network.pairs.len()],
            guide: Vec::new(),
            seeks_proof: false,
            weights: vec![Weight::default(); network.uses.len()],
            candidates: Vec::new(),
            next_scan: 0,
        }
    }

    #[inline]
    pub fn reward(&mut self, side: Side) {
        self.activity[side as usize / 2] += self.bump;
    }

    pub fn decay(&mut self) {
        self.bump /= DECAY;
        if self.bump > 1e9 {
            self.bump *= 1e-9;
            // The floor keeps clear of subnormal numbers, which are slow.
            self.activity.iter_mut().for_each(|value| *value = (*value * 1e-9).max(1e-12));
        }
    }
}

impl Engine<'_> {
    /// `None` when every pair has its order.
    pub(super) fn choose(&mut self) -> Option<Side> {
        let trail = &self.trail;
        let is_open =
            |order| !trail.holds(Literal::order(order)) && !trail.fails(Literal::order(order));
        let is_fresh = self.work < self.brancher.next_scan;
        self.brancher.candidates.retain(|&(_, order)| is_fresh && is_open(order));
        if self.brancher.candidates.is_empty() {
            self.scan();
        }
        self.work += 3 * self.brancher.candidates.len() as u64;
        let best = self.brancher.candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0));
        best.map(|&(_, order)| self.direct(order))
    }

    fn scan(&mut self) {
        let (network, brancher) = (self.network, &mut self.brancher);
        for (each, weight) in network.uses.iter().zip(&mut brancher.weights) {
            let [end, start] = each.finish;
            let room = 1 - self.trail.time(end.negated()) - self.trail.time(start.negated());
            let [of_end, of_start] = each.finish.map(|it| brancher.activity[it.side as usize / 2]);
            *weight = Weight {
                room: room as f32,
                duration: (each.duration + 1) as f32,
                activity: POINT_WEIGHT * (of_end + of_start),
            };
        }
        let mut cost = 10 * network.uses.len() as u64;
        for (number, each) in (0_u32..).zip(&network.uses) {
            let own = brancher.weights[number as usize];
            let (mut best_score, mut best) = (-1.0, None);
            // Each pair is seen from its lower-numbered use.
            let column = number - each.first_mate;
            let mut unseen = u64::MAX << (column % 64);
            for word in each.first_word + column / 64..each.end_word {
                for mate in mates_in(each, word, self.mates.words[word as usize].open & unseen) {
                    let (order, other) =
                        (network.order(each, mate), brancher.weights[mate as usize]);
                    let activity =
                        own.activity + other.activity + brancher.activity[order as usize / 2];
                    let score =
                        activity * (own.duration + other.duration) / (own.room + other.room);
                    if score > best_score {
                        (best_score, best) = (score, Some(order));
                    }
                    cost += 3;
                }
                unseen = u64::MAX;
            }
            brancher.candidates.extend(best.map(|order| (best_score, order)));
        }
        self.work += cost;
        brancher.next_scan = self.work + cost;
    }

    fn direct(&self, order: Side) -> Side {
        let pair = self.network.pair_index(order);
        let overlap = |order| {
            let (first, second) = self.network.ordered(order);
            let uses = &self.network.uses;
            self.trail.time(uses[first as usize].finish[0])
                + self.trail.time(uses[second as usize].finish[1])
        };
        let roomier = order ^ Side::from(overlap(order ^ 1) < overlap(order));
        match (self.brancher.guide.get(pair), self.brancher.saved[pair]) {
            _ if self.brancher.seeks_proof => roomier ^ 1,
            (Some(&guided), _) => guided,
            (None, 0) => roomier,
            (None, saved) => saved,
        }
    }
}
