//! The network that attempts start from.

use shopfarm_common::attempt::Effort;
use shopfarm_common::time::Time;

use super::layout::Layout;
use super::network::Network;
use super::repair::Changes;
use super::search::Search;
use super::simd::{Lane, VectorPath};
use crate::model::Model;
use crate::runtime::{Control, Meter, Shared, Stopped};

/// What all attempts on one problem start from. Only the root in the problem's own lanes is built.
#[derive(Default)]
pub(crate) struct Roots {
    pub(super) layout: Shared<Layout>,
    pub(super) narrow: Shared<Root<i16>>,
    pub(super) middle: Shared<Root<i32>>,
    pub(super) wide: Shared<Root<f64>>,
}

/// The network after all that is forced before any choice.
#[derive(Default)]
pub(super) struct Root<L> {
    pub(super) network: Network<L>,
    pub(super) is_consistent: bool,
    pub(super) effort: Effort,
}

impl<L: Lane> Root<L> {
    /// No budget pays for this, as an answer must not depend on which attempt came first.
    pub(super) fn build(
        &mut self,
        model: &Model,
        layout: &Layout,
        limit: Time,
        changes: &mut Changes<L>,
        path: VectorPath,
        control: &mut dyn Control,
    ) -> Result<(), Stopped> {
        let (network, mut meter) = (&mut self.network, Meter::for_blocks(control, u64::MAX));
        (self.is_consistent, self.effort) = (false, Effort::default());
        if network.reset(model, layout, limit, &mut meter)? {
            network.scan_all(layout, path, &mut meter)?;
            let mut search = Search { network, layout, changes, path, meter, effort: self.effort };
            self.is_consistent = search.post_forced()?;
            search.note_reach();
            self.effort = search.effort;
        }
        Ok(())
    }
}
