//! Locking.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// A panic in one request is no reason to refuse all later ones.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
