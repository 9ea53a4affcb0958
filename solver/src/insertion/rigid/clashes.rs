//! For each pair of rigid jobs, the distances between their starts at which they would collide.

use shopfarm_common::time::Time;

use crate::control::Stopped;
use crate::meter::Meter;
use crate::soft::layout::{Layout, UNLIMITED};

/// An open interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Clash {
    from: Time,
    to: Time,
}

/// A job with its start.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Placed {
    pub start: Time,
    pub job: usize,
}

pub(super) struct Clashes {
    /// Each step's start, counted from its job's.
    pub offsets: Vec<Time>,
    pub releases: Vec<Time>,
    /// From each job's start to its end, and to the end of its tail.
    pub spans: Vec<Time>,
    pub lengths: Vec<Time>,
    /// Each pair's, in rising order and apart, with one at the end that no distance reaches.
    clashes: Vec<Clash>,
    /// Where each pair's begin.
    firsts: Vec<u32>,
    cursors: Vec<(Time, usize)>,
}

impl Clashes {
    pub(super) fn new(layout: &Layout, meter: &mut Meter) -> Result<Self, Stopped> {
        let (steps, routes) = (&layout.steps, &layout.routes);
        let (mut offsets, mut spans) = (Vec::with_capacity(steps.len()), Vec::new());
        for route in routes {
            spans.push(steps[route.steps.clone()].iter().fold(0, |time, step| {
                offsets.push(time + step.min_wait);
                time + step.min_wait + step.duration
            }));
        }
        let (mut clashes, mut firsts, mut raw) = (Vec::<Clash>::new(), Vec::new(), Vec::new());
        for own in routes {
            for other in routes {
                for (x, y) in
                    own.steps.clone().flat_map(|x| other.steps.clone().map(move |y| (x, y)))
                {
                    if steps[x].machine == steps[y].machine {
                        let aligned = offsets[y] - offsets[x];
                        raw.push(Clash {
                            from: aligned - steps[x].duration,
                            to: aligned + steps[y].duration,
                        });
                    }
                }
                meter.spend(own.steps.len() * other.steps.len())?;
                meter.sort(&mut raw)?;
                let first = clashes.len();
                firsts.push(first as u32);
                for clash in raw.drain(..) {
                    match clashes[first..].last_mut() {
                        Some(last) if clash.from < last.to => last.to = last.to.max(clash.to),
                        _ => clashes.push(clash),
                    }
                }
                clashes.push(Clash { from: UNLIMITED, to: UNLIMITED });
            }
        }
        let releases = routes.iter().map(|route| route.release).collect();
        let lengths = routes.iter().zip(&spans).map(|(route, span)| span + route.tail).collect();
        Ok(Self { offsets, releases, spans, lengths, clashes, firsts, cursors: Vec::new() })
    }

    /// Lists the job's starts from `floor` on that collide with none of `placed`: the first of
    /// each free interval, and at most `most` of them. Returns the ticks that it took.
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
        let (mut index, mut agreeing, mut ticks) = (0, 0, 15 + placed.len());
        loop {
            while agreeing < self.cursors.len() {
                let (origin, cursor) = &mut self.cursors[index];
                let distance = start - *origin;
                while self.clashes[*cursor].to <= distance {
                    *cursor += 1;
                }
                let clash = self.clashes[*cursor];
                agreeing += 1;
                if clash.from < distance {
                    (start, agreeing) = (*origin + clash.to, 1);
                    *cursor += 1;
                }
                index = if index + 1 == self.cursors.len() { 0 } else { index + 1 };
                ticks += 7;
            }
            starts.push(start);
            let next_clash =
                self.cursors.iter().map(|&(origin, at)| origin + self.clashes[at].from);
            match next_clash.min() {
                Some(from) if from < UNLIMITED && starts.len() < most => {
                    (start, agreeing) = (from + 1, 0)
                }
                _ => return ticks,
            }
        }
    }
}
