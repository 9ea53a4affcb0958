//! The memory that one thread's attempts reuse.

use std::any::Any;

use super::backtrack::Tree;
use super::layout::Layout;
use super::network::Network;
use super::repair::Changes;
use super::root::Root;
use super::simd::{Lane, VectorPath};

/// It serves any problem, and never affects an answer.
#[derive(Default)]
pub struct Workspace {
    pub(super) path: VectorPath,
    /// The last attempt's `Scratch`, in its lanes.
    scratch: Option<Box<dyn Any + Send>>,
}

pub(super) struct Scratch<L> {
    width: usize,
    pub(super) network: Network<L>,
    pub(super) changes: Changes<L>,
    pub(super) tree: Tree<L>,
    /// For an attempt with a makespan limit, which cannot share the problem's root.
    pub(super) limited_root: Root<L>,
}

impl Workspace {
    /// A workspace that keeps to one instruction set, for comparing them.
    pub fn on_path(path: VectorPath) -> Self {
        Self { path, scratch: None }
    }

    /// Lets go of buffers that were made for other lanes or for a much larger problem.
    pub(super) fn scratch_for<L: Lane>(&mut self, layout: &Layout) -> &mut Scratch<L> {
        let widths = layout.width..=4 * layout.width;
        self.scratch.take_if(|scratch| {
            scratch.downcast_ref::<Scratch<L>>().is_none_or(|old| !widths.contains(&old.width))
        });
        let scratch = self.scratch.get_or_insert_with(|| {
            Box::new(Scratch::<L> {
                width: layout.width,
                network: Network::default(),
                changes: Changes::new(layout.width),
                tree: Tree::default(),
                limited_root: Root::default(),
            })
        });
        scratch.downcast_mut().expect("scratch in other lanes was dropped")
    }
}
