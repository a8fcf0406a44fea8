//! All that a floor depends on. Policies and the law of the holding times are not among it.

use std::sync::Arc;

use crate::connections::Fabric;
use crate::traffic::{Matrix, Poisson, SizeClass};

/// A continuous law of sizes is cut into so many equally likely classes. Rounding the sizes down to
/// those loses about 0.1% of the bandwidth.
const SIZE_CLASSES: usize = 1024;

#[derive(Clone)]
pub struct FloorProblem {
    pub(super) fabric: Arc<Fabric>,
    pub(super) matrix: Arc<Matrix>,
    pub(super) sizes: Vec<SizeClass>,
    pub(super) erlangs: f64,
}

impl FloorProblem {
    /// `erlangs` is the true load, and replaces that of `traffic`.
    pub fn new(fabric: &Arc<Fabric>, traffic: &Poisson, erlangs: f64) -> Self {
        Self {
            fabric: fabric.clone(),
            matrix: traffic.matrix.clone(),
            sizes: traffic.bandwidth.classes(SIZE_CLASSES),
            erlangs,
        }
    }

    /// Whether both surely have the same floor. Sweep points share a network and a matrix that are
    /// the same, so those are compared by their addresses.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.erlangs == other.erlangs
            && Arc::ptr_eq(&self.matrix, &other.matrix)
            && Arc::ptr_eq(&self.fabric.network, &other.fabric.network)
            && self.fabric.duplex == other.fabric.duplex
            && self.fabric.model == other.fabric.model
            && self.fabric.capacities == other.fabric.capacities
            && self.sizes == other.sizes
    }
}
