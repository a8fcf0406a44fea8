//! A lower bound on the slot-links of any plan within the budget.
//!
//! If lightpaths need not take neighbouring slots, nor the same ones on every link, a link only has
//! a capacity. Every plan is then a plan of the capacity model, whose relaxation bounds it.

use std::sync::Arc;

use super::parameters::PARAMETERS;
use crate::connections::{Connection, Fabric, Placement, State};
use crate::flexgrid::optimizers::draft::SpectrumDraft;
use crate::network::Amount;
use crate::rerouting::relaxation::{self, RelaxationPrecision};
use crate::solver::Deadline;

/// Solves the relaxation only if the effort allows it, and the simple bound leaves a gap to `best`.
pub fn lower_bound(best: &SpectrumDraft<'_>, level: u64, deadline: Deadline) -> Amount {
    let state = best.state;
    let simple_bound = best.survey.shortest_path_bound(best.budget);
    if level >= PARAMETERS.level_for_relaxation
        && state.bandwidth_after(best.steps()) > simple_bound
        && let Some(relaxed) = without_slots(state)
    {
        let precision = RelaxationPrecision::at_effort(level);
        let solved = relaxation::solve(&relaxed, best.budget, best.steps(), precision, deadline);
        return simple_bound.max(solved.bound);
    }
    simple_bound
}

/// The same connections in the capacity model, with their widths as bandwidths. `None` where widths
/// depend on the route.
fn without_slots(state: &State) -> Option<State> {
    let fabric = &state.fabric;
    if fabric.model.grid()?.needs_lengths() {
        return None;
    }
    let network = fabric.network.clone();
    let plain_fabric = Fabric::new(network, fabric.capacities.clone(), fabric.duplex).ok()?;
    let plain_connection = |connection: &Connection| {
        let route = &connection.placement.route;
        Connection {
            bandwidth: fabric.footprint(connection.bandwidth, route),
            placement: Placement::along(route.clone()),
            ..connection.clone()
        }
    };
    Some(State {
        fabric: Arc::new(plain_fabric),
        connections: state.connections.iter().map(plain_connection).collect(),
    })
}
