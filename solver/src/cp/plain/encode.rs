//! Encodes a whole shop, or a part of one with some of its orders kept.
//!
//! Times that a fixed duration or an exact wait ties together share one point.

use std::ops::RangeInclusive;

use shopfarm_common::time::Time;

use super::{Encoding, Interval, JobOffset, Pair};
use crate::cp::core::{ALWAYS, AffineView, SignedVar};
use crate::lists::Lists;
use crate::model::{Model, Operation, UNLIMITED};
use crate::runtime::{Meter, Stopped};

/// An operation to encode. Those of a job stand together, in order.
#[derive(Clone, Debug)]
pub(crate) struct IntervalSpec {
    pub operation: usize,
    /// The one before is the previous operation of the same job, so the waits apply.
    pub follows: bool,
    pub start: RangeInclusive<Time>,
    /// The end from which lateness is counted.
    pub due: Option<Time>,
    /// Those that have a rank keep its order on their machine.
    pub rank: Option<u32>,
}

/// Every operation, with no order kept and no deadline in force yet.
pub(crate) fn encode_whole(model: &Model, meter: &mut Meter) -> Result<Encoding, Stopped> {
    let mut specs = Vec::with_capacity(model.operations.len());
    for job in &model.jobs {
        specs.extend(job.operations.clone().map(|operation| IntervalSpec {
            operation,
            follows: operation > job.operations.start,
            start: job.release..=model.horizon,
            due: (operation + 1 == job.operations.end).then(|| model.deadline(job)),
            rank: None,
        }));
    }
    encode(model, &specs, meter)
}

pub(crate) fn encode(
    model: &Model,
    specs: &[IntervalSpec],
    meter: &mut Meter,
) -> Result<Encoding, Stopped> {
    let mut encoding = Encoding::default();
    let mut edges = Vec::with_capacity(6 * specs.len());
    encoding.number_intervals(model, specs);
    encoding.place_points(model, specs, &mut edges);
    encoding.keep_ranks(specs, &mut edges);
    encoding.first_precedence = encoding.bounds.len() as SignedVar + 2;
    encoding.pair_up(specs, meter)?;
    let intervals = (0..).zip(&encoding.intervals);
    let finishing: Vec<_> =
        intervals.flat_map(|(number, it)| it.finish.map(|view| (view.var, number))).collect();
    encoding.edges = Lists::new(encoding.first_precedence, &edges);
    encoding.finishing = Lists::new(encoding.first_precedence, &finishing);
    Ok(encoding)
}

type Edges = Vec<(SignedVar, AffineView)>;

impl Encoding {
    fn number_intervals(&mut self, model: &Model, specs: &[IntervalSpec]) {
        let mut by_machine: Vec<u32> = (0..specs.len() as u32).collect();
        let operation = |spec: u32| &model.operations[specs[spec as usize].operation];
        by_machine.sort_by_key(|&spec| operation(spec).machine);
        self.interval_of_spec = vec![0; specs.len()];
        self.intervals.reserve(specs.len());
        let (mut row, mut word) = (0, 0);
        for on_machine in by_machine.chunk_by(|&a, &b| operation(a).machine == operation(b).machine)
        {
            let (first, count) = (self.intervals.len(), on_machine.len() as u32);
            for &spec in on_machine {
                self.interval_of_spec[spec as usize] = self.intervals.len() as u32;
                self.intervals.push(Interval {
                    finish: Default::default(),
                    duration: operation(spec).duration,
                    machine: self.machines.len() as u32,
                    first_on_machine: first as u32,
                    row,
                    first_word: word,
                    end_word: word + count.div_ceil(64),
                    spec,
                });
                (row, word) = (row + count, word + count.div_ceil(64));
            }
            self.machines.push(first..self.intervals.len());
        }
        self.precedences = vec![ALWAYS; row as usize];
    }

    fn place_points(&mut self, model: &Model, specs: &[IntervalSpec], edges: &mut Edges) {
        self.job_offsets = vec![Default::default(); specs.len()];
        let (mut end, mut offset) = (AffineView::default(), JobOffset::default());
        for (index, spec) in specs.iter().enumerate() {
            // Every field is named, so that no new one is left out of a proof by accident.
            let Operation { machine: _, job, duration, max_duration, min_wait, max_wait } =
                model.operations[spec.operation];
            let (start, start_offset) = if spec.follows {
                self.point_after((end, offset), min_wait, max_wait, edges)
            } else {
                (self.new_point(), JobOffset::default())
            };
            (end, offset) = self.point_after((start, start_offset), duration, max_duration, edges);
            self.confine(start, *spec.start.start(), *spec.start.end());
            self.confine(end, model.jobs[job as usize].release, model.horizon);
            self.dues.extend(spec.due.map(|due| (end, due)));
            let number = self.interval_of_spec[index] as usize;
            self.intervals[number].finish = [end, start.negated()];
            self.job_offsets[number] = [start_offset, offset];
        }
    }

