//! Draws the consequences of orders and bounds, cheapest rules first.

use shopfarm_common::time::Time;

use super::mates::mates_in;
use super::network::{Direction, Use};
use super::trail::{ALWAYS, Event, EventIndex, Literal, Reason, Side};
use super::{Clash, Engine};

/// Stands for a mask of implied orders that is not worked out yet.
pub(super) const UNKNOWN_KIN: u64 = u64::MAX;

/// What has changed and not yet been followed up.
#[derive(Default)]
pub(super) struct Agenda {
    /// Each with whether it has an edge.
    orders: Queue<(Side, bool)>,
    /// Points whose edges are to be followed.
    risen: Queue<Side>,
    /// Points whose pairs and clauses are to be looked at, each with its bound before.
    changed: Queue<(Side, Time)>,
    /// By side: whether it waits in `risen`, and in `changed`.
    waiting: Vec<[bool; 2]>,
    machines: Queue<u32>,
    machine_waits: Vec<bool>,
    /// The first event since the edges were last all satisfied.
    unsettled_from: EventIndex,
}

#[derive(Default)]
struct Queue<T> {
    items: Vec<T>,
    next: usize,
}

impl<T: Copy> Queue<T> {
    #[inline]
    fn pop(&mut self) -> Option<T> {
        let item = self.items.get(self.next).copied();
        self.next += 1;
        if item.is_none() {
            self.items.clear();
            self.next = 0;
        }
        item
    }
}

impl Agenda {
    /// Everything is news at first.
    pub fn new(first_order: Side, machine_count: usize) -> Self {
        let mut agenda = Self {
            waiting: vec![[true; 2]; first_order as usize],
            machine_waits: vec![false; machine_count],
            ..Self::default()
        };
        // Lower bounds flow down a job and upper bounds up it.
        let sides = (2..first_order).step_by(2).chain((3..first_order).step_by(2).rev());
        agenda.risen.items.extend(sides.clone());
        agenda.changed.items.extend(sides.map(|side| (side, Time::MIN)));
        agenda
    }

    pub fn clear(&mut self) {
        while self.orders.pop().is_some() {}
        while let Some(side) = self.risen.pop() {
            self.waiting[side as usize][0] = false;
        }
        while let Some((side, _)) = self.changed.pop() {
            self.waiting[side as usize][1] = false;
        }
        while let Some(machine) = self.machines.pop() {
            self.machine_waits[machine as usize] = false;
        }
    }

    #[inline]
    fn wake_machine(&mut self, machine: u32) {
        if !std::mem::replace(&mut self.machine_waits[machine as usize], true) {
            self.machines.items.push(machine);
        }
    }
}

