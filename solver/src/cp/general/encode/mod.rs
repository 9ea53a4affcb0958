//! Builds the encoding of a model: its tasks and fixed edges here, and the rest in a file each.

mod gaps;
mod objective;
mod part;
mod resources;
mod sequences;
mod twins;

use shopfarm_common::objective::Goal;
use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

pub(crate) use self::part::{Part, Role};
use super::encoding::{ABSENT, BEGIN, Encoding, FINISH, Resource, Task, Times};
use super::switches::{Edge, Switch};
use crate::cp::core::{ALWAYS, AffineView, Literal, SignedVar};
use crate::general::model::{ALWAYS_OPEN, Alternative, FORWARDS, Model, Operation};
use crate::lists::Lists;
use crate::model::UNLIMITED;
use crate::runtime::{Meter, Stopped};

/// One way to run an operation: a place in [`Model::alternatives`], and a unit.
type Way = (u32, u32);

struct Builder<'a, 'b> {
    encoding: Encoding<'a>,
    model: &'a Model,
    part: Option<Part<'b>>,
    edges: Vec<(SignedVar, AffineView)>,
    /// Tasks with the constraints that they are in.
    memberships: Vec<(u32, u32)>,
    /// These wait until every sequence has been added.
    kept_setups: Vec<Switch>,
    toured_units: Vec<Resource>,
}

/// Every rule but the deadlines, which a search puts in force as far as it wants them.
pub(crate) fn encode<'a>(
    model: &'a Model,
    goal: Goal,
    meter: &mut Meter,
) -> Result<Encoding<'a>, Stopped> {
    Builder::new(model, goal, None).build(meter)
}

/// Likewise, of the schedules that differ from one only in a part.
pub(crate) fn encode_part<'a>(
    model: &'a Model,
    goal: Goal,
    part: Part,
    meter: &mut Meter,
) -> Result<Encoding<'a>, Stopped> {
    Builder::new(model, goal, Some(part)).build(meter)
}

impl<'a, 'b> Builder<'a, 'b> {
    fn new(model: &'a Model, goal: Goal, part: Option<Part<'b>>) -> Self {
        let encoding = Encoding {
            model,
            goal,
            is_whole: part.is_none(),
            twins: Vec::new(),
            bounds: Vec::new(),
            edges: Lists::new(0, &[]),
            tasks: Vec::new(),
            owners: vec![0],
            intervals: Vec::new(),
            intervals_of: Lists::new(0, &[]),
            sequences: Vec::new(),
            precedences: Vec::new(),
            pairs: Vec::new(),
            gaps: vec![0],
            resources: Vec::new(),
            constraints_of: Lists::new(0, &[]),
            switches: Vec::new(),
            facts: Vec::new(),
            terms: Vec::new(),
            scale: 1,
            first_presence: 0,
            first_precedence: 0,
        };
        let (edges, memberships, kept_setups, toured_units) = Default::default();
        Self { encoding, model, part, edges, memberships, kept_setups, toured_units }
    }

