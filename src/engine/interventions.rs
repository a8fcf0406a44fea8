//! What the owner of an engine can do to the network between decisions.

use super::Engine;
use crate::connections::{Connection, ConnectionId, Placement};
use crate::network::LinkId;
use crate::rerouting::Budget;

impl Engine {
    /// Moves one connection make-before-break, or says why that is not possible.
    pub fn reroute(&mut self, id: ConnectionId, placement: Placement) -> Result<(), String> {
        if self.is_running_a_plan() {
            return Err("no other move is possible while a plan is running".to_owned());
        }
        let budget = self.rules_of_moves();
        self.network.reroute(id, placement, &budget, self.now)?;
        self.meter.count_reroutings(1);
        Ok(())
    }

    /// Ends a connection before its time, if it is live.
    pub fn end_early(&mut self, id: ConnectionId) {
        self.network.disconnect(id, self.now);
        // A DROP request must pick among the live ones.
        self.until_dropped.retain(|&other| other != id);
    }

    /// Ends the connections that use a link, and returns them. Nothing is routed over it until
    /// [`Self::return_to_service`].
    pub fn take_out_of_service(&mut self, link: LinkId) -> Vec<Connection> {
        let fabric = self.network.fabric();
        let mut cut = self.network.connections();
        cut.retain(|connection| fabric.holds(&connection.placement.route, link));
        for connection in &cut {
            self.end_early(connection.id);
        }
        self.network.break_off_moves_onto(link, self.now);
        self.network.set_withdrawn(link, true);
        cut
    }

    pub fn return_to_service(&mut self, link: LinkId) {
        self.network.set_withdrawn(link, false);
    }

    /// How the scenario lets a connection move, without its limits on the number of moves.
    pub fn rules_of_moves(&self) -> Budget {
        Budget {
            max_reroutings: usize::MAX,
            ..self.budget()
        }
    }
}
