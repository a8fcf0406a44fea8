//! A whole run under the scenario's own policies.

use super::{Engine, Log, Verdict};
use crate::connections::Placement;
use crate::error::Result;
use crate::solver::Interruption;

pub fn run_to_end(engine: &mut Engine, log: &mut impl Log) -> Result<()> {
    let interruption = Interruption::of_this_thread();
    let mut placement = Placement::default();
    while let Some(request) = engine.next_request(log)? {
        interruption.check()?;
        let mut verdict = engine.propose(&request, &mut placement);
        if engine.wants_room(verdict) {
            verdict = engine.make_room(&request, verdict, &mut placement, log)?;
        }
        if verdict == Verdict::Fits {
            engine.accept(&request, &mut placement, log)?;
        } else {
            engine.reject(&request, log)?;
        }
    }
    Ok(())
}
