//! Chooses the next Boolean to set: one that has been in many conflicts lately, and whose tasks are
//! long for the room that they have.

use super::domains::Domains;
use super::encoding::{BEGIN, Encoding, FINISH, Interval, Task};
use super::guide::in_standard_form;
use super::matrix::intervals_in;
use super::overlaps::relieve;
use super::switches::Meaning;
use crate::cp::core::{Activity, Conflict, SignedVar};
use crate::general::solution::{Placement, Solution};
use crate::runtime::{Meter, Random};

/// What a point's activity counts for, beside the Boolean's own.
const POINT_WEIGHT: f32 = 0.05;

#[derive(Clone, Copy, Default)]
struct Weight {
    room: f32,
    duration: f32,
    activity: f32,
}

pub struct Brancher {
    pub activity: Activity,
    /// The schedule to stay near. Empty without one.
    guide: Solution,
    /// Take the tighter precedence first. That shortens proofs, and hinders finding a schedule.
    seeks_proof: bool,
    /// By task.
    weights: Vec<Weight>,
    /// The best Boolean of each interval and each choice at the last scan, with its score.
    candidates: Vec<(f32, SignedVar)>,
    /// Until the work gets here the candidates will do, which keeps scans to half of it.
    next_scan: u64,
}

impl Brancher {
    pub fn new(domains: &Domains, random: &mut Random) -> Self {
        Self {
            activity: Activity::new(domains.trail.lower.len(), random),
            guide: Vec::new(),
            seeks_proof: false,
            weights: vec![Weight::default(); domains.encoding.tasks.len()],
            candidates: Vec::new(),
            next_scan: 0,
        }
    }

    pub fn follow(&mut self, encoding: &Encoding, solution: &[Placement]) {
        self.guide = in_standard_form(encoding, solution);
        self.seeks_proof = false;
    }

    /// Most restarts seek a proof, unless there is a good schedule to search near.
    pub fn restart(&mut self, number: u64) {
        self.seeks_proof = !number.is_multiple_of(if self.guide.is_empty() { 8 } else { 2 });
    }

    /// `None` when the earliest times are a schedule.
    pub fn choose(
        &mut self,
        domains: &mut Domains,
        meter: &mut Meter,
    ) -> Result<Option<SignedVar>, Conflict> {
        self.activity.grow(domains.trail.lower.len());
        let is_fresh = meter.spent() < self.next_scan;
        self.candidates
            .retain(|&(_, var)| is_fresh && domains.is_open(var) && is_needed(var, domains));
        if self.candidates.is_empty() {
            let work = self.weigh(domains)
                + self.scan_options(domains)
                + self.scan_pairs(domains)
                + self.scan_switches(domains);
            meter.count(work);
            self.next_scan = meter.spent() + work as u64;
        }
        meter.count(4 * self.candidates.len());
        match self.candidates.iter().max_by(|a, b| a.0.total_cmp(&b.0)) {
            Some(&(_, var)) => Ok(Some(self.direct(var, domains))),
            None => relieve(domains, &self.guide, meter),
        }
    }

    /// This and the scans return the work that they took.
    fn weigh(&mut self, domains: &Domains) -> usize {
        let Domains { encoding, trail, .. } = domains;
        for (number, task) in
            encoding.tasks.iter().enumerate().filter(|(_, it)| !domains.is_true(it.presence ^ 1))
        {
            let room = 1 - trail.time(task.times[0][BEGIN]) - trail.time(task.times[1][BEGIN]);
            let mut activity = POINT_WEIGHT
                * task.times.map(|it| self.activity.of(it[FINISH].var)).iter().sum::<f32>();
            if task.is_option() {
                activity += self.weights[task.operation as usize].activity;
            }
            self.weights[number] =
                Weight { room: room as f32, duration: (task.way.duration + 1) as f32, activity };
        }
        10 * encoding.tasks.len()
    }

    fn scan_options(&mut self, domains: &Domains) -> usize {
        let encoding = domains.encoding;
        for operation in &encoding.tasks[..encoding.model.operations.len()] {
            let open =
                operation.options.clone().filter(|&it| domains.is_open(encoding.task(it).presence));
            let scored = open.map(|number| {
                let (presence, own) =
                    (encoding.task(number).presence, self.weights[number as usize]);
                (
                    (2.0 * own.activity + self.activity.of(presence)) * own.duration / own.room,
                    presence,
                )
            });
            self.candidates.extend(scored.max_by(|a, b| a.0.total_cmp(&b.0)));
        }
        3 * encoding.tasks.len()
    }

    fn scan_pairs(&mut self, domains: &Domains) -> usize {
        let (Domains { encoding, matrix, .. }, mut work) = (domains, 0);
        for (number, interval) in
            (0_u32..).zip(&encoding.intervals).filter(|(_, it)| domains.is_true(it.presence))
        {
            let (own, mut best_score, mut best) =
                (self.weights[interval.task as usize], -1.0, None);
            // Each pair is seen from its lower-numbered interval.
            let column = number - interval.first;
            let mut unseen = u64::MAX << (column % 64);
            for word in column / 64..interval.words {
                let open = matrix.word(interval, word).open() & matrix.mask(interval, word).present;
                for other in intervals_in(interval, word, open & unseen) {
                    let [var, opposite] = [0, 1].map(|it| encoding.precedence(interval, other, it));
                    let of_opposite =
                        if opposite == var ^ 1 { 0.0 } else { self.activity.of(opposite) };
                    let other = self.weights[encoding.interval(other).task as usize];
                    let score = score(own, other, self.activity.of(var) + of_opposite);
                    if score > best_score {
                        (best_score, best) = (score, Some(var));
                    }
                    work += 4;
                }
                (unseen, work) = (u64::MAX, work + 3);
            }
            self.candidates.extend(best.map(|precedence| (best_score, precedence)));
        }
        work
    }

