//! What an optimizer keeps from one defragmentation of a run to the next.

use std::any::Any;
use std::ops::Range;
use std::sync::Arc;

use dyn_clone::DynClone;

use crate::connections::{Connection, Fabric, State};

/// A model's picture of what is free, and the memory of its searches. A
/// [`Survey`](super::Survey) tells it of every change, so that it need not be built for each plan.
///
/// An optimizer makes its moves on a copy: the picture follows the state, and not the plans.
pub trait Workspace: Any + DynClone + Send {
    fn empty(fabric: &Arc<Fabric>) -> Self
    where
        Self: Sized;

    /// `channels` are those that the connection takes. A move is a removal and an addition.
    fn add(&mut self, connection: &Connection, channels: Range<usize>);

    fn remove(&mut self, connection: &Connection, channels: Range<usize>);

    /// Whether its picture is the one that it would build from nothing. Debug builds check that.
    fn agrees_with(&self, state: &State) -> bool;
}

dyn_clone::clone_trait_object!(Workspace);
