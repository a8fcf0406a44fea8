//! An engine that stands at a request, with the counts that an agent is told.

use crate::connections::Placement;
use crate::engine::{Engine, Log, RequestRecord, Verdict};
use crate::error::{Error, Result};
use crate::solver::Interruption;
use crate::traffic::Request;

#[derive(Clone, Copy, Default)]
pub struct Counts {
    /// After the warm-up, as in `runs.csv`.
    pub offered: u64,
    pub blocked: u64,
    /// Those that the agent has made after the warm-up.
    pub reroutings: u64,
    /// Since the run's start. The rewards follow from these.
    pub all_accepted: u64,
    pub all_blocked: u64,
}

#[derive(Clone)]
pub struct Run {
    pub engine: Engine,
    /// The one that waits. Once the run is over, the last one.
    pub request: Request,
    /// Where that request is to go.
    pub placement: Placement,
    pub counts: Counts,
    pub is_over: bool,
}

impl Run {
    /// At the first request.
    pub fn start(mut engine: Engine) -> Result<Self> {
        let mut counts = Counts::default();
        let request = engine.next_request(&mut counts)?;
        Ok(Self {
            engine,
            request: request.ok_or_else(nothing_to_decide)?,
            placement: Placement::default(),
            counts,
            is_over: false,
        })
    }

    /// Whether the waiting request is one of the warm-up. It fails if that was all of the run.
    pub fn is_warming_up(&self) -> Result<bool> {
        Interruption::of_this_thread().check()?;
        if self.is_over {
            return Err(nothing_to_decide());
        }
        Ok(!self.engine.is_measuring())
    }

    /// Asks the scenario's routing policy, which sets the placement if the request fits.
    pub fn propose(&mut self) -> Verdict {
        self.engine.propose(&self.request, &mut self.placement)
    }

    /// Accepts the waiting request on the placement if it fits, and goes on to the next one.
    pub fn decide(&mut self, verdict: Verdict) -> Result<()> {
        let log = &mut self.counts;
        if verdict == Verdict::Fits {
            let network = self.engine.network();
            debug_assert_eq!(
                network.check_placement(&self.request, &self.placement),
                Ok(())
            );
            self.engine
                .accept(&self.request, &mut self.placement, log)?;
        } else {
            self.engine.reject(&self.request, log)?;
        }
        match self.engine.next_request(log)? {
            Some(request) => self.request = request,
            None => self.is_over = true,
        }
        Ok(())
    }
}

fn nothing_to_decide() -> Error {
    Error::Failed("the run has no request to decide: lengthen it, or shorten run.warmup".to_owned())
}

/// The engine knows when a request that waits for slow moves is decided, so it does the counting.
impl Log for Counts {
    fn request(&mut self, record: &RequestRecord<'_>) -> Result<()> {
        let is_blocked = record.placement.is_none();
        self.all_accepted += u64::from(!is_blocked);
        self.all_blocked += u64::from(is_blocked);
        if !record.in_warmup {
            self.offered += 1;
            self.blocked += u64::from(is_blocked);
        }
        Ok(())
    }
}
