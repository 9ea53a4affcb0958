//! How late each operation may start, with the machine orders kept and the others moving as needed.
//!
//! Given the orders, every rule bounds a start or an end by a rising function of another. So there
//! is one latest schedule, which is found by moving everything far off and pulling it back until no
//! rule is broken. Without closed time, a delay only grows along a chain of rules, and taking the
//! least delay first is Dijkstra's method. With it, operations are taken from the last to the first,
//! which is one pass unless there are maximum waits.

mod crews;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::open_time::OpenTime;
use crate::problem::{MaxDuration, Operation, Problem};
use crate::schedule::{Schedule, Span};
use crate::shop::Shop;
use crate::time::{MOST_TICKS, Time};

/// The delay of what nothing bounds.
const FAR: Time = 16 * MOST_TICKS;

/// Maximum waits can pull each other back through closed time tick by tick, or week by week. An
/// operation that has used up its share of these moves is left where the schedule has it.
const MOST_MOVES: usize = 200_000;
const LEAST_SHARE: usize = 200;

/// For each operation of a schedule that breaks nothing; `None` where nothing bounds it. No job gets
/// later than it is or is due.
pub fn latest_starts(problem: &Problem, schedule: &Schedule) -> Vec<Option<Time>> {
    let has_dates = problem.jobs.iter().any(|job| job.deadline.or(job.due).is_some())
        || problem.operations().any(|it| it.rules.deadline.or(it.rules.start).is_some());
    if !has_dates {
        return vec![None; schedule.spans.len()];
    }
    let spans = latest_spans(problem, schedule).into_iter();
    spans.map(|span| Some(span.start).filter(|&start| start < FAR / 2)).collect()
}

fn latest_spans(problem: &Problem, schedule: &Schedule) -> Vec<Span> {
    let shop = Shop::new(problem);
    let mut network = Network::new(problem, &shop, schedule);
    let mut index = 0;
    for (job, spans) in schedule.by_job(problem) {
        for (operation, span) in job.operations.iter().zip(spans) {
            if network.has_closed_time {
                network.enqueue(index, FAR);
            }
            network.start_by(index, operation.rules.start.map(|_| span.start));
            network.end_by(index, operation.rules.deadline);
            index += 1;
        }
        // A due time that is missed bounds the job where it is, as nothing moves to an earlier time.
        network.end_by(index - 1, job.deadline.into_iter().chain(job.due).min());
    }
    network.settle();
    network.late
}

struct Network<'a> {
    shop: &'a Shop,
    schedule: &'a Schedule,
    has_closed_time: bool,
    /// By machine, whether it has several units or is a crew.
    is_shared: Vec<bool>,
    /// Each with whether its job has one before it.
    operations: Vec<(&'a Operation, bool)>,
    unit_predecessors: Vec<Option<usize>>,
    /// Links and handovers: the later operation, the earlier one and the least wait, in order.
    arcs: Vec<(usize, usize, Time)>,
    /// By open time.
    mirrors: Vec<OnceCell<OpenTime>>,
    late: Vec<Span>,
    /// The key under which each operation waits in the queue, or `Time::MAX`.
    keys: Vec<Time>,
    queue: BinaryHeap<Reverse<(Time, usize)>>,
    /// Most slacks are 0, and what they reach has the current key and needs no place in the heap.
    level: (Time, Vec<usize>),
}

impl<'a> Network<'a> {
    fn new(problem: &'a Problem, shop: &'a Shop, schedule: &'a Schedule) -> Self {
        let steps = problem.jobs.iter().flat_map(|job| job.operations.iter().zip(0..));
        let operations: Vec<_> = steps.map(|(operation, place)| (operation, place > 0)).collect();
        let (firsts, handovers) = (problem.first_operations(), crews::handovers(problem, schedule));
        let mut arcs: Vec<_> = handovers.iter().map(|&(before, next)| (next, before, 0)).collect();
        let mut is_shared: Vec<_> = problem.machines.iter().map(|it| it.capacity > 1).collect();
        for (index, (operation, _)) in operations.iter().enumerate() {
            operation.rules.needs.iter().for_each(|need| is_shared[need.machine] = true);
            let links = operation.rules.after.iter();
            arcs.extend(links.map(|it| (index, firsts[it.job] + it.operation, it.min_wait)));
        }
        arcs.sort_unstable();
        let far_off = |span: &Span| Span {
            start: span.start.saturating_add(FAR),
            end: span.end.saturating_add(FAR),
        };
        Self {
            is_shared,
            shop,
            schedule,
            has_closed_time: shop.open_times().len() > 1,
            keys: vec![Time::MAX; operations.len()],
            operations,
            unit_predecessors: schedule.unit_predecessors(problem),
            arcs,
            mirrors: vec![OnceCell::new(); shop.open_times().len()],
            late: schedule.spans.iter().map(far_off).collect(),
            queue: BinaryHeap::new(),
            level: (Time::MIN, Vec::new()),
        }
    }

