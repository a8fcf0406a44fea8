//! What the optimizers of the wavelength model keep from one blocked request to the next.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::blockers::BlockerTable;
use super::vacant::Mover;
use crate::connections::{Connection, Fabric, State};
use crate::network::{Ends, Route};
use crate::rerouting::Workspace;
use crate::wavelength::occupancy::Occupancy;

#[derive(Clone)]
pub struct WavelengthWorkspace {
    pub occupancy: Occupancy,
    /// The routes on which room is made, for the pairs that have been blocked without candidates.
    pub short_routes: BTreeMap<Ends, Vec<Route>>,
    /// These two are kept only for their memory.
    pub blockers: BlockerTable,
    pub mover: Mover,
}

impl Workspace for WavelengthWorkspace {
    fn empty(fabric: &Arc<Fabric>) -> Self {
        Self {
            occupancy: Occupancy::empty(fabric),
            short_routes: BTreeMap::new(),
            blockers: BlockerTable::default(),
            mover: Mover::new(Occupancy::empty(fabric)),
        }
    }

    fn add(&mut self, connection: &Connection, channels: Range<usize>) {
        self.occupancy
            .take(&connection.placement.route, channels.start);
    }

    fn remove(&mut self, connection: &Connection, channels: Range<usize>) {
        self.occupancy
            .give_back(&connection.placement.route, channels.start);
    }

    fn agrees_with(&self, state: &State) -> bool {
        self.occupancy.is_same_as(&Occupancy::of(state))
    }
}
