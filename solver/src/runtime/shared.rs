//! Set-up that is done once for a problem, by whichever thread needs it first.

use std::sync::{Mutex, OnceLock, TryLockError};
use std::time::Duration;

use super::control::{Control, Stopped};
use super::meter::Meter;

/// Unlike a bare `OnceLock`, both the builder and those who wait for it can be paused and stopped.
pub(crate) struct Shared<T> {
    value: OnceLock<T>,
    builder: Mutex<()>,
}

impl<T> Default for Shared<T> {
    fn default() -> Self {
        Self { value: OnceLock::new(), builder: Mutex::new(()) }
    }
}

impl<T> Shared<T> {
    pub(crate) fn get_or_build(
        &self,
        control: &mut dyn Control,
        build: impl FnOnce(&mut Meter) -> Result<T, Stopped>,
    ) -> Result<&T, Stopped> {
        let _building = loop {
            if let Some(value) = self.value.get() {
                return Ok(value);
            }
            match self.builder.try_lock() {
                Ok(guard) => break guard,
                // A builder that panicked has left nothing behind.
                Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
                Err(TryLockError::WouldBlock) => {
                    control.checkpoint()?;
                    std::thread::sleep(Duration::from_micros(50));
                }
            }
        };
        if let Some(value) = self.value.get() {
            return Ok(value);
        }
        let value = build(&mut Meter::new(control, u64::MAX))?;
        Ok(self.value.get_or_init(|| value))
    }
}