    fn scan_switches(&mut self, domains: &Domains) -> usize {
        let switches = (domains.encoding.first_switch()..).step_by(2).zip(&domains.switches.all);
        for (var, switch) in switches.filter(|&(var, _)| domains.is_open(var)) {
            let (weight, activity) = (|it: u32| self.weights[it as usize], self.activity.of(var));
            let score = match switch.meaning {
                Meaning::Before([first, second]) => score(weight(first), weight(second), activity),
                // Which jobs are given up settles most else, so it is not weighed down by room.
                Meaning::Late(_) => activity,
                Meaning::Lasts(_) | Meaning::Next(_) | Meaning::Kept(_) => continue,
            };
            self.candidates.push((score, var));
        }
        4 * domains.switches.all.len()
    }

    fn direct(&self, var: SignedVar, domains: &Domains) -> SignedVar {
        let encoding = domains.encoding;
        if var < encoding.first_precedence {
            self.direct_option(var, domains)
        } else if var < encoding.first_switch() {
            self.direct_pair(var, domains)
        } else {
            self.direct_switch(var, domains)
        }
    }

    fn direct_option(&self, presence: SignedVar, domains: &Domains) -> SignedVar {
        if self.seeks_proof {
            return presence;
        }
        let encoding = domains.encoding;
        let operation = encoding.task(encoding.task(encoding.option_of(presence)).operation);
        let open = encoding.options(operation).iter().filter(|it| domains.is_open(it.presence));
        let best = open.min_by_key(|it| {
            let was_present = domains.saved[it.presence as usize / 2] == it.presence;
            (self.guided(it).is_none(), !was_present, domains.trail.time(it.times[0][FINISH]))
        });
        best.map_or(presence, |it| it.presence)
    }

    fn direct_pair(&self, precedence: SignedVar, domains: &Domains) -> SignedVar {
        let Domains { encoding, trail, saved, .. } = domains;
        let [one, other] = encoding.ordered(precedence);
        let orders = [0, 1].map(|it| encoding.precedence(encoding.interval(one), other, it));
        let [one, other] = [one, other].map(|it| encoding.interval(it));
        let overlap = |first: &Interval, second| {
            trail.time(first.times[0][FINISH])
                + encoding.gap(first, second, 0)
                + trail.time(second.times[1][FINISH])
        };
        let roomier = usize::from(overlap(other, one) < overlap(one, other));
        let [own, others] =
            [one, other].map(|it| self.guide.get(encoding.task(it.task).operation as usize));
        let was_set = orders.map(|it| saved[it as usize / 2] == it);
        orders[match own.zip(others) {
            _ if self.seeks_proof => roomier ^ 1,
            Some((own, others)) => usize::from(others.span() < own.span()),
            None if was_set[0] != was_set[1] => usize::from(was_set[1]),
            None => roomier,
        }]
    }

    fn direct_switch(&self, var: SignedVar, domains: &Domains) -> SignedVar {
        let (model, guide) = (domains.encoding.model, |it: u32| self.guide.get(it as usize));
        let is_set = match domains.switches.of(var).meaning {
            Meaning::Before(_) if self.seeks_proof => Some(true),
            Meaning::Before([first, second]) => {
                guide(first).zip(guide(second)).map(|(first, second)| first.end <= second.start)
            }
            Meaning::Late(it) if !self.seeks_proof => {
                guide(it).map(|at| at.end > model.jobs[model.operation(it).job as usize].due)
            }
            _ => Some(false),
        };
        var ^ SignedVar::from(!is_set.unwrap_or(domains.saved[var as usize / 2] == var))
    }

    /// Where the guide has the option's operation, if it takes that option.
    fn guided(&self, option: &Task) -> Option<&Placement> {
        let placement = self.guide.get(option.operation as usize);
        placement.filter(|it| (it.alternative, it.unit) == (option.alternative, option.unit))
    }
}

#[inline]
fn score(one: Weight, other: Weight, activity: f32) -> f32 {
    (one.activity + other.activity + activity) * (one.duration + other.duration)
        / (one.room + other.room)
}

/// An optional pair needs an order only while both are present and it has neither.
#[inline]
fn is_needed(var: SignedVar, domains: &Domains) -> bool {
    let encoding = domains.encoding;
    if !(encoding.first_precedence..encoding.first_switch()).contains(&var)
        || !encoding.pair(var).is_optional
    {
        return true;
    }
    let [first, second] = encoding.ordered(var);
    [first, second].iter().all(|&it| domains.is_true(encoding.interval(it).presence))
        && !domains.matrix.is_earlier(encoding.interval(first), second, 0)
}
