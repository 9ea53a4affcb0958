//! Clause learning on the whole shop, with the deadlines hard. Given enough budget it always
//! finds a schedule or proves that there is none.

use shopfarm_common::attempt::Ending;

use super::context::SearchContext;
use crate::cp::{Engine, Verdict, encode_whole};
use crate::runtime::Stopped;

pub(super) fn search(mut context: SearchContext) -> Result<Ending, Stopped> {
    let encoding = encode_whole(&context.model, &mut context.meter)?;
    let mut engine = Engine::new(&encoding, &mut context.random, &mut context.meter);
    engine.limit_ends(|due| due, &mut context.meter);
    context.given_start().inspect(|start| engine.guide(&start.spans));
    loop {
        let verdict = engine.search(u64::MAX, &mut context.meter)?;
        if verdict == Verdict::Solved {
            let spans = engine.spans();
            if context.submit(&Vec::from_iter(spans.iter().map(|span| span.start))) {
                context.offer();
                engine.guide(&spans);
                engine.limit_ends(|due| due.min(context.model.target), &mut context.meter);
                continue;
            }
        }
        let ending = Ending { effort: engine.effort(), ..context.ending() };
        if verdict != Verdict::Refuted {
            return Ok(ending);
        }
        let proof = context.instance.refutation(context.makespan_limit, ending.effort);
        let lower_bound = proof.lower_bound;
        return Ok(if ending.schedule.is_some() {
            Ending { lower_bound, ..ending }
        } else {
            proof
        });
    }
}
