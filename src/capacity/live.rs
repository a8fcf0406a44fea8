//! Routes new connections.

use std::sync::Arc;

use crate::network::{Metric, PathSearch};
use crate::routed::{Fabric, Ledger, Routing};
use crate::traffic::Request;

pub struct Live<'a> {
    pub ledger: Ledger<'a>,
    pub routing: &'a Routing,
    search: PathSearch,
}

impl<'a> Live<'a> {
    pub fn new(fabric: &'a Arc<Fabric>, routing: &'a Routing) -> Self {
        Self { ledger: Ledger::new(fabric), routing, search: PathSearch::default() }
    }

    /// Routes a request and returns its slot, or `None` if it is blocked.
    pub fn connect(&mut self, number: u64, request: &Request) -> Option<usize> {
        let (Request { ends, bandwidth, .. }, network, spare) =
            (*request, &self.ledger.fabric.network, self.ledger.spare());
        let fits = |link| spare.on(link) >= bandwidth;
        let route = match self.routing {
            Routing::Adaptive(Metric::Hops) => self.search.fewest_hops(network, ends, usize::MAX, fits),
            Routing::Adaptive(Metric::Length) => {
                self.search.cheapest(network, ends, |link| fits(link).then(|| network.length(link)))
            }
            Routing::Among(candidates, policy) => {
                let room = |route: &[_]| Some(spare.bottleneck(route)).filter(|&room| room >= bandwidth);
                policy.choose(network, candidates.between(ends.0, ends.1), room)
            }
        }?;
        Some(self.ledger.insert(number, request, route, 0))
    }
}
