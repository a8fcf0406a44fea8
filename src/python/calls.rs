//! Keeps track of the threads that are within a user's Python function, so that Ctrl-C reaches it.
//!
//! Python signals only its main thread. A function that went on in another would keep its folder
//! locked, and abort the process when Python ends.

use std::cell::OnceCell;
use std::sync::Mutex;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::environment::lock;
use crate::solver::Interruption;

struct Call {
    /// As `threading.get_ident` gives it.
    thread: u64,
    /// That of the work which makes the call.
    interruption: Interruption,
}

static CALLS: Mutex<Vec<Call>> = Mutex::new(Vec::new());

thread_local! {
    static THIS_THREAD: OnceCell<u64> = const { OnceCell::new() };
}

/// Makes a call that [`interrupt`] can end.
pub fn track<T>(py: Python<'_>, call: impl FnOnce() -> PyResult<T>) -> PyResult<T> {
    let thread = this_thread(py)?;
    lock(&CALLS).push(Call {
        thread,
        interruption: Interruption::of_this_thread(),
    });
    let answer = call();
    let mut calls = lock(&CALLS);
    if let Some(position) = calls.iter().rposition(|call| call.thread == thread) {
        calls.remove(position);
    }
    answer
}

/// Raises `KeyboardInterrupt` in the calls whose work is being given up.
pub fn interrupt(py: Python<'_>) -> PyResult<()> {
    let is_given_up = |call: &&Call| call.interruption.check().is_err();
    let threads: Vec<u64> = lock(&CALLS)
        .iter()
        .filter(is_given_up)
        .map(|call| call.thread)
        .collect();
    for thread in threads {
        // Through ctypes, this function of Python's C API needs no unsafe code.
        let ctypes = py.import("ctypes")?;
        let thread = ctypes.call_method1("c_ulong", (thread,))?;
        let exception =
            ctypes.call_method1("py_object", (py.get_type::<PyKeyboardInterrupt>(),))?;
        let api = ctypes.getattr("pythonapi")?;
        api.call_method1("PyThreadState_SetAsyncExc", (thread, exception))?;
    }
    Ok(())
}

fn this_thread(py: Python<'_>) -> PyResult<u64> {
    THIS_THREAD.with(|known| {
        if let Some(&thread) = known.get() {
            return Ok(thread);
        }
        let thread = py
            .import("threading")?
            .call_method0("get_ident")?
            .extract()?;
        Ok(*known.get_or_init(|| thread))
    })
}
