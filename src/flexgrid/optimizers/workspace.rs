//! What the optimizers of the flex-grid model keep from one plan to the next.

use std::ops::Range;
use std::sync::Arc;

use super::settled::Settled;
use crate::connections::{Connection, Fabric, State};
use crate::flexgrid::fragmentation::PlanGauge;
use crate::flexgrid::slots::Slots;
use crate::rerouting::Workspace;

#[derive(Clone)]
pub struct FlexgridWorkspace {
    pub slots: Slots,
    pub gauge: PlanGauge,
    pub settled: Settled,
}

impl Workspace for FlexgridWorkspace {
    fn empty(fabric: &Arc<Fabric>) -> Self {
        Self {
            slots: Slots::empty(fabric),
            gauge: PlanGauge::new(fabric),
            settled: Settled::new(fabric),
        }
    }

    fn add(&mut self, connection: &Connection, block: Range<usize>) {
        self.slots.take(&connection.placement.route, block);
        self.settled.note_placed(connection.id);
    }

    fn remove(&mut self, connection: &Connection, block: Range<usize>) {
        let placement = &connection.placement;
        self.slots.give_back(&placement.route, block);
        self.settled.note_freed(&self.slots.fabric, placement);
    }

    fn agrees_with(&self, state: &State) -> bool {
        self.slots.by_pool() == Slots::of(state).by_pool()
    }
}