impl Engine<'_> {
    /// Runs every rule until none has more to say, or the work reaches `pause`.
    /// Returns whether it got to the end.
    pub(super) fn propagate(&mut self, pause: u64) -> Result<bool, Clash> {
        loop {
            while let Some((order, has_edge)) = self.agenda.orders.pop() {
                self.follow_order(order, has_edge)?;
                if self.work >= pause {
                    return Ok(false);
                }
            }
            while let Some(side) = self.agenda.risen.pop() {
                self.agenda.waiting[side as usize][0] = false;
                self.follow_edges(side)?;
                if self.work >= pause {
                    return Ok(false);
                }
            }
            self.agenda.unsettled_from = self.trail.events.len() as EventIndex;
            while let Some((side, before)) = self.agenda.changed.pop() {
                self.agenda.waiting[side as usize][1] = false;
                self.rule_out_orders(side)?;
                self.wake_clauses(side, before)?;
                if self.work >= pause {
                    return Ok(false);
                }
            }
            while self.agenda.orders.items.is_empty() && self.agenda.risen.items.is_empty() {
                let Some(machine) = self.agenda.machines.pop() else { return Ok(true) };
                self.agenda.machine_waits[machine as usize] = false;
                self.reason_on_machine(machine as usize)?;
            }
        }
    }

    /// Makes a literal true, of either kind.
    #[inline]
    pub(super) fn assert(&mut self, literal: Literal, reason: Reason) -> Result<(), Clash> {
        if self.trail.holds(literal) {
            Ok(())
        } else if literal.side >= self.network.first_order {
            self.set_order(literal.side, reason)
        } else {
            self.raise(literal, reason)
        }
    }

    /// The order must not hold yet.
    #[inline]
    pub(super) fn set_order(&mut self, order: Side, reason: Reason) -> Result<(), Clash> {
        let literal = Literal::order(order);
        if self.trail.fails(literal) {
            return Err(self.clash_at(literal, reason));
        }
        self.trail.push(literal, reason);
        let (first, second) = self.network.ordered(order);
        let has_edge = !matches!(reason, Reason::Chain { .. }) && {
            let (latest_end, start) = (
                self.network.uses[first as usize].finish[0].negated(),
                self.network.uses[second as usize].begin(0),
            );
            self.trail.time(latest_end) + self.trail.time(start) < 0
        };
        self.mates.set(self.network, (first, second), has_edge);
        self.agenda.orders.items.push((order, has_edge));
        self.orders_set += 1;
        self.orders_now += 1;
        Ok(())
    }

    /// The bound must not hold yet.
    #[inline]
    pub(super) fn raise(&mut self, literal: Literal, reason: Reason) -> Result<(), Clash> {
        if self.trail.fails(literal) {
            return Err(self.clash_at(literal, reason));
        }
        let side = literal.side;
        let [risen, changed] =
            std::mem::replace(&mut self.agenda.waiting[side as usize], [true; 2]);
        if !risen {
            self.agenda.risen.items.push(side);
        }
        if !changed {
            self.agenda.changed.items.push((side, self.trail.bound(side)));
        }
        self.trail.push(literal, reason);
        Ok(())
    }

    #[cold]
    fn clash_at(&mut self, literal: Literal, reason: Reason) -> Clash {
        let Literal { side, value } = literal;
        // The opposite bound may have been enough before its last rises.
        let first = self.trail.cause(literal.negated()).event;
        let opposite = Literal { side: side ^ 1, value: self.trail.event(first).value };
        let event = Event { value, old_value: 0, side, previous: 0, level: 0, reason };
        let mut causes = std::mem::take(&mut self.clash);
        causes.clear();
        if side > ALWAYS ^ 1 {
            self.explain(&event, opposite.negated().value, &mut causes);
            causes.push(self.trail.cause(opposite));
        } else {
            self.explain(&event, value, &mut causes);
        }
        self.clash = causes;
        Clash
    }

    fn follow_order(&mut self, order: Side, has_edge: bool) -> Result<(), Clash> {
        let network = self.network;
        let reason = self.trail.event(self.trail.latest[order as usize]).reason;
        let (first, second) = network.ordered(order);
        let (first, second) = (&network.uses[first as usize], &network.uses[second as usize]);
        self.work += 30;
        self.wake_clauses(order, Time::MIN)?;
        self.agenda.wake_machine(first.machine);
        // What made its edge needless has been followed up, and says nearly all that it would.
        if !has_edge {
            return Ok(());
        }
        for (direction, from, to) in [(0, first, second), (1, second, first)] {
            let finish = from.finish[direction];
            let literal = to.begin(direction).at_least(self.trail.time(finish));
            if !self.trail.holds(literal) {
                self.push_along(finish.side, order, literal)?;
            }
            self.extend_chains(order, from, to, direction)?;
        }
        if !matches!(reason, Reason::Jobs { .. }) {
            self.order_kin(order)?;
        }
        Ok(())
    }

    /// What comes after `to` comes after `from`.
    #[inline]
    fn extend_chains(
        &mut self,
        order: Side,
        from: &Use,
        to: &Use,
        direction: Direction,
    ) -> Result<(), Clash> {
        let flip = direction as Side;
        for (word, other) in (from.first_word..from.end_word).zip(to.first_word..) {
            let known = self.mates.words[word as usize].later[direction];
            let news = self.mates.words[other as usize].later[direction] & !known;
            for mate in mates_in(from, word, news) {
                let second = self.network.order(to, mate) ^ flip;
                let implied = self.network.order(from, mate) ^ flip;
                self.set_order(implied, Reason::Chain { first: order, second })?;
            }
        }
        Ok(())
    }

    /// Rules out the orders between the same two jobs that would close a cycle with this one.
    fn order_kin(&mut self, order: Side) -> Result<(), Clash> {
        let network = self.network;
        let known = &mut self.implied_kin[(order - network.first_order) as usize];
        if *known == UNKNOWN_KIN {
            self.work += 150;
            *known = network.implied_kin(order);
        }
        let mut implied = *known;
        let first_kin = network.pairs[network.pair_index(order)].kin_start;
        while implied != 0 {
            let alike =
                network.first_order + 2 * (first_kin + implied.trailing_zeros()) + (order & 1);
            implied &= implied - 1;
            self.work += 3;
            if !self.trail.holds(Literal::order(alike)) {
                self.set_order(alike, Reason::Jobs { order })?;
            }
        }
        Ok(())
    }

    fn follow_edges(&mut self, side: Side) -> Result<(), Clash> {
        let network = self.network;
        let (bound, direction) = (self.trail.bound(side), side as usize & 1);
        self.work += 25;
        for edge in network.edges.of(side) {
            let literal = Literal { side: edge.side, value: bound + edge.offset };
            if !self.trail.holds(literal) {
                self.push_along(side, ALWAYS, literal)?;
            }
        }
        for &from in network.finishing.of(side) {
            let from = &network.uses[from as usize];
            let time = bound + from.finish[direction].offset;
            for word in from.first_word..from.end_word {
                self.work += 8;
                for to in mates_in(from, word, self.mates.words[word as usize].edges[direction]) {
                    let literal = network.uses[to as usize].begin(direction).at_least(time);
                    if !self.trail.holds(literal) {
                        let order = network.order(from, to) ^ direction as Side;
                        self.push_along(side, order, literal)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Raises a bound along an edge, unless the bound has come round to raise itself. Left to climb,
    /// such a cycle would take as many steps as the window has units of time.
    #[inline]
    fn push_along(&mut self, from: Side, order: Side, literal: Literal) -> Result<(), Clash> {
        let source = self.trail.latest[from as usize];
        let floor = self.trail.latest[literal.side as usize].min(self.agenda.unsettled_from);
        let mut ancestor = source;
        while ancestor >= floor {
            let event = self.trail.event(ancestor);
            if event.side == literal.side {
                return Err(self.clash_in_cycle(source, ancestor, order));
            }
            let Reason::Edge { source, .. } = event.reason else { break };
            ancestor = source;
            self.work += 2;
        }
        self.raise(literal, Reason::Edge { source, order })
    }

    #[cold]
    fn clash_in_cycle(&mut self, mut event: EventIndex, first: EventIndex, order: Side) -> Clash {
        self.clash.clear();
        self.clash.push(self.trail.order_cause(order));
        while event != first
            && let Reason::Edge { source, order } = self.trail.event(event).reason
        {
            self.clash.push(self.trail.order_cause(order));
            event = source;
        }
        Clash
    }

    /// A use that cannot finish before a mate must begin comes after it.
    fn rule_out_orders(&mut self, side: Side) -> Result<(), Clash> {
        let network = self.network;
        let (bound, direction) = (self.trail.bound(side), side as usize & 1);
        for &from in network.finishing.of(side) {
            let from = &network.uses[from as usize];
            let time = bound + from.finish[direction].offset;
            for word in from.first_word..from.end_word {
                let open = self.mates.words[word as usize].open;
                self.work += 10 + 2 * u64::from(open.count_ones());
                for to in mates_in(from, word, open) {
                    let limit = network.uses[to as usize].finish[direction ^ 1];
                    if time + self.trail.time(limit) > 0 {
                        let first = self.trail.latest[side as usize];
                        let second = self.trail.latest[limit.side as usize];
                        let order = network.order(from, to) ^ direction as Side ^ 1;
                        self.set_order(order, Reason::NoRoom { first, second })?;
                    }
                }
            }
            self.agenda.wake_machine(from.machine);
        }
        Ok(())
    }

    /// Undoes every level above `level`.
    pub(super) fn backtrack(&mut self, level: u32) {
        let Some(&(events, stored)) = self.trail.levels.get(level as usize) else { return };
        self.work += 8 * (self.trail.events.len() - events) as u64;
        for event in self.trail.events.drain(events..).rev() {
            self.trail.lower[event.side as usize] = event.old_value;
            self.trail.latest[event.side as usize] = event.previous;
            if event.side >= self.network.first_order {
                self.orders_now -= 1;
                self.mates.unset(self.network, self.network.ordered(event.side));
                self.brancher.saved[self.network.pair_index(event.side)] = event.side;
            }
        }
        self.trail.store.truncate(stored);
        self.trail.levels.truncate(level as usize);
        self.agenda.clear();
        self.agenda.unsettled_from = events as EventIndex;
    }
}
