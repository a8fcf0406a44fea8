//! What the optimizers share when they make room for a blocked request.
//!
//! Nothing moves unless it admits the request. This runs for every blocked request, so it copies
//! only drafts, and never the state.

use std::borrow::Cow;

use super::clearing::{Allowance, Clearing};
use super::draft::SpectrumDraft;
use crate::connections::State;
use crate::flexgrid::finder::Finder;
use crate::network::{Metric, Route};
use crate::rerouting::{Plan, Waiting};

/// On how many routes a block may be cleared for a request that can take any route. More offer
/// easier blocks, but longer ones, and each costs a look at the lightpaths on its links.
const ROUTES: usize = 5;

/// A blocked request, with the working memory to tell whether it fits.
pub struct Newcomer<'a> {
    waiting: Waiting<'a>,
    state: &'a State,
    finder: Finder,
    /// Where a block may be cleared for it, once that is needed.
    routes: Option<Cow<'a, [Route]>>,
}

impl<'a> Newcomer<'a> {
    pub fn new(state: &'a State, waiting: &Waiting<'a>) -> Self {
        Self {
            waiting: *waiting,
            state,
            finder: Finder::new(&state.fabric),
            routes: None,
        }
    }

    /// Whether one of the routes that it may take has a free block after the steps so far.
    pub fn fits(&mut self, draft: &SpectrumDraft<'_>) -> bool {
        let Waiting {
            ends,
            bandwidth,
            candidates,
        } = self.waiting;
        match candidates {
            Some(routes) => routes
                .iter()
                .any(|route| draft.slots().has_block(route, bandwidth)),
            None => self
                .finder
                .shortest(draft.slots(), ends, bandwidth, Metric::Hops)
                .is_some(),
        }
    }

    /// Tries to move others away from a block for it, and says whether that has worked.
    pub fn clear_a_block(
        &mut self,
        draft: &mut SpectrumDraft<'_>,
        allowances: &[Allowance],
    ) -> bool {
        let routes = self
            .routes
            .get_or_insert_with(|| self.waiting.routes(&self.state.fabric, ROUTES));
        let clearing = Clearing {
            routes,
            bandwidth: self.waiting.bandwidth,
            mover: None,
        };
        clearing
            .carry_out(draft, allowances, &mut self.finder)
            .is_some()
    }

    /// The steps of the draft if they admit the request, and else none.
    pub fn into_plan(mut self, draft: SpectrumDraft<'_>) -> Plan {
        let lower_bound = draft.survey.shortest_path_bound(draft.budget);
        if self.fits(&draft) {
            draft.into_plan(lower_bound)
        } else {
            draft.into_empty_plan(lower_bound)
        }
    }
}
