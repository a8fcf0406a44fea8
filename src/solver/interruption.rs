//! Lets another thread stop long work, such as on Ctrl-C in a Python program.
//!
//! The work runs on threads that *watch* an [`Interruption`]. Once that is raised, every deadline
//! on those threads has passed, so that a search ends as it would at its time limit. What they
//! return then is no result. Whoever would keep it must [check](Interruption::check) first.

use std::cell::RefCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result};

thread_local! {
    static WATCHED: RefCell<Interruption> = const { RefCell::new(Interruption { flag: None }) };
}

/// Its clones share one flag.
#[derive(Clone)]
pub struct Interruption {
    /// `None` for work that cannot be interrupted.
    flag: Option<Arc<AtomicBool>>,
}

impl Interruption {
    #[cfg(any(feature = "python", test))]
    pub fn new() -> Self {
        Self {
            flag: Some(Arc::default()),
        }
    }

    #[cfg(any(feature = "python", test))]
    pub fn raise(&self) {
        if let Some(flag) = &self.flag {
            flag.store(true, Ordering::Relaxed);
        }
    }

    pub fn of_this_thread() -> Self {
        WATCHED.with_borrow(Self::clone)
    }

    /// Makes it that of this thread.
    pub fn watch(&self) {
        WATCHED.set(self.clone());
    }

    pub fn is_raised_on_this_thread() -> bool {
        WATCHED.with_borrow(Self::is_raised)
    }

    #[inline]
    fn is_raised(&self) -> bool {
        let flag = self.flag.as_ref();
        flag.is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// An error once it is raised.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.is_raised() {
            return Err(Error::Failed("interrupted".to_owned()));
        }
        Ok(())
    }
}