    fn start_by(&mut self, index: usize, bound: Option<Time>) {
        let given = self.schedule.spans[index].start;
        if let Some(start) = bound.map(|it| it.max(given)).filter(|&it| it < self.late[index].start)
        {
            self.late[index].start = start;
            self.enqueue(index, start - given);
        }
    }

    fn end_by(&mut self, index: usize, bound: Option<Time>) {
        let given = self.schedule.spans[index].end;
        if let Some(end) = bound.map(|it| it.max(given)).filter(|&it| it < self.late[index].end) {
            self.late[index].end = end;
            self.enqueue(index, end - given);
        }
    }

    fn enqueue(&mut self, index: usize, delay: Time) {
        let key = if self.has_closed_time { -self.schedule.spans[index].start } else { delay };
        if key < self.keys[index] {
            self.keys[index] = key;
            if key == self.level.0 {
                self.level.1.push(index);
            } else {
                self.queue.push(Reverse((key, index)));
            }
        }
    }

    fn settle(&mut self) {
        let share = (MOST_MOVES / self.late.len()).max(LEAST_SHARE);
        let mut moves = vec![0_u32; self.late.len()];
        while let Some(Reverse((key, first))) = self.queue.pop() {
            self.level.0 = key;
            self.level.1.push(first);
            while let Some(index) = self.level.1.pop() {
                if self.keys[index] == key {
                    self.keys[index] = Time::MAX;
                    moves[index] += 1;
                    let fit = self.last_fit(index).filter(|_| moves[index] as usize <= share);
                    self.late[index] = fit.unwrap_or(self.schedule.spans[index]);
                    self.pull_neighbours(index);
                }
            }
        }
    }

    /// The latest span within its bounds in which the operation does its work.
    fn last_fit(&self, index: usize) -> Option<Span> {
        let (operation, given, bounds) =
            (self.operations[index].0, self.schedule.spans[index], self.late[index]);
        let machine = self.schedule.assignment(index, operation).machine;
        let (own, needs) = (operation.alternative_on(machine)?, &operation.rules.needs);
        // With any length, it would need units that the schedule does not give it.
        let stays_empty =
            given.start == given.end && (self.is_shared[machine] || !needs.is_empty());
        let max_duration = if stays_empty { MaxDuration::Unstated } else { own.max_duration };
        let place = self.shop.open_time_index(machine, needs);
        let (start, finish) = if place == 0 || own.duration == 0 {
            let start = bounds.start.min(bounds.end - own.duration);
            (start, start + own.duration)
        } else {
            let open = &self.shop.open_times()[place];
            let last_start = open.start_for(bounds.start + 1, 1)?;
            let finish =
                open.finish(last_start, own.duration).unwrap_or(bounds.end).min(bounds.end);
            let longest = match max_duration {
                _ if operation.rules.continuous => own.duration,
                MaxDuration::AtMost(most) => most,
                MaxDuration::Unstated | MaxDuration::Unlimited => Time::MAX,
            };
            let mirror = self.mirrors[place].get_or_init(|| open.mirrored());
            let fit = mirror.first_fit(-finish, own.duration, longest)?;
            (-fit.to, -fit.from)
        };
        let end = match max_duration {
            MaxDuration::Unstated => finish,
            MaxDuration::AtMost(most) => bounds.end.min(start + most),
            MaxDuration::Unlimited => bounds.end,
        };
        (start >= given.start && end >= given.end).then_some(Span { start, end })
    }

    fn pull_neighbours(&mut self, index: usize) {
        let ((operation, has_previous), Span { start, end }) =
            (self.operations[index], self.late[index]);
        if has_previous {
            self.end_by(index - 1, Some(start - operation.min_wait));
        }
        if let Some(&(next, true)) = self.operations.get(index + 1) {
            self.start_by(index + 1, next.max_wait.map(|wait| end + wait));
        }
        if let Some(before) = self.unit_predecessors[index] {
            let machine = self.schedule.assignment(index, operation).machine;
            let mut free = Some(start);
            if self.shop.has_setups(machine) {
                let from = self.operations[before].0.rules.family;
                let setup = self.shop.setup(machine, from, operation.rules.family);
                free = self.shop.open_time(machine).start_for(start, setup);
            }
            self.end_by(before, free.or(Some(Time::MIN)));
        }
        let mut place = self.arcs.partition_point(|&(later, ..)| later < index);
        while let Some(&(_, before, wait)) = self.arcs.get(place).filter(|arc| arc.0 == index) {
            self.end_by(before, Some(start - wait));
            place += 1;
        }
    }
}
