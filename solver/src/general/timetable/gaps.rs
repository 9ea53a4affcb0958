//! What is booked on each machine, and the first gap that an operation fits.

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use super::profile::Profile;
use crate::general::calendar::NEVER;
use crate::general::model::{Alternative, Direction, FORWARDS, Model, Need};
use crate::general::setups::{ANY_FAMILY, Family};
use crate::general::solution::Placement;
use crate::runtime::Meter;

/// After this many gaps that are too short, only the last as many are tried, so that building takes
/// near-linear time.
const MOST_GAPS: usize = 500;

#[derive(Clone, Copy)]
struct Booking {
    start: Time,
    end: Time,
    family: Family,
}

pub(super) struct Bookings<'a> {
    model: &'a Model,
    direction: Direction,
    /// By sequenced machine and unit, in order. Only the last unit may have had none.
    units: Vec<Vec<Vec<Booking>>>,
    /// By cumulative machine.
    profiles: Vec<Profile>,
}

impl<'a> Bookings<'a> {
    pub fn new(model: &'a Model) -> Self {
        let count = model.machines.len();
        let (units, profiles) = (vec![vec![Vec::new()]; count], vec![Profile::new(); count]);
        Self { model, direction: FORWARDS, units, profiles }
    }

    pub fn clear(&mut self, direction: Direction) {
        self.direction = direction;
        for units in &mut self.units {
            units.truncate(1);
            units[0].clear();
        }
        self.profiles.iter_mut().for_each(Profile::clear);
    }

    pub fn units_to_try(&self, machine: u32) -> u32 {
        self.units[machine as usize].len() as u32
    }

    /// With the setup time that it adds there. It gives up on ending by `latest_end`, with [`NEVER`].
    #[inline]
    pub fn first_gap(
        &self,
        index: u32,
        alternative: u32,
        unit: u32,
        [mut earliest, least_end]: [Time; 2],
        latest_end: Time,
        meter: &mut Meter,
    ) -> (Placement, Time) {
        let (model, own) = (self.model, self.model.alternative(alternative));
        let is_sequenced = model.machine(own.machine).is_sequenced;
        loop {
            let (mut span, mut setup) =
                (model.first_span(self.direction, own, earliest, least_end), 0);
            meter.count(15);
            if is_sequenced && span.end < latest_end {
                (span, setup) =
                    self.between_bookings(own, unit, span, least_end, latest_end, meter);
            }
            if span.end >= latest_end {
                return (Placement { start: NEVER, end: NEVER, alternative, unit }, 0);
            }
            let busy_until = needs(model, index, own, span).find_map(|Need { machine, units }| {
                meter.count(25);
                self.profiles[machine as usize]
                    .busy_until(span, model.machine(machine).capacity - units)
            });
            match busy_until {
                // One that is only held need not start later than it must end.
                Some(time) if own.duration == 0 => earliest = time.min(span.end),
                Some(time) => earliest = time,
                None => {
                    return (
                        Placement { start: span.start, end: span.end, alternative, unit },
                        setup,
                    );
                }
            }
        }
    }

    #[inline]
    fn between_bookings(
        &self,
        own: &Alternative,
        unit: u32,
        first: Span,
        least_end: Time,
        latest_end: Time,
        meter: &mut Meter,
    ) -> (Span, Time) {
        let Self { model, direction, .. } = *self;
        let (machine, bookings) =
            (model.machine(own.machine), &self.units[own.machine as usize][unit as usize]);
        let opening = match direction {
            FORWARDS => (model.origin, machine.first_family),
            _ => (Time::MIN, ANY_FAMILY),
        };
        let mut place = bookings.partition_point(|it| it.start < first.end);
        let first_place = place;
        loop {
            let (free, family) =
                place.checked_sub(1).map_or(opening, |it| (bookings[it].end, bookings[it].family));
            let ready = model.set_up(direction, machine, free, [family, own.family]);
            let span = if ready <= first.start {
                first
            } else {
                model.first_span(direction, own, ready, least_end)
            };
            let next = bookings.get(place);
            let fits = |next: &Booking| {
                span.end <= next.start
                    && model.set_up(direction, machine, span.end, [own.family, next.family])
                        <= next.start
            };
            meter.count(20);
            if span.end >= latest_end || next.is_none_or(fits) {
                meter.count(place - first_place);
                let added = machine.setups.as_ref().map_or(0, |setups| {
                    let setup =
                        |pair: [Family; 2]| setups.between(pair[direction], pair[direction ^ 1]);
                    let next = next.map_or(ANY_FAMILY, |it| it.family);
                    setup([family, own.family]) + setup([own.family, next]) - setup([family, next])
                });
                return (span, added);
            }
            place += 1;
            if place > first_place + MOST_GAPS {
                place = place.max(bookings.len().saturating_sub(MOST_GAPS));
            }
            let gaps = bookings[place - 1..].array_windows().take(MOST_GAPS);
            place += gaps.take_while(|[one, next]| next.start - one.end < own.duration).count();
        }
    }

    pub fn book(&mut self, index: u32, placement: Placement) {
        let own = self.model.alternative(placement.alternative);
        let machine = self.model.machine(own.machine);
        if machine.is_sequenced {
            let units = &mut self.units[own.machine as usize];
            if placement.unit as usize + 1 == units.len() && units.len() < machine.capacity as usize
            {
                units.push(Vec::new());
            }
            let (bookings, Span { start, end }) =
                (&mut units[placement.unit as usize], placement.span());
            let place = bookings.partition_point(|it| (it.start, it.end) < (start, end));
            bookings.insert(place, Booking { start, end, family: own.family });
        }
        for need in needs(self.model, index, own, placement.span()) {
            self.profiles[need.machine as usize].add(placement.span(), need.units as i32);
        }
    }

    pub fn cancel(&mut self, index: u32, placement: Placement) {
        let own = self.model.alternative(placement.alternative);
        if self.model.machine(own.machine).is_sequenced {
            let bookings = &mut self.units[own.machine as usize][placement.unit as usize];
            bookings.remove(
                bookings
                    .partition_point(|it| (it.start, it.end) < (placement.start, placement.end)),
            );
        }
        for need in needs(self.model, index, own, placement.span()) {
            self.profiles[need.machine as usize].add(placement.span(), -(need.units as i32));
        }
    }
}

/// The units of cumulative machines that an operation takes over this span.
#[inline]
fn needs<'a>(
    model: &'a Model,
    index: u32,
    own: &Alternative,
    span: Span,
) -> impl Iterator<Item = Need> + use<'a> {
    let takes_time = span.start < span.end;
    let is_counted = takes_time && model.machine(own.machine).is_cumulative;
    let needs = if takes_time { model.needs.of(index) } else { &[] };
    is_counted
        .then_some(Need { machine: own.machine, units: 1 })
        .into_iter()
        .chain(needs.iter().copied())
}