    fn build(mut self, meter: &mut Meter) -> Result<Encoding<'a>, Stopped> {
        self.add_tasks(meter)?;
        self.add_waits(meter)?;
        if self.part.is_none() {
            self.order_twins(meter)?;
        }
        self.add_sequences(meter)?;
        for switch in std::mem::take(&mut self.kept_setups) {
            let var = self.add_switch(switch);
            self.encoding.facts.push(var);
        }
        self.add_resources(meter)?;
        self.add_objective();
        let Self { encoding, edges, memberships, .. } = self;
        meter.spend(10 * (edges.len() + memberships.len()))?;
        Ok(Encoding {
            edges: Lists::new(encoding.first_presence, &edges),
            constraints_of: Lists::new(encoding.tasks.len() as u32, &memberships),
            ..encoding
        })
    }

    fn add_tasks(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (model, mut options, mut ways) = (self.model, Vec::new(), Vec::new());
        self.encoding.tasks.reserve(model.operations.len());
        // Units are alike, so they can be numbered by the first operation that each takes.
        let mut in_use = vec![0; model.machines.len()];
        for it in self.part.iter().flat_map(|part| part.solution) {
            let count = &mut in_use[model.alternative(it.alternative).machine as usize];
            *count = (it.unit + 1).max(*count);
        }
        for index in 0..model.count() {
            ways.clear();
            let kept = self.part.filter(|part| part.roles[index as usize] != Role::Free);
            ways.extend(kept.map(|part| part.solution[index as usize]).map(|it| {
                let is_sequenced =
                    model.machine(model.alternative(it.alternative).machine).is_sequenced;
                (it.alternative, if is_sequenced { it.unit } else { 0 })
            }));
            for alternative in
                model.operation(index).alternatives.clone().filter(|_| kept.is_none())
            {
                let number = model.alternative(alternative).machine;
                let (machine, in_use) = (model.machine(number), &mut in_use[number as usize]);
                *in_use += 1;
                let units = if machine.is_sequenced { machine.capacity.min(*in_use) } else { 1 };
                ways.extend((0..units).map(|unit| (alternative, unit)));
            }
            let first = model.count() + options.len() as u32;
            let count = if ways.len() > 1 { ways.len() as u32 } else { 0 };
            let task = Task { options: first..first + count, ..self.operation(index, &ways) };
            self.encoding.tasks.push(task);
            options.extend(ways[..count as usize].iter().map(|&way| (index, way)));
            meter.spend(150 + 10 * ways.len())?;
        }
        for (index, way) in options {
            let task = self.option(index, way);
            self.encoding.tasks.push(task);
            meter.spend(150)?;
        }
        let encoding = &mut self.encoding;
        encoding.first_presence = encoding.bounds.len() as SignedVar + 2;
        encoding.first_precedence = encoding.first_presence;
        for option in &mut encoding.tasks[model.count() as usize..] {
            option.presence = encoding.first_precedence;
            encoding.first_precedence += 2;
        }
        Ok(())
    }

    /// The alternative, less what cannot matter.
    fn way(&self, operation: u32, alternative: u32) -> Alternative {
        let mut way = *self.model.alternative(alternative);
        // Holding a machine for longer helps only to keep the maximum wait that follows.
        let next = self.model.operations.get(operation as usize + 1);
        if next.is_none_or(|next| next.max_wait >= UNLIMITED) {
            way.longest_hold = 0;
        }
        if way.duration == 0 {
            way.calendar = ALWAYS_OPEN;
        }
        way
    }

    fn operation(&mut self, index: u32, ways: &[Way]) -> Task {
        let (alternative, unit) = ways[0];
        let (mut way, mut longest) = (self.way(index, alternative), 0);
        for other in ways.iter().map(|it| self.way(index, it.0)) {
            (way.duration, longest) =
                (way.duration.min(other.duration), longest.max(longest_of(&other)));
        }
        if ways.len() > 1 {
            way.calendar = ALWAYS_OPEN;
        }
        // Every field is named, so that no new one is left out of a proof by accident.
        let Operation { job: _, alternatives: _, release, latest_start, deadline: _, max_wait: _ } =
            *self.model.operation(index);
        let (horizon, release) = (self.model.horizon, release.max(self.release_in_part(index)));
        if let Some(part) = self.part.filter(|_| self.is_fixed(index)) {
            let Span { start, end } = part.solution[index as usize].span();
            let point = self.point(start, start);
            let times = times_of(point, AffineView { offset: end - start, ..point });
            let way = Alternative { calendar: ALWAYS_OPEN, ..way };
            return Task {
                times,
                presence: ALWAYS,
                operation: index,
                options: 0..0,
                way,
                alternative,
                unit,
            };
        }
        let start = self.point(release, latest_start.min(horizon));
        let may_pause = ways.iter().any(|it| self.way(index, it.0).calendar != ALWAYS_OPEN);
        let end = match longest == way.duration && !may_pause {
            true => AffineView { offset: way.duration, ..start },
            false => self.point(release, horizon),
        };
        self.confine(end.negated().at_least(-horizon));
        let times = times_of(start, end);
        self.tie(&times, &way, longest);
        Task { times, presence: ALWAYS, operation: index, options: 0..0, way, alternative, unit }
    }

    fn option(&mut self, operation: u32, (alternative, unit): Way) -> Task {
        let way = self.way(operation, alternative);
        let is_fixed = way.calendar == ALWAYS_OPEN && longest_of(&way) == way.duration;
        let times = [0, 1].map(|direction| {
            let mut point = || match direction {
                0 => self.point(self.model.origin, ABSENT),
                _ => self.point(-ABSENT, self.model.horizon).negated(),
            };
            let begin = point();
            [begin, if is_fixed { AffineView { offset: way.duration, ..begin } } else { point() }]
        });
        self.tie(&times, &way, longest_of(&way));
        Task { times, presence: ALWAYS, operation, options: 0..0, way, alternative, unit }
    }

    /// A point of the task that is added next.
    fn point(&mut self, earliest: Time, latest: Time) -> AffineView {
        let Encoding { bounds, owners, tasks, .. } = &mut self.encoding;
        bounds.extend([earliest, -latest]);
        owners.push(tasks.len() as u32);
        AffineView { var: bounds.len() as SignedVar, offset: 0 }
    }

    fn confine(&mut self, literal: Literal) {
        let bound = &mut self.encoding.bounds[literal.var as usize - 2];
        *bound = literal.value.max(*bound);
    }

    /// Keeps a task's length within its bounds. Closed time is left to its propagator.
    fn tie(&mut self, times: &Times, way: &Alternative, longest: Time) {
        for &[begin, finish] in times.iter().filter(|it| it[BEGIN].var != it[FINISH].var) {
            if way.calendar == ALWAYS_OPEN {
                self.add_one_way(Edge::by_clock(begin, way.duration, finish));
            }
            if longest < UNLIMITED && (way.calendar == ALWAYS_OPEN || way.longest_hold > 0) {
                self.add_one_way(Edge::by_clock(finish, -longest, begin));
            }
        }
    }

    fn add_waits(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        for (index, operation) in (0..).zip(&self.model.operations) {
            if self.is_fixed(index) {
                continue;
            }
            let (start, before) = (self.start(index), self.model.predecessors[FORWARDS].of(index));
            for it in before {
                self.add_edge(Edge::by_clock(self.end(it.operation), it.min_wait, start));
            }
            if operation.max_wait < UNLIMITED {
                self.add_edge(Edge::by_clock(start, -operation.max_wait, self.end(index - 1)));
            }
            meter.spend(20 + 20 * before.len())?;
        }
        Ok(())
    }

    fn start(&self, operation: u32) -> AffineView {
        self.encoding.task(operation).times[FORWARDS][BEGIN]
    }

    fn end(&self, operation: u32) -> AffineView {
        self.encoding.task(operation).times[FORWARDS][FINISH]
    }

    fn add_edge(&mut self, edge: Edge) {
        self.add_one_way(edge);
        self.add_one_way(edge.seen(1));
    }

    fn add_one_way(&mut self, edge: Edge) {
        self.edges.push((edge.from.var, AffineView { var: edge.to.var, offset: edge.offset() }));
    }

    /// Every pair must have been added.
    fn add_switch(&mut self, switch: Switch) -> SignedVar {
        self.encoding.switches.push(switch);
        self.encoding.first_switch() + 2 * (self.encoding.switches.len() as SignedVar - 1)
    }
}

fn times_of(start: AffineView, end: AffineView) -> Times {
    [[start, end], [end.negated(), start.negated()]]
}

/// From start to end, by the clock. It may be unlimited.
fn longest_of(way: &Alternative) -> Time {
    match way.longest_hold {
        0 if way.calendar == ALWAYS_OPEN => way.duration,
        0 => way.longest_work,
        longest => longest,
    }
}
