//! Takes a lock, whether or not a thread has panicked under it.

use std::sync::{Mutex, MutexGuard, PoisonError};

/// No value behind our locks is left half changed by a panic.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
