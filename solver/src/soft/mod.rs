//! What the searches with soft deadlines share: their view of the shop, their first schedules, and
//! the pursuit of the least lateness.

mod dispatch;
pub(crate) mod layout;
pub(crate) mod orders;
pub(crate) mod passes;
pub(crate) mod pursuit;
pub(crate) mod start;
mod timetable;
