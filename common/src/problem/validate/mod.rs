//! What makes a problem well formed. Whether it can be scheduled is another question.
//!
//! This guards against anything that the wire can carry. So sizes come first, then indices and
//! ranges, and only then the rules that follow indices or add times up.

mod circle;
mod fault;
mod jobs;
mod machines;
mod size;
#[cfg(test)]
mod tests;
mod times;

pub use self::fault::{Fault, Item, Place};
use self::fault::{Faults, refuse_whole};
use super::Problem;

impl Problem {
    /// Lists the first faults, if there are any.
    pub fn validate(&self) -> Result<(), Vec<Fault>> {
        refuse_whole(self.size_fault())?;
        let mut faults = Faults::default();
        self.validate_machines(&mut faults);
        self.validate_calendars(&mut faults);
        self.validate_setups(&mut faults);
        let has_rules = self.validate_jobs(&mut faults);
        faults.stop_on_any()?;

        refuse_whole(self.open_time_size_fault())?;
        if has_rules {
            self.validate_order(&mut faults);
        }
        if !self.setups.is_empty() {
            self.validate_work_with_setups(&mut faults);
        }
        faults.stop_on_any()?;
        refuse_whole(self.horizon_fault())
    }
}
