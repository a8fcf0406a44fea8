//! What the engine needs from a model.

use std::sync::Arc;

use dyn_clone::DynClone;

use super::fragmentation::Fragmentation;
use crate::connections::{Fabric, Placement, Routing};
use crate::network::{Amount, LinkId};
use crate::rerouting::Cell;
use crate::traffic::Request;

/// Keeps what is reserved on the links of one model, and finds room for requests. It does not know
/// the connections.
///
/// A `footprint` is what a connection takes of each of its links: its bandwidth, one wavelength, or
/// its number of slots.
pub trait Allocator: DynClone + Send {
    fn routing(&self) -> &Routing;

    /// Sets `placement` to the choice of the routing policy, or returns `false` if that blocks the
    /// request. It reserves nothing.
    fn propose(&mut self, request: &Request, placement: &mut Placement) -> bool;

    /// The channel that the assignment gives a request on a route with room for it.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    fn assign(&mut self, route: &[LinkId], bandwidth: Amount) -> usize;

    /// A set of free channels for each link, one after the other. Only those of the pools count.
    /// The capacity model has none.
    #[cfg_attr(not(feature = "python"), allow(dead_code))]
    fn free_channels(&self) -> &[u64];

    /// The placement must have room.
    fn reserve(&mut self, placement: &Placement, footprint: Amount);

    fn release(&mut self, placement: &Placement, footprint: Amount);

    /// What is reserved on one channel of one link.
    fn load(&self, cell: Cell) -> Amount;

    /// Forgets all reservations, and goes on with other capacities of the same links.
    fn restart_on(&mut self, fabric: &Arc<Fabric>);

    /// Whether no link holds any reservation.
    fn is_clear(&self) -> bool;

    /// Of the spectrum, where that has blocks.
    fn fragmentation(&self) -> Option<Fragmentation> {
        None
    }
}

dyn_clone::clone_trait_object!(Allocator);
