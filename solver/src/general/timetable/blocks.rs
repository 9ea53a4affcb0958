//! The operations that must be placed together, as each may push the others later.

use crate::general::model::{BACKWARDS, Direction, FORWARDS, Model};
use crate::lists::Lists;
use crate::model::UNLIMITED;

/// The strong components of the precedences and the maximum waits. Without the latter, each
/// operation is one.
pub(crate) struct Blocks {
    /// By block, in an order that keeps the precedences.
    pub members: Lists<u32>,
    /// By operation.
    pub block: Vec<u32>,
}

impl Blocks {
    pub fn new(model: &Model) -> Self {
        let (mut block, mut count) = (Vec::from_iter(0..model.count()), model.count());
        if model.has_max_waits {
            // Kosaraju's two searches.
            let (mut finished, mut is_seen) = (Vec::new(), vec![false; block.len()]);
            (0..model.count())
                .for_each(|root| visit(model, FORWARDS, root, &mut is_seen, &mut finished));
            let mut component = Vec::new();
            (count, is_seen) = (0, vec![false; block.len()]);
            for &root in finished.iter().rev() {
                visit(model, BACKWARDS, root, &mut is_seen, &mut component);
                let is_new = !component.is_empty();
                component.drain(..).for_each(|member| block[member as usize] = count);
                count += u32::from(is_new);
            }
        }
        let entries: Vec<_> = model.order.iter().map(|&it| (block[it as usize], it)).collect();
        Self { members: Lists::new(count, &entries), block }
    }
}

/// Adds all that is reached from `root` and not yet seen, each after what is reached from it.
fn visit(
    model: &Model,
    direction: Direction,
    root: u32,
    is_seen: &mut [bool],
    finished: &mut Vec<u32>,
) {
    let mut stack = vec![(root, false)];
    while let Some((index, is_done)) = stack.pop() {
        if is_done {
            finished.push(index);
        } else if !std::mem::replace(&mut is_seen[index as usize], true) {
            stack.push((index, true));
            let [waiter, tied] =
                [[index, index.wrapping_sub(1)], [index + 1, index + 1]][direction];
            let is_tied =
                model.operations.get(waiter as usize).is_some_and(|it| it.max_wait < UNLIMITED);
            let onward = model.predecessors[direction ^ 1].of(index).iter().map(|it| it.operation);
            stack.extend(onward.chain(is_tied.then_some(tied)).map(|next| (next, false)));
        }
    }
}
