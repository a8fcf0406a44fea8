//! The threads among which the episodes of a batch are shared out.
//!
//! A step of all episodes is short, so the time to wake a thread counts. The calling thread
//! therefore takes over the share of a helper that is late, and stays awake while the last one
//! finishes.

use std::num::NonZeroUsize;
use std::process;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};
use std::thread::{self, available_parallelism};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::locking::lock;
use crate::error::Result;

/// Fewer would not repay the waking of a thread.
const LEAST_ITEMS_PER_THREAD: usize = 64;
/// Helpers that take longer than this are waited for asleep.
const LONGEST_WAIT_AWAKE: Duration = Duration::from_micros(200);

pub struct Crew {
    /// The threads beside the calling one.
    helpers: Option<ThreadPool>,
    /// A forked process has none of the helpers, and would wait for them for ever.
    process: u32,
}

impl Crew {
    /// `jobs` is the most threads; by default, one for each core.
    pub fn for_items(count: usize, jobs: Option<NonZeroUsize>) -> Self {
        Self {
            helpers: start_helpers(count, jobs),
            process: process::id(),
        }
    }

    /// Does the work on each item, with its index, until it fails on one.
    pub fn work_on<T: Send>(
        &self,
        items: &mut [T],
        work: impl Fn(usize, &mut T) -> Result<()> + Sync,
    ) -> Result<()> {
        let helpers = self.helpers.as_ref();
        let Some(helpers) = helpers.filter(|_| self.process == process::id()) else {
            let mut numbered = items.iter_mut().enumerate();
            return numbered.try_for_each(|(index, item)| work(index, item));
        };

        let helper_count = helpers.current_num_threads();
        let share_length = items.len().div_ceil(helper_count + 1);
        let shares = items.chunks_mut(share_length).enumerate();
        let queues: Vec<_> = shares
            .map(|(share, items)| {
                let first = share * share_length;
                Mutex::new((first..first + items.len()).zip(items))
            })
            .collect();
        let outcome = Mutex::new(Ok(()));
        // A thread mostly keeps to its own share, which is in its cache. Then it helps the others.
        let work_as = |thread: usize| {
            let own = queues.get(thread).into_iter();
            let own = own.flat_map(|queue| std::iter::from_fn(|| lock(queue).next()));
            let others = queues.iter();
            let others = others.flat_map(|queue| std::iter::from_fn(|| lock(queue).next_back()));
            let done = own
                .chain(others)
                .try_for_each(|(index, item)| work(index, item));
            if done.is_err() {
                *lock(&outcome) = done;
                for queue in &queues {
                    lock(queue).by_ref().for_each(drop);
                }
            }
        };

        let busy_helpers = AtomicUsize::new(helper_count);
        helpers.in_place_scope(|scope| {
            scope.spawn_broadcast(|_, helper| {
                work_as(helper.index() + 1);
                busy_helpers.fetch_sub(1, Ordering::Relaxed);
            });
            work_as(0);
            let waiting_since = Instant::now();
            while busy_helpers.load(Ordering::Relaxed) > 0
                && waiting_since.elapsed() < LONGEST_WAIT_AWAKE
            {
                thread::yield_now();
            }
        });
        outcome.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

/// `None` if the calling thread is enough, or if no other can be started.
fn start_helpers(item_count: usize, jobs: Option<NonZeroUsize>) -> Option<ThreadPool> {
    let worthwhile = NonZeroUsize::new(item_count / LEAST_ITEMS_PER_THREAD)?;
    let allowed = jobs.or_else(|| available_parallelism().ok())?;
    let helper_count = NonZeroUsize::new(worthwhile.min(allowed).get() - 1)?;
    let builder = ThreadPoolBuilder::new().num_threads(helper_count.get());
    builder.build().ok()
}
