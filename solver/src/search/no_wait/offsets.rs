//! For each pair of rigid jobs, the distances between their starts at which they would collide.

use shopfarm_common::time::Time;

use crate::model::{Model, UNLIMITED};
use crate::runtime::{Meter, Stopped};

/// An open interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct OffsetRange {
    from: Time,
    to: Time,
}

/// A job with its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placed {
    pub start: Time,
    pub job: usize,
}

pub(super) struct ForbiddenOffsets {
    /// Each operation's start, counted from its job's.
    pub offsets: Vec<Time>,
    pub releases: Vec<Time>,
    /// From each job's start to its end, and to the end of its tail.
    pub spans: Vec<Time>,
    pub lengths: Vec<Time>,
    /// Each pair's, in rising order and apart, with one at the end that no distance reaches.
    ranges: Vec<OffsetRange>,
    /// Where each pair's begin.
    firsts: Vec<u32>,
    cursors: Vec<(Time, usize)>,
}

impl ForbiddenOffsets {
    pub(super) fn new(model: &Model, meter: &mut Meter) -> Result<Self, Stopped> {
        let (operations, jobs) = (&model.operations, &model.jobs);
        let (mut offsets, mut spans) = (Vec::with_capacity(operations.len()), Vec::new());
        for job in jobs {
            spans.push(operations[job.operations.clone()].iter().fold(0, |time, operation| {
                offsets.push(time + operation.min_wait);
                time + operation.min_wait + operation.duration
            }));
        }
        let (mut ranges, mut firsts, mut raw) = (Vec::<OffsetRange>::new(), Vec::new(), Vec::new());
        for own in jobs {
            for other in jobs {
                for (x, y) in own
                    .operations
                    .clone()
                    .flat_map(|x| other.operations.clone().map(move |y| (x, y)))
                {
                    if operations[x].machine == operations[y].machine {
                        let aligned = offsets[y] - offsets[x];
                        raw.push(OffsetRange {
                            from: aligned - operations[x].duration,
                            to: aligned + operations[y].duration,
                        });
                    }
                }
                meter.spend(own.operations.len() * other.operations.len())?;
                meter.sort(&mut raw)?;
                let first = ranges.len();
                firsts.push(first as u32);
                for range in raw.drain(..) {
                    match ranges[first..].last_mut() {
                        Some(last) if range.from < last.to => last.to = last.to.max(range.to),
                        _ => ranges.push(range),
                    }
                }
                ranges.push(OffsetRange { from: UNLIMITED, to: UNLIMITED });
            }
        }
        let releases = jobs.iter().map(|job| job.release).collect();
        let lengths = jobs.iter().zip(&spans).map(|(job, span)| span + job.tail).collect();
        Ok(Self { offsets, releases, spans, lengths, ranges, firsts, cursors: Vec::new() })
    }

    /// Lists the job's starts from `floor` on that collide with none of `placed`: the first of
    /// each free interval, and at most `most` of them. Returns the work_units that it took.
    pub(super) fn find_starts(
        &mut self,
        job: usize,
        floor: Time,
        placed: &[Placed],
        most: usize,
        starts: &mut Vec<Time>,
    ) -> usize {
        let firsts = &self.firsts[job * self.spans.len()..];
        let mut start = floor.max(self.releases[job]);
        let running =
            placed.iter().rev().filter(|other| other.start + self.spans[other.job] > start);
        self.cursors.clear();
        self.cursors.extend(running.map(|other| (other.start, firsts[other.job] as usize)));
        starts.clear();
        let (mut index, mut agreeing, mut work_units) = (0, 0, 15 + placed.len());
        loop {
            while agreeing < self.cursors.len() {
                let (origin, cursor) = &mut self.cursors[index];
                let distance = start - *origin;
                while self.ranges[*cursor].to <= distance {
                    *cursor += 1;
                }
                let range = self.ranges[*cursor];
                agreeing += 1;
                if range.from < distance {
                    (start, agreeing) = (*origin + range.to, 1);
                    *cursor += 1;
                }
                index = if index + 1 == self.cursors.len() { 0 } else { index + 1 };
                work_units += 7;
            }
            starts.push(start);
            let next_range = self.cursors.iter().map(|&(origin, at)| origin + self.ranges[at].from);
            match next_range.min() {
                Some(from) if from < UNLIMITED && starts.len() < most => {
                    (start, agreeing) = (from + 1, 0)
                }
                _ => return work_units,
            }
        }
    }
}
