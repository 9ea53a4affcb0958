//! SP-PCP and its variants.

use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};

use crate::Prepared;
use crate::control::{Control, Stopped};

/// What all attempts on one problem start from.
#[derive(Default)]
pub(crate) struct Roots {}

#[derive(Default)]
pub(crate) struct Buffers {}

pub(crate) fn attempt(
    _prepared: &Prepared,
    _attempt: &Attempt,
    _buffers: &mut Buffers,
    _control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    Ok(Ending::bare(Outcome::DeadEnd, Effort::default()))
}
