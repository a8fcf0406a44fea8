//! The reference of Doherty et al. (2025): for a blocked request, place all connections anew.
//!
//! The connections and the request are offered to the routing policy on an empty network, those
//! that need most first. If all fit, that is the new state; otherwise nothing changes. Nobody asks
//! how to get there from the old state, so connections may be interrupted. It is a heuristic, and
//! no bound: another order might fit where this one fails.

use std::sync::Arc;

use super::Allocator;
use crate::connections::{Connection, Fabric, Placement};
use crate::rerouting::Waiting;
use crate::traffic::Request;

/// How many routes say what a request needs, if the routing policy considers all.
const ROUTES_WEIGHED: usize = 5;

pub(super) struct Repacking {
    /// It holds the connections, and has room for the request.
    pub allocator: Box<dyn Allocator>,
    /// By connection.
    pub placements: Vec<Placement>,
}

/// `connections` are oldest first, which is also the order among those that need the same. `None`
/// if one of them or the request does not fit.
pub(super) fn repack(
    fabric: &Arc<Fabric>,
    present: &(dyn Allocator + 'static),
    connections: &[Connection],
    blocked: &Request,
) -> Option<Repacking> {
    let as_request = |connection: &Connection| Request {
        ends: connection.ends,
        bandwidth: connection.bandwidth,
        ..*blocked
    };
    let requests: Vec<Request> = connections
        .iter()
        .map(as_request)
        .chain([*blocked])
        .collect();
    let need_of = |request| need(fabric, &Waiting::new(request, present.routing()));
    let needs: Vec<f64> = requests.iter().map(need_of).collect();
    let mut order: Vec<usize> = (0..requests.len()).collect();
    order.sort_by(|&a, &b| needs[b].total_cmp(&needs[a]));

    let mut allocator = dyn_clone::clone_box(present);
    allocator.restart_on(fabric);
    let mut placements = vec![Placement::default(); requests.len()];
    for index in order {
        let request = &requests[index];
        let placement = &mut placements[index];
        if !allocator.propose(request, placement) {
            return None;
        }
        allocator.reserve(
            placement,
            fabric.footprint(request.bandwidth, &placement.route),
        );
    }

    // The request is set up in the usual way, when it is tried again.
    let of_blocked = placements.pop()?;
    allocator.release(
        &of_blocked,
        fabric.footprint(blocked.bandwidth, &of_blocked.route),
    );
    Some(Repacking {
        allocator,
        placements,
    })
}

/// What a request would take on each of its routes, where the n-th route counts 1 / n.
fn need(fabric: &Fabric, request: &Waiting<'_>) -> f64 {
    let routes = request.routes(fabric, ROUTES_WEIGHED);
    let costs = routes
        .iter()
        .map(|route| fabric.cost(request.bandwidth, route).to_f64());
    costs
        .zip(1..)
        .map(|(cost, rank)| cost / f64::from(rank))
        .sum()
}
