//! Where each operation stands in the rows and columns of the network.
//!
//! Operations are grouped by machine, so that one operation's rivals fill few blocks.

use std::ops::Range;

use super::simd::{LANES, Mask};
use crate::model::Model;

/// A machine may skip this many lanes to start on a block of its own.
const MOST_SKIPPED_LANES: usize = 12;

/// In larger problems the skipped lanes would cost too much memory.
const MOST_PADDED_OPERATIONS: usize = 1024;

/// Two places on one machine.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Pair {
    pub first: usize,
    pub second: usize,
}

impl Pair {
    pub(super) fn reversed(self) -> Self {
        Self { first: self.second, second: self.first }
    }
}

/// A place that holds no operation has no rivals.
#[derive(Clone, Debug, Default)]
pub(super) struct Place {
    /// The places of the job's neighbouring operations, or this one where there is none.
    pub previous: usize,
    pub next: usize,
    /// The blocks that hold its machine's operations.
    pub blocks: Range<usize>,
    /// Where its masks of rivals start, one for each of those blocks.
    pub masks: usize,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub places: Vec<Place>,
    pub place_of_operation: Vec<usize>,
    /// The blocks in a row.
    pub width: usize,
    /// For each place, the other operations of its machine.
    pub rivals: Vec<Mask>,
    pub pair_count: usize,
}

impl Layout {
    pub(super) fn new(model: &Model) -> Self {
        let mut layout = Self {
            places: Vec::new(),
            place_of_operation: vec![0; model.operations.len()],
            width: 0,
            rivals: Vec::new(),
            pair_count: 0,
        };
        for operations in model.by_machine().iter().filter(|operations| !operations.is_empty()) {
            layout.add_machine(operations);
        }
        for job in &model.jobs {
            for operation in job.operations.clone() {
                let place = &mut layout.places[layout.place_of_operation[operation]];
                place.previous = layout.place_of_operation
                    [operation.saturating_sub(1).max(job.operations.start)];
                place.next = layout.place_of_operation[(operation + 1).min(job.operations.end - 1)];
            }
        }
        layout.width = layout.places.len().div_ceil(LANES);
        layout
    }

    fn add_machine(&mut self, operations: &[usize]) {
        let blocks_from = |start: usize| start / LANES..(start + operations.len()).div_ceil(LANES);
        let packed = self.places.len();
        let aligned = packed.next_multiple_of(LANES);
        let skips = self.place_of_operation.len() <= MOST_PADDED_OPERATIONS
            && aligned - packed <= MOST_SKIPPED_LANES
            && blocks_from(aligned).len() < blocks_from(packed).len();
        let start = if skips { aligned } else { packed };
        self.places.resize(start, Place::default());

        let blocks = blocks_from(start);
        let mut members: Vec<Mask> = vec![0; blocks.len()];
        for place in start..start + operations.len() {
            members[place / LANES - blocks.start] |= 1 << (place % LANES);
        }
        for (place, &operation) in (start..).zip(operations) {
            let masks = self.rivals.len();
            self.rivals.extend(&members);
            self.rivals[masks + place / LANES - blocks.start] ^= 1 << (place % LANES);
            self.places.push(Place { blocks: blocks.clone(), masks, ..Place::default() });
            self.place_of_operation[operation] = place;
        }
        self.pair_count += operations.len() * (operations.len() - 1) / 2;
    }
}