    fn new_point(&mut self) -> AffineView {
        self.bounds.extend([Time::MIN; 2]);
        AffineView { var: self.bounds.len() as SignedVar, offset: 0 }
    }

    fn point_after(
        &mut self,
        (from, mut offset): (AffineView, JobOffset),
        least: Time,
        most: Time,
        edges: &mut Edges,
    ) -> (AffineView, JobOffset) {
        offset.position += 1;
        (offset.least, offset.most) = (offset.least + least, offset.most + most);
        if offset.most >= UNLIMITED {
            (offset.most, offset.segment) = (0, offset.segment + 1);
        }
        if most == least {
            return (AffineView { offset: from.offset + least, ..from }, offset);
        }
        let to = self.new_point();
        add_edge(edges, from, least, to);
        if most < UNLIMITED {
            add_edge(edges, to, -most, from);
        }
        (to, offset)
    }

    fn confine(&mut self, view: AffineView, earliest: Time, latest: Time) {
        for literal in [view.at_least(earliest), view.negated().at_least(-latest)] {
            let bound = &mut self.bounds[literal.var as usize - 2];
            *bound = literal.value.max(*bound);
        }
    }

    fn keep_ranks(&self, specs: &[IntervalSpec], edges: &mut Edges) {
        let mut ranked = Vec::new();
        for machine in &self.machines {
            ranked.clear();
            let intervals = self.intervals[machine.clone()].iter();
            ranked.extend(intervals.filter_map(|it| Some((specs[it.spec as usize].rank?, it))));
            ranked.sort_unstable_by_key(|&(rank, _)| rank);
            for [(_, first), (_, second)] in ranked.array_windows() {
                add_edge(edges, first.finish[0], 0, second.begin(0));
            }
        }
    }

    /// Numbers the pairs so that those of two jobs stand together.
    fn pair_up(&mut self, specs: &[IntervalSpec], meter: &mut Meter) -> Result<(), Stopped> {
        let (mut jobs_and_ranks, mut job) = (vec![(0, None); specs.len()], 0);
        for (spec, &number) in specs.iter().zip(&self.interval_of_spec) {
            job += u32::from(!spec.follows);
            jobs_and_ranks[number as usize] = (job, spec.rank);
        }
        let mut free = Vec::new();
        for index in 0..specs.len() {
            let first = self.interval_of_spec[index];
            let machine = &self.machines[self.interval(first).machine as usize];
            meter.spend(100 + 5 * machine.len())?;
            for second in first + 1..machine.end as u32 {
                match (jobs_and_ranks[first as usize], jobs_and_ranks[second as usize]) {
                    ((job, _), (other, _)) if other == job => self.assign([first, second], ALWAYS),
                    ((_, Some(rank)), (_, Some(other))) => {
                        self.assign([first, second], ALWAYS ^ SignedVar::from(other < rank));
                    }
                    (_, (other, _)) => free.push((other, [first, second])),
                }
            }
            if specs.get(index + 1).is_none_or(|next| !next.follows) {
                meter.sort(&mut free)?;
                for pairs in free.chunk_by(|a, b| a.0 == b.0) {
                    let numbers = self.pairs.len() as u32..(self.pairs.len() + pairs.len()) as u32;
                    for &(_, intervals) in pairs {
                        self.assign(intervals, self.var_count() as SignedVar);
                        self.pairs.push(Pair { intervals, of_same_jobs: numbers.clone() });
                    }
                }
                free.clear();
            }
        }
        Ok(())
    }

    fn assign(&mut self, [first, second]: [u32; 2], precedence: SignedVar) {
        for (from, to, var) in [(first, second, precedence), (second, first, precedence ^ 1)] {
            let from = &self.intervals[from as usize];
            self.precedences[(from.row + to - from.first_on_machine) as usize] = var;
        }
    }
}

/// `to` is at least `from` plus `gap`.
fn add_edge(edges: &mut Edges, from: AffineView, gap: Time, to: AffineView) {
    let offset = from.offset + gap - to.offset;
    edges.push((from.var, AffineView { var: to.var, offset }));
    edges.push((to.var ^ 1, AffineView { var: from.var ^ 1, offset }));
}
