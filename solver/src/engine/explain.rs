//! Turns a reason into the weakest literals that still imply what is needed of an event.

use shopfarm_common::time::Time;

use super::Engine;
use super::trail::{Cause, Event, EventIndex, Literal, Reason};

impl Engine<'_> {
    /// Adds causes for the event's side being at least `needed`. Some may be facts of the root.
    #[inline]
    pub(super) fn explain(&self, event: &Event, needed: Time, causes: &mut Vec<Cause>) {
        let trail = &self.trail;
        let spare = event.value - needed;
        match event.reason {
            Reason::Given => {}
            Reason::Edge { source, order } => {
                causes.push(trail.order_cause(order));
                causes.push(trail.cause_from(source, trail.event(source).value - spare));
            }
            Reason::NoRoom { first, second } => {
                let (earlier, later) = self.network.ordered(event.side);
                let overlap = trail.event(first).value
                    + trail.event(second).value
                    + self.network.uses[later as usize].finish[0].offset
                    + self.network.uses[earlier as usize].finish[1].offset;
                causes.extend(self.ease(first.max(second), first.min(second), overlap - 1));
            }
            Reason::Chain { first, second } => {
                causes.extend([trail.order_cause(first), trail.order_cause(second)]);
            }
            Reason::Jobs { order } => causes.push(trail.order_cause(order)),
            Reason::Clause { start } => {
                let others = self.clauses.literals(start).iter();
                let others = others.filter(|literal| literal.side != event.side ^ 1);
                causes.extend(others.map(|&literal| trail.cause(literal)));
            }
            Reason::Stored { start, end } => {
                let stored = &trail.store[start as usize..end as usize];
                causes.extend(stored.iter().map(|&literal| trail.cause(literal)));
            }
            Reason::Sliding { start, end } => {
                for couple in trail.store[start as usize..end as usize].chunks_exact(2) {
                    let bound = Literal { side: couple[0].side, value: couple[0].value - spare };
                    causes.extend([trail.cause(bound), trail.order_cause(couple[1].side)]);
                }
            }
        }
    }

    /// Two bounds whose sum may fall by `spare`. It goes first on reaching earlier events.
    #[inline]
    fn ease(&self, newer: EventIndex, older: EventIndex, mut spare: Time) -> [Cause; 2] {
        let mut causes = [newer, older].map(|event| {
            let value = self.trail.event(event).value;
            let event = self.trail.cause_from(event, value - spare).event;
            let eased = self.trail.event(event).value;
            spare -= value - eased;
            Cause { event, value: eased }
        });
        let [first_is_fact, second_is_fact] =
            causes.map(|cause| self.trail.event(cause.event).level == 0);
        let first_share = match (first_is_fact, second_is_fact) {
            (true, _) => 0,
            (_, true) => spare,
            _ => spare / 2,
        };
        causes[0].value -= first_share;
        causes[1].value -= spare - first_share;
        causes
    }
}
