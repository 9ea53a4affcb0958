//! Clause learning on the whole shop.

use shopfarm_common::attempt::Ending;

use super::context::Context;
use crate::runtime::Stopped;

pub(super) fn search(mut context: Context) -> Result<Ending, Stopped> {
    context.ending()
}
