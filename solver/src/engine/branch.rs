//! Chooses the next pair to order: one that has been in many clashes lately and has little room.

use rand::RngExt;
use rand::rngs::Xoshiro256PlusPlus;

use super::Engine;
use super::mates::mates_in;
use super::network::Network;
use super::trail::Side;

pub(super) struct Brancher {
    /// By variable, points and orders alike.
    activity: Vec<f32>,
    bump: f32,
    /// By pair: the side that it last had, or 0.
    saved: Vec<Side>,
    /// By pair: its side in the schedule to stay near, or 0.
    pub guide: Vec<Side>,
    /// By use: its room, and the activity of its points.
    weights: Vec<(f32, f32)>,
}

impl Brancher {
    pub fn new(network: &Network, random: &mut Xoshiro256PlusPlus) -> Self {
        Self {
            activity: (0..network.side_count() / 2)
                .map(|_| 0.01 + 0.001 * random.random::<f32>())
                .collect(),
            bump: 1.0,
            saved: vec![0; network.pairs.len()],
            guide: vec![0; network.pairs.len()],
            weights: vec![(0.0, 0.0); network.uses.len()],
        }
    }

    #[inline]
    pub fn reward(&mut self, _network: &Network, side: Side) {
        self.activity[side as usize / 2] += self.bump;
    }

    pub fn decay(&mut self, decay: f32) {
        self.bump /= decay;
        if self.bump > 1e12 {
            self.bump *= 1e-12;
            // The floor keeps clear of subnormal numbers, which are slow.
            self.activity.iter_mut().for_each(|value| *value = (*value * 1e-12).max(1e-12));
        }
    }

    #[inline]
    pub fn release(&mut self, pair: usize, order: Side) {
        self.saved[pair] = order;
    }
}

impl Engine<'_> {
    /// `None` when every pair has its order.
    #[inline(never)]
    pub(super) fn choose(&mut self) -> Option<Side> {
        let network = self.network;
        let brancher = &mut self.brancher;
        let (point_weight, room_mode) = (self.settings.point_weight, self.settings.room_mode);
        for (each, weight) in network.uses.iter().zip(&mut brancher.weights) {
            let [end, start] = each.finish;
            let room = -(self.trail.bound(end.side ^ 1) + self.trail.bound(start.side ^ 1))
                + end.offset
                + start.offset;
            let activity = brancher.activity[end.side as usize / 2]
                + brancher.activity[start.side as usize / 2];
            let room = match room_mode {
                0 => 1.0,
                1 => room as f32 + 1.0,
                _ => (room - each.duration) as f32 + 1.0,
            };
            *weight = (room, point_weight * activity);
        }
        let (mut best, mut best_activity, mut best_room) = (None, 0.0, 1.0);
        let mut seen = network.uses.len() as u64 * 2;
        for (number, each) in (0..).zip(&network.uses) {
            let (own_room, own_activity) = brancher.weights[number as usize];
            let column: u32 = number - each.first_mate;
            let mut unseen = u64::MAX << (column % 64);
            for word in each.first_word + column / 64..each.end_word {
                for mate in mates_in(each, word, self.mates.words[word as usize].open & unseen) {
                    let order = network.order(each, mate);
                    let (room, activity) = brancher.weights[mate as usize];
                    let room = room + own_room;
                    let activity = activity + own_activity + brancher.activity[order as usize / 2];
                    if activity * best_room > best_activity * room {
                        (best, best_activity, best_room) = (Some(order), activity, room);
                    }
                    seen += 1;
                }
                unseen = u64::MAX;
            }
        }
        self.work += 3 * seen;
        best.map(|order| self.direct(order))
    }

    /// The guide's side, or else the last one, or else the one that leaves more room.
    fn direct(&self, order: Side) -> Side {
        let pair = self.network.pair_index(order);
        let saved = if self.settings.saves { self.brancher.saved[pair] } else { 0 };
        [self.brancher.guide[pair], saved].into_iter().find(|&side| side != 0).unwrap_or_else(
            || {
                let overlap = |order| {
                    let (first, second) = self.network.ordered(order);
                    let end = self.network.uses[first as usize].finish[0];
                    let start = self.network.uses[second as usize].finish[1];
                    self.trail.bound(end.side)
                        + end.offset
                        + self.trail.bound(start.side)
                        + start.offset
                };
                order ^ Side::from(overlap(order ^ 1) < overlap(order))
            },
        )
    }
}
