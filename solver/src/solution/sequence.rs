//! The order of the operations on every machine, as one list.

use shopfarm_common::schedule::Span;
use shopfarm_common::time::Time;

use crate::model::Model;
use crate::runtime::{Meter, Stopped};

/// Every operation once, in an order that keeps each job's own.
pub(crate) struct Sequence(pub Vec<u32>);

impl Sequence {
    /// The spans may hold anything. Those of a valid schedule keep their orders.
    pub fn of_spans(model: &Model, spans: &[Span], meter: &mut Meter) -> Result<Self, Stopped> {
        let mut keyed = Vec::with_capacity(spans.len());
        for job in &model.jobs {
            let mut latest = spans[job.operations.start];
            for index in job.operations.clone() {
                latest = latest.max(spans[index]);
                keyed.push((latest, index as u32));
            }
            meter.spend(5 * job.operations.len())?;
        }
        meter.sort(&mut keyed)?;
        Ok(Self(keyed.iter().map(|&(_, index)| index).collect()))
    }

    pub fn of(model: &Model, starts: &[Time], meter: &mut Meter) -> Result<Self, Stopped> {
        Self::of_spans(model, &model.spans(starts), meter)
    }
}
