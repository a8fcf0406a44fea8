//! What the optimizers of the capacity model keep from one blocked request to the next.

use std::ops::Range;
use std::sync::Arc;

use crate::capacity::two_way::TwoWaySearch;
use crate::connections::{Connection, Fabric, Spare, State};
use crate::network::PathSearch;
use crate::rerouting::Workspace;

#[derive(Clone)]
pub struct CapacityWorkspace {
    pub spare: Spare,
    /// It knows of `spare`. Whoever tells it of other moves must take them back.
    pub two_way: TwoWaySearch,
    pub search: PathSearch,
}

impl Workspace for CapacityWorkspace {
    fn empty(fabric: &Arc<Fabric>) -> Self {
        let spare = Spare::of_empty(fabric);
        Self {
            two_way: TwoWaySearch::new(&spare),
            spare,
            search: PathSearch::default(),
        }
    }

    fn add(&mut self, connection: &Connection, _: Range<usize>) {
        let route = &connection.placement.route;
        self.spare.reserve(route, connection.bandwidth);
        self.two_way.note(route, &self.spare);
    }

    fn remove(&mut self, connection: &Connection, _: Range<usize>) {
        let route = &connection.placement.route;
        self.spare.release(route, connection.bandwidth);
        self.two_way.note(route, &self.spare);
    }

    fn agrees_with(&self, state: &State) -> bool {
        let expected = state.spare();
        let agrees_on = |link| {
            let spare = expected.on(link);
            self.spare.on(link) == spare && self.two_way.spare_on(link) == spare
        };
        state.network().link_ids().all(agrees_on)
    }
}
