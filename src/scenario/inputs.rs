//! What sweep points share, so that each file is read and each route computed once.
//!
//! The key of a cache must hold everything on which the cached value depends. What there is to say
//! about an input is noted only once too, when it is built.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::Arc;

use crate::connections::{Fabric, Modulation};
use crate::error::Result;
use crate::formats::document::{NetworkFile, Options};
use crate::formats::trace::SizeUnit;
use crate::formats::{Notes, Source};
use crate::network::{Amount, Candidates, Metric};
use crate::traffic::{Matrix, Series, Trace};

#[derive(Default)]
pub struct Inputs {
    pub networks: Cache<NetworkKey, NetworkFile>,
    pub fabrics: Cache<FabricKey, Fabric>,
    pub optical_fabrics: Cache<OpticalFabricKey, Fabric>,
    pub matrices: Cache<MatrixKey, Matrix>,
    pub played_series: Cache<MatrixKey, PlayedSeries>,
    pub series: Cache<SeriesKey, Series>,
    pub traces: Cache<TraceKey, Trace>,
    pub candidates: Cache<CandidatesKey, Candidates>,
    pub sorted_candidates: Cache<SortedCandidatesKey, Candidates>,
    pub notes: Notes,
}

pub struct Cache<K, V> {
    built: HashMap<K, Arc<V>>,
}

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self {
            built: HashMap::new(),
        }
    }
}

impl<K: Eq + Hash, V> Cache<K, V> {
    pub fn get_or_build(&mut self, key: K, build: impl FnOnce(&K) -> Result<V>) -> Result<Arc<V>> {
        if let Some(value) = self.built.get(&key) {
            return Ok(value.clone());
        }
        let value = Arc::new(build(&key)?);
        self.built.insert(key, value.clone());
        Ok(value)
    }
}

/// A series of matrices that take turns.
pub struct PlayedSeries {
    /// `None` for one without demands.
    pub matrices: Vec<Option<Arc<Matrix>>>,
    /// The total demand of each, over the mean of those totals.
    pub volumes: Vec<f64>,
    pub mean: Arc<Matrix>,
}

/// A topology file, and how to read it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct NetworkKey {
    pub source: Source,
    pub options: Options,
}

/// What the scenario says of the capacities.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct StatedCapacities {
    /// The capacity of every link, whatever the file says.
    pub of_every_link: Option<Amount>,
    /// The capacity of the links that have none in the file.
    pub default: Option<Amount>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct FabricKey {
    pub network: NetworkKey,
    pub capacities: StatedCapacities,
    pub duplex: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct OpticalFabricKey {
    pub network: NetworkKey,
    pub wavelengths: usize,
    /// The fibres of every link, whatever the file says.
    pub fibers: Option<usize>,
    pub duplex: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct MatrixKey {
    pub network: NetworkKey,
    pub weights: PairWeights,
}

/// Where the weights of the node pairs come from.
#[derive(PartialEq, Eq, Hash)]
pub enum PairWeights {
    Uniform,
    Gravity,
    /// The demands in these files.
    Files(DemandFiles),
}

#[derive(PartialEq, Eq, Hash)]
pub struct DemandFiles {
    pub sources: Vec<Source>,
    /// Whether each demand also counts from its target to its source; `None` as its file implies.
    pub both_ways: Option<bool>,
}

#[derive(PartialEq, Eq, Hash)]
pub struct SeriesKey {
    pub network: NetworkKey,
    pub files: DemandFiles,
    /// The layout model has classes of service, and wants its demands in Mbit/s.
    pub is_for_layout: bool,
}

#[derive(PartialEq, Eq, Hash)]
pub struct TraceKey {
    pub network: NetworkKey,
    pub source: Source,
    /// The run to replay, of a file that holds several.
    pub run: Option<u64>,
    pub sizes: SizeUnit,
    /// Whether the sizes are converted to the unit of the capacities in the topology file.
    pub converts_sizes: bool,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct CandidatesKey {
    pub network: NetworkKey,
    pub origin: RouteOrigin,
    pub routes_per_pair: usize,
}

/// Where candidate routes come from.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum RouteOrigin {
    Shortest(Metric),
    File(Source),
}

/// Of candidates in the order of the spectrum that they take.
#[derive(PartialEq, Eq, Hash)]
pub struct SortedCandidatesKey {
    pub unsorted: CandidatesKey,
    pub modulations: Vec<ModulationBits>,
}

/// The numbers of a modulation as their bits, since floats cannot be hashed.
#[derive(PartialEq, Eq, Hash)]
pub struct ModulationBits {
    efficiency: u64,
    reach_km: Option<u64>,
}

impl ModulationBits {
    pub fn of(modulation: &Modulation) -> Self {
        Self {
            efficiency: modulation.efficiency.to_bits(),
            reach_km: modulation.reach_km.map(f64::to_bits),
        }
    }
}
