//! Tabu search.

use shopfarm_common::attempt::{Attempt, Effort, Ending, Outcome};

use crate::control::{Control, Stopped};
use crate::shop::Shop;

pub(crate) fn attempt(
    _shop: &Shop,
    _attempt: &Attempt,
    _control: &mut dyn Control,
) -> Result<Ending, Stopped> {
    Ok(Ending::bare(Outcome::DeadEnd, Effort::default()))
}
