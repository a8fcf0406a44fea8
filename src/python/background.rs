//! Does long work on another thread, so that the calling one can heed Ctrl-C and show progress.

use std::sync::Mutex;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

use super::calls;
use crate::environment::lock;
use crate::error::{Error, Result};
use crate::solver::Interruption;

/// How often the calling thread takes the GIL to look for signals.
const TICK: Duration = Duration::from_millis(50);
/// How long interrupted work is waited for. A solver cannot be stopped within a solve. It then ends
/// by itself, and saves nothing.
const PATIENCE: Duration = Duration::from_secs(3);
/// As much as the main thread of the command has.
const STACK_BYTES: usize = 8 << 20;

pub fn run<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    run_with_ticks(py, work, || Ok(()))
}

/// An exception from `on_tick` interrupts the work, as Ctrl-C does.
pub fn run_with_ticks<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
    mut on_tick: impl FnMut() -> PyResult<()>,
) -> PyResult<T> {
    let interruption = Interruption::new();
    let watched = interruption.clone();
    let (sender, receiver) = mpsc::channel();
    let builder = thread::Builder::new().stack_size(STACK_BYTES);
    builder.spawn(move || {
        watched.watch();
        // Nobody listens to work that was given up.
        let _ = sender.send(work());
    })?;

    // A receiver alone cannot be lent to a closure that releases the GIL.
    let receiver = Mutex::new(receiver);
    let wait = |time| py.detach(|| lock(&receiver).recv_timeout(time));
    loop {
        match wait(TICK) {
            Ok(outcome) => return Ok(outcome?),
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Error::Failed("internal error".to_owned()).into());
            }
            Err(RecvTimeoutError::Timeout) => {}
        }
        if let Err(exception) = py.check_signals().and_then(|()| on_tick()) {
            interruption.raise();
            // The first exception is the one to report.
            let _ = calls::interrupt(py);
            let _ = wait(PATIENCE);
            return Err(exception);
        }
    }
}
